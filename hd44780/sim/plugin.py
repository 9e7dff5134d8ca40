"""The pytest plugin: the fixtures `lcd` and `glass`, and the marker `lcd`."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import Any

import pytest

from .. import checks, spec
from ..display.display import Display
from ..display.settings import DEFAULT_SIZE
from ..transport.clock import clock_of
from .simulator import AFTER_A_FAULT, Simulator, model_options

_GLASS = pytest.StashKey[Simulator]()


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "lcd(size='16x2', rom=None, seconds=None, **options): the simulated display of a test"
    )


def _marked(request: pytest.FixtureRequest) -> tuple[spec.Request, float]:
    """The display that the marker describes, and how long a loop on it may run."""
    options: dict[str, Any] = {}
    for marker in reversed(list(request.node.iter_markers("lcd"))):  # the closest wins
        options |= {"size": marker.args[0]} if marker.args else {}
        options |= marker.kwargs
    seconds = options.pop("seconds", None)
    return spec.parse("sim", options), math.inf if seconds is None else checks.number("seconds", seconds, 0)


@pytest.fixture
def glass(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> Simulator:
    """The simulated display. While a test has it, `connect()` opens it in place of any real one."""
    marked, seconds = _marked(request)
    panel = (marked.size or DEFAULT_SIZE, model_options(marked.display))
    simulator = request.node.stash[_GLASS] = Simulator(*panel[0], **panel[1])
    simulator._clock.longest_loop = seconds

    def intercept(asked: spec.Request) -> Display | None:
        nonlocal panel
        if _is_simulated(asked):
            return None
        # The marker describes the hardware. Where it is silent, the program is believed.
        wanted = (marked.size or asked.size or panel[0], model_options(asked.display | marked.display))
        if wanted != panel:
            panel, violations = wanted, simulator.violations
            Simulator.__init__(simulator, *panel[0], **panel[1])
            simulator.violations, simulator._clock.longest_loop = violations, seconds
        return Display(simulator, *(asked.size or panel[0]), **(marked.display | asked.display))

    monkeypatch.setattr(spec, "intercept", intercept)
    # A subprocess that names no display then stays off the real one.
    # The space tells it from the spec of a simulator that the test opens for itself.
    monkeypatch.setenv(spec.VARIABLE, "sim, size={}x{}".format(*panel[0]))
    return simulator


def _is_simulated(asked: spec.Request) -> bool:
    """The test has built a display of its own."""
    buses = (asked.wiring.get("bus"), asked.wiring.get("pin_factory"))
    return (asked.explicit and asked.kind == "sim") or any(clock_of(bus).virtual for bus in buses)


@pytest.fixture
def lcd(request: pytest.FixtureRequest, glass: Simulator) -> Iterator[Display]:
    """A `Display` on `glass`."""
    with Display(glass, **_marked(request)[0].display) as display:
        yield display


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, object, object]:
    result = yield
    simulator = item.stash.get(_GLASS, None)
    violations = (
        [text for text in simulator.violations if not text.endswith(AFTER_A_FAULT)] if simulator else []
    )
    if violations:
        pytest.fail("\n".join([f"{len(violations)} timing violation(s):", *violations[:10]]), pytrace=False)
    return result


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed and _GLASS in item.stash:
        report.sections.append(("the glass", str(item.stash[_GLASS])))
    return report

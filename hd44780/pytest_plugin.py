"""The pytest plugin: the fixtures `lcd` and `glass`, and the marker `lcd`."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import Any

import pytest

from . import checks
from .display import display
from .display.display import Display
from .display.loop import Loop
from .display.settings import DEFAULT_SIZE
from .opening import connecting
from .opening.kinds import KINDS, model_options
from .opening.request import VARIABLE, Request, named, request_for
from .sim.clock import VirtualClock
from .sim.panel import AFTER_A_FAULT
from .sim.simulator import Simulator
from .transport.clock import REAL_TIME, clock_of


class Glass(Simulator):
    """A test's simulator. The marker describes the hardware; where it is silent, the program is believed."""

    def __init__(self, marked: Request, clock: VirtualClock) -> None:
        self._marked, self._virtual_clock = marked, clock
        self._model = (marked.size or DEFAULT_SIZE, model_options(marked.display))
        super().__init__(*self._model[0], **self._model[1])

    def open_for(self, asked: Request) -> Display:
        marked = self._marked
        model = (marked.size or asked.size or self._model[0], model_options(asked.display | marked.display))
        if model != self._model:
            self._model, violations = model, self.violations
            super().__init__(*model[0], **model[1])
            self.violations = violations
        return Display(self, *asked.size or (), **marked.display | asked.display)

    def _new_clock(self) -> VirtualClock:
        return self._virtual_clock


_GLASS = pytest.StashKey[Glass]()


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "lcd(size='16x2', rom=None, seconds=None, **options): the simulated display of a test"
    )


def _marked(request: pytest.FixtureRequest) -> tuple[Request, float]:
    """The display that the marker describes, and how long a loop on it may run."""
    options: dict[str, Any] = {}
    for marker in reversed(list(request.node.iter_markers("lcd"))):  # the closest wins
        options |= {"size": marker.args[0]} if marker.args else {}
        options |= marker.kwargs
    seconds = options.pop("seconds", None)
    return request_for("sim", options), math.inf if seconds is None else checks.number("seconds", seconds, 0)


@pytest.fixture
def glass(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> Simulator:
    """The simulated display. While a test has it, `connect()` opens it in place of any real one."""
    (marked, seconds), clock, open_display = _marked(request), VirtualClock(), connecting.open_display
    simulator = request.node.stash[_GLASS] = Glass(marked, clock)

    def open_glass(asked: Request) -> Display:
        return open_display(asked) if _is_the_tests_own(asked) else simulator.open_for(asked)

    class EndingLoop(Loop):
        def _rest_until(self, t: float) -> None:
            self.stopped |= t > seconds + 1e-9 and clock.drives(self._transport.clock)
            super()._rest_until(t)

    monkeypatch.setattr(connecting, "open_display", open_glass)
    monkeypatch.setattr(display, "Loop", EndingLoop)
    # The variable describes the glass, so a subprocess that names no display stays off the real one.
    cols, rows = marked.size or DEFAULT_SIZE
    monkeypatch.setenv(VARIABLE, f"sim,size={cols}x{rows},slow={marked.display.get('slow', 1)}")
    return simulator


def _is_the_tests_own(asked: Request) -> bool:
    """It names a simulator other than the default display, or brings a stand-in bus."""
    if asked.kind is KINDS["sim"]:
        return asked.spec != named(None)
    return any(clock_of(asked.wiring.get(key)) is not REAL_TIME for key in ("bus", "pin_factory"))


@pytest.fixture
def lcd(request: pytest.FixtureRequest, glass: Simulator) -> Iterator[Display]:
    """A `Display` on `glass`."""
    with Display(glass, **_marked(request)[0].display) as opened:
        yield opened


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

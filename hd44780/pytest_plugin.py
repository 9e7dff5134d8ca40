"""The pytest plugin: the fixtures `lcd`, `glass` and `run_on_glass`, and the marker `lcd`."""

import math
import os
import weakref
from collections.abc import Callable, Generator, Iterator
from datetime import datetime
from typing import Any, cast

import pytest

from . import checks
from .compat import emulation, lcddriver
from .display import loop
from .display.display import Display, engine_of
from .display.options import DEFAULT_SIZE
from .opening import connecting
from .opening.request import VARIABLE, Request, request_for
from .runtime.scheduler import SLACK
from .service import pace
from .sim.panel import AFTER_A_FAULT
from .sim.simulator import Simulator
from .sim.virtual_clock import VirtualClock
from .testing.glass import Glass
from .transport.clock import clock_behind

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
    (marked, seconds), clock = _marked(request), VirtualClock()
    simulator = request.node.stash[_GLASS] = Glass(marked, clock)

    class EndingLoop(loop.Loop):
        def next_frame(self) -> float:
            if (t := super().next_frame()) > seconds + SLACK and clock_behind(self._scheduler.clock) is clock:
                self.end()
            return t

    monkeypatch.setattr(connecting, "open_display", simulator.open)
    monkeypatch.setattr(loop, "Loop", EndingLoop)
    monkeypatch.setattr(pace, "seconds_under_test", seconds)
    # What one test's program sets in the old interfaces must not reach the next test.
    monkeypatch.setattr(emulation, "_emulations", weakref.WeakValueDictionary())
    for name in ("ADDRESS", "I2CBUS"):
        monkeypatch.setattr(lcddriver, name, getattr(lcddriver, name))
    # The variable describes the glass, so a subprocess that names no display stays off the real one. It does
    # so in full, and connect("sim,size=16x2") therefore still gives a test a simulator of its own.
    cols, rows = marked.size or DEFAULT_SIZE
    monkeypatch.setenv(VARIABLE, f"sim,size={cols}x{rows},slow={marked.display.get('slow', 1)}")
    return simulator


@pytest.fixture
def run_on_glass(request: pytest.FixtureRequest, glass: Simulator) -> Callable[..., None]:
    """Runs a script as `__main__` on `glass`, in virtual time, and ends it with Ctrl-C after `seconds`."""
    from .testing.turns import Stuck
    from .testing.virtual_run import run_virtually

    def run(
        path: str | os.PathLike[str],
        *args: object,
        seconds: float = 10.0,
        device: str = "pcf8574",
        start: datetime | None = None,
    ) -> None:
        __tracebackhide__ = True
        try:
            status = run_virtually(request.node.stash[_GLASS], path, args, seconds, device, start)
        except Stuck as stuck:
            raise pytest.fail.Exception(str(stuck), pytrace=False) from None
        if status not in (None, 0):
            pytest.fail(f"{path} ended with sys.exit({status!r}).", pytrace=False)

    return run


@pytest.fixture
def lcd(request: pytest.FixtureRequest, glass: Simulator) -> Iterator[Display]:
    """A `Display` on `glass`."""
    marked, _ = _marked(request)
    with Display(glass, **marked.display) as opened:
        engine_of(opened).keys.wired.update(marked.key_names)
        yield opened


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, object, object]:
    result = yield
    if not (simulator := item.stash.get(_GLASS, None)):
        return result
    test = getattr(getattr(item, "function", None), "__code__", None)
    for error in cast(VirtualClock, simulator.timeline).failures:
        if error.__traceback__ and error.__traceback__.tb_frame.f_code is not test:
            raise error  # of a call from glass.at(): the program caught it before the test could
    violations = [text for text in simulator.violations if not text.endswith(AFTER_A_FAULT)]
    if violations:
        pytest.fail("\n".join([f"{len(violations)} timing violation(s):", *violations[:10]]), pytrace=False)
    return result


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed and _GLASS in item.stash:
        report.sections.append(("the glass", str(item.stash[_GLASS])))
    return report

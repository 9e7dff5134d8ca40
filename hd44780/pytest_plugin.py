"""The pytest plugin: the fixtures `lcd` and `glass`, and the marker `lcd`."""

from __future__ import annotations

import math
import warnings
import weakref
from collections.abc import Generator, Iterator
from typing import Any

import pytest

from . import checks
from .display import display
from .display.display import Display, stage_of
from .display.helper import SLACK
from .display.loop import Loop
from .display.picture import Backlight
from .display.settings import DEFAULT_SIZE
from .opening import connecting
from .opening.kinds import KINDS, OutsideKind, SimulatedKind, model_options
from .opening.request import VARIABLE, Request, named, request_for
from .sim.clock import VirtualClock
from .sim.director import Director
from .sim.panel import AFTER_A_FAULT
from .sim.simulator import Simulator
from .transport import MCP23S17, MCP23017, NativeI2C, NativeSPI
from .transport.base import RGB
from .transport.clock import REAL_TIME, clock_of
from .transport.light import is_led, switched

_OPEN_TWICE = (
    "This display is still open, so on a Pi this connect() would fail. Close the first, as 'with' does."
)
_NO_SUCH_LIGHT = "The wiring {!r} cannot give the backlight {}, and would show {}."


class Glass(Simulator):
    """A test's simulator. The marker describes the hardware; where it is silent, the program is believed.

    It forgives what real hardware would not, and warns of that.
    """

    def __init__(self, marked: Request, clock: VirtualClock) -> None:
        self._marked, self._lasting_director = marked, Director(clock)
        self._model = (marked.size or DEFAULT_SIZE, model_options(marked.display))
        self._asked: Request | None = None
        self._opened: dict[object, weakref.ref[Display]] = {}
        super().__init__(*self._model[0], **self._model[1])

    def open_for(self, asked: Request) -> Display:
        marked, self._asked = self._marked, asked
        model = (marked.size or asked.size or self._model[0], model_options(asked.display | marked.display))
        if model != self._model:
            self._model, violations = model, self.violations
            super().__init__(*model[0], **model[1])
            self.violations = violations
        place = (
            asked.kind,
            *(repr(asked.wiring.get(key)) for key in ("bus", "address", "device", "rs", "mux", "channel")),
        )
        if (
            place in self._opened
            and (earlier := self._opened[place]())
            and not stage_of(earlier).updater.picture.closed
        ):
            warnings.warn(_OPEN_TWICE, stacklevel=4)
        lcd = Display(self, *asked.size or (), **marked.display | asked.display)
        self._opened[place] = weakref.ref(lcd)
        return lcd

    @property
    def backlight(self) -> Backlight:
        self._check_light(self._panel.light)
        return super().backlight

    def set_backlight(self, rgb: RGB) -> None:
        super().set_backlight(rgb)
        self._check_light(rgb)

    def _check_light(self, rgb: RGB) -> None:
        if self._asked and (nearest := _nearest_light(self._asked, rgb)) != rgb:
            warnings.warn(_NO_SUCH_LIGHT.format(self._asked.spec, rgb, nearest), stacklevel=3)

    def _new_director(self) -> Director:
        return self._lasting_director


def _nearest_light(asked: Request, rgb: RGB) -> tuple[float, ...]:
    """What the wiring that the program names would show."""
    transport = asked.kind.transport
    light: Any = asked.wiring.get("light")
    if isinstance(asked.kind, SimulatedKind | OutsideKind) or (
        is_led(light) and isinstance(light.value, tuple)
    ):
        return rgb
    if issubclass(transport, NativeI2C | NativeSPI) and isinstance(light, int | tuple):
        return rgb
    if (
        issubclass(transport, MCP23017)
        and not issubclass(transport, MCP23S17)
        and "light" not in asked.wiring
    ):
        return tuple(map(float, switched(rgb)))
    dims = asked.wiring.get("pwm") or hasattr(light, "frequency")
    return (max(rgb) if dims else float(any(rgb)),) * 3


_GLASS, _CLOCK = pytest.StashKey[Glass](), pytest.StashKey[VirtualClock]()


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
    request.node.stash[_CLOCK] = clock

    def open_glass(asked: Request) -> Display:
        return open_display(asked) if _is_the_tests_own(asked) else simulator.open_for(asked)

    class EndingLoop(Loop):
        def next_frame(self) -> float:
            if (t := super().next_frame()) > seconds + SLACK and clock.drives(self._helper.clock):
                self.end()
            return t

    monkeypatch.setattr(connecting, "open_display", open_glass)
    monkeypatch.setattr(display, "Loop", EndingLoop)
    # The variable describes the glass, so a subprocess that names no display stays off the real one. It does
    # so in full, and connect("sim,size=16x2") therefore still gives a test a simulator of its own.
    cols, rows = marked.size or DEFAULT_SIZE
    monkeypatch.setenv(VARIABLE, f"sim,size={cols}x{rows},slow={marked.display.get('slow', 1)}")
    return simulator


def _is_the_tests_own(asked: Request) -> bool:
    """It names a simulator other than the default display, or brings a stand-in bus."""
    if asked.kind is KINDS["sim"]:
        return asked.spec != named(None)
    return any(clock_of(bus) is not REAL_TIME for bus in (asked.wiring.get("bus"), asked.pin_factory))


@pytest.fixture
def lcd(request: pytest.FixtureRequest, glass: Simulator) -> Iterator[Display]:
    """A `Display` on `glass`."""
    with Display(glass, **_marked(request)[0].display) as opened:
        yield opened


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, object, object]:
    result = yield
    simulator = item.stash.get(_GLASS, None)
    test = getattr(getattr(item, "function", None), "__code__", None)
    for error in item.stash[_CLOCK].failures if simulator else ():
        if error.__traceback__ and error.__traceback__.tb_frame.f_code is not test:
            raise error  # of a call from glass.at(): the program caught it before the test could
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

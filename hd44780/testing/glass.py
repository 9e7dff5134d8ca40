"""The simulator that `connect()` opens in place of any real display."""

import warnings
import weakref
from _thread import RLock
from collections.abc import Callable, Collection
from typing import Any

from ..display.display import Display, engine_of
from ..display.keys import check_key
from ..display.options import DEFAULT_SIZE
from ..display.picture import Backlight
from ..opening.connecting import open_display
from ..opening.kinds import KINDS, OutsideKind, SimulatedKind, model_options
from ..opening.request import Request, named
from ..sim.simulator import Simulator
from ..transport import NativeI2C, NativeSPI
from ..transport.backlight import is_led, switched
from ..transport.base import RGB
from ..transport.clock import REAL_TIME, Clock, clock_of

_OPEN_TWICE = (
    "This display is still open, so on a Pi this connect() would fail. Close the first, as 'with' does."
)
_NO_SUCH_LIGHT = "The wiring {!r} cannot give the backlight {}, and would show {}."


class Glass(Simulator):
    """Takes a real display's place. Options in `marked` win, then `stated`, then those of `connect()`.

    It forgives what real hardware would not, and warns of that.
    """

    def __init__(self, marked: Request, clock: Clock) -> None:
        self.marked = self.stated = marked
        self.timeline = clock  # it lasts when the glass becomes another model
        self._model = (marked.size or DEFAULT_SIZE, model_options(marked.display))
        self._asked: Request | None = None
        self._opened: dict[object, weakref.ref[Display]] = {}
        self._reshaping = RLock()  # another thread may be drawing
        self._shared: set[object] = set()
        self.wired = marked.key_names  # every display on it has these keys
        self.press_button: Callable[[str], bool] = lambda key: False  # says whether a pin took the key
        super().__init__(*self._model[0], **self._model[1])

    def displays(self) -> list[Display]:
        return [lcd for opened in self._opened.values() if (lcd := opened())]

    @property
    def was_opened(self) -> bool:
        return bool(self._opened)

    @property
    def is_open(self) -> bool:
        return any(not engine_of(lcd).picture.closed for lcd in self.displays())

    def press(self, *keys: str) -> None:
        for key in list(map(check_key, keys)):
            if not self.press_button(key) or self.displays():
                super().press(key)

    def refresh(self) -> None:
        """A stand-in bus has changed the model."""
        with self._reshaping:
            self._changed()

    def become(self, asked: Request) -> None:
        size = self.marked.size or self.stated.size or asked.size or self._model[0]
        model = (size, model_options(asked.display | self.stated.display | self.marked.display))
        if model != self._model:
            self._model, violations = model, self.violations
            with self._reshaping:
                super().__init__(*model[0], **model[1])
            self.violations = violations

    def resize(self, size: tuple[int, int]) -> None:
        """The same chip behind another panel. A GIF's pictures must all have one size."""
        cols, rows = size
        with self._reshaping:
            self._model, self.size = (size, self._model[1]), size
            self._panel.resize(size)
            for place, (time, snapshot) in enumerate(self._film.copy()):
                codes = tuple(row.ljust(cols)[:cols] for row in (*snapshot.codes, b"", b"")[:rows])
                self._film[place] = time, snapshot._replace(codes=codes)

    def open(self, asked: Request) -> Display:
        if _is_simulated_already(asked):
            return open_display(asked)
        self._asked = asked
        self.become(asked)
        place = (
            asked.kind,
            *(repr(asked.wiring.get(key)) for key in ("bus", "address", "device", "rs", "mux", "channel")),
        )
        if (
            place in self._opened
            and (asked.share or place not in self._shared)  # else it would be a guest
            and (earlier := self._opened[place]())
            and not engine_of(earlier).picture.closed
        ):
            warnings.warn(_OPEN_TWICE, stacklevel=3)
        lcd = Display(self, *asked.size or (), **self.marked.display | asked.display)
        engine_of(lcd).keys.wired.update(self.wired, keys_of(asked))
        self._opened[place] = weakref.ref(lcd)
        self._shared |= {place} if asked.share else set()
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

    def _new_clock(self) -> Clock:
        return self.timeline


def keys_of(asked: Request) -> set[str]:
    """The names of the keys that the real display would have, its board's own too."""
    declared = asked.kind.transport.key_names
    return asked.key_names.union(declared if isinstance(declared, Collection) else ())  # not a property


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
    pin_maps = getattr(transport, "_pin_maps", {}).values()
    if "light" not in asked.wiring and any(len(pins.lights) == 3 for pins in pin_maps):
        return tuple(map(float, switched(rgb)))
    dims = asked.wiring.get("pwm") or hasattr(light, "frequency")
    return (max(rgb) if dims else float(any(rgb)),) * 3


def _is_simulated_already(asked: Request) -> bool:
    """It names a simulator other than the default display, or brings a stand-in bus."""
    if asked.kind is KINDS["sim"]:
        return asked.spec != named(None)
    return any(clock_of(bus) is not REAL_TIME for bus in (asked.wiring.get("bus"), asked.pin_factory))

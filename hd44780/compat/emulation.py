"""One display for all the objects that name it, with each of their calls as one update."""

import threading
import weakref
from collections.abc import Callable, Hashable
from functools import partial, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import hd44780

from ..display.display import Display, engine_of
from ..display.picture import Picture
from ..errors import DeviceError, ignoring
from .memory import Memory
from .pair import Pair, share_lines

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Self = TypeVar("Self", bound="Base")

# These libraries claim nothing, so programs make a second object, or go on after close(), and expect both
# to work.
_emulations: weakref.WeakValueDictionary[Hashable, "Emulation"] = weakref.WeakValueDictionary()
_opening = threading.RLock()


class Emulation:
    display: Display
    memory: Memory
    on_gpio: dict[str, Any]  # what it was opened with; empty for a display on any other bus
    pair: Pair | None
    _shown: dict[str, Any]  # the fields that were last put in the picture
    stays_dark = dark_until_write = False  # the two ways in which `lcddriver` turns the light off

    def initialise(self, spec: str, two_line: bool, options: dict[str, Any]) -> None:
        if hasattr(self, "display"):
            self.display.close()
        self.on_gpio = options if spec == "parallel" else {}
        if partner := self._partner():
            display, self.pair = partner.open_beside(options), partner.pair
        else:
            display, self.pair = hd44780.connect(spec, **options), None
        self._connect = partial(self.pair.open if self.pair else partial(hd44780.connect, spec), **options)
        with display.batch():
            self.memory = Memory(engine_of(display).options, two_line, getattr(self, "memory", None))
            self._use(display)
            self._edit(display, lambda: None)

    def update(self, work: Callable[[], Result]) -> Result:
        """`work` edits the memory, under the display's lock."""
        while True:
            display = self.display
            try:
                with display.batch():
                    return self._edit(display, work)
            except DeviceError:
                if not engine_of(display).picture.closed:
                    raise
            except BaseException:
                # A signal handler may have written a last message into this batch, and then exited.
                with ignoring(DeviceError):
                    display.flush()
                raise
            self._reopen(display)

    def _partner(self) -> "Emulation | None":
        """The one that has the same GPIO lines, but another E."""
        for other in list(_emulations.values()):
            if other is not self and share_lines(other.on_gpio, self.on_gpio):
                return other if not other.pair or self.on_gpio["e"] in other.pair.enables else None
        return None

    def open_beside(self, options: dict[str, Any]) -> Display:
        """Open the other controller on this one's lines. From then on, both belong to `pair`."""
        if self.pair:
            return self.pair.open(**options)
        was_open = not engine_of(self.display).picture.closed
        self.display.close()  # so that the pair can claim the lines
        pair = Pair(self.on_gpio | {"backlight": self.display.backlight}, options)
        beside = pair.open(**options)
        self.pair, self._connect = pair, partial(pair.open, **self.on_gpio)
        if was_open:
            self.update(lambda: None)  # opens it again, with its text
        return beside

    def _edit(self, display: Display, work: Callable[[], Result]) -> Result:
        engine = engine_of(display)
        if engine.picture.rows != self._shown.get("rows", engine.picture.rows):
            self.memory.adopt(engine.picture.rows)
            self._shown["rows"] = engine.picture.rows
        try:
            return work()
        finally:
            engine.edit(self._drawn_on, even_if_closed=True)  # a signal handler may have closed it
            self._shown = self._drawn

    def _drawn_on(self, picture: Picture) -> Picture:
        """Only what has changed, so that what was set through the `Display` lasts."""
        fields = self._drawn = self.memory.fields()
        changed = {name: value for name, value in fields.items() if value != self._shown.get(name)}
        if "uploads" in changed:
            changed["uploads"] = {**picture.uploads, **changed["uploads"]}
        return picture._replace(may_wipe=True, **changed)

    def _reopen(self, closed: Display) -> None:
        with _opening:
            if self.display is closed:
                self._use(self._connect(backlight=closed.backlight))

    def _use(self, display: Display) -> None:
        self._shown = {}
        self.display = display


class Base:
    _emulation: Emulation

    @property
    def display(self) -> Display:
        """The `Display` behind this object."""
        return self._emulation.display

    @property
    def _memory(self) -> Memory:
        return self._emulation.memory

    def _open(self, place: Hashable, spec: str, *, two_line: bool = True, **options: Any) -> None:
        """`place` tells one display from another."""
        with _opening:
            emulation = _emulations.get(place) or Emulation()
            emulation.initialise(spec, two_line, options)
            self._emulation = _emulations[place] = emulation


def emulation_at(place: Hashable) -> Emulation | None:
    return _emulations.get(place)


def one_update(
    method: Callable[Concatenate[Self, Arguments], Result],
) -> Callable[Concatenate[Self, Arguments], Result]:
    @wraps(method)
    def updating(self: Self, /, *args: Arguments.args, **options: Arguments.kwargs) -> Result:
        return self._emulation.update(partial(method, self, *args, **options))

    return updating


def codes_of(text: Any) -> list[int]:
    """For the libraries that know no ROM, and send each character's number."""
    try:
        return list(map(ord, text))
    except TypeError:
        raise TypeError(f"Text must be str, not {type(text).__name__}. Decode or format it first.") from None

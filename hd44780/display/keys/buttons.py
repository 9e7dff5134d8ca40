"""From contacts that open and close to keys. It goes by the edges' own times, so every source reads alike."""

import math
from collections.abc import Callable, Collection

from . import ARROWS, Repeat

_SETTLE = 0.004  # a contact counts once it has kept still for so long, so a spike is no press
_LOCK_OUT = 0.025  # and then cannot change again for so long, which outlasts any bounce
_FIRST_REPEAT, _REPEAT_EVERY = 0.4, 0.1
_LONG_PRESS = 0.7


class Button:
    def __init__(self, name: str, wired: Collection[str], press: Callable[[str], None], closed: bool) -> None:
        """`wired` are all the display's keys. A button that is `closed` from the start is not a press."""
        self._name, self._wired, self._press = name, wired, press
        self._closed = self._down = closed  # the contact as it is, and as it counts
        self._edge_at = self._changed_at = -math.inf
        self._hold_at, self._repeats = math.inf, 0  # when holding it down next does something

    @property
    def _doubles_as_back(self) -> bool:
        return self._name == "select" and "back" not in self._wired and "left" not in self._wired

    @property
    def due(self) -> float:
        """When `advance` next has something to do, if no edge comes first."""
        if self._closed != self._down:
            return max(self._edge_at + _SETTLE, self._changed_at + _LOCK_OUT)
        return self._hold_at

    def edge(self, closed: bool, at: float) -> None:
        self.advance(at)
        if closed != self._closed:
            self._closed, self._edge_at = closed, at

    def advance(self, now: float) -> None:
        if self._closed != self._down and self.due <= now:
            self._changed_at, self._down = self.due, self._closed
            if self._down:
                self._went_down()
            else:
                self._went_up()
        if self._closed == self._down and self._hold_at <= now:
            self._repeats += 1
            # Counted from now, so that repeats which were missed do not come in a burst.
            self._hold_at = math.inf if self._doubles_as_back else now + _REPEAT_EVERY
            self._press("back" if self._doubles_as_back else Repeat(self._name, self._repeats))

    def _went_down(self) -> None:
        self._repeats = 0
        if self._doubles_as_back:
            self._hold_at = self._changed_at + _LONG_PRESS
            return
        self._hold_at = self._changed_at + _FIRST_REPEAT if self._name in ARROWS else math.inf
        self._press(self._name)

    def _went_up(self) -> None:
        was_short, self._hold_at = self._hold_at < math.inf, math.inf
        if self._doubles_as_back and was_short:
            self._press(self._name)


class Knob:
    """A rotary encoder that rests with both contacts open.

    It needs no timing: a bounce only steps back and forth between neighbouring states.
    """

    _CLOCKWISE = ((False, False), (True, False), (True, True), (False, True))

    def __init__(self, press: Callable[[str], None], a: bool, b: bool) -> None:
        self._press, self._contacts, self._quarters = press, [a, b], 0

    def edge(self, contact: int, closed: bool) -> None:
        before = self._CLOCKWISE.index(tuple(self._contacts))
        self._contacts[contact] = closed
        place = self._CLOCKWISE.index(tuple(self._contacts))
        self._quarters += (place - before + 1) % 4 - 1
        if place == 0:
            quarters, self._quarters = self._quarters, 0
            if abs(quarters) >= 2:
                self._press("next" if quarters > 0 else "previous")

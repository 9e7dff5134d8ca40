"""From contacts that open and close to keys. It goes by the edges' own times, so every source reads alike."""

import math
from collections.abc import Callable, Collection

from . import ARROWS, ONLY_BUTTON, Repeat, Turn

_SETTLE = 0.004  # a contact counts once it has kept still for so long, so a spike is no press
_LOCK_OUT = 0.025  # and then cannot change again for so long, which outlasts any bounce
_FIRST_REPEAT, _REPEAT_EVERY = 0.4, 0.1
_LONG_PRESS = 0.7
_PAUSE = 0.25  # between two clicks of a knob, after which its pace is measured afresh
_TOP_PACE = 200  # clicks a second; edges that are reported late may all bear the same time


class Button:
    def __init__(self, name: str, wired: Collection[str], press: Callable[[str], None], closed: bool) -> None:
        """`wired` are all the display's keys. A button that is `closed` from the start is not a press."""
        self._name, self._wired, self._press = name, wired, press
        self._closed = self._down = closed  # the contact as it is, and as it counts
        self._edge_at = self._changed_at = -math.inf
        self._hold_at, self._repeats = math.inf, 0  # when holding it down next does something

    @property
    def _long_key(self) -> str | None:
        """The key of a long press, if it has one. A short press then counts on release."""
        if self._name == "select" and "back" not in self._wired and "left" not in self._wired:
            return "back"
        return "select" if self._name == ONLY_BUTTON else None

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
            self._hold_at = math.inf if self._long_key else now + _REPEAT_EVERY
            self._press(self._long_key or Repeat(self._name, self._repeats))

    def _went_down(self) -> None:
        self._repeats = 0
        if self._long_key:
            self._hold_at = self._changed_at + _LONG_PRESS
            return
        self._hold_at = self._changed_at + _FIRST_REPEAT if self._name in ARROWS else math.inf
        self._press(self._name)

    def _went_up(self) -> None:
        was_short, self._hold_at = self._hold_at < math.inf, math.inf
        if self._long_key and was_short:
            self._press("next" if self._name == ONLY_BUTTON else self._name)


class Knob:
    """A rotary encoder with a detent every `edges` edges. One of them has both contacts open.

    A bounce only steps back and forth between neighbouring states. So it needs no timing, unless each
    state is a detent.
    """

    _CLOCKWISE = ((False, False), (True, False), (True, True), (False, True))

    def __init__(self, press: Callable[[str], None], edges: int, a: bool, b: bool) -> None:
        self._press, self._edges = press, edges
        self._contacts = [a, b]
        self._quarters = 0  # of a cycle, since the last detent
        self._moved, self._moved_at = 0, -math.inf  # the last edge's contact, and its time
        self._key = ""
        self._clicks: list[float] = []  # the times of the latest, all of them that key
        self.due = math.inf  # when the last edge has settled

    def edge(self, contact: int, closed: bool, at: float) -> None:
        if contact != self._moved or self.due <= at:
            self._count()
        before = self._place
        self._contacts[contact] = closed
        self._quarters += (self._place - before + 1) % 4 - 1
        self._moved, self._moved_at = contact, at
        if self._edges == 1:
            self.due = at + _SETTLE
        else:
            self._count()

    def advance(self, now: float) -> None:
        if self.due <= now:
            self._count()

    @property
    def _place(self) -> int:
        return self._CLOCKWISE.index(tuple(self._contacts))

    def _count(self) -> None:
        self.due = math.inf
        if self._place % self._edges == 0:
            quarters, self._quarters = self._quarters, 0
            if abs(quarters) >= self._edges / 2:
                self._click("next" if quarters > 0 else "previous", self._moved_at)

    def _click(self, key: str, at: float) -> None:
        goes_on = key == self._key and at - self._clicks[-1] < _PAUSE
        self._key = key
        self._clicks = [*self._clicks[-2:], at] if goes_on else [at]
        pace = 2 / max(at - self._clicks[0], 2 / _TOP_PACE) if len(self._clicks) == 3 else 0
        self._press(Turn(key, pace))

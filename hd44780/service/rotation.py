"""Screens, and which of them has the display. There is no display here, and no thread."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ..display.keys import Repeat, Reply
from ..display.picture import Backlight, Row

# The default pages are idle, and the file's are info. Background to input are LCDproc's priorities.
HIDDEN, BLANK, IDLE, BACKGROUND, INFO, FOREGROUND, ALERT, INPUT, MENU, CLIENT_MENU, FILE_ALERT = range(11)
_TAKE_TURNS = (IDLE, INFO, FOREGROUND, FILE_ALERT)

_STEPS = {"left": -1, "right": 1, "previous": -1, "next": 1, "up": -1, "down": 1}
_NOTE_SECONDS = 0.5


class Frame(NamedTuple):
    rows: tuple[Row, ...]
    until: float  # when it changes, if nothing else happens
    lit: bool | None = None  # None leaves the light to the display
    alert_light: Backlight | None = None


class Screen:
    """Anything that fills the display: a page, a client's screen, the menu. Only `draw` is required."""

    priority = INFO
    seconds = 4.0  # of its turn
    seconds_left = math.inf  # until it is removed; they pass only while it is shown
    longest_hold = math.inf
    shows_fields = False

    def draw(self, now: float, shown_for: float) -> Frame:
        raise NotImplementedError

    def update(self, now: float) -> None:
        """Before each choice of a screen, so that it may change its priority."""

    def set_shown(self, shown: bool) -> None:
        """It has got the display, or lost it."""

    def press(self, key: str) -> bool:
        """The screen that shows is offered each key first. Returns whether it has used it."""
        return False


class Rotation:
    """The highest priority shows, and equals take turns. There is always one screen at least."""

    def __init__(self, screens: Iterable[Screen], clock: Callable[[], float]) -> None:
        self._screens, self.clock = list(screens), clock
        self.shown = self._screens[0]
        self._last_page = self.shown  # it comes back when an alert or the menu has gone
        self.changed = True  # since the last frame
        self.key_handlers: list[Callable[[str], bool]] = []  # are offered a key after the screen that shows
        self._shown_at = self._turn_began = self._counted_at = clock()
        self._held_at: float | None = None  # while equals do not take turns
        self._spent_key: str | None = None  # it has put an alert aside, and may still be down
        self._note = ""
        self._note_until = -math.inf

    def add(self, screen: Screen) -> None:
        self._screens.append(screen)
        self.changed = True

    def remove(self, screen: Screen) -> None:
        """It goes at the next choice, as if it had timed out, so that its neighbour follows it."""
        screen.priority, screen.seconds_left = HIDDEN, 0

    def replace(self, old: Sequence[Screen], new: Sequence[Screen]) -> None:
        """The new screens come first. If an old one shows, that in its place does so next."""

        def successor(screen: Screen) -> Screen:
            return new[min(old.index(screen), len(new) - 1)] if screen in old else screen

        self._screens = [*new, *(screen for screen in self._screens if screen not in old)]
        self.shown, self._last_page, self.changed = successor(self.shown), successor(self._last_page), True

    def before_change(self) -> None:
        """Before a screen is changed from outside. A new time-out then counts from now."""
        self.changed = True
        self._count_time(self.clock())

    def press(self, key: str) -> None:
        if isinstance(key, Repeat) and key == self._spent_key:
            return
        now, self.changed = self.clock(), True
        self.choose(now)  # the key before may have opened another screen
        self._spent_key = key if self.shown.priority == FILE_ALERT else None
        if self.shown.press(key) or any(handle(key) for handle in self.key_handlers):
            return
        if key in _STEPS:
            self._turn(_STEPS[key], now)
        elif key == "select" and not isinstance(key, Reply):
            self._held_at = now if self._held_at is None else None
            self._note = "Rotate" if self._held_at is None else "Hold"
            self._note_until = now + _NOTE_SECONDS

    def frame(self, now: float) -> Frame:
        self.choose(now)
        self.changed = False
        frame = self.shown.draw(now, now - self._shown_at)
        rows, until = frame.rows, min(frame.until, now + self.shown.seconds_left, self._turn_ends())
        if now < self._note_until:
            note = self._note[: len(rows[-1])]
            rows = (*rows[:-1], (*rows[-1][: -len(note)], *note))
            until = min(until, self._note_until)
        return frame._replace(rows=rows, until=until)

    def choose(self, now: float) -> None:
        self._count_time(now)
        for screen in self._screens:
            screen.update(now)
        if self._is_held() and now >= self._turn_ends():
            self._held_at = None
        if self.shown.seconds_left <= 0:
            self.remove(self.shown)
        highest = max(self._screens, key=lambda screen: (screen.priority, screen is self._last_page))
        is_left_out = self.shown is self._last_page and self.shown.priority == HIDDEN
        if self.shown.seconds_left <= 0 or is_left_out:
            self._turn(1, now)
        elif highest.priority > self.shown.priority:
            self._show(highest, now)
        elif now >= self._turn_ends():
            self._turn(1, now)
        self._screens = [screen for screen in self._screens if screen.seconds_left > 0]

    def _count_time(self, now: float) -> None:
        self.shown.seconds_left -= now - self._counted_at
        self._counted_at = now

    def _is_held(self) -> bool:
        return self._held_at is not None and self.shown.priority != FILE_ALERT

    def _turn_ends(self) -> float:
        shown = self.shown
        if self._is_held():
            return max(self._held_at or 0, self._turn_began) + shown.longest_hold
        has_equal = any(screen.priority == shown.priority and screen is not shown for screen in self._screens)
        return self._turn_began + shown.seconds if has_equal and shown.priority in _TAKE_TURNS else math.inf

    def _turn(self, direction: int, now: float) -> None:
        """To a neighbour among those of the highest priority."""
        highest, place = max(screen.priority for screen in self._screens), self._screens.index(self.shown)
        others = self._screens[place + 1 :] + self._screens[:place]
        self._show(next((each for each in others[::direction] if each.priority == highest), self.shown), now)

    def _show(self, screen: Screen, now: float) -> None:
        self._turn_began = now
        if screen is not self.shown:
            self.shown.set_shown(False)
            screen.set_shown(True)
            self.shown, self._shown_at, self.changed = screen, now, True
        if screen.shows_fields and screen.priority in (IDLE, INFO):
            self._last_page = screen

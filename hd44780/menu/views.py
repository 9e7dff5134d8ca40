"""A menu's views, and the stack of those that are open. They take keys and give lines, with no display."""

from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from typing import Any, NamedTuple, Self

from .. import widgets
from ..display.keys import KNOB, Turn

FORWARD, BACKWARD = ("down", "next"), ("up", "previous")
ENTER, LEAVE = ("select", "right"), ("back", "left")
KEYS = (*FORWARD, *BACKWARD, *ENTER, *LEAVE)
WORDS = ("On", "Off", "Yes", "No", "Sure?", "Done", "Del", "Space", "(empty)", "Back", ".")

_SLOW, _FAST = 10, 30  # clicks a second: up to the first each is one step, and at the second the most
_MANY_STEPS = 50  # with fewer, a knob never speeds up
_CLICKS_TO_CROSS = 50  # all the steps, at full speed
_MOST_STEPS = 1e15  # a range may be so wide that its steps overflow to infinity, which cannot be rounded
_LEAST_TOP_STRIDE = 5
_LEAST_LABEL = 5  # cells; if the value leaves the label fewer, the two are shown in turn
_SCROLL = {"speed": 4.0, "pause": 1.0}
_MORE = {(False, False): " ", (True, False): "▲", (False, True): "▼", (True, True): "↕"}


def direction(key: str) -> int:
    """1 for a key that moves forward, -1 for one that moves backward, and otherwise 0."""
    return (key in FORWARD) - (key in BACKWARD)


def knob_stride(key: str, steps: float) -> int:
    """How far one key moves among so many steps: further, the faster a real knob is turned."""
    if not isinstance(key, Turn) or key.pace <= _SLOW or steps < _MANY_STEPS:
        return 1
    speed = min(1, (key.pace - _SLOW) / (_FAST - _SLOW))
    return round(1 + (max(_LEAST_TOP_STRIDE, min(steps, _MOST_STEPS) / _CLICKS_TO_CROSS) - 1) * speed**2)


class Style(NamedTuple):
    """The menu's language, and what makes up for missing keys."""

    words: Mapping[str, str] = {}
    wraps: bool = False
    has_back_row: bool = False

    @classmethod
    def for_keys(cls, wired: Set[str]) -> Self:
        has_only_down = "down" in wired and wired.isdisjoint(("up", "previous", *KNOB))
        return cls(wraps="button" in wired or has_only_down, has_back_row="button" in wired)

    def word(self, word: str) -> str:
        return self.words.get(word, word)

    def back_rows(self) -> list["Entry"]:
        return [Entry(lambda: self.word("Back"), lambda: "", Trail.close)] if self.has_back_row else []


class View:
    style = Style()
    item: Any = None  # what it shows
    items: Sequence[Any] = ()  # what a list's entries stand for
    path: Hashable = None  # the same at each visit to a list

    def type_in(self, key: str) -> None:
        """Any key but `KEYS`."""

    def is_secret(self, key: str) -> bool:
        """Whether that typed key must go no further."""
        return False

    def time_out(self) -> None:
        """No key has come for the menu's `timeout`."""

    def press(self, key: str, trail: "Trail") -> None:
        """Handles any of `KEYS` except `LEAVE`, which the trail handles."""
        raise NotImplementedError

    def lines(self, cols: int, rows: int, t: float) -> list[str]:
        """`t` is the time since the last key, for what scrolls."""
        raise NotImplementedError


class Trail:
    """The views that are open, from the top menu down to the one that shows."""

    def __init__(self) -> None:
        self.views: list[View] = []

    def open(self, view: View) -> None:
        self.views.append(view)

    def close(self) -> None:
        self.views.pop()

    def press(self, key: str) -> None:
        if key in LEAVE:
            self.close()
        else:
            self.views[-1].press(key, self)


class Entry(NamedTuple):
    """A row of a list. Its texts are asked for at each frame, and only while it is in sight."""

    label: Callable[[], str]
    value: Callable[[], str]
    enter: Callable[[Trail], object]


class ListView(View):
    """With three rows or more the title stays. With two it scrolls away, and with one there is none."""

    def __init__(self, title: Callable[[], str], entries: Sequence[Entry], selected: int = 0) -> None:
        self.title, self.entries, self.selected = title, entries, selected
        self._top = -1  # the first entry in sight; -1 is a title that scrolls

    def press(self, key: str, trail: Trail) -> None:
        if key in ENTER and self.entries:
            self.entries[self.selected].enter(trail)
        elif count := len(self.entries):
            place = self.selected + direction(key) * knob_stride(key, count)
            self.selected = place % count if self.style.wraps else max(0, min(count - 1, place))

    def lines(self, cols: int, rows: int, t: float) -> list[str]:
        count, selected = len(self.entries), self.selected
        if not count:
            return [scrolled(self.title(), cols, t), self.style.word("(empty)")][-rows:]
        room = rows - 1 if rows > 2 else rows
        highest = -1 if rows == 2 and selected == 0 else selected
        top = self._top = min(highest, max(self._top, selected + 1 - room, 0))
        shown = range(max(0, top), min(count, top + room))
        scrolls = count > len(shown)
        lines = []
        if rows > 2 or top < 0:
            place = f" {selected + 1}/{count}" if scrolls and cols >= 16 else ""
            lines.append(scrolled(self.title(), cols - len(place), t) + place)
        for index in shown:
            mark = ">" if index == selected else " "
            if rows == 1:
                mark = ""
            more_above, more_below = index == shown[0] > 0, index == shown[-1] < count - 1
            more = _MORE[more_above, more_below] if scrolls else ""
            entry, width = self.entries[index], max(0, cols - len(mark + more))
            text = beside(entry.label(), entry.value(), width, t if index == selected else None)
            lines.append(mark + text + more)
        return lines


def scrolled(text: str, width: int, t: float) -> str:
    return widgets.marquee(text, max(0, width), t, **_SCROLL)


def beside(label: str, value: str, width: int, t: float | None) -> str:
    """A label, with its value at the right. What does not fit scrolls, or with no `t` is clipped."""
    room = width - (widgets.width(value) + 1 if value else 0)
    if room >= min(_LEAST_LABEL, widgets.width(label)) or (t is not None and room > 1 and len(value) <= 3):
        shown = widgets.fit(label, room) if t is None else scrolled(label, room, t)
        return widgets.spread(shown, value, width=width)
    if t is not None:  # show them in turn, since a clipped number would mislead
        seconds = [
            1.5 * _SCROLL["pause"] + max(0, widgets.width(text) - width) / _SCROLL["speed"]
            for text in (label, value)
        ]
        t %= sum(seconds)
        return scrolled(label, width, t) if t < seconds[0] else scrolled(value, width, t - seconds[0])
    if width < 2 * _LEAST_LABEL:
        return widgets.fit(label, width)
    return beside(label, widgets.fit(value, width - _LEAST_LABEL - 1, ellipsis="…"), width, t)

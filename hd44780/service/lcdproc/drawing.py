"""Widgets, and how each is drawn. Everything becomes text, so bars, big digits and icons share the slots."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ... import widgets
from ...text.cells import cells
from ..numerals import without_numbers
from . import syntax
from .syntax import Refused

_ICONS = {
    **{"BLOCK_FILLED": "█", "HEART_OPEN": "♡", "HEART_FILLED": "♥", "ELLIPSIS": "…"},
    **{"ARROW_UP": "↑", "ARROW_DOWN": "↓", "ARROW_LEFT": "←", "ARROW_RIGHT": "→"},
    **{"CHECKBOX_OFF": "□", "CHECKBOX_ON": "✓", "CHECKBOX_GRAY": "■"},
    **{"SELECTOR_AT_LEFT": ">", "SELECTOR_AT_RIGHT": "<"},
    # These take two cells.
    **{"STOP": "⏹ ", "PAUSE": "⏸ ", "PLAY": "▶ ", "PLAYR": "◀ ", "REC": "● "},
    **{"FF": "▶▶", "FR": "◀◀", "NEXT": "▶|", "PREV": "|◀"},
}
_LEVELS = " ▁▂▃▄▅▆▇█"
# Clients set big digits side by side, so these keep close to their middle column.
_DIGITS = {
    2: [
        "▐🬂▍   ▍  🬰▍  🬰▍ ▐▂▍ ▐🬰  ▐🬰   🬂▍ ▐🬰▍ ▐🬰▍",
        "▐▂▍   ▍ ▐▂   ▂▍   ▍  ▂▍ ▐▂▍   ▍ ▐▂▍  ▂▍",
    ],
    4: [
        "▐🬂▍   ▍  🬂▍  🬂▍ ▐ ▍ ▐🬂  ▐🬂   🬂▍ ▐🬂▍ ▐🬂▍",
        "▐ ▍   ▍  ▂▍  ▂▍ ▐▂▍ ▐▂  ▐▂    ▍ ▐▂▍ ▐▂▍",
        "▐ ▍   ▍ ▐     ▍   ▍   ▍ ▐ ▍   ▍ ▐ ▍   ▍",
        "▐▂▍   ▍ ▐▂   ▂▍   ▍  ▂▍ ▐▂▍   ▍ ▐▂▍  ▂▍",
    ],
}
_COLONS = {2: "••", 4: " •• "}
_OPENING_TICKS = 4  # for which a new title stands still, or its first letter would not be seen
_LIST_CELL = 24  # a cell in a list takes as much memory as so many characters

Cells = Sequence[str]  # a str where each cell is one character, since that takes far less memory


@dataclass
class Widget:
    kind: str
    values: tuple[Any, ...] | None = None  # until it is set
    children: dict[str, "Widget"] = field(default_factory=dict)  # of a frame, by id
    depth: int = 0  # in frames
    size: int = 0  # of its text, in characters
    began: int | None = None  # the tick from which its text scrolls, once that has been drawn

    @property
    def is_title(self) -> bool:
        return self.kind in ("title", "scroller")

    def set(self, values: tuple[Any, ...], size: int) -> None:
        """A new title starts at its first letter, unless only its digits have changed."""
        if self.is_title and self.values and _words(self.values[-1]) != _words(values[-1]):
            self.began = None
        self.values, self.size = values, size


def _words(text: Cells) -> str:
    return without_numbers("".join(text))


class Canvas:
    """The display's cells during one tick."""

    def __init__(self, cols: int, rows: int, tick: int) -> None:
        self.rows = [[" "] * cols for _ in range(rows)]
        self.now = tick
        self.moves = False

    def tick(self) -> int:
        """Whatever asks for the time has to be drawn again at the next tick."""
        self.moves = True
        return self.now


class Window(NamedTuple):
    """Where a frame's widgets land. They count from 1, and the canvas from 0."""

    canvas: Canvas
    left: int  # of the frame's first cell, which may have scrolled out of sight
    top: int
    cols: range  # what is in sight
    rows: range
    began: int = 0  # the tick from which the widget that is drawn moves

    def steps(self, speed: int) -> int:
        """A positive speed is ticks a step, and a negative one steps a tick."""
        if speed == 0:
            return 0
        ticks = max(0, self.canvas.tick() - self.began)
        return ticks // speed if speed > 0 else ticks * -speed

    def put(self, x: int, y: int, found: Sequence[str]) -> None:
        if x > 0 and y > 0 and (row := self.top + y - 1) in self.rows:
            start = self.left + x - 1
            for col in range(max(start, self.cols.start), min(start + len(found), self.cols.stop)):
                self.canvas.rows[row][col] = found[col - start]

    def in_sight(self) -> range:
        """The values of `y` that show."""
        return range(self.rows.start - self.top + 1, self.rows.stop - self.top + 1)


def draw(window: Window, held: Iterable[Widget]) -> None:
    for widget in held:
        if widget.values is not None:
            if widget.began is None:
                widget.began = window.canvas.now + (_OPENING_TICKS if widget.is_title else 0)
            own = (widget.children.values(),) if widget.kind == "frame" else ()
            WIDGET_TYPES[widget.kind].draw(window._replace(began=widget.began), *widget.values, *own)


def parsed(kind: str, arguments: list[str]) -> tuple[tuple[Any, ...], int]:
    """The values, and their size."""
    readers, _, optional = WIDGET_TYPES[kind]
    if not len(readers) - optional <= len(arguments) <= len(readers):
        raise Refused(f"This widget takes {len(readers)} arguments")
    values = tuple(read(argument) for read, argument in zip(readers, arguments, strict=False))
    in_lists = sum(len(value) for value in values if isinstance(value, list))
    return values, sum(map(len, arguments)) + _LIST_CELL * in_lists


def _title(window: Window, text: Cells) -> None:
    room = len(window.cols) - 6
    if room < 2:
        return
    offset = 0
    if (hidden := len(text) - room) > 0:
        going_back, tick = divmod(window.steps(1) % (2 * len(text)), len(text))
        offset = max(0, hidden - tick) if going_back else min(hidden, tick)
    window.put(1, 1, [*"██ ", *text[offset : offset + room], " ", *"█" * len(window.cols)])


def _hbar(window: Window, x: int, y: int, pixels: int) -> None:
    pixels = min(pixels, 5 * len(window.canvas.rows[0]))
    if pixels > 0:
        width = -(-pixels // 5)
        window.put(x, y, widgets.bar(pixels / (5 * width), width))


def _pbar(window: Window, x: int, y: int, width: int, per_mille: int, *labels: Cells) -> None:
    """The labels stand at its ends, if they leave it two cells."""
    begin = labels[0] if labels else "["
    end = "]" if not labels else labels[1] if len(labels) == 2 else ""
    width = min(width, len(window.canvas.rows[0]))
    if len(begin) + len(end) + 2 > width:
        begin = end = ""
    window.put(x, y, [*begin, *widgets.bar(per_mille / 1000, max(0, width - len(begin) - len(end))), *end])


def _vbar(window: Window, x: int, y: int, pixels: int) -> None:
    for row in window.in_sight():
        if row <= y and (level := min(8, pixels - 8 * (y - row))) > 0:
            window.put(x, row, _LEVELS[level])


def _num(window: Window, x: int, digit: int) -> None:
    height = max(each for each in (1, 2, 4) if each <= len(window.canvas.rows))
    if digit > 10:
        return
    if height == 1:
        lines: Iterable[str] = ["0123456789:"[digit]]
    elif digit == 10:
        lines = _COLONS[height]
    else:
        lines = [row[4 * digit : 4 * digit + 3] for row in _DIGITS[height]]
    for y, line in enumerate(lines, 1):
        window.put(x, y, line)


def _scroller(
    window: Window, left: int, top: int, right: int, bottom: int, direction: str, speed: int, text: Cells
) -> None:
    width, height = right - left + 1, max(1, bottom - top + 1)
    if width < 1 or len(text) <= width:
        return window.put(left, top, text if width > 0 else [])
    if direction == "m":
        ring = len(text) + width // 2  # the text, and then a gap
        start = window.steps(speed)
        places = ((start + col) % ring for col in range(min(width, len(window.canvas.rows[0]))))
        return window.put(left, top, [text[place] if place < len(text) else " " for place in places])
    if direction == "h":
        start = _to_and_fro(window, speed, len(text) - width)
        return window.put(left, top, text[start : start + width])
    first = _to_and_fro(window, speed, -(-len(text) // width) - height)
    for y in window.in_sight():
        if 0 < top <= y < top + height:
            window.put(left, y, text[(first + y - top) * width : (first + y - top + 1) * width])


def _to_and_fro(window: Window, speed: int, last: int) -> int:
    """0 up to `last` and back, with two steps at each end."""
    step = window.steps(speed) % (2 * last + 2) if last > 0 else 0
    return min(step, 2 * max(0, last) + 1 - step)


def frame(
    window: Window,
    left: int,
    top: int,
    right: int,
    bottom: int,
    width: int,
    height: int,
    direction: str,
    speed: int,
    held: Iterable[Widget],
) -> None:
    if not left or not top:
        return
    hidden = height - (bottom - top + 1)
    scrolled = window.steps(speed) % (hidden + 1) if direction == "v" and hidden > 0 else 0
    first_col, first_row = window.left + left - 1, window.top + top - 1
    cols = range(max(first_col, window.cols.start), min(window.left + right, window.cols.stop))
    rows = range(max(first_row, window.rows.start), min(window.top + bottom, window.rows.stop))
    draw(Window(window.canvas, first_col, first_row - scrolled, cols, rows), held)


def _cells(word: str) -> Cells:
    found = cells(syntax.text(word))
    return text if len(text := "".join(found)) == len(found) else found


def _icon(word: str) -> str:
    if word.upper() not in _ICONS:
        raise Refused("Unknown icon")
    return _ICONS[word.upper()]


class WidgetType(NamedTuple):
    readers: tuple[Callable[[str], Any], ...]  # of its arguments
    draw: Callable[..., None]
    optional: int = 0  # how many arguments may be left off the end


_XY, _BOX = (syntax.coordinate,) * 2, (syntax.coordinate,) * 4
WIDGET_TYPES = {
    "string": WidgetType((*_XY, _cells), Window.put),
    "icon": WidgetType((*_XY, _icon), Window.put),
    "title": WidgetType((_cells,), _title),
    "hbar": WidgetType((*_XY, syntax.number), _hbar),
    "pbar": WidgetType((*_XY, syntax.number, syntax.number, _cells, _cells), _pbar, optional=2),
    "vbar": WidgetType((*_XY, syntax.number), _vbar),
    "num": WidgetType(_XY, _num),
    "scroller": WidgetType(
        (*_BOX, lambda word: syntax.one_of(word[:1], ("h", "v", "m")), syntax.number, _cells), _scroller
    ),
    "frame": WidgetType(
        (*_BOX, *_XY, lambda word: syntax.one_of(word[:1], ("h", "v")), syntax.number), frame
    ),
}

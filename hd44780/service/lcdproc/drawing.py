"""Widgets, and how each is drawn. Everything becomes text, so bars, big digits and icons share the slots."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ... import widgets
from ...text.cells import cells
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
# Clients set big digits side by side, so a digit's last column leaves the gap.
_NARROWED = {"█": "▋", "▀": "▘", "▄": "▖"}


@dataclass
class Widget:
    kind: str
    values: tuple[Any, ...] | None = None  # until it is set
    children: dict[str, "Widget"] = field(default_factory=dict)  # of a frame, by id
    depth: int = 0  # in frames
    size: int = 0  # characters that it was set with


class Canvas:
    """The display's cells during one tick."""

    def __init__(self, cols: int, rows: int, tick: int) -> None:
        self.rows, self._tick = [[" "] * cols for _ in range(rows)], tick
        self.moves = False

    def tick(self) -> int:
        """Whatever asks for the time has to be drawn again at the next tick."""
        self.moves = True
        return self._tick

    def steps(self, speed: int) -> int:
        """A positive speed is ticks a step, and a negative one steps a tick."""
        return 0 if speed == 0 else self.tick() // speed if speed > 0 else self.tick() * -speed


class Window(NamedTuple):
    """Where a frame's widgets land. They count from 1, and the canvas from 0."""

    canvas: Canvas
    left: int  # of the frame's first cell, which may have scrolled out of sight
    top: int
    cols: range  # what is in sight
    rows: range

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
            own = (widget.children.values(),) if widget.kind == "frame" else ()
            WIDGET_TYPES[widget.kind].draw(window, *widget.values, *own)


def parsed(kind: str, arguments: list[str]) -> tuple[Any, ...]:
    readers = WIDGET_TYPES[kind].readers
    if len(arguments) != len(readers):
        raise Refused(f"This widget takes {len(readers)} arguments")
    return tuple(read(argument) for read, argument in zip(readers, arguments, strict=True))


def _title(window: Window, text: list[str]) -> None:
    room = len(window.cols) - 6
    if room < 2:
        return
    offset = 0
    if (hidden := len(text) - room) > 0:
        going_back, tick = divmod(window.canvas.tick() % (2 * len(text)), len(text))
        offset = max(0, hidden - tick) if going_back else min(hidden, tick)
    window.put(1, 1, [*"██ ", *text[offset : offset + room], " ", *"█" * len(window.cols)])


def _hbar(window: Window, x: int, y: int, pixels: int) -> None:
    pixels = min(pixels, 5 * len(window.canvas.rows[0]))
    if pixels > 0:
        width = -(-pixels // 5)
        window.put(x, y, widgets.bar(pixels / (5 * width), width))


def _vbar(window: Window, x: int, y: int, pixels: int) -> None:
    for row in window.in_sight():
        if row <= y and (level := min(8, pixels - 8 * (y - row))) > 0:
            window.put(x, row, _LEVELS[level])


def _num(window: Window, x: int, digit: int) -> None:
    height = len(window.canvas.rows)
    if digit > 10:
        return
    char = "0123456789:"[digit]
    for y, line in enumerate(widgets.big(char, rows=4 if height >= 4 else 2) if height > 1 else [char], 1):
        window.put(x, y, [*line[:2], *(_NARROWED.get(last, " ") for last in line[2:])])


def _scroller(
    window: Window, left: int, top: int, right: int, bottom: int, direction: str, speed: int, text: list[str]
) -> None:
    width, height = right - left + 1, max(1, bottom - top + 1)
    if width < 1 or len(text) <= width:
        return window.put(left, top, text if width > 0 else [])
    if direction == "m":
        ring = [" "] * (width // 2) + text
        start = window.canvas.steps(speed) % len(ring)
        return window.put(left, top, (ring[start:] + ring)[:width])
    if direction == "h":
        start = _to_and_fro(window.canvas, speed, len(text) - width)
        return window.put(left, top, text[start : start + width])
    first = _to_and_fro(window.canvas, speed, -(-len(text) // width) - height)
    for y in window.in_sight():
        if 0 < top <= y < top + height:
            window.put(left, y, text[(first + y - top) * width :][:width])


def _to_and_fro(canvas: Canvas, speed: int, last: int) -> int:
    """0 up to `last` and back, with two steps at each end."""
    step = canvas.steps(speed) % (2 * last + 2) if last > 0 else 0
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
    scrolled = window.canvas.steps(speed) % (hidden + 1) if direction == "v" and hidden > 0 else 0
    first_col, first_row = window.left + left - 1, window.top + top - 1
    cols = range(max(first_col, window.cols.start), min(window.left + right, window.cols.stop))
    rows = range(max(first_row, window.rows.start), min(window.top + bottom, window.rows.stop))
    draw(Window(window.canvas, first_col, first_row - scrolled, cols, rows), held)


def _cells(word: str) -> list[str]:
    return cells(syntax.text(word))


def _icon(word: str) -> str:
    if word.upper() not in _ICONS:
        raise Refused("Unknown icon")
    return _ICONS[word.upper()]


class WidgetType(NamedTuple):
    readers: tuple[Callable[[str], Any], ...]  # of its arguments
    draw: Callable[..., None]


_XY, _BOX = (syntax.coordinate,) * 2, (syntax.coordinate,) * 4
WIDGET_TYPES = {
    "string": WidgetType((*_XY, _cells), Window.put),
    "icon": WidgetType((*_XY, _icon), Window.put),
    "title": WidgetType((_cells,), _title),
    "hbar": WidgetType((*_XY, syntax.number), _hbar),
    "vbar": WidgetType((*_XY, syntax.number), _vbar),
    "num": WidgetType(_XY, _num),
    "scroller": WidgetType(
        (*_BOX, lambda word: syntax.one_of(word[:1], ("h", "v", "m")), syntax.number, _cells), _scroller
    ),
    "frame": WidgetType(
        (*_BOX, *_XY, lambda word: syntax.one_of(word[:1], ("h", "v")), syntax.number), frame
    ),
}

"""A simulated display that draws itself on standard output."""

import io
import os
import sys
import unicodedata
from itertools import chain
from typing import Any

from ..sim.palette import palette
from ..sim.simulator import Simulator
from ..sim.snapshot import Snapshot
from ..text.glyph import Rows
from ..text.roms import UNKNOWN
from ..transport.base import RGB
from ..transport.clock import REAL_TIME, Clock
from .footer import Footer, footer_of

# Few fonts have the sextants that big digits and triple bars are made of.
_SEXTANTS = str.maketrans("🬂🬋🬎🬰🬹☰", "▔━▀═▄≡")
_CAPTION = "Simulated. For a real display: HD44780_DEVICE=pcf8574,size={}x{}"


class Terminal(Simulator):
    _caption = _CAPTION
    _footer: Footer | None = None
    _printed: list[str] | None = None
    _stream: Any = None

    def close(self) -> None:
        footer, self._footer = self._footer, None
        if footer:
            footer.release(self)

    def _new_clock(self) -> Clock:
        return REAL_TIME

    def _output(self) -> Any:
        """Standard output, unless that has become something that may lead back here, as a display does."""
        is_file = isinstance(sys.stdout, io.TextIOWrapper | io.StringIO)
        if is_file or (self._stream is None and hasattr(sys.stdout, "isatty")):
            self._stream = sys.stdout
        return sys.stdout and (self._stream or sys.__stdout__)

    def _show(self, snapshot: Snapshot) -> None:
        stream = self._output()
        caption = self._caption.format(*self.size)
        if stream is None:
            return
        encoding = getattr(stream, "encoding", None) or "utf-8"
        lines = (self._for_tty if stream.isatty() else self._plain)(snapshot, caption)
        lines = [line.encode(encoding, "replace").decode(encoding) for line in lines]
        if stream.isatty():
            self._footer = footer_of(stream)
            self._footer.draw(self, lines)
        else:
            stream.writelines(f"{line}\n" for line in lines)
            stream.flush()

    def _plain(self, snapshot: Snapshot, caption: str) -> list[str]:
        """For a pipe or a file: the boxed text if it has changed, but not a new display's blank screen."""
        first, boxed = self._printed is None, snapshot.boxed()
        if boxed == self._printed or (first and not "".join(snapshot.lines()).strip()):
            return []
        self._printed = boxed
        return [*boxed, caption] if first else boxed

    def _for_tty(self, snapshot: Snapshot, caption: str) -> list[str]:
        try:
            columns, room = os.get_terminal_size(self._output().fileno())
        except (OSError, ValueError):
            columns = room = 0
        cols, rows = self.size
        fits = 6 * cols + 1 <= columns and (snapshot.height + 2) // 2 * rows + 3 <= room
        grid = [[snapshot.dots(row, col) for col in range(cols)] for row in range(rows)]
        if fits:
            lines = [*_dots(grid, snapshot.light), caption]
        else:  # text, and below it the glyphs that no character stands for
            cells = zip(chain(*grid), "".join(snapshot.lines()), strict=True)
            unnamed = dict.fromkeys(dots for dots, char in cells if _narrow(char) == UNKNOWN)
            own = list(unnamed)[: (columns - 1) // 6]
            roomy = own and rows + 11 <= room
            lines = [*_small(snapshot), *(_dots([own], snapshot.light) if roomy else ()), caption]
        return lines[: room - 1] if room > 1 else lines  # the cursor cannot go up beyond the window


def _narrow(char: str) -> str:
    """A character that takes one column in any terminal."""
    char = char.translate(_SEXTANTS)
    return UNKNOWN if char > "\uffff" or unicodedata.east_asian_width(char) in ("W", "F") else char


def _small(snapshot: Snapshot) -> list[str]:
    """The text in a box, coloured unless the light is white. The cursor is underlined or reversed."""
    paint = "" if snapshot.light == (1, 1, 1) else _paint(snapshot.light)
    unpaint = "\x1b[0m" if paint else ""
    top, *_, bottom = snapshot.boxed()
    lines = []
    for row, line in enumerate(snapshot.lines()):
        cells = list(map(_narrow, line))
        if snapshot.cursor and snapshot.cursor[0] == row:
            style = ";".join(code for code, on in (("4", snapshot.underline), ("7", snapshot.blink)) if on)
            cells[snapshot.cursor[1]] = f"\x1b[{style}m{cells[snapshot.cursor[1]]}\x1b[24;27m"
        lines.append(f"│{paint}{''.join(cells)}{unpaint}│")
    if not any(snapshot.light) and len(bottom) > 6:
        bottom = bottom[:-5] + "dark┘"
    return [top, *lines, bottom]


def _paint(light: RGB) -> str:
    if os.environ.get("NO_COLOR"):
        return ""
    colours = palette(light)
    return "\x1b[38;2;{};{};{};48;2;{};{};{}m".format(*colours.dot, *colours.light)


def _dots(grid: list[list[Rows]], light: RGB) -> list[str]:
    """Two dots to a character, one above the other."""
    height = len(grid[0][0])
    raster = ["0" * (6 * len(grid[0]) + 1)]
    for cells in grid:
        raster += ["0" + "".join(f"{cell[y]:05b}0" for cell in cells) for y in range(height)]
        raster += raster[:1] * (2 - height % 2)
    raster += raster[:1]
    paint = _paint(light)
    return [
        paint + "".join(" ▄▀█"[int(a + b, 2)] for a, b in zip(upper, lower, strict=True)) + "\x1b[0m"
        for upper, lower in zip(raster[::2], raster[1::2], strict=False)
    ]

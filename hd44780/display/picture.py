"""What the user wants to see. No hardware is involved."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from .. import checks
from ..errors import ConfigError
from ..text.cells import joined, row_of, split_lines
from ..text.glyph import Rows
from ..transport.base import RGB

Row = tuple[str | None, ...]  # None: with clear=False, a cell that keeps what an earlier program wrote
Backlight = bool | float | RGB

# (underline, blink)
CURSOR_STYLES = {
    "hidden": (False, False),
    "underline": (True, False),
    "blink": (False, True),
    "both": (True, True),
}


class Picture(NamedTuple):
    """Never changed, only replaced, so an interruption leaves either the old picture or the new."""

    rows: tuple[Row, ...]
    backlight: Backlight = True
    contrast: float | None = None
    uploads: Mapping[int, Rows] = {}  # by slot
    definitions: Mapping[str, Rows] = {}  # by character
    # The cursor, which is past the edge while a wrap or a scroll waits for the next character.
    row: int = 0
    col: int = 0
    cursor_style: str = "hidden"
    visible: bool = True
    unfinished: str = (
        ""  # the start of a terminal escape or a joined emoji, whose end has not been written yet
    )
    repairs: int = 0  # how many the user has asked for; the painter makes one whenever this changes
    closed: bool = False

    @classmethod
    def blank(cls, cols: int, rows: int, cell: str | None = " ") -> Picture:
        return cls(((cell,) * cols,) * rows)

    @property
    def lines(self) -> list[str]:
        return [joined([cell or " " for cell in row]) for row in self.rows]

    @property
    def cursor(self) -> tuple[int, int]:
        return min(self.row, len(self.rows) - 1), min(self.col, len(self.rows[0]) - 1)

    def cleared(self) -> Picture:
        blank = (" ",) * len(self.rows[0])
        return self._replace(rows=(blank,) * len(self.rows), row=0, col=0, unfinished="")

    def blanked(self) -> Picture:
        return self.cleared()._replace(backlight=False, cursor_style="hidden")

    def overwritten(self, row: int, col: int, new_cells: Sequence[str]) -> Picture:
        old = self.rows[row]
        new = (*old[:col], *new_cells, *old[col + len(new_cells) :])
        return self._replace(rows=(*self.rows[:row], new, *self.rows[row + 1 :]))


def as_rows(lines: tuple[Any, ...], cols: int, count: int) -> tuple[Row, ...]:
    """The arguments of `show`, padded and clipped. A sole one may be a list, or is split into lines."""
    texts: Iterable[Any] = lines
    if len(lines) == 1 and isinstance(lines[0], str):
        texts = split_lines(lines[0], count)
    elif len(lines) == 1 and isinstance(lines[0], Iterable) and not isinstance(lines[0], bytes | bytearray):
        texts = checks.ordered("The lines", lines[0])
    rows = tuple([row_of(text, cols) for text in islice(texts, count)])
    return rows + ((" ",) * cols,) * (count - len(rows))


def check_backlight(value: Any) -> Backlight:
    if isinstance(value, bool):
        return value
    if not isinstance(value, tuple | list):
        return checks.number("backlight", value, 0, 1)
    if len(value) != 3:
        raise ConfigError(
            f"A backlight colour is (red, green, blue), each from 0 to 1, not {checks.echo(value)}."
        )
    red, green, blue = (checks.number("Each part of a backlight colour", level, 0, 1) for level in value)
    return red, green, blue


def as_rgb(value: Backlight) -> RGB:
    return value if isinstance(value, tuple) else (float(value), float(value), float(value))

"""A display's checked options, and where its cells lie in the controller's memory."""

from __future__ import annotations

from typing import NamedTuple

from .. import checks
from ..errors import ConfigError
from ..protocol.chips import Chip, check_font, profile_for
from ..text.charset import ROMS
from ..text.glyph import HEIGHT, TALL_HEIGHT

DEFAULT_SIZE = (16, 2)

_SIZES = "Displays have 1, 2 or 4 rows of up to 40 columns, such as 16x2 or 20x4; columns come first."


class Segment(NamedTuple):
    """Columns `start` up to `stop` of a row, at consecutive addresses of one controller."""

    enable: int
    address: int
    row: int
    start: int
    stop: int


def parse_size(size: object) -> tuple[int, int]:
    """`"20x4"` or `(20, 4)`."""
    if isinstance(size, str):
        parts = size.lower().replace("×", "x").replace(" ", "").split("x")
        size = tuple(int(part) if part.isdecimal() and len(part) < 5 else part for part in parts)
    if not isinstance(size, tuple | list) or len(size) != 2:
        size = (size, "")
    cols, rows = size
    if type(cols) is not int or type(rows) is not int or not 0 < cols <= 40 or rows not in (1, 2, 4):
        given = "x".join(map(str, cols)) if isinstance(cols, tuple) else f"{cols}x{rows}".removesuffix("x")
        raise ConfigError(f"There is no size {given!r}. {_SIZES}")
    return cols, rows


class Settings:
    def __init__(
        self,
        size: tuple[int, int],
        enables: int,
        width: int,
        default_chip: str,
        *,
        chip: str | Chip | None = None,
        rom: str | None = None,
        split: bool | None = None,
        font: str = "5x8",
        clear: bool = True,
        repair_every: float | None = 10.0,
        slow: float = 1,
    ) -> None:
        cols, rows = self.cols, self.rows = parse_size(size)
        self.rom = None if rom is None else checks.choice("rom", rom, ROMS)
        profile = profile_for(chip, default_chip).fitted(rows, self.rom, width)
        self.profile = profile.slowed(checks.number("slow", slow, 1, 100))
        tall = self.tall_font = check_font(font, self.profile)
        # With the tall font a glyph takes 16 bytes, and bit 0 of its code is ignored.
        self.glyph_height, self.slots, self.code_step = (TALL_HEIGHT, 4, 2) if tall else (HEIGHT, 8, 1)
        self.clear = checks.flag("clear", clear)
        self.repair_every = None if repair_every is None else checks.number("repair_every", repair_every, 0)
        split = (cols, rows) == (16, 1) and not tall if split is None else checks.flag("split", split)
        if split and (rows != 1 or cols % 2):
            raise ConfigError(f"split is for one row of two halves, and {cols}x{rows} is not that. Drop it.")
        self.two_line = split or rows > 1
        if tall and self.two_line:
            raise ConfigError("The 5x10 font needs one row that is not split, such as size=16x1.")
        self.controllers = 2 if cols * rows > 80 else 1
        if self.controllers > enables:
            raise ConfigError(
                f"A {cols}x{rows} display has two controllers. Give the second enable line as e2=, "
                "or on a PCF8574 as rw=none,e2=1."
            )
        self.segments = self._segments(split)

    def _segments(self, split: bool) -> list[Segment]:
        cols = self.cols
        if split:
            return [Segment(0, 0x00, 0, 0, cols // 2), Segment(0, 0x40, 0, cols // 2, cols)]
        if self.controllers == 2:
            return [Segment(row // 2, row % 2 * 0x40, row, 0, cols) for row in range(4)]
        starts = (self.profile.four_rows and self.profile.row_starts) or (0x00, 0x40, cols, 0x40 + cols)
        return [Segment(0, starts[row], row, 0, cols) for row in range(self.rows)]

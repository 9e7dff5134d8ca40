"""A display's checked options, and where its cells lie in the controller's memory."""

from typing import NamedTuple

from .. import checks
from ..errors import ConfigError
from ..protocol.chips import Chip, check_font, profile_for
from ..text.charset import ROMS
from ..text.glyph import HEIGHT, TALL_HEIGHT

DEFAULT_SIZE = (16, 2)

_SIZES = "Displays have 1, 2 or 4 rows of up to 40 columns, such as 16x2 or 20x4; columns come first."
THREE_ROWS = f"Only chip=st7036 has three rows, of up to 16 columns. Otherwise: {_SIZES}"


class Segment(NamedTuple):
    """Columns `start` up to `stop` of a row, at consecutive addresses of one controller."""

    enable: int
    address: int
    row: int
    start: int
    stop: int


def parse_size(size: object) -> tuple[int, int]:
    """`"20x4"` or `(20, 4)`."""
    parts = size
    if isinstance(size, str):
        words = size.lower().replace("×", "x").replace(" ", "").split("x", 2)
        parts = [int(word) if word.isdecimal() and len(word) < 5 else word for word in words]
    cols, rows = parts if isinstance(parts, tuple | list) and len(parts) == 2 else (None, None)
    if type(cols) is not int or type(rows) is not int or not 0 < cols <= 40 or not 0 < rows <= 4:
        raise ConfigError(f"There is no size {checks.echo(size)}. {_SIZES}")
    return cols, rows


class Options:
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
        sleep_after: float | None = None,
        pass_waking_key: bool = False,
        background: bool = False,
    ) -> None:
        cols, rows = self.cols, self.rows = parse_size(size)
        if cols * rows > 80 and enables < 2:
            raise ConfigError(
                f"A {cols}x{rows} display has two controllers. Where the kind has e2, give the second enable "
                "line as e2=, or on a PCF8574 as rw=none,e2=1."
            )
        self.controllers = min(enables, 2)
        if rows < self.controllers:
            raise ConfigError(
                f"e2 is a second controller, and {cols}x{rows} leaves it no row. Give the size of both "
                "displays together, or drop e2."
            )
        rows_each = rows // self.controllers
        self.rom = None if rom is None else checks.choice("rom", rom, ROMS)
        profile = profile_for(chip, default_chip).fitted(rows_each, self.rom, width)
        if rows == 3 and (len(profile.row_starts) != 3 or cols > profile.row_length):
            raise ConfigError(THREE_ROWS)
        self.profile = profile.slowed(checks.number("slow", slow, 1, 100))
        tall = self.tall_font = check_font(font, self.profile)
        # With the tall font a glyph takes 16 bytes, and bit 0 of its code is ignored.
        self.glyph_height, self.slots, self.code_step = (TALL_HEIGHT, 4, 2) if tall else (HEIGHT, 8, 1)
        self.clear = checks.flag("clear", clear)
        self.background = checks.flag("background", background)
        self.repair_every = checks.seconds_or_never("repair_every", repair_every)
        self.repairs_blindly = False
        self.sleep_after = checks.seconds_or_never("sleep_after", sleep_after)
        self.pass_waking_key = checks.flag("pass_waking_key", pass_waking_key)
        split = (cols, rows_each) == (16, 1) and not tall if split is None else checks.flag("split", split)
        if split and (rows_each != 1 or cols % 2):
            raise ConfigError(f"split is for one row of two halves, and {cols}x{rows} is not that. Drop it.")
        self.two_line = split or rows_each > 1
        if tall and self.two_line:
            raise ConfigError("The 5x10 font needs one row that is not split, such as size=16x1.")
        starts = self.profile.row_starts or (0x00, 0x40, cols, 0x40 + cols)
        halves = [(0x00, 0, cols // 2), (0x40, cols // 2, cols)] if split else [(0x00, 0, cols)]
        self.segments = [
            Segment(row // rows_each, starts[row % rows_each] + offset, row, start, stop)
            for row in range(rows)
            for offset, start, stop in halves
        ]

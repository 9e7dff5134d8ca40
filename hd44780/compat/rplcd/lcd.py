"""What RPLCD's classes share: its cursor, and its rules for text."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from ... import checks
from ...errors import ConfigError
from ...text.charset import SPACE
from .. import constants as c
from ..emulation import Base, one_update
from .charmaps import CHARMAPS, CR, LF, encode
from .common import Alignment, CursorMode, ShiftMode


class _Unstated(str):
    """A default, which says nothing about the display's ROM: most programs that keep it run on an A00."""


A02 = _Unstated("A02")


class LCDConfig(NamedTuple):
    rows: int
    cols: int
    dotsize: int


class BaseCharLCD(Base):
    """RPLCD keeps a cursor of its own beside the chip's address counter, and so does this."""

    def __init__(
        self,
        place: Hashable,
        kind: str,
        config: LCDConfig,
        charmap: str,
        auto_linebreaks: bool,
        **options: Any,
    ) -> None:
        if config.dotsize not in (8, 10):
            raise AssertionError(f"dotsize must be 8 or 10, not {checks.echo(config.dotsize)}.")
        self._charmap = checks.choice("charmap", charmap, CHARMAPS)
        self.lcd, self.auto_linebreaks, self.recent_auto_linebreak = config, auto_linebreaks, False
        self._align, self._shift_mode, self._cursor_mode, self._enabled = "left", "cursor", "hide", True
        self._position = (0, 0)
        if charmap is not A02:
            options["rom"] = CHARMAPS[self._charmap].rom
        if config.rows == 1:  # with two lines, the chip ignores the tall font
            options |= {"split": False, "font": f"5x{config.dotsize}"}
        # An object has one controller, so on a 40x4 it has two of the rows.
        rows = 2 if (config.cols, config.rows) == (40, 4) else config.rows
        self._open(place, kind, two_line=rows != 1, size=(config.cols, rows), **options)
        self.clear()

    def close(self, clear: bool = False) -> None:
        """Release the bus, and leave the light as it is. A later call opens the display again."""
        try:
            if clear:
                self.clear()
        finally:
            self._emulation.display.close()

    @property
    def cursor_pos(self) -> tuple[int, int]:
        """(row, col), from 0. The range is checked only with `auto_linebreaks`."""
        return self._position

    @cursor_pos.setter
    @one_update
    def cursor_pos(self, value: Sequence[int]) -> None:
        if not hasattr(value, "__getitem__") or len(value) != 2:
            raise ConfigError(f"cursor_pos must be (row, col), not {checks.echo(value)}.")
        row, col = value
        if self.auto_linebreaks and (row not in range(self.lcd.rows) or col not in range(self.lcd.cols)):
            raise ConfigError(
                f"cursor_pos {checks.echo(value)} is off a display of {self.lcd.rows} rows and "
                f"{self.lcd.cols} columns. Give (row, col), counted from 0."
            )
        if not -4 <= row < 4:
            raise IndexError(f"There is no row {row}. Rows count from 0 to 3.")
        self._move(row, col)

    @property
    def text_align_mode(self) -> str:
        """`"left"`, or `"right"` to write leftwards."""
        return self._align

    @text_align_mode.setter
    @one_update
    def text_align_mode(self, value: str) -> None:
        self._align = checks.choice("text_align_mode", value, ("left", "right"))
        self._set_entry_mode()

    @property
    def write_shift_mode(self) -> str:
        """What moves after a write: `"cursor"` or `"display"`."""
        return self._shift_mode

    @write_shift_mode.setter
    @one_update
    def write_shift_mode(self, value: str) -> None:
        self._shift_mode = checks.choice("write_shift_mode", value, ("cursor", "display"))
        self._set_entry_mode()

    @property
    def cursor_mode(self) -> str:
        """`"hide"`, `"line"` or `"blink"`."""
        return self._cursor_mode

    @cursor_mode.setter
    @one_update
    def cursor_mode(self, value: str) -> None:
        self._cursor_mode = checks.choice("cursor_mode", value, ("hide", "line", "blink"))
        self._set_control()

    @property
    def display_enabled(self) -> bool:
        """Whether the text shows."""
        return self._enabled

    @display_enabled.setter
    @one_update
    def display_enabled(self, value: object) -> None:
        self._enabled = bool(value)
        self._set_control()

    @property
    def backlight_enabled(self) -> bool:
        """Whether the light is on."""
        self._check_light()
        return bool(self._emulation.display.backlight)

    @backlight_enabled.setter
    @one_update
    def backlight_enabled(self, value: object) -> None:
        self._check_light(value)
        self._emulation.display.backlight = bool(value)

    @one_update
    def write_string(self, value: Iterable[str]) -> None:
        r"""Write at the cursor. `\n` goes down a row in the same column, and `\r` to the row's start."""
        codes, dropped = encode(value, self._charmap), -1
        for index, code in enumerate(codes):
            row, col = self._position
            if code >= 0:
                self._put(code)
            elif index == dropped:
                pass
            elif self.recent_auto_linebreak and codes[index : index + 2] in ([CR, LF], [LF, CR]):
                dropped = index + 1
            elif code == LF:
                self._move(self._row_below(), col)
            else:
                self._move(row, self._first_col())

    @one_update
    def write(self, value: int) -> None:
        """Write one code of the ROM at the cursor."""
        self._put(_byte(value))

    @one_update
    def command(self, value: int) -> None:
        """Carry out an instruction. `cursor_pos` and the modes do not learn of it."""
        self._memory.instruct(byte := _byte(value))
        sets_only_a_mode = 0x04 <= byte < 0x10 or 0x18 <= byte < 0x40
        if not sets_only_a_mode:
            self._memory.guess = None

    @one_update
    def clear(self) -> None:
        """Blank the display, and do as `home`."""
        self._memory.instruct(c.LCD_CLEARDISPLAY)
        self._memory.guess = [[SPACE] * self.lcd.cols for _ in range(self.lcd.rows)]
        self._position = (0, 0)

    @one_update
    def home(self) -> None:
        """Move the cursor to (0, 0), and undo any shift."""
        self._memory.instruct(c.LCD_RETURNHOME)
        self._position = (0, 0)

    @one_update
    def shift_display(self, amount: int) -> None:
        """Shift all rows; positive is right."""
        self._memory.shift(checks.integer("amount", amount) if amount else 0)

    @one_update
    def create_char(self, location: int, bitmap: Sequence[int]) -> None:
        """Put 8 rows of dots in a slot from 0 to 7, which `chr(location)` then shows."""
        if not 0 <= location <= 7 or len(bitmap) != 8:
            raise AssertionError(
                f"create_char takes a location from 0 to 7 and 8 rows, not {location} and {len(bitmap)}."
            )
        rows = list(map(_byte, bitmap))
        self._memory.instruct(c.LCD_SETCGRAMADDR | location << 3)
        self._memory.write(*rows)
        self._move(*self._position)

    def cr(self) -> None:
        r"""Write `\r`."""
        self.write_string("\r")

    def lf(self) -> None:
        r"""Write `\n`."""
        self.write_string("\n")

    def crlf(self) -> None:
        r"""Write `\r\n`."""
        self.write_string("\r\n")

    def _check_light(self, value: object = True) -> None:
        pass

    def _put(self, code: int) -> None:
        (row, col), (rows, cols, _), memory = self._position, self.lcd, self._memory
        # RPLCD skips a cell that its cache says is right. So must this, or the display would shift further.
        skips = False
        if memory.guess and -rows <= row < len(memory.guess) and -cols <= col < len(memory.guess[0]):
            skips = memory.guess[row][col] == code
            memory.guess[row][col] = code
        if not skips:
            memory.write(code)
        step, at_end = (1, col >= cols - 1) if self._align == "left" else (-1, col <= 0)
        self.recent_auto_linebreak = bool(self.auto_linebreaks) and at_end
        if self.recent_auto_linebreak:
            self._move(self._row_below(), self._first_col())
        elif skips:
            self._move(row, col + step)
        else:
            self._position = (row, col + step)

    def _move(self, row: int, col: int) -> None:
        starts = (0x00, 0x40, self.lcd.cols, 0x40 + self.lcd.cols)
        self._memory.instruct(c.LCD_SETDDRAMADDR | starts[row] + col)
        self._position = (row, col)

    def _row_below(self) -> int:
        return self._position[0] + 1 if self._position[0] + 1 < self.lcd.rows else 0

    def _first_col(self) -> int:
        return 0 if self._align == "left" else self.lcd.cols - 1

    def _set_entry_mode(self) -> None:
        flags = getattr(Alignment, self._align) | getattr(ShiftMode, self._shift_mode)
        self._memory.instruct(c.LCD_ENTRYMODESET | flags)

    def _set_control(self) -> None:
        flags = c.LCD_DISPLAYON * self._enabled | getattr(CursorMode, self._cursor_mode)
        self._memory.instruct(c.LCD_DISPLAYCONTROL | flags)


def _byte(value: Any) -> int:
    if not hasattr(value, "__index__"):
        raise TypeError(f"A byte must be a number, not {checks.echo(value)}. For text, use write_string.")
    return int(value) & 0xFF

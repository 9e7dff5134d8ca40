"""The chip as an old program sees it: bytes go in, and the fields of a picture come out."""

from collections.abc import Callable
from typing import Any

from ..display.options import Options
from ..display.picture import CURSOR_STYLES, Row
from ..text.cells import SLOTS, raw
from ..text.charset import SHARED
from ..text.glyph import Rows
from . import constants as c

ROW_ADDRESSES = (0x00, 0x40, 0x14, 0x54)  # of a 20x4, which two of the libraries assume for every size

_CELLS = [chr(code) if chr(code) in SHARED else raw(code) for code in range(0x100)]
_STYLES = {flags: style for style, flags in CURSOR_STYLES.items()}
_LINE = 40
_ENDS_OF_TWO_LINES = {0x28: 0x40, 0x68: 0x00, 0x3F: 0x27, -1: 0x67}


class Memory:
    """Both RAMs, the address counter and the modes. The real chip is never shifted, so a repair is safe."""

    hear: Callable[..., None] | None = None  # gets RS and the bytes, from which a simulator tells the size

    def __init__(self, options: Options, two_line: bool, earlier: "Memory | None" = None) -> None:
        """Glyphs outlast an initialisation, so those of `earlier` are kept."""
        self._options, self._two_line = options, two_line
        self._cgram: dict[int, int] = earlier._cgram if earlier else {}  # noqa: SLF001
        self._glyphs: dict[int, Rows] | None = None
        self._ddram = [" "] * 0x80
        self._address = self._shift = 0
        self._in_cgram = self._shifts = False
        self._step, self._control = 1, c.LCD_DISPLAYON
        self._windows: dict[int, list[list[int]]] = {}
        self.guess: list[list[int]] | None = None  # RPLCD's cache of the cells; None once it may be wrong

    def instruct(self, byte: int) -> None:
        byte &= 0xFF
        if self.hear:
            self.hear(False, byte)
        if byte & c.LCD_SETDDRAMADDR:
            self._address, self._in_cgram = byte & 0x7F, False
        elif byte & c.LCD_SETCGRAMADDR:
            self._address, self._in_cgram = byte & 0x3F, True
        elif byte & c.LCD_FUNCTIONSET:
            pass  # the wiring and the size have settled all that it sets
        elif byte & c.LCD_CURSORSHIFT:
            step = 1 if byte & c.LCD_MOVERIGHT else -1
            if byte & c.LCD_DISPLAYMOVE:
                self.shift(step)
            else:
                self._advance(step)
        elif byte & c.LCD_DISPLAYCONTROL:
            self._control = byte
        elif byte & c.LCD_ENTRYMODESET:
            self._step = 1 if byte & c.LCD_ENTRYLEFT else -1
            self._shifts = bool(byte & c.LCD_ENTRYSHIFTINCREMENT)
        elif byte:
            self._address, self._shift, self._in_cgram = 0, 0, False
            if byte == c.LCD_CLEARDISPLAY:
                self._ddram, self._step = [" "] * 0x80, 1

    def write(self, *codes: int) -> None:
        if self.hear:
            self.hear(True, *codes)
        for code in codes:
            if self._in_cgram:
                self._cgram[self._address], self._glyphs = code & 0x1F, None
            else:
                code &= 0xFF
                cell = SLOTS[code % 8 // self._options.code_step] if code < 0x10 else _CELLS[code]
                self._ddram[self._address] = cell
                if self._shifts:
                    self.shift(-self._step)
            self._advance(self._step)

    def shift(self, right: int) -> None:
        self._shift = (self._shift - right) % (2 * _LINE)

    def adopt(self, rows: tuple[Row, ...]) -> None:
        """Take in what was written through the `Display` itself."""
        for addresses, row in zip(self._window(), rows, strict=True):
            for address, cell in zip(addresses, row, strict=True):
                self._ddram[address] = cell or " "
        self.guess = None

    def fields(self) -> dict[str, Any]:
        """The fields of the `Picture` that this memory shows."""
        window, cell_at = self._window(), self._ddram.__getitem__
        fields: dict[str, Any] = {
            "rows": tuple([tuple(map(cell_at, addresses)) for addresses in window]),
            "visible": bool(self._control & c.LCD_DISPLAYON),
            "cursor_style": "hidden",
            "uploads": self._uploads(),
        }
        for row, addresses in enumerate(window):
            if self._address in addresses and not self._in_cgram:
                style = _STYLES[bool(self._control & c.LCD_CURSORON), bool(self._control & c.LCD_BLINKON)]
                fields |= {"row": row, "col": addresses.index(self._address), "cursor_style": style}
        return fields

    def _uploads(self) -> dict[int, Rows]:
        """Only the slots that were written to, which leaves the others to the `Display`."""
        if self._glyphs is None:
            size, height = 8 * self._options.code_step, self._options.glyph_height
            self._glyphs = {
                slot: tuple(self._cgram.get(slot * size + row, 0) for row in range(height))
                for slot in {address // size for address in self._cgram}
            }
        return self._glyphs

    def _advance(self, step: int) -> None:
        following = self._address + step
        if self._in_cgram:
            self._address = following % 0x40
        elif self._two_line:
            self._address = _ENDS_OF_TWO_LINES.get(following, following % 0x80)
        else:
            self._address = following % (2 * _LINE)

    def _window(self) -> list[list[int]]:
        """The address that each cell shows."""
        if self._shift not in self._windows:
            cols, rows = range(self._options.cols), range(self._options.rows)
            self._windows[self._shift] = [[self._address_at(row, col) for col in cols] for row in rows]
        return self._windows[self._shift]

    def _address_at(self, row: int, col: int) -> int:
        options = self._options
        if not self._two_line:
            return (col + self._shift) % (2 * _LINE)
        if options.rows == 1 and options.two_line:  # its right half is the second line
            row, col = divmod(col, options.cols // 2)
        return row % 2 * 0x40 + (row // 2 * min(options.cols, _LINE // 2) + col + self._shift) % _LINE

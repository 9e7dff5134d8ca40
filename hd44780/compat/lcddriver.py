"""The pasted PCF8574 drivers in one: `I2C_LCD_driver`, `lcddriver`, `RPi_I2C_driver` and `drivers`."""

import re
from collections.abc import Callable, Iterable
from typing import Any, Self

from ..opening.request import named, request_for
from . import constants as c
from .constants import *  # noqa: F403
from .emulation import Base, codes_of, emulation_at, one_update
from .memory import ROW_ADDRESSES

ADDRESS, I2CBUS = 0x27, 1  # a program may set these before it opens the display
LCD_BACKLIGHT, LCD_NOBACKLIGHT = 0x08, 0x00
En, Rw, Rs = 0x04, 0x02, 0x01

__all__ = ["ADDRESS", "I2CBUS", "CustomCharacters", "En", "Lcd", "Rs", "Rw", "lcd"]
__all__ += [name for name in dir() if name.startswith("LCD_")]

_USUAL = {"address": ADDRESS, "bus": I2CBUS}
_BOX = ("11111", *["10001"] * 6, "11111")


class lcd(Base):
    """The display of `$HD44780_DEVICE` or the config file, else a 20x4 on a PCF8574."""

    def __init__(self, address: int | None = None, *, addr: int | None = None) -> None:
        spec = named(None) or "pcf8574,size=20x4"
        request = request_for(spec, {})
        # ADDRESS and I2CBUS count only if the program changed them. Else the spec, or the search, decides.
        wiring = {"address": ADDRESS, "bus": I2CBUS}
        options: dict[str, Any] = {key: value for key, value in wiring.items() if value != _USUAL[key]}
        if address or addr:
            options["address"] = address or addr
        wiring |= request.wiring | options
        options = {key: value for key, value in options.items() if key in request.kind.keys()}  # noqa: SIM118
        place = (wiring["bus"], wiring["address"])
        if (earlier := emulation_at(place)) and earlier.stays_dark:
            options["backlight"] = False
        self._open(place, spec, **options)
        self.addr = wiring["address"]
        self._port, self._half = 0, -1  # the backpack's lines, and the first nibble of a byte

    @one_update
    def lcd_display_string(self, string: Iterable[str], line: int = 1, pos: int = 0) -> None:
        """Write codes from column `pos` of a line from 1 to 4. Nothing is padded, clipped or wrapped."""
        codes = codes_of(string)
        if line in (1, 2, 3, 4):
            self._memory.instruct(c.LCD_SETDDRAMADDR + ROW_ADDRESSES[int(line) - 1] + pos)
        self._write(*codes)

    lcd_display_string_pos = printlcd = lcd_display_string

    def lcd_display_extended_string(self, string: str, line: int = 1) -> None:
        """As `lcd_display_string`, with `{0xHH}` for a code."""
        self.lcd_display_string(
            re.sub(r"\{0[xX]([0-9a-fA-F]{2})\}", lambda code: chr(int(code[1], 16)), string), line
        )

    def lcd_clear(self) -> None:
        """Blank the display."""
        self.lcd_write(c.LCD_CLEARDISPLAY)

    @one_update
    def lcd_write(self, cmd: int, mode: int = 0) -> None:
        """Send an instruction, or with `mode` 1 a code."""
        (self._memory.write if mode & Rs else self._memory.instruct)(cmd)
        self._write()

    def lcd_write_char(self, charvalue: int, mode: int = 1) -> None:
        """Write one code at the current address."""
        self.lcd_write(charvalue, mode)

    @one_update
    def lcd_load_custom_chars(self, fontdata: Iterable[Iterable[int]]) -> None:
        """Fill the slots from 0, with 8 rows each."""
        rows = [row for glyph in fontdata for row in glyph]
        self._memory.instruct(c.LCD_SETCGRAMADDR)
        self._write(*rows)

    @property
    def backlight(self) -> Callable[[int], None]:
        """`backlight(0)` darkens the display until the next write. Assigning 0 or 1 lasts."""
        return self._light

    @backlight.setter
    def backlight(self, state: int) -> None:
        self.lcd_backlight(state)

    @one_update
    def lcd_backlight(self, state: int) -> None:
        """Turn the light on with 1, or off with 0. It lasts."""
        if state in (0, 1):
            self._emulation.stays_dark = not state
            self._light(state)

    def backlightOn(self) -> None:
        """`lcd_backlight(1)`"""
        self.lcd_backlight(1)

    def backlightOff(self) -> None:
        """`lcd_backlight(0)`"""
        self.lcd_backlight(0)

    @property
    def lcd_device(self) -> Self:
        """Has `addr` and `write_cmd`."""
        return self

    @one_update
    def write_cmd(self, cmd: int) -> None:
        """Act as if the backpack's eight lines were set so. The display is never read."""
        port, self._port = self._port, cmd
        self._light(bool(cmd & LCD_BACKLIGHT))
        if port & En and not cmd & En and not port & Rw:
            if self._half < 0:
                self._half = port & 0xF0
            else:
                byte, self._half = self._half | port >> 4 & 0x0F, -1
                (self._memory.write if port & Rs else self._memory.instruct)(byte)

    @one_update
    def lcd_strobe(self, data: int) -> None:
        """Send the nibble in the high half of `data`, with RS in bit 0."""
        light = LCD_NOBACKLIGHT if self._emulation.stays_dark else LCD_BACKLIGHT
        self.write_cmd(data | En | light)
        self.write_cmd(data & ~En | light)

    lcd_write_four_bits = lcd_strobe
    lcd = lcd_device

    @one_update
    def _light(self, state: int) -> None:
        if state in (0, 1):
            self._emulation.display.backlight = bool(state)
            self._emulation.dark_until_write = not state

    def _write(self, *codes: int) -> None:
        self._memory.write(*codes)
        if self._emulation.dark_until_write and not self._emulation.stays_dark:
            self._light(1)


Lcd = lcd


class CustomCharacters:
    """Set `char_1_data` to `char_8_data` to 8 rows like `"10001"` each, then load them."""

    def __init__(self, lcd: Lcd) -> None:
        self.lcd = lcd
        for number in range(1, 9):
            setattr(self, f"char_{number}_data", list(_BOX))

    def load_custom_characters_data(self) -> None:
        """Fill all eight slots. `char_1_data` is then `{0x00}`."""
        glyphs = [getattr(self, f"char_{number}_data") for number in range(1, 9)]
        if min(map(len, glyphs)) < 8:
            raise IndexError("Each of char_1_data to char_8_data needs 8 rows, such as '10001'.")
        self.lcd.lcd_load_custom_chars([int(row, 2) for row in glyph[:8]] for glyph in glyphs)

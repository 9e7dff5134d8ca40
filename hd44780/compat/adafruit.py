"""The interface of Adafruit_CharLCD 1.1, Adafruit's retired library."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from .. import checks
from ..display.display import engine_of
from ..errors import ConfigError, NotSupportedError
from ..transport.base import RGB
from ..transport.gpio.header import bcm_number
from . import constants as c
from .colour_pins import ColourPins
from .constants import *  # noqa: F403
from .emulation import Base, codes_of, one_update
from .memory import ROW_ADDRESSES

LCD_ROW_OFFSETS = ROW_ADDRESSES
SELECT, RIGHT, DOWN, UP, LEFT = range(5)
LCD_PLATE_RS, LCD_PLATE_RW, LCD_PLATE_EN = 15, 14, 13
LCD_PLATE_D4, LCD_PLATE_D5, LCD_PLATE_D6, LCD_PLATE_D7 = 12, 11, 10, 9
LCD_PLATE_RED, LCD_PLATE_GREEN, LCD_PLATE_BLUE = 6, 7, 8
LCD_BACKPACK_RS, LCD_BACKPACK_EN, LCD_BACKPACK_LITE = 1, 2, 7
LCD_BACKPACK_D4, LCD_BACKPACK_D5, LCD_BACKPACK_D6, LCD_BACKPACK_D7 = 3, 4, 5, 6

__all__ = ["Adafruit_CharLCD", "Adafruit_CharLCDBackpack", "Adafruit_CharLCDPlate", "Adafruit_RGBCharLCD"]
__all__ += ["DOWN", "LEFT", "RIGHT", "SELECT", "UP"]
__all__ += [name for name in dir() if name.startswith("LCD_")]

_KEYS = ("select", "right", "down", "up", "left")
_POLL_TIME = 0.0005  # about what reading a button takes, so that a polling loop lets virtual time pass


class Adafruit_CharLCD(Base):
    """A display on GPIO pins, by their BCM numbers. With `invert_polarity`, a low pin lights it."""

    _has_light, _dims = True, False

    def __init__(
        self,
        rs: int,
        en: int,
        d4: int,
        d5: int,
        d6: int,
        d7: int,
        cols: int,
        lines: int,
        backlight: int | None = None,
        invert_polarity: bool = True,
        enable_pwm: bool = False,
        gpio: object = None,
        pwm: object = None,
        initial_backlight: float = 1.0,
    ) -> None:
        self._has_light = backlight is not None
        self._dims = self._has_light and bool(enable_pwm)
        self._begin_on_pins(
            gpio,
            (rs, en, d4, d5, d6, d7),
            (cols, lines),
            light=backlight,
            light_active_low=bool(invert_polarity),
            pwm=self._dims,
            backlight=self._level(initial_backlight) if self._has_light else True,
        )

    @one_update
    def message(self, text: Iterable[str]) -> None:
        """Write at the cursor. The nth line break goes to row n."""
        row = 0
        for code in codes_of(text):
            if code == ord("\n"):
                row += 1
                self._move(0 if self.displaymode & c.LCD_ENTRYLEFT else self._cols - 1, row)
            else:
                self._memory.write(code)

    @one_update
    def set_cursor(self, col: int, row: int) -> None:
        """The column comes first."""
        self._move(col, row)

    def clear(self) -> None:
        """Blank the display, and do as `home`."""
        self.write8(c.LCD_CLEARDISPLAY)

    def home(self) -> None:
        """Move the cursor to the top left, and undo any shift."""
        self.write8(c.LCD_RETURNHOME)

    def move_left(self) -> None:
        """Shift all rows left by one cell."""
        self.write8(c.LCD_CURSORSHIFT | c.LCD_DISPLAYMOVE | c.LCD_MOVELEFT)

    def move_right(self) -> None:
        """Shift all rows right by one cell."""
        self.write8(c.LCD_CURSORSHIFT | c.LCD_DISPLAYMOVE | c.LCD_MOVERIGHT)

    def enable_display(self, enable: object) -> None:
        """Show or hide the text."""
        self._set_control(c.LCD_DISPLAYON, enable)

    def show_cursor(self, show: object) -> None:
        """Show or hide the underline."""
        self._set_control(c.LCD_CURSORON, show)

    def blink(self, blink: object) -> None:
        """Show or hide the blinking block."""
        self._set_control(c.LCD_BLINKON, blink)

    def set_left_to_right(self) -> None:
        """Write rightwards."""
        self._set_mode(c.LCD_ENTRYLEFT, True)

    def set_right_to_left(self) -> None:
        """Write leftwards."""
        self._set_mode(c.LCD_ENTRYLEFT, False)

    def autoscroll(self, autoscroll: object) -> None:
        """Whether each character shifts the display, so that the cursor seems to stand still."""
        self._set_mode(c.LCD_ENTRYSHIFTINCREMENT, autoscroll)

    @one_update
    def create_char(self, location: int, pattern: Sequence[int]) -> None:
        """Put 8 rows in a slot. Call `clear`, `home` or `set_cursor` before the next text."""
        if len(pattern) < 8:
            raise IndexError(f"A pattern needs 8 rows, not {len(pattern)}.")
        self._memory.instruct(c.LCD_SETCGRAMADDR | (location & 7) << 3)
        self._memory.write(*(pattern[row] for row in range(8)))

    @one_update
    def set_backlight(self, backlight: float) -> None:
        """On or off, or from 0 to 1 with `enable_pwm`."""
        if self._has_light:
            self._emulation.display.backlight = self._level(backlight)

    @one_update
    def write8(self, value: int, char_mode: bool = False) -> None:
        """Send an instruction, or with `char_mode` a code."""
        (self._memory.write if char_mode else self._memory.instruct)(value)

    def _begin(self, place: Hashable, kind: str, size: tuple[int, int], **options: Any) -> None:
        self._cols, self._lines = size
        self.displaycontrol, self.displaymode = c.LCD_DISPLAYON, c.LCD_ENTRYLEFT
        self._open(place, kind, size=size, **options)

    def _begin_on_pins(
        self, gpio: object, pins: Sequence[int], size: tuple[int, int], **options: Any
    ) -> None:
        # An expander's bits, taken for the Pi's own pins, could drive whatever is wired to those.
        if gpio is not None and not hasattr(gpio, "rpi_gpio"):
            raise NotSupportedError(
                f"gpio= cannot be a {type(gpio).__name__}. For the Pi's own pins, drop it. For an expander, "
                "use Adafruit_CharLCDPlate, Adafruit_CharLCDBackpack or connect('mcp23017,rs=...')."
            )
        rs, e, *data = pins
        self._begin(f"GPIO{e}", "parallel", size, rs=rs, e=e, data=data, **options)

    def _level(self, value: float) -> float:
        return max(0.0, min(1.0, value)) if self._dims else bool(value)

    def _move(self, col: int, row: int) -> None:
        row = self._lines - 1 if row > min(self._lines, 3) else row
        self._memory.instruct(c.LCD_SETDDRAMADDR | col + ROW_ADDRESSES[row])

    @one_update
    def _set_control(self, flag: int, on: object) -> None:
        self.displaycontrol = self.displaycontrol & ~flag | flag * bool(on)
        self._memory.instruct(c.LCD_DISPLAYCONTROL | self.displaycontrol)

    @one_update
    def _set_mode(self, flag: int, on: object) -> None:
        self.displaymode = self.displaymode & ~flag | flag * bool(on)
        self._memory.instruct(c.LCD_ENTRYMODESET | self.displaymode)


class Adafruit_RGBCharLCD(Adafruit_CharLCD):
    """A display on GPIO pins, with three more for its light."""

    def __init__(
        self,
        rs: int,
        en: int,
        d4: int,
        d5: int,
        d6: int,
        d7: int,
        cols: int,
        lines: int,
        red: int,
        green: int,
        blue: int,
        gpio: object = None,
        invert_polarity: bool = True,
        enable_pwm: bool = False,
        pwm: object = None,
        initial_color: RGB = (1.0, 1.0, 1.0),
    ) -> None:
        self._dims, pins = bool(enable_pwm), (rs, en, d4, d5, d6, d7)
        roles = "rs", "en", "d4", "d5", "d6", "d7", "red", "green", "blue"
        numbers = dict(zip(roles, map(bcm_number, roles, (*pins, red, green, blue)), strict=True))
        checks.distinct("GPIO", numbers)
        light = ColourPins(list(numbers.values())[-3:], bool(invert_polarity), self._dims)
        self._begin_on_pins(gpio, pins, (cols, lines), light=light, backlight=self._colour(*initial_color))
        engine_of(self._emulation.display).on_close(light.close)

    @one_update
    def set_color(self, red: float, green: float, blue: float) -> None:
        """Each is on or off, or from 0 to 1 with `enable_pwm`."""
        self._emulation.display.backlight = self._colour(red, green, blue)

    def set_backlight(self, backlight: float) -> None:
        """White, or off."""
        self.set_color(backlight, backlight, backlight)

    def _colour(self, red: float, green: float, blue: float) -> RGB:
        return float(self._level(red)), float(self._level(green)), float(self._level(blue))


class Adafruit_CharLCDPlate(Adafruit_RGBCharLCD):
    """The plate with an MCP23017 and five buttons."""

    def __init__(self, address: int = 0x20, busnum: int = 1, cols: int = 16, lines: int = 2) -> None:
        self._pressed: set[str] = set()
        self._begin((busnum, address), "adafruit-plate", (cols, lines), address=address, bus=busnum)

    def is_pressed(self, button: int) -> bool:
        """Whether `SELECT`, `RIGHT`, `DOWN`, `UP` or `LEFT` is down now."""
        if button not in range(len(_KEYS)):
            raise ConfigError(f"A button is SELECT, RIGHT, DOWN, UP or LEFT, not {checks.echo(button)}.")
        key, display = _KEYS[button], self._emulation.display
        if display.transport.key_names:
            return key in engine_of(display).held_keys()
        # A simulated or shared display has only presses, so each reads as down once.
        while pressed := display.wait_for_key(_POLL_TIME):
            self._pressed.add(pressed)
        was_pressed = key in self._pressed
        self._pressed.discard(key)
        return was_pressed


class Adafruit_CharLCDBackpack(Adafruit_CharLCD):
    """The backpack with an MCP23008. As in the original, it starts dark and `set_backlight(0)` lights it."""

    def __init__(self, address: int = 0x20, busnum: int = 1, cols: int = 16, lines: int = 2) -> None:
        self._begin(
            (busnum, address), "mcp23008", (cols, lines), address=address, bus=busnum, backlight=False
        )

    def _level(self, value: float) -> float:
        return not value

import pytest

from hd44780 import ConfigError, Glyph, NotSupportedError
from hd44780.compat import adafruit as LCD
from hd44780.sim import I2CBus, Simulator

PINS = (27, 22, 25, 24, 23, 18)


def test_the_nth_line_break_goes_to_row_n(glass):
    lcd = LCD.Adafruit_CharLCD(*PINS, 20, 4)
    lcd.set_cursor(2, 3)
    lcd.message("a\nb\nc")
    assert glass.shows("", "b", "c", "  a")


def test_shift_direction_and_cursor(glass):
    lcd = LCD.Adafruit_CharLCD(*PINS, 16, 2)
    lcd.message("ab")
    lcd.move_right()
    lcd.blink(True)
    assert glass.shows(" ab") and glass.cursor == (0, 3)
    lcd.autoscroll(True)
    lcd.message("c")
    assert glass.shows("abc") and glass.cursor == (0, 3)
    lcd.autoscroll(False)
    lcd.set_right_to_left()
    lcd.message("\nxy")
    assert glass.shows("abc", "yx".rjust(16))
    lcd.enable_display(False)
    assert glass.shows()


def test_the_right_half_of_a_16x1_is_row_1(glass):
    LCD.Adafruit_CharLCD(*PINS, 16, 1).message("01234567\n89")
    assert glass.shows("0123456789")


def test_text_after_create_char_goes_into_the_next_glyph(glass):
    lcd = LCD.Adafruit_CharLCDPlate()
    lcd.create_char(8, [4] * 9)
    lcd.message("A")
    lcd.home()
    lcd.message("\0\1")
    assert (glass.glyph_at(0, 0), glass.glyph_at(0, 1)) == (Glyph([4] * 8), Glyph([1]))


def test_lights(glass):
    LCD.Adafruit_CharLCD(*PINS, 16, 2, 4, enable_pwm=True).set_backlight(0.5)
    assert glass.backlight == 0.5
    LCD.Adafruit_RGBCharLCD(*PINS, 16, 2, 4, 17, 7, enable_pwm=True).set_color(2, 0.5, 0)
    assert glass.backlight == (1, 0.5, 0)
    LCD.Adafruit_CharLCDPlate().set_color(1, 0.1, 0)
    assert glass.backlight == (1, 1, 0)
    backpack = LCD.Adafruit_CharLCDBackpack()
    assert not glass.backlight
    backpack.set_backlight(0)
    assert glass.backlight


def test_a_simulated_press_reads_as_down_once(glass):
    lcd = LCD.Adafruit_CharLCDPlate()
    glass.at(1, lambda: glass.press("up"))
    while not lcd.is_pressed(LCD.UP):
        assert not lcd.is_pressed(LCD.SELECT)
    assert not lcd.is_pressed(LCD.UP)


def test_the_plates_buttons_are_read_from_its_pins(monkeypatch):
    lcd = LCD.Adafruit_CharLCDPlate(busnum=I2CBus(Simulator(), "mcp23017"))
    assert not any(map(lcd.is_pressed, range(5)))
    monkeypatch.setattr(lcd.display.transport, "held_keys", lambda: {"down"})
    assert list(filter(lcd.is_pressed, range(5))) == [LCD.DOWN]
    with pytest.raises(ConfigError, match="SELECT"):
        lcd.is_pressed(5)


def test_an_expanders_bits_are_never_taken_for_the_pis_pins(glass):
    with pytest.raises(NotSupportedError, match="connect"):
        LCD.Adafruit_CharLCD(*PINS, 16, 2, gpio=object())

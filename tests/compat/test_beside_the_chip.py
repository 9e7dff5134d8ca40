"""What an old program sends has the effect that it has on the chip."""

import random

import pytest

from hd44780 import Controller, Glyph
from hd44780.compat import adafruit, lcddriver
from hd44780.sim import Simulator

PINS = (27, 22, 25, 24, 23, 18)
INSTRUCTIONS = [
    *(0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x06, 0x07, 0x08, 0x0C, 0x0D, 0x0E, 0x0F, 0x0F),
    *(0x10, 0x14, 0x18, 0x1C, 0x28, 0x40, 0x4B, 0x7F, 0x80, 0x87, 0x93, 0xA7, 0xC0, 0xCF, 0xE7),
]


def seen(glass):
    cells = [
        [glass.glyph_at(row, col) if code < 0x10 else code for col, code in enumerate(codes)]
        for row, codes in enumerate(glass.codes)
    ]
    return cells, glass.cursor


@pytest.mark.parametrize("cols, rows", [(16, 1), (16, 2), (16, 4), (20, 4)])
def test_random_bytes_give_the_same_glass(glass, cols, rows):
    lcd, chip = adafruit.Adafruit_CharLCD(*PINS, cols, rows), Controller(bare := Simulator(cols, rows))
    chip.initialize()
    chip.display_control()
    chance = random.Random(cols * rows)
    sent = [(0x40, False), *((row % 31, True) for row in range(64)), (0x80, False)]
    for _ in range(100):
        sent.append((chance.choice(INSTRUCTIONS), False))
        sent += [(code, True) for code in chance.choices(b"\x00\x07\x0f\x10abc\xff", k=chance.randrange(3))]
    for count, (byte, is_data) in enumerate(sent, 1):
        lcd.write8(byte, is_data)
        chip.write([byte]) if is_data else chip.instruction(byte)
        assert count < 66 or seen(glass) == seen(bare), sent[:count][-5:]


def test_adafruits_calls_that_undo_others(glass):
    lcd = adafruit.Adafruit_CharLCD(*PINS, 16, 2)
    lcd.message("abc")
    lcd.move_left()
    lcd.show_cursor(True)
    assert glass.shows("bc") and (glass.cursor, lcd.displaycontrol) == ((0, 2), 0x06)
    lcd.show_cursor(False)
    lcd.set_right_to_left()
    lcd.set_left_to_right()
    lcd.home()
    lcd.message("AB")
    assert glass.shows("ABc") and (glass.cursor, lcd.displaycontrol, lcd.displaymode) == (None, 0x04, 0x02)
    lcd.clear()
    lcd.set_cursor(1, 9)
    lcd.message("last row")
    assert glass.shows("", " last row")


def test_adafruits_glyph_needs_eight_rows_and_goes_to_its_slot(glass):
    lcd = adafruit.Adafruit_CharLCD(*PINS, 16, 2)
    with pytest.raises(IndexError, match="8 rows, not 7"):
        lcd.create_char(5, [1] * 7)
    lcd.create_char(5, range(8))
    lcd.home()
    lcd.message("\5")
    assert glass.glyph_at(0, 0) == Glyph(range(8))


@pytest.mark.parametrize(
    "darken, light",
    [
        (lambda lcd: lcd.backlightOff(), lambda lcd: lcd.backlightOn()),
        (lambda lcd: setattr(lcd, "backlight", 0), lambda lcd: setattr(lcd, "backlight", 1)),
    ],
)
def test_each_of_lcddrivers_lasting_switches(glass, darken, light):
    lcd = lcddriver.lcd()
    darken(lcd)
    lcd.lcd_backlight(2)
    lcd.lcd_strobe(0x40 | lcddriver.Rs)
    lcd.lcd_strobe(0x10 | lcddriver.Rs)
    assert glass.shows("A") and not glass.backlight
    light(lcd)
    assert glass.backlight


def test_lcddrivers_lines_send_a_nibble_as_e_falls_unless_they_read(glass):
    lcd = lcddriver.lcd()
    for nibble in (0xC0, 0xF0, 0x00, 0xE0, 0x71, 0xF1):  # to row 1's last cell, cursor on, and a code
        for lines in (nibble, nibble | lcddriver.En, nibble | lcddriver.En, nibble):
            lcd.write_cmd(lines | lcddriver.LCD_BACKLIGHT)
        for lines in (lcddriver.Rw | lcddriver.En, lcddriver.Rw):
            lcd.write_cmd(lines | lcddriver.LCD_BACKLIGHT)
    assert glass.codes == [b" " * 16, b"\x7f".rjust(16)] and glass.backlight


def test_lcddrivers_eight_characters_by_their_codes(glass):
    custom = lcddriver.CustomCharacters(lcd := lcddriver.lcd())
    custom.char_8_data = ["00100"] * 7
    with pytest.raises(IndexError, match="needs 8 rows"):
        custom.load_custom_characters_data()
    custom.char_8_data = ["00100"] * 9
    custom.load_custom_characters_data()
    lcd.lcd_display_extended_string("{0x07}", 2)
    lcd.lcd_display_extended_string("{0x41}")
    assert (glass.glyph_at(1, 0), glass.lines[0].strip()) == (Glyph([4] * 8), "A")

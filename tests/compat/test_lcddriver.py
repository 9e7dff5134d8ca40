import pytest

import hd44780
from hd44780 import Glyph
from hd44780.compat import lcddriver
from hd44780.sim import I2CBus, Simulator


@pytest.mark.parametrize("address, arguments", [(0x27, ()), (0x3F, ()), (0x26, (0x26,))])
def test_with_no_device_named_it_is_a_20x4_on_a_backpack(monkeypatch, address, arguments):
    bus, connect = I2CBus(glass := Simulator(20, 4), address=address), hd44780.connect
    monkeypatch.setattr(hd44780, "connect", lambda spec, **options: connect(spec, bus=bus, **options))
    lcddriver.lcd(*arguments).lcd_display_string("a" * 20 + "b" * 20 + "c", 1)
    assert glass.shows("a" * 20, "c", "b" * 20)


def test_nothing_is_padded_or_wrapped(glass):
    lcd = lcddriver.Lcd(addr=0x3F)
    lcd.lcd_display_string("0123456789ABCDEF" + "-" * 24 + "x")
    lcd.lcd_display_string_pos("..", 1, 2)
    lcd.lcd_display_string("!", 0)
    assert glass.shows("01..!56789ABCDEF", "x")
    lcd.lcd_write(0x18)
    assert glass.shows("1..!56789ABCDEF-")
    lcd.lcd_clear()
    assert glass.shows()


def test_characters_are_sent_by_number(glass):
    lcd = lcddriver.lcd()
    lcd.lcd_display_extended_string("°€" + chr(223) + "{0XfF}{0x1}", 1)
    assert glass.codes[0][:9] == b"\xb0\xac\xdf\xff{0x1}"
    with pytest.raises(TypeError, match="must be str"):
        lcd.lcd_display_string(b"a", 1)


def test_glyphs(glass):
    lcd = lcddriver.lcd()
    lcd.lcd_load_custom_chars([[1] * 7, [2] * 8, [3] * 9])
    lcd.lcd_write(0x80)
    lcd.lcd_write_char(0)
    lcd.lcd_display_string("\n", 2)
    assert (glass.glyph_at(0, 0), glass.glyph_at(1, 0)) == (Glyph([1] * 7 + [2]), Glyph([3] * 8))
    custom = lcddriver.CustomCharacters(lcd)
    custom.char_1_data = ["10001"] * 8
    custom.load_custom_characters_data()
    assert (glass.glyph_at(0, 0), glass.glyph_at(1, 0)) == (Glyph([17] * 8), Glyph([31, *[17] * 6, 31]))


def test_one_way_to_darken_ends_with_the_next_write_and_the_other_lasts(glass):
    lcd = lcddriver.lcd()
    lcd.backlight(0)
    assert not glass.backlight
    lcd.lcd_clear()
    assert glass.backlight
    lcd.lcd_backlight(0)
    lcddriver.Lcd().lcd_display_string("Hi", 1)
    assert glass.shows("Hi") and not glass.backlight


def test_the_backpacks_lines(glass):
    lcd = lcddriver.lcd()
    lcd.lcd_write_four_bits(0x40 | lcddriver.Rs)
    lcd.lcd_write_four_bits(0x10 | lcddriver.Rs)
    lcd.lcd_device.write_cmd(lcddriver.LCD_NOBACKLIGHT)
    assert glass.shows("A") and not glass.backlight

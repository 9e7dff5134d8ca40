import re
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from hd44780 import ConfigError, DeviceError, Glyph
from hd44780.compat import rplcd
from hd44780.compat.rplcd.i2c import CharLCD
from hd44780.sim import I2CBus, Simulator

PINS = {"pin_rs": 22, "pin_e": 18, "pins_data": [16, 11, 12, 15]}


def opened(**options):
    return CharLCD("PCF8574", 0x27, **{"cols": 16, "rows": 2} | options)


def test_the_default_charmap_passes_the_degree_of_an_a00(glass):
    opened().write_string("21" + chr(223))
    assert glass.codes[0][:3] == b"21\xdf"


def test_a_stated_charmap_is_the_displays_rom(glass):
    opened(charmap="A02").write_string("Käse")
    assert glass.shows("Käse")


def test_raw_commands_move_the_address_and_lose_no_write(glass):
    lcd = opened()
    lcd.write_string("a")
    lcd.command(0x01)
    lcd.cursor_pos = (0, 0)
    lcd.write_string("a")
    lcd.command(0xC2)
    lcd.write_string("b c")
    assert glass.shows("a", "  b c")


def test_the_tall_font_has_four_glyphs_of_two_slots_each(glass):
    lcd = opened(rows=1, dotsize=10)
    lcd.create_char(2, [1] * 8)
    lcd.create_char(3, [2] * 8)
    lcd.write_string("\2")
    assert glass.glyph_at(0, 0) == Glyph([1] * 8 + [2] * 3)


def test_a_second_object_clears_and_both_work(glass, recwarn):
    first = opened()
    first.create_char(0, [4] * 8)
    first.write_string("old")
    second = opened()
    second.write_string("new\0")
    first.cursor_pos = (1, 0)
    first.write_string("too")
    assert (glass.lines[0][:3], glass.lines[1][:3], glass.glyph_at(0, 3)) == ("new", "too", Glyph([4] * 8))
    assert not recwarn


def test_close_leaves_the_light_and_the_object_goes_on(glass):
    lcd = opened()
    lcd.write_string("Hi")
    lcd.close(clear=True)
    assert glass.shows() and glass.backlight
    lcd.backlight_enabled = False
    lcd.write_string("Bye")
    assert glass.shows("Bye") and not glass.backlight


def test_calls_mix_with_those_of_the_display(glass):
    lcd = opened()
    lcd.display.show("Küche")
    lcd.cursor_pos = (0, 4)
    lcd.write_string(" 21")
    assert glass.shows("Küch 21")
    lcd.display.notify("Alarm", seconds=1)
    lcd.clear()
    assert glass.shows("Alarm")
    glass.advance(2)
    assert glass.shows()


def test_text_shift_and_glyphs_come_back_after_an_outage():
    bus = I2CBus(glass := Simulator())
    lcd = opened(port=bus)
    lcd.create_char(0, [4] * 8)
    lcd.write_string("\0a")
    lcd.shift_display(2)
    bus.unplug()
    with pytest.raises(DeviceError):
        lcd.write_string("b")
    bus.replug()
    lcd.write_string("c")
    assert (glass.lines[0][3:6], glass.glyph_at(0, 2)) == ("abc", Glyph([4] * 8))


def test_noise_is_mended_by_a_later_call(glass):
    lcd = opened()
    glass.glitch()
    lcd.write_string("Hello")
    glass.advance(11)
    lcd.home()
    assert glass.shows("Hello")


def test_each_threads_call_stays_whole(glass):
    lcd = opened(cols=20, rows=4)

    def write(letter):
        for _ in range(50):
            lcd.write_string(letter * 20)

    threads = [threading.Thread(target=write, args=letter) for letter in "abcd"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert [len(set(line)) for line in glass.lines] == [1] * 4


@pytest.mark.parametrize("closes", [False, True])
def test_the_last_words_of_a_signal_handler_are_shown(glass, closes):
    lcd = opened()

    def interrupted():
        yield "x"
        lcd.write_string("Bye")
        if closes:
            lcd.close()
        sys.exit()

    with pytest.raises(SystemExit):
        lcd.write_string(interrupted())
    assert glass.shows("Bye")


def test_gpio_sets_the_numbering_mode_for_the_programs_own_pins(glass, monkeypatch):
    modes = []
    monkeypatch.setitem(sys.modules, "RPi.GPIO", SimpleNamespace(setmode=modes.append))
    lcd = rplcd.CharLCD(10, **PINS, pin_backlight=7, backlight_enabled=False)
    with rplcd.cursor(lcd, 3, 1):
        lcd.write_string("Hi")
    assert glass.shows("", "", "", " Hi") and not glass.backlight and modes == [10]


@pytest.mark.parametrize(
    "error, words, call",
    [
        (NotImplementedError, "PCF8574", lambda: CharLCD("PCF8575", 0x27)),
        (ConfigError, "gpio_bank", lambda: CharLCD("MCP23017", 0x20)),
        (ConfigError, "charmap", lambda: opened(charmap="A01")),
        (AssertionError, "8 or 10", lambda: opened(dotsize=9)),
        (AssertionError, "8 rows", lambda: opened().create_char(0, [0] * 7)),
        (ConfigError, "counted from 0", lambda: setattr(opened(), "cursor_pos", (2, 0))),
        (IndexError, "no row 4", lambda: setattr(opened(auto_linebreaks=False), "cursor_pos", (4, 0))),
        (TypeError, "must be str", lambda: opened().write_string(5)),
        (TypeError, "write_string", lambda: opened().write("a")),
        (ConfigError, "numbering_mode", lambda: rplcd.CharLCD(**PINS)),
        (ConfigError, "pin_backlight", lambda: rplcd.CharLCD(10, **PINS).backlight_enabled),
    ],
)
def test_a_mistake_raises_what_rplcd_raises_and_names_the_fix(glass, error, words, call):
    with pytest.raises(error, match=words):
        call()


def test_the_manuals_script(glass):
    page = (Path(__file__).parents[2] / "docs/migrating.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1])
    assert glass.shows("Boiler on", "Küche 21 °C")

"""A 40x4 as two objects, with one E each."""

import threading

import pytest

from hd44780 import ConfigError, Glyph
from hd44780.compat.adafruit import Adafruit_CharLCD
from hd44780.compat.rplcd import i2c
from hd44780.compat.rplcd.gpio import CharLCD
from hd44780.sim import I2CBus, Simulator

from benches import Bench, trimmed


def half(e, **options):
    return CharLCD(11, 25, None, e, [23, 17, 18, 22], **{"cols": 40, "rows": 2} | options)


@pytest.fixture
def wired(monkeypatch):
    monkeypatch.setattr("hd44780.compat.emulation._emulations", {})
    bench = Bench("parallel4-gpiod", 40, 4, e2=16)
    with bench.libraries():
        yield bench


def test_each_object_has_its_own_rows_glyphs_and_cursor(wired):
    top = half(24)
    top.create_char(0, [1] * 8)
    top.write_string("\0top")
    bottom = half(16)
    bottom.create_char(0, [2] * 8)
    bottom.write_string("\0bottom")
    bottom.cursor_mode = "line"
    glass = wired.glass
    assert [line[1:] for line in trimmed(glass)] == ["top", "", "bottom"]
    assert (glass.glyph_at(0, 0), glass.glyph_at(2, 0)) == (Glyph([1] * 8), Glyph([2] * 8))
    assert (glass.cursor, glass.violations) == ((2, 7), [])


def test_each_object_may_say_that_the_display_has_four_rows(wired):
    top, bottom = half(24, rows=4), half(16, rows=4)
    top.write_string("one\r\ntwo")
    bottom.write_string("three\r\nfour")
    assert trimmed(wired.glass) == ["one", "two", "three", "four"]


def test_the_lines_are_held_until_both_close_and_either_goes_on(wired):
    top, bottom = half(24), half(16)
    top.close()
    bottom.write_string("a")
    bottom.close()
    assert wired.gpiod.requested == []
    bottom.write_string("b")
    half(24).write_string("new")
    assert trimmed(wired.glass) == ["new", "", "ab"]


@pytest.mark.parametrize("owners", [[24], [16], [24, 16]])
def test_the_light_stays_as_it_was_last_set(wired, owners):
    light = {"pin_backlight": 12, "backlight_mode": "active_high"}
    halves = {e: half(e, **light if e in owners else {}) for e in (24, 16)}
    assert wired.glass.backlight
    halves[owners[0]].backlight_enabled = False
    for lcd in halves.values():
        lcd.display.repair()
    assert not wired.glass.backlight


def test_what_a_closed_object_has_left_stays(wired):
    top = half(24, pin_backlight=12, backlight_mode="active_high")
    top.write_string("left")
    top.backlight_enabled = False
    top.close()
    half(16).close()
    assert (trimmed(wired.glass), wired.glass.backlight, wired.gpiod.requested) == (["left"], False, [])


def test_two_backpacks_with_the_same_pin_map_are_no_pair():
    glasses = [Simulator(20, 4), Simulator(20, 4)]
    buses = [I2CBus(glass, "mcp23017") for glass in glasses]
    lcds = [i2c.CharLCD("MCP23017", 0x20, {"gpio_bank": "A"}, bus) for bus in buses]
    assert [type(lcd.display.transport).__name__ for lcd in lcds] == ["MCP23017"] * 2


def test_a_thread_for_each(wired):
    def count(lcd):
        for number in range(200):
            lcd.home()
            lcd.write_string(str(number) * 10)

    threads = [threading.Thread(target=count, args=[half(e)]) for e in (24, 16)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert (trimmed(wired.glass), wired.glass.violations) == (["199" * 10, "", "199" * 10], [])


@pytest.mark.parametrize("mistake", [{"e": 99}, {"e": 16, "cols": 99}])
def test_a_wrong_second_object_leaves_the_first_working(wired, mistake):
    top = half(24)
    with pytest.raises(ConfigError):
        half(**mistake)
    top.write_string("still")
    assert trimmed(wired.glass) == ["still"]


def test_adafruits_class_too_and_on_a_tests_glass(glass, recwarn):
    top, bottom = (Adafruit_CharLCD(25, e, 23, 17, 18, 22, 40, 2) for e in (24, 16))
    top.message("one\ntwo")
    bottom.message("three\nfour")
    assert glass.shows("one", "two", "three", "four") and not recwarn

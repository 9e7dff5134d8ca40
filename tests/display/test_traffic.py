"""What an update need not send, and what must never flash on the glass meanwhile."""

import pytest

from hd44780 import Display, Glyph

from benches import ARROW, Bench, Tap, trimmed

BLOCK = Glyph([31] * 8)


def test_a_read_causes_no_repair(glass):
    tap = Tap(glass)
    tap.readable, tap.read = True, glass.read
    lcd = Display(tap)
    lcd.show("same")
    tap.steps.clear()
    assert lcd.read_back() == glass.codes
    lcd.flush()
    assert tap.sent(rs=True) == b""


@pytest.mark.parametrize("style", ["hidden", "underline"])
def test_a_change_of_light_sends_the_controller_nothing(glass, style):
    lcd = Display(tap := Tap(glass))
    lcd.show("é")
    lcd.cursor_style = style
    tap.steps.clear()
    lcd.backlight = False
    assert (tap.steps, glass.backlight) == ([], False)


def test_glyphs_in_neighbouring_slots_share_one_address(glass):
    lcd = Display(tap := Tap(glass))
    tap.steps.clear()
    with lcd.batch():
        for slot in (1, 2, 3, 5):
            lcd.upload(slot, ARROW)
    assert [byte for byte in tap.sent(rs=False) if byte >> 6 == 1] == [0x48, 0x68]


def test_uploading_again_animates_a_cell_without_blanking_it(glass):
    lcd, seen = Display(tap := Tap(glass)), set()
    lcd.upload(0, ARROW)
    lcd.show("\0")
    tap.after_byte = lambda: seen.add(glass.codes[0][0])
    lcd.upload(0, BLOCK)
    assert (seen, glass.glyph_at(0, 0)) == ({0}, BLOCK)


def test_a_letter_never_shows_the_upload_that_takes_its_slot(glass):
    lcd, seen = Display(tap := Tap(glass)), set()
    lcd.show("é")
    tap.after_byte = lambda: seen.add(glass.lines[0][0])
    lcd.upload(glass.codes[0][0], BLOCK)
    assert seen <= {"é", " "} and trimmed(glass) == ["é"]


def test_a_display_that_answers_again_on_i2c_is_painted_once():
    bench = Bench("pcf8574-100k")
    lcd = bench.open()
    began = bench.glass.clock()
    lcd.repair()
    one_repair = bench.glass.clock() - began
    bench.bus.fail_after(3)
    began = bench.glass.clock()
    lcd.show("x")
    assert trimmed(bench.glass) == ["x"] and bench.glass.clock() - began < 1.9 * one_repair

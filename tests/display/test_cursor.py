"""Which cursor shows, and where."""

import pytest

from hd44780 import Display
from hd44780.sim import Simulator

from benches import ARROW, Tap


def display_controls(tap):
    return [byte for byte in tap.sent(rs=False) if byte >> 3 == 1]


# Display On/Off Control is 0000 1DCB: display, underline cursor, blink.
@pytest.mark.parametrize(
    "style, instruction", [("hidden", 0b1100), ("underline", 0b1110), ("blink", 0b1101), ("both", 0b1111)]
)
def test_each_style_sets_its_own_bits_and_a_repair_restores_them(glass, style, instruction):
    lcd = Display(tap := Tap(glass))
    lcd.cursor_style = style
    assert (lcd.cursor_style, display_controls(tap)[-1]) == (style, instruction)
    lcd.repair()
    assert display_controls(tap) == [instruction]
    lcd.visible = False
    assert display_controls(tap) == [instruction & ~0b0100]


@pytest.mark.parametrize("size", [(16, 1), (8, 2), (20, 4), (40, 4)])
@pytest.mark.parametrize("style", ["underline", "blink"])
def test_the_cursor_shows_at_the_ends_and_in_the_middle_of_each_row(size, style):
    lcd, (cols, rows) = Display(glass := Simulator(*size)), size
    lcd.cursor_style = style
    for row in range(rows):
        for col in (cols - 1, cols // 2, cols // 2 - 1, 0):
            lcd.cursor = (row, col)
            assert glass.cursor == (row, col)


@pytest.mark.parametrize("position", [(0, 0), (1, 5)])
def test_the_cursor_stays_through_writes_uploads_reads_and_repairs(lcd, glass, position):
    lcd.cursor = position
    lcd.write_at(0, 8, "hidden")
    lcd.cursor_style = "underline"
    assert glass.cursor == position
    for act in (lambda: lcd.write_at(0, 2, "ab"), lambda: lcd.upload(1, ARROW), lcd.read_back, lcd.repair):
        act()
        assert glass.cursor == position


def test_closing_with_clear_hides_the_cursor(lcd, glass):
    lcd.cursor_style = "both"
    lcd.close(clear=True)
    assert glass.cursor is None

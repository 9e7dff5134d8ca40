"""`write` at the bottom edge."""

import pytest

from hd44780 import Display
from hd44780.sim import Simulator

from benches import trimmed


@pytest.mark.parametrize("cells", [63, 64, 65, 200, 208])
def test_a_flood_of_text_ends_as_if_every_row_had_scrolled_by(cells):
    text = "".join(chr(65 + index % 23) for index in range(cells))
    lcd = Display(glass := Simulator(8, 4))
    lcd.write("old")
    lcd.write(text)
    rows = [("old" + text)[start : start + 8].ljust(8) for start in range(0, cells + 3, 8)]
    assert glass.lines == rows[-4:]


@pytest.mark.parametrize("control, last", [("", "é"), ("\t", "        é")])
def test_an_accented_letter_after_a_waiting_scroll_starts_the_new_row(lcd, glass, control, last):
    lcd.write(f"one\ntwo\n{control}")
    lcd.write("é")
    assert trimmed(glass) == ["two", last]

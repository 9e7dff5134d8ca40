import pytest
from hypothesis import given
from hypothesis import strategies as st

from hd44780 import Display, Glyph, connect, widgets
from hd44780.sim import Simulator

from benches import ARROW, Tap, trimmed

POLISH = "ąćęłńóśż"


def test_a_definition_wins_over_the_rom_and_can_be_changed(lcd, glass):
    lcd.show("a🔔e\u0301")
    for glyph in (ARROW, Glyph([31])):
        for char in ("a", "🔔\ufe0f", "é"):
            lcd.define(char, glyph)
        assert [glass.glyph_at(0, col) for col in range(3)] == [glyph] * 3


def test_any_number_may_be_defined(lcd, glass):
    for number in range(500):
        lcd.define(chr(0xE000 + number), Glyph(divmod(number, 32)))
    lcd.show(chr(0xE000 + 499))
    assert glass.glyph_at(0, 0) == Glyph(divmod(499, 32))


def test_uploads_then_definitions_then_letters_then_blocks(lcd, glass):
    lcd.show("█▌", POLISH[:6])
    assert trimmed(glass) == ["█▋", POLISH[:6]]
    lcd.define("x", ARROW)
    lcd.write_at(0, 3, "x")
    assert trimmed(glass) == ["██ \ufffd", POLISH[:6]]
    lcd.upload(0, Glyph([1]))
    lcd.upload(1, Glyph([2]))
    assert trimmed(glass) == ["## \ufffd", "ąćęłńo"]


@pytest.mark.lcd(rom="A00")
def test_a_block_without_a_slot_rounds_to_the_nearest(lcd, glass):
    lcd.show(POLISH, widgets.bar(0.7, 2) + widgets.bar(0.8, 2))
    assert glass.lines[1][:4] == "█ ██"


def test_a_letter_on_the_glass_keeps_its_slot(lcd, glass):
    lcd.show("", POLISH)
    lcd.write_at(0, 0, "ééé")
    assert trimmed(glass) == ["eee", POLISH]


def test_but_a_sign_that_would_be_a_question_mark_takes_it(lcd, glass):
    lcd.show("", POLISH)
    lcd.write_at(0, 0, "21°C")
    assert trimmed(glass) == ["21°C", "ąćęłńóśz"]


@pytest.mark.lcd(size="20x4")
def test_big_digits_and_triple_bars_can_be_read_with_no_slot_left(lcd, glass):
    digits = set()
    for digit in "0123456789":
        lcd.show(POLISH, *widgets.big(digit), widgets.triple_bar([1, 0.5, 0], 4))
        digits.add(tuple(glass.lines[1:3]))
    assert (len(digits), trimmed(glass)[1:]) == (10, ["#=#", "__#", '==""'])


def test_a_definition_serves_for_every_skin_tone(lcd, glass):
    lcd.define("👍", ARROW)
    lcd.show("👍🏽")
    assert glass.glyph_at(0, 0) == ARROW


def test_any_cell_can_have_a_definition_and_falls_back_to_its_first_character(lcd, glass):
    tagged = [char + "\U000f0001" for char in "\0ж♥abcdefé"]
    definitions = {cell: Glyph([number + 1]).rows for number, cell in enumerate(tagged)}
    rows = ((*tagged, *" " * 6), (" ",) * 16)
    lcd.upload(0, ARROW)
    lcd._set(rows=rows, definitions=definitions)
    assert [glass.glyph_at(0, col) for col in range(7)] == [Glyph([number + 1]) for number in range(7)]
    assert glass.lines[0][7:10] == "efe"


@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 19), st.text("ab 1°ł♥█", max_size=6)), max_size=12),
    st.sampled_from(["20x4", "40x4", "20x2"]),
    st.booleans(),
)
def test_small_edits_add_up_to_the_picture(edits, size, clear):
    lcd = connect("sim", size=size, clear=clear)
    lcd.show("")
    for row, col, text in edits:
        lcd.write_at(row % lcd.rows, col, text)
        assert lcd.transport.lines == lcd.lines


def test_a_short_gap_is_not_written_over_if_it_is_another_programs(glass):
    with Display(glass) as lcd:
        lcd.show("abc")
    with Display(glass, clear=False) as lcd, lcd.batch():
        lcd.write_at(0, 0, "1")
        lcd.write_at(0, 2, "3")
    assert trimmed(glass) == ["1b3"]


def test_what_is_loaded_is_not_sent_again_and_the_oldest_makes_room(glass):
    lcd = Display(tap := Tap(glass))
    for text in (*POLISH, "ą", "é"):
        lcd.show(text)
    tap.sent(True)
    for text in "ąęłńóśżé":
        lcd.show(text)
    assert len(tap.sent(True)) == 8


def test_uploading_again_animates_without_touching_the_cells(glass):
    lcd = Display(tap := Tap(glass))
    lcd.upload(0, Glyph([1]))
    lcd.show("\0\0")
    tap.sent(True)
    lcd.upload(0, ARROW)
    assert (tap.sent(True), glass.glyph_at(0, 1)) == (bytes(ARROW.rows), ARROW)


@given(
    st.lists(st.tuples(st.text(POLISH + POLISH.upper() + "a ", max_size=12), st.integers(0, 3)), max_size=5)
)
def test_a_glyph_on_the_glass_never_changes_shape(updates):
    tap = Tap(glass := Simulator(12, 1))
    lcd, between = Display(tap), []
    tap.after_byte = lambda: (
        between.append(glass._panel.snapshot()) if glass._panel.chips[0].two_line is False else None
    )
    for text, extra in updates:
        before = glass._panel.snapshot()
        between.clear()
        with lcd.batch():
            lcd.show(text)
            if extra == 0:
                lcd.repair()
            elif extra == 1:
                lcd.upload(len(text) % 8, ARROW)
        for col in range(12):
            allowed = {before.dots(0, col), glass._panel.snapshot().dots(0, col), (0,) * 8}
            assert {frame.dots(0, col) for frame in between if frame.height == 8} <= allowed

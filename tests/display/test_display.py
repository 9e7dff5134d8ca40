import pytest
from hypothesis import given
from hypothesis import strategies as st

from hd44780 import ConfigError, Display, Glyph
from hd44780.sim import Simulator

from benches import ARROW, Tap, filled, trimmed


@pytest.mark.parametrize(
    "cols, rows, split, starts",
    [
        (8, 1, None, [0]),
        (16, 1, True, [0]),
        (16, 1, False, [0]),
        *((cols, 2, None, [0, 0x40]) for cols in (8, 16, 20, 24, 40)),
        (16, 4, None, [0, 0x40, 0x10, 0x50]),
        (20, 4, None, [0, 0x40, 0x14, 0x54]),
        (40, 4, None, [0, 0x40]),
    ],
)
def test_every_size(cols, rows, split, starts):
    glass = Simulator(cols, rows, split=split)
    Display(glass, split=split).show(filled(cols, rows))
    assert (glass.lines, glass.violations) == (filled(cols, rows), [])
    assert [chr(glass._panel.chips[0].ddram[start]) for start in starts] == [*"AHOV"[: len(starts)]]


@pytest.mark.lcd(size="16x1")
def test_a_16x1_is_two_halves_by_default(lcd, glass):
    lcd.show("0123456789ABCDEF")
    assert glass._panel.chips[0].ddram[0x40:0x48] == b"89ABCDEF"


@pytest.mark.lcd(size="40x4")
def test_on_a_40x4_glyphs_reach_both_controllers_and_one_cursor_shows(lcd, glass):
    lcd.upload(0, ARROW)
    lcd.show("\0ąćęłńóś", "", "", "\0ĄĆĘŁŃÓŚ")
    assert glass.glyph_at(0, 0) == glass.glyph_at(3, 0) == ARROW
    assert glass.lines[3].startswith("\ufffdĄĆĘŁŃÓŚ")
    lcd.cursor_style = "both"
    for place in [(3, 39), (0, 1), (2, 0)]:
        lcd.cursor = place
        assert (glass.cursor, sum(chip.blink for chip in glass._panel.chips)) == (place, 1)


@pytest.mark.lcd(size="16x1", font="5x10")
def test_the_tall_font_has_four_glyphs_of_eleven_rows(lcd, glass):
    lcd.upload(3, Glyph(range(1, 12)))
    lcd.show("\x03 ąćęł one line")
    assert glass.glyph_at(0, 0).rows == tuple(range(1, 12))
    assert trimmed(glass) == ["\ufffd ąćęl one line"]
    with pytest.raises(ConfigError, match="0 to 3"):
        lcd.upload(4, ARROW)


@pytest.mark.parametrize(
    "arguments, expected",
    [
        ((), [""]),
        (("a", "b", "dropped"), ["a", "b"]),
        ((["a", "b"],), ["a", "b"]),
        (("a\r\nb\nc",), ["a", "b"]),
        (("a\r\nb", "c\td"), ["a b", "c d"]),
        (("x" * 25,), ["x" * 16]),
    ],
)
def test_show(lcd, glass, arguments, expected):
    lcd.show("old", "old")
    lcd.show(*arguments)
    assert trimmed(glass) == expected and lcd.lines == glass.lines


@pytest.mark.lcd(size="20x4")
def test_write_at_never_spills_into_row_2_and_leaves_the_cursor(lcd, glass):
    lcd.cursor_style, lcd.cursor = "underline", (1, 3)
    lcd.write_at(0, 2, "x" * 25)
    lcd.upload(1, ARROW)
    assert (trimmed(glass), glass.cursor, lcd.cursor) == (["  " + "x" * 18], (1, 3), (1, 3))


@pytest.mark.parametrize(
    "pieces, expected, cursor",
    [
        (["0123456789ABCDEF\ntwo"], ["0123456789ABCDEF", "two"], (1, 3)),
        (["0123456789ABCDEF"], ["0123456789ABCDEF"], (0, 15)),
        (["0123456789ABCDEF", "G"], ["0123456789ABCDEF", "G"], (1, 1)),
        (["one\n", "two\n"], ["one", "two"], (1, 0)),
        (["one\ntwo\n", "three"], ["two", "three"], (1, 5)),
        (["one\ntwo\n\n"], ["two"], (1, 0)),
        (["abc\rX\tY\b\bZ"], ["Xbc    ZY"], (0, 8)),
        (["old\nold\fnew"], ["new"], (0, 3)),
        (["a\x1b[3", "1mb\x1b", "[0m"], ["ab"], (0, 2)),
        (["cafe", "\u0301!"], ["café!"], (0, 5)),
    ],
)
def test_write_is_a_terminal(lcd, glass, pieces, expected, cursor):
    lcd.cursor_style = "blink"
    for piece in pieces:
        print(piece, end="", file=lcd, flush=True)
    assert (trimmed(glass), glass.cursor, lcd.cursor) == (expected, cursor, cursor)


@given(st.text("ab\n\n\n\r\f", max_size=30), st.integers(0, 1))
def test_writing_at_once_is_writing_piece_by_piece(text, row):
    whole, pieces = Display(Simulator(4, 2)), Display(Simulator(4, 2))
    for lcd, parts in ((whole, [text]), (pieces, text)):
        lcd.show("XXXX", "YYYY")
        lcd.cursor = (row, 1)
        for part in parts:
            lcd.write(part)
    assert (whole.transport.lines, whole.cursor) == (pieces.transport.lines, pieces.cursor)


def test_clear_home_and_visible(lcd, glass):
    lcd.write("abc")
    lcd.home()
    lcd.visible = False
    lcd.write("X")
    assert trimmed(glass) == [""]
    lcd.visible = True
    assert trimmed(glass) == ["Xbc"]
    lcd.clear()
    assert (trimmed(glass), lcd.cursor) == ([""], (0, 0))


def test_only_the_difference_is_sent(glass):
    tap = Tap(glass)
    lcd = Display(tap)
    lcd.show("ACTIVE", "12:00:00")
    tap.sent(True)
    lcd.show("OFF", "12:00:01")
    assert [step.data for step in tap.steps] == [b"\x80", b"OFF   ", b"\xc7", b"1"]
    tap.sent(True)
    for _ in range(1000):
        lcd.show("OFF", "12:00:01")
    assert tap.steps == []
    lcd.show("OFF", "02:10:11")  # a gap of one is rewritten, a gap of two is skipped
    lcd.show("OFF", "02:11:01")
    assert [step.data for step in tap.steps if step.rs] == [b"0", b"1", b"1", b"1:0"]


def test_a_batch_is_flushed_once_at_its_end(lcd, glass):
    with lcd.batch():
        lcd.show("one")
        with lcd.batch():
            print("X", file=lcd, flush=True)
        assert (trimmed(glass), lcd.lines[0].rstrip()) == ([""], "Xne")
    assert trimmed(glass) == ["Xne"]


def test_closing_with_clear_blanks_and_darkens(lcd, glass):
    lcd.cursor_style = "blink"
    lcd.show("bye")
    lcd.close(clear=True)
    assert (trimmed(glass), glass.backlight, glass.cursor) == ([""], False, None)


@pytest.mark.parametrize(
    "call, error",
    [
        (lambda lcd: lcd.write_at(2, 0, "x"), ConfigError),
        (lambda lcd: lcd.write_at(0, -1, "x"), ConfigError),
        (lambda lcd: lcd.write_at(True, 0, "x"), ConfigError),
        (lambda lcd: lcd.upload(8, ARROW), ConfigError),
        (lambda lcd: lcd.upload(0, Glyph(range(11))), ConfigError),
        (lambda lcd: lcd.define("ab", ARROW), ConfigError),
        (lambda lcd: lcd.define("\0", ARROW), ConfigError),
        (lambda lcd: lcd.define("", ARROW), ConfigError),
        (lambda lcd: setattr(lcd, "cursor", (0, 16)), ConfigError),
        (lambda lcd: setattr(lcd, "cursor", 3), ConfigError),
        (lambda lcd: setattr(lcd, "cursor_style", "line"), ConfigError),
        (lambda lcd: setattr(lcd, "backlight", float("nan")), ConfigError),
        (lambda lcd: setattr(lcd, "backlight", (255, 0, 0)), ConfigError),
        (lambda lcd: setattr(lcd, "visible", "no"), ConfigError),
        (lambda lcd: setattr(lcd, "backlite", True), AttributeError),
        (lambda lcd: lcd.show("new", b"bytes"), TypeError),
        (lambda lcd: lcd.show(b"bytes"), TypeError),
        (lambda lcd: lcd.show({"CPU": "12%"}), TypeError),
        (lambda lcd: lcd.show({"one", "two"}), TypeError),
        (lambda lcd: lcd.write(42), TypeError),
        (lambda lcd: lcd.run("text"), ConfigError),
        (lambda lcd: lcd.start(interval=0), ConfigError),
    ],
)
def test_bad_input_sends_nothing_and_loses_nothing(glass, call, error):
    tap = Tap(glass)
    lcd = Display(tap)
    lcd.show("kept")
    tap.sent(True)
    with pytest.raises(error):
        call(lcd)
    lcd.flush()
    assert (tap.steps, trimmed(lcd)) == ([], ["kept"])


@pytest.mark.lcd(size="20x4")
def test_short_scripts_each_write_a_row_with_its_glyphs(glass):
    for row, text in [(0, "21°C"), (1, "Küche"), (3, "żółć"), (1, "Éé°"), (2, "ß")]:
        with Display(glass, clear=False) as lcd:
            lcd.write_at(row, 0, text.ljust(20))
            lcd.repair()
            assert [line.strip() for line in lcd.lines] == [text * (row == other) for other in range(4)]
    assert trimmed(glass) == ["21°C", "Ée°", "ß", "żólc"]


@pytest.mark.lcd(size="20x4", clear=False)
def test_rows_that_one_object_has_written_lend_each_other_slots(lcd, glass):
    lcd.show("°ąćęłńóś", "°", "°", "°")
    assert trimmed(glass) == ["°ąćęłńóś", "°", "°", "°"]

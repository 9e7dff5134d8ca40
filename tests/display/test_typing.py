"""`write` with escapes that are cut in two, and with lines far longer than the glass."""

import pytest

from hd44780 import ConfigError

from benches import trimmed

TITLE = "\x1b]0;" + "title " * 5 + "\x1b\\"


@pytest.mark.parametrize(
    "text", [f"a{TITLE}b", f"\x1b[1ma{TITLE}\x1b[0mb", "a\x1b[38;2;100;100;100;48;2;1;1;1mb"]
)
def test_an_escape_may_be_cut_anywhere(lcd, glass, text):
    for cut in range(len(text)):
        lcd.clear()
        assert lcd.write(text[:cut]) + lcd.write(text[cut:]) == len(text)
        assert trimmed(glass) == ["ab"], cut


@pytest.mark.parametrize("forget", [lambda lcd: lcd.show(), lambda lcd: lcd.clear(), lambda lcd: lcd.home()])
def test_half_an_escape_does_not_swallow_the_next_picture(lcd, glass, forget):
    lcd.write("\x1b]0;")
    forget(lcd)
    lcd.write("text")
    assert trimmed(glass) == ["text"]


@pytest.mark.parametrize(
    "middle, cells",
    [
        ("\r" + "x" * 21, 21),
        ("x\rxx\r" + "e\u0301" * 3, 3),
        ("\r" + "".join(map(chr, range(0x4E00, 0x4E00 + 1001))), 1001),
    ],
    ids=["plain", "accents", "varied"],
)
def test_the_middle_of_a_very_long_line_moves_the_column(lcd, middle, cells):
    lcd.write("x" * 2051 + middle + "y" * 2048)
    assert lcd.cursor == (1, cells % 16)


@pytest.mark.parametrize(
    "most, more",
    [
        (["x" * 10_000], ["x" * 10_001]),
        (["x" * 5000] * 2, ["x" * 5000, "x" * 5001]),
        (["x"] * 1000, ["x"] * 1001),
        (["x\n" * 999], ["x\n" * 1000]),
    ],
    ids=["prose", "rows", "lines", "breaks"],
)
def test_the_longest_message(lcd, glass, most, more):
    with pytest.raises(ConfigError, match="at most 10000 characters in 1000 lines"):
        lcd.notify(*more)
    lcd.notify(*most)
    assert glass.lines[0].startswith("x")


def test_of_many_lines_in_one_call_the_last_stay(lcd, glass):
    lcd.write("".join(f"line {number}\n" for number in range(20)))
    assert trimmed(glass) == ["line 18", "line 19"]

import math
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hd44780 import ConfigError
from hd44780 import widgets as w


@pytest.mark.parametrize(
    "result, expected",
    [
        (lambda: w.width("e\u0301ガ👨\u200d👩\x1b[0m"), 4),
        (lambda: w.fit("ab", 5, align="center"), " ab  "),
        (lambda: w.fit("ab", 5, align="right"), "   ab"),
        (lambda: w.fit("abcdef", 4, ellipsis="…"), "abc…"),
        (lambda: w.fit("abcd", 4, ellipsis="…"), "abcd"),
        (lambda: w.fit("ガガ", 3), "ガカ"),
        (lambda: w.spread("a", "b", width=5), "a   b"),
        (lambda: w.spread("left", "m", "r", width=13), "left  m     r"),
        (lambda: w.spread("A long title", "12:00", width=12), "A long 12:00"),
        (lambda: w.spread("ab", "cd", width=4), "abcd"),
        (lambda: w.spread("ab", "cdefg", width=4), "cdef"),
        (
            lambda: w.wrap("the quick brown\n\nunbreakable", 9),
            ["the quick", "brown    ", " " * 9, "unbreakab", "le       "],
        ),
        (lambda: w.wrap("", 4), []),
        (lambda: w.wrap("アイウガギ", 4), ["アイウ ", "ガギ"]),
        (lambda: w.bar(None, 1) + w.sparkline([Decimal(0), Decimal(7)], 2, low=0), " ▁█"),
        (
            lambda: [w.bar(value, 2) for value in (-1, math.nan, 0.1, 0.7, math.inf)],
            ["  ", "  ", "▎ ", "█▍", "██"],
        ),
        (lambda: w.sparkline([9, 0, 1, None, 2, 7], 5), "▁▂ ▃█"),
        (lambda: w.sparkline([5, 200], 3, low=0, high=10), " ▅█"),
        (lambda: w.sparkline([3, 3], 2), "▁▁"),
        (
            lambda: [w.marquee("abcde", 3, t, speed=1, pause=2) for t in range(7)],
            ["abc"] * 3 + ["bcd", "cde", "cde", "abc"],
        ),
        (lambda: {w.marquee("ab", 3, t) for t in range(9)}, {"ab "}),
        (lambda: [w.blink("ガ", t) for t in (0, 0.5, 1)], ["ガ", "  ", "ガ"]),
        (lambda: [w.spinner(t / 4) for t in range(5)], [*"|/-\\|"]),
        (lambda: [w.pages("ab", t) for t in (0, 4.9, 5, 10)], [*"aaba"]),
    ],
)
def test_results(result, expected):
    assert result() == expected


def dots(glass, row):
    frame = glass._panel.snapshot()
    cells = [frame.dots(row, col) for col in range(len(glass.codes[0]))]
    return [sum(cell[line].bit_count() for cell in cells) for line in range(8)]


def test_a_bar_is_right_to_the_dot(lcd, glass):
    for count in range(81):
        lcd.show(w.bar(count / 80, 16))
        assert dots(glass, 0) == [count] * 8


def test_three_bars_in_one_row(lcd, glass):
    lcd.show(w.triple_bar([0.25, 1, 0.5], 16), w.triple_bar([1, 0.25, 0.5], 16))
    assert (dots(glass, 0), dots(glass, 1)) == (
        [20, 20, 0, 80, 80, 0, 40, 40],
        [80, 80, 0, 20, 20, 0, 40, 40],
    )


@pytest.mark.lcd(size="16x4")
@pytest.mark.parametrize("rows", [2, 4])
def test_a_big_clock_fits_16_columns_and_its_colon_can_blink(lcd, glass, rows):
    assert len({tuple(w.big(digit, rows=rows)) for digit in "0123456789"}) == 10
    for text in ("12:34", "56 78", "90.00"):
        lines = w.big(text, rows=rows)
        lcd.show(lines)
        assert [line[:15] for line in glass.lines[:rows]] == lines


@pytest.mark.lcd(size="20x4")
def test_a_big_point_stands_clear_of_its_digits(lcd, glass):
    lcd.show(w.big("20.5", rows=4))
    assert [line[7] for line in glass.lines] == [" ", " ", " ", "."]


@given(
    st.lists(st.text(max_size=12), max_size=4), st.integers(1, 20), st.floats(0, 1e6), st.lists(st.floats())
)
def test_a_width_is_exact(parts, width, t, values):
    text = " ".join(parts)
    results = [
        w.spread(*parts, width=width),
        w.marquee(text, width, t),
        w.sparkline(values, width),
        *w.wrap(text, width),
    ]
    assert {w.width(result) for result in results} == {width}


@pytest.mark.parametrize(
    "call",
    [
        lambda: w.fit("a", -1),
        lambda: w.fit("a", 3, align="middle"),
        lambda: w.wrap("a", 0),
        lambda: w.big("1", rows=3),
        lambda: w.triple_bar([1, 1], 4),
        lambda: w.triple_bar(0.5, 4),
        lambda: w.bar("0.5", 4),
        lambda: w.pages([], 0),
        lambda: w.blink("a", 0, period=0),
        lambda: w.sparkline([1], 4, low=2, high=1),
    ],
)
def test_bad_input(call):
    with pytest.raises(ConfigError):
        call()

"""The widgets' defaults, and what they do at the edges of their range."""

import math

import pytest

from hd44780 import Glyph
from hd44780 import widgets as w


class Array:
    """Like numpy's, it can be sliced but not reversed."""

    def __init__(self, values):
        self.values = values

    def __getitem__(self, where):
        assert isinstance(where, slice), "a long history must not be walked through"
        return self.values[where]


@pytest.mark.parametrize(
    "result, expected",
    [
        (lambda: w.fit("abcdef", 2, ellipsis="...") + w.fit("abc", 0), ".."),
        (lambda: w.spread("ab", width=4), "ab  "),
        (lambda: w.spread("", "mid", "", width=9), "   mid   "),
        (lambda: w.spread("long one", "m", "r", width=13), "long one m  r"),
        (lambda: w.spread("l", "m", "long one", width=13), "l  m long one"),
        (lambda: w.spread("ab", "cd", width=5), "ab cd"),
        (lambda: w.spread("abc", "de", "fg", width=6), " de fg"),
        (lambda: w.spread("abc", "", "defg", width=6), "a defg"),
        (lambda: w.wrap("a\tb cd e\n", 4), ["a b ", "cd e"]),
        (lambda: w.wrap("ab cd", 4), ["ab  ", "cd  "]),
        (lambda: w.wrap("a bcdefg h", 4), ["a   ", "bcde", "fg h"]),
        (lambda: w.wrap("ガ", 1), ["カ", "\u3099"]),
        (lambda: w.wrap("アガ", 2), ["ア ", "ガ"]),
        (lambda: w.triple_bar(iter([1, None, 0.3]), 2), "🬰🬂"),
        (lambda: w.sparkline(iter([0, 9, 1, 2, 3]), 3), "▁▅█"),
        (lambda: w.sparkline(Array([0, 9, 1, 2, 3]), 3), "▁▅█"),
        (lambda: w.sparkline([-math.inf, None, math.inf], 4), " ▁ █"),
        (lambda: w.sparkline([4, 5, 6], 3, low=5, high=5), "▁▁█"),
        (lambda: w.sparkline([0, 7], 2, high=14) + w.sparkline([0, 7], 2, low=-7), "▁▅▅█"),
        (lambda: w.big("°C"), ["° ", " C"]),
        (lambda: w.big("'%", rows=4), ["' ", "  ", "  ", " %"]),
        (lambda: w.big(""), ["", ""]),
        (lambda: [len(w.big(text)[0]) for text in ("1", "11", "1:1")], [3, 7, 7]),
        (lambda: len(w.big("-1")[0]) - len(w.big("-")[0]), 4),
        (lambda: [w.marquee("abcd", 2, t) for t in (1.8, 1.85, 3.6, 3.7)], ["ab", "bc", "cd", "ab"]),
        (
            lambda: [w.marquee("abcd", 2, t, speed=2, pause=0) for t in (0, 1, 1.4, 1.5)],
            ["ab", "cd", "cd", "ab"],
        ),
        (lambda: w.marquee("abcdefgh", 2, -0.1), "gh"),
        (lambda: [w.blink("a", t, period=4) for t in (1.9, 2)], ["a", " "]),
        (lambda: [w.spinner(t, frames=["on", "off"], period=4) for t in (1, 2)], ["on", "off"]),
        (lambda: w.spinner(0.5, frames="e\u0301x"), "x"),
        (lambda: w.pages(iter("abcd"), 0.3, seconds=0.1), "d"),
    ],
)
def test_results(result, expected):
    assert result() == expected


def test_a_glyph_prints_as_its_art_and_as_its_numbers():
    glyph = Glyph("\ufeffX_-·#\n     \n #.#.# \n     ")
    assert str(glyph).split() == ["#...#", ".....", "#.#.#", *["....."] * 5]
    assert repr(glyph) == "Glyph((17, 0, 21, 0, 0, 0, 0, 0))"
    assert {glyph, Glyph(glyph), Glyph(str(glyph))} == {glyph} and glyph != glyph.rows
    assert len({hash(Glyph([row])) for row in range(4)}) == 4

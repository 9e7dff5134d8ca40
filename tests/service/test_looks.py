"""`big`, `graph`, `scroll` and `scroll_speed`."""

import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hd44780 import connect, widgets

LEVELS = " ▁▂▃▄▅▆▇█"


@pytest.mark.parametrize(
    "size, lines, text, rows",
    [
        ("20x4", [], "12:34", widgets.big("12:34", rows=4)),
        ("20x4", ["below"], "12:34", widgets.big("12:34")),
        ("16x2", [], "7.5", widgets.big("7.5")),
        ("16x1", [], "12:34", ["12:34"]),
        ("8x2", [], "Tomorrow 7", ["Tomorrow"]),
        ("20x4", [], "12:34:56", ["", "12:34:56"]),
    ],
)
def test_big_digits_are_centred_and_as_high_as_there_is_room(glass, reacting, size, lines, text, rows):
    @reacting(f'device = "pcf8574,size={size}"\n[[page]]\nbig = "{{x}}"\nlines = {lines}', x=text)
    def _(fields):
        yield 1
        assert glass.shows(*(widgets.fit(row, len(glass.lines[0]), align="center") for row in rows), *lines)


@pytest.mark.parametrize(
    "name, graph", [("cpu", "▄▅ ▆"), ("temp", "▁▅ █"), ("rx", "▁▅ █"), ("x", "▁▅ █"), ("twice", "▁▅ █")]
)
def test_a_graph_is_kept_while_its_page_is_hidden(glass, config, run_status, name, graph):
    def script():
        yield 3
        glass.press("down")
        assert glass.lines[0] == f"[{graph:>14}]"

    twice = '[fields]\ntwice = { value = "2 * x" }' * (name == "twice")
    config(f'[[page]]\nlines = ["a"]\n[[page]]\nlines = ["[{{{name}:graph}}]"]\n{twice}')
    readings = iter([40, "55%", None, 70, 70])
    run_status(script(), fields={"x" if name == "twice" else name: lambda: next(readings)})


def test_a_built_in_figures_graph_grows_while_it_is_hidden(glass, reacting):
    @reacting('[[page]]\nlines = ["a"]\nseconds = 99\n[[page]]\nlines = ["{weekday:graph}"]')
    def _(fields):
        yield 9
        glass.press("down")
        assert glass.lines[0].count("▁") in (10, 11)


@given(
    st.lists(st.integers(0, 7), min_size=20, max_size=20), st.lists(st.floats(0, 1), min_size=2, max_size=2)
)
def test_a_graph_beside_bars_or_big_digits_is_never_more_than_a_level_out(heights, fractions):
    graph = widgets.sparkline(heights, 20, low=0, high=7)
    for others in ([widgets.bar(each, 20) for each in fractions], widgets.big("12:34")):
        with connect("sim,size=20x4") as lcd:
            lcd.show(*others, graph)
            *shown, shown_graph, _ = lcd.transport.lines
        assert [line.rstrip() for line in shown] == [line.rstrip() for line in others]
        assert all(
            abs(LEVELS.index(a) - LEVELS.index(b)) <= 1 for a, b in zip(graph, shown_graph, strict=True)
        )


def test_scroll_moves_only_its_field_and_a_short_one_fills_its_place(glass, reacting):
    @reacting('[[page]]\nlines = ["> {x:scroll} <end>"]', x="abcdefghijkl")
    def _(fields):
        assert glass.shows("> abcdefgh <end>")
        yield 1.8
        assert glass.shows("> cdefghij <end>")
        fields.x = "New title here"
        yield 1
        assert glass.shows("> New titl <end>")
        fields.x = None
        yield 1
        assert glass.shows("> --       <end>")


@pytest.mark.parametrize("setting, speed", [("", 3), ("scroll_speed = 8", 8), ("scroll_speed = 0.5", 0.5)])
@pytest.mark.parametrize("line", ["{x}", "{x:scroll}"])
def test_a_page_is_held_for_one_pass_at_an_even_speed(glass, reacting, setting, speed, line):
    text = "abcdefghijklmnopqrstuvwx"

    @reacting(f'{setting}\n[[page]]\nlines = ["{line}"]\nseconds = 1\n[[page]]\nlines = ["+"]', x=text)
    def _(fields):
        starts = ""
        while not starts.endswith("+"):
            starts += glass.lines[0][0]
            yield 0.025
        seconds = {letter: len(list(run)) * 0.025 for letter, run in itertools.groupby(starts)}
        assert "".join(seconds) == "abcdefghi+" and seconds["i"] >= 1.45
        assert [seconds[letter] for letter in "bcdefgh"] == pytest.approx([1 / speed] * 7, abs=0.05)

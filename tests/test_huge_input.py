"""Work follows the display's size, and no message repeats more than a line of its input."""

import itertools
from collections import deque

import pytest

from hd44780 import ConfigError, Controller, Display, Glyph, connect, widgets
from hd44780.cli import main
from hd44780.display.picture import teletype
from hd44780.sim import Simulator

from benches import trimmed

HUGE = "x" * 100_000


@pytest.mark.parametrize("unit", ["a\t", "abc", "abcde\b\t", "e\u0301ガ", "12%\r", "\t", "line\x85"])
@pytest.mark.parametrize("count", [3000, 3001, 3002])
def test_a_flood_ends_as_it_would_piece_by_piece(unit, count):
    whole, pieces = Display(Simulator(20, 4)), Display(Simulator(20, 4))
    whole.write(f"title\n{unit * count}!")
    with pieces.batch():
        for text in ["title\n", *[unit * 100] * 30, unit * (count - 3000), "!"]:
            pieces.write(text)
    assert (whole.transport.lines, whole.cursor) == (pieces.transport.lines, pieces.cursor)


def test_only_the_ends_of_a_flood_are_laid_out(lcd, glass, monkeypatch):
    texts, cells = [], teletype.cells
    monkeypatch.setattr(teletype, "cells", lambda text: texts.append(text) or cells(text))
    lcd.write("a\t" * 500_000 + "b")
    assert trimmed(glass) == ["a       a", "b"] and len("".join(texts)) < 5000


def test_a_sparkline_looks_only_at_what_it_shows():
    class History(deque):
        __iter__ = None

    class Array:
        def __getitem__(self, part):
            return range(10**15)[part.start :]

    for values in (History(range(100)), range(10**15), Array(), iter(range(100))):
        assert widgets.sparkline(values, 8) == "▁▂▃▄▅▆▇█"


def test_many_parts_are_spread():
    assert widgets.spread(*"ab" * 20_000, width=5) == "b a b"


@pytest.mark.parametrize(
    "call",
    [
        lambda: widgets.bar(0.5, 10**8),
        lambda: widgets.wrap("x", 10**8),
        lambda: widgets.spread(width=10**8),
        lambda: widgets.sparkline([], 10**8),
        lambda: widgets.marquee("x", 10**5000, 0),
        lambda: widgets.marquee("x", 5, 10**400),
        lambda: widgets.triple_bar(itertools.count(), 4),
        lambda: widgets.bar(HUGE, 4),
        lambda: widgets.fit("x", 4, align=HUGE),
        lambda: Glyph(itertools.repeat(1)),
        lambda: Glyph(HUGE),
        lambda: Controller(Simulator()).shift_display(10**9),
        lambda: Controller(Simulator()).read(10**9),
        lambda: Display(HUGE),
        lambda: connect(HUGE),
        lambda: connect(HUGE.encode()),
        lambda: connect(f"sim,{HUGE[:4000]},{HUGE[:4000]}"),
        lambda: connect(f"sim,rom={HUGE[:9000]}"),
        lambda: connect("sim", size=HUGE),
        lambda: connect("sim", size=(10**5000, 2)),
        lambda: connect("sim", backlight=[1] * 10**5),
        lambda: connect("pcf8574", address=HUGE),
        lambda: connect("native-spi", rs=HUGE),
        lambda: connect("sim").define(HUGE, Glyph([1])),
    ],
)
def test_a_refusal_is_short(call):
    with pytest.raises(ConfigError) as error:
        call()
    assert len(str(error.value)) < 400


@pytest.mark.parametrize(
    "arguments",
    [
        [HUGE],
        ["print", "--row", HUGE],
        *(["status", "--line", f"{{{text}"] for text in (HUGE, f"{HUGE}}}", f"cpu:{HUGE}}}")),
    ],
    ids=range(5),
)
def test_so_is_one_on_the_command_line(capsys, arguments):
    assert main(arguments) == 2
    assert len(capsys.readouterr().err) < 500

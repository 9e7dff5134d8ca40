"""A menu's screens where space is short or time passes, and what it does between keys."""

from decimal import Decimal

import pytest

from hd44780 import Display
from hd44780.menu import Action, Choice, Menu, Number, Text, Toggle
from hd44780.sim import Simulator

LONG = "Temperature of the mash"


def shown(item, size, keys="", seconds=0):
    lcd = Display(glass := Simulator(*size))
    Menu("Top", item if isinstance(item, list) else [item]).start(lcd, interval=0.05)
    glass.press(*keys.split())
    glass.advance(seconds and seconds + 0.1)
    return [line.rstrip() for line in glass.lines]


def heat(label="Heat", value=50, **options):
    return Number(label, value, **{"low": 10, "high": 90, "unit": "kW"} | options)


@pytest.mark.parametrize(
    "number, size, lines",
    [
        (heat(value=10), (16, 4), ["Heat", "     10 kW     ▲", "", "10            90"]),
        (heat(value=90), (16, 4), ["Heat", "▼    90 kW", "█" * 16, "10            90"]),
        (heat(value=30, unit=""), (8, 4), ["Heat", "▼  30  ▲", "██", "10    90"]),
        (heat(low=50, high=50), (8, 4), ["Heat", " 50 kW", "", "50    50"]),
        (heat(), (7, 2), ["Heat", "▼50 kW▲"]),
        (heat(unit="k W"), (7, 2), ["Heat", "▼50k W▲"]),
        (heat(), (6, 2), ["Heat", "▼50kW▲"]),
        (heat(), (5, 2), ["Heat", "▼50 ▲"]),
        (heat(), (13, 1), ["Heat  [50 kW]"]),
        (heat(), (12, 1), ["  [50 kW]"]),
        (heat(value=10.5, low=0.5), (9, 2), ["Heat", "▼10.5 kW▲"]),
        (heat(value=11, low=0.5), (9, 2), ["Heat", "▼ 11 kW ▲"]),
        (heat(value=Decimal("10.5"), step=Decimal("0.50")), (9, 2), ["Heat", "▼10.5 kW▲"]),
    ],
)
def test_a_number_gives_up_its_space_and_then_its_unit(number, size, lines):
    assert shown(number, size, "select") == lines


@pytest.mark.parametrize(
    "options, keys, value",
    [
        ({"value": 11, "step": 2}, "down down", 10),
        ({"value": 11, "step": 2.0}, "down down", 10.0),
        ({"value": 11.5}, "next", 12.5),
        ({}, "previous right", 49),
        ({"value": 2**60, "high": 2**61}, "up", 2**60 + 1),
    ],
)
def test_a_number_stays_in_its_range_and_has_the_type_of_its_step(options, keys, value):
    shown(number := heat(**options), (16, 2), f"select {keys} select")
    assert repr(number.value) == repr(value)


@pytest.mark.parametrize(
    "size, keys, lines",
    [
        ((16, 1), "", ["Name: Jo[a]"]),
        ((8, 1), "up up", ["Jo[Done]"]),
        ((16, 1), "up select", ["Name: J[Del]"]),
        ((8, 2), "", ["ame: Jo_", "✓←[a]bcd"]),
        ((11, 2), "next " * 36, ["Name: Jo_", "89[Space]AB"]),
        ((9, 4), "select", ["Name", "Joa_", "", "~✓←[a]bcd"]),
        ((9, 4), "select select", ["Name", "Joaa_", "", "~[Done]←a"]),
        ((3, 4), "select select down down select", ["Nam", "aa_", "", "[Do"]),
    ],
)
def test_a_text_shows_its_end_and_offers_done_when_it_is_full(size, keys, lines):
    assert shown(Text("Name", "Jo", max_length=4), size, f"select {keys}") == lines


@pytest.mark.parametrize(
    "size, keys, lines",
    [
        ((16, 2), "right", ["Halt?", " No >Yes"]),
        ((16, 2), "down up", ["Halt?", ">No  Yes"]),
        ((16, 1), "", ["Halt?   >No  Yes"]),
        ((15, 1), "", ["Sure? No"]),
        ((8, 1), "next", ["Sure?Yes"]),
    ],
)
def test_a_question_opens_at_no(size, keys, lines):
    assert shown(Action("Halt?", print, confirm=True), size, f"select {keys}") == lines


@pytest.mark.parametrize(
    "item, size",
    [
        (Menu(LONG, []), (16, 2)),
        (Menu(LONG, [Action("A")]), (16, 2)),
        (heat(LONG), (16, 2)),
        (Text(LONG), (16, 4)),
        (Action(LONG, print, confirm=True), (16, 2)),
    ],
)
def test_a_long_title_scrolls_from_a_second_after_the_last_key(item, size):
    assert [shown(item, size, "select", seconds)[0] for seconds in (1, 1.5)] == [LONG[:16], LONG[2:18]]


def test_what_is_too_long_in_an_editor_of_one_row_scrolls():
    assert shown(heat(LONG), (16, 1), "select", 1.5) == ["mperatur [50 kW]"]
    assert shown(heat(value=1234567, high=10**7), (6, 1), "select", 1.5) == ["234567"]
    assert shown(heat(value=1234567, high=10**7), (6, 2), "select", 1.5)[1] == "▼3456▲"
    assert shown(Action(LONG, print, confirm=True), (16, 1), "select", 1.5) == ["mperatu >No  Yes"]


@pytest.mark.parametrize(
    "seconds, line",
    [(0, "Programm"), (1.25, "rogramme"), (1.75, "Saccharo"), (3.25, "ccharose"), (3.75, "Programm")],
)
def test_on_a_narrow_display_label_and_value_take_turns(seconds, line):
    assert shown(Choice("Programme", ["Saccharose"]), (8, 1), "", seconds) == [line]


@pytest.mark.parametrize(
    "item, cols, selected, other",
    [
        (Toggle("Ventilation"), 10, ">Venti Off", " Venti Off"),
        (Toggle("Ventilation"), 7, ">Ve Off", " Ventil"),
        (Toggle("Ventilation"), 6, ">Venti", " Venti"),
        (Toggle("Ve"), 7, ">Ve Off", " Ve Off"),
        (Choice("Ventilation", ["Auto"]), 10, ">Ventilati", " Ventilati"),
        (Choice("Ventilation", ["Automatic"]), 11, ">Ventilatio", " Venti Aut…"),
        (Action("Ventilation"), 5, ">Vent", " Vent"),
    ],
)
def test_a_row_keeps_five_cells_of_its_label_or_drops_its_value(item, cols, selected, other):
    assert shown([item, item], (cols, 4))[1:3] == [selected, other]


@pytest.mark.parametrize(
    "size, keys, lines",
    [
        ((16, 4), "down " * 4, ["Top          5/6", " c             ▲", " d", ">e             ▼"]),
        ((16, 4), "down " * 4 + "up up", ["Top          3/6", ">c             ▲", " d", " e             ▼"]),
        ((15, 4), "", ["Top", ">a", " b", " c            ▼"]),
        ((4, 2), "down down up", [">b ▲", " c ▼"]),
        ((4, 1), "", ["a  ▼"]),
        ((4, 1), "down " * 6, ["f  ▲"]),
    ],
)
def test_a_list_scrolls_only_as_far_as_it_must(size, keys, lines):
    assert shown(list(map(Action, "abcdef")), size, keys) == lines


def test_an_empty_menu_says_so_on_one_row():
    assert shown([], (8, 1), "down select") == ["(empty)"]


@pytest.mark.parametrize("method", ["run", "start"])
@pytest.mark.parametrize(
    "options, interval, timeout", [({}, 0.25, 60), ({"interval": 0.5, "timeout": 3}, 0.5, 3)]
)
def test_frames_keys_and_the_time_out(lcd, glass, method, options, interval, timeout):
    times, keys = [], []
    glass.at(1.1, lambda: glass.press("mute", "select"))
    glass.at(timeout + 2.1, lcd.stop)
    getattr(Menu("Top", []), method)(lcd, times.append, on_key=keys.append, **options)
    glass.advance(timeout + 2)
    assert times[1] == pytest.approx(interval, abs=0.02) and keys == ["mute"]
    assert 1.05 + timeout < min(t for t in times if t > 1.2) < 1.15 + timeout + interval


@pytest.mark.parametrize("home, timeout", [(None, 1), (lambda t: "Home", None)])
def test_with_no_home_or_no_time_out_an_editor_stays_open(lcd, glass, home, timeout):
    Menu("Top", [heat()]).start(lcd, home, interval=10, timeout=timeout)
    glass.press(*["select"] * (2 if home else 1))
    glass.advance(100)
    assert glass.lines[0].rstrip() == "Heat"


def test_an_action_runs_at_once_and_the_users_own_list_may_grow(lcd, glass):
    items = []
    items.append(Action("Add", lambda: items.append(Action("New"))))
    Menu("Top", items).start(lcd, lambda t: "Home")
    glass.press("select", "select", "back", "select", "down", "select")
    assert glass.shows(" Add", ">New") and repr(items[1]) == "<Action 'New'>"


def test_an_error_shows_for_four_seconds_and_is_logged_with_its_traceback(lcd, glass, caplog):
    def fail():
        raise LookupError

    Menu("Top", fail).start(lcd)
    glass.advance(3.8)
    assert glass.shows("LookupError")
    glass.advance(0.4)
    assert glass.shows("Top", "(empty)")
    ((message, error),) = ((record.message, record.exc_info[0]) for record in caplog.records)
    assert (message, error) == ("A menu's callback has failed.", LookupError)


def test_a_label_that_has_recovered_is_logged_again_when_it_next_fails(lcd, glass, caplog):
    readings = []
    Menu("Top", [Action(lambda: readings[0])]).start(lcd)
    for change in (lambda: readings.append("21"), readings.clear):
        glass.advance(1)
        change()
    glass.advance(1)
    assert [record.message for record in caplog.records] == ["A menu's function has failed."] * 2

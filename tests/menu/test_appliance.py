"""Times, typing, other words, few keys, fast knobs, slow lists, and opening a menu from the program."""

import datetime
import gc
import re
import weakref

import pytest

from hd44780 import ConfigError, connect
from hd44780.display.display import engine_of
from hd44780.display.keys import Turn
from hd44780.menu import Action, Choice, Menu, Number, Text, Time, Toggle

from benches import trimmed


def shown(glass):
    return "|".join(" ".join(line.split()) for line in trimmed(glass))


def started(items, spec="sim", home=None, **options):
    lcd = connect(spec)
    Menu("Top", items, **options).start(lcd, home)
    return lcd, lcd.transport


@pytest.mark.parametrize(
    "keys, value",
    [
        ("up select up select", (0, 0)),
        ("down right previous select", (22, 55)),
        ("select next next next select", (23, 10)),
        ("select next previous select", (23, 55)),
        ("up select back", (23, 57)),
    ],
)
def test_a_time_is_hours_and_then_minutes_and_both_wrap(lcd, glass, keys, value):
    Menu("Top", [wake := Time("Wake", datetime.time(23, 57))]).start(lcd)
    glass.press("select")
    assert shown(glass) == "Wake|[23]:57"
    glass.press(*keys.split())
    assert wake.value == datetime.time(*value) and shown(glass) == "Top|>Wake {:02}:{:02}".format(*value)


def test_a_choice_shows_its_options_by_text(lcd, glass):
    Menu("Top", [mode := Choice("Mode", [1, 2], text="{} kW".format)]).start(lcd)
    glass.press("select", "down")
    assert shown(glass) == "1 kW ✓|>2 kW"
    glass.press("select")
    assert (mode.value, shown(glass)) == (2, "Top|>Mode 2 kW")


@pytest.mark.parametrize(
    "keys, value",
    [
        ("1 8 5", 185),
        ("1 8 . 5 . x 4", 18.5),
        (", 5", 0.5),
        ("- 3", -3),
        ("1 9 delete 8", 18),
        ("delete 0", 20),
        ("7 up", 7.5),
        ("9 9 9 down", 199.5),
        ("9 9 9 select 4 2", 42),
        ("9 9 9 select delete", 99),
        (". select delete 1", 1),
    ],
)
def test_digits_replace_a_number(keys, value):
    _, glass = lcd, _ = started([number := Number("N", 20.5, low=-5, high=200, step=0.5)], words={".": ","})
    glass.press("select", *keys.split(), "select")
    assert number.value == value and type(number.value) is float and lcd.lines[0].startswith("Top")


def test_a_typed_number_out_of_range_shows_the_range_and_an_int_stays_one(lcd, glass):
    keys, number = [], Number("N", 5, low=1, high=50, unit="kg")
    Menu("Top", [number]).start(lcd, on_key=keys.append)
    glass.press("select", "5", "1", "select")
    assert (number.value, shown(glass)) == (5, "1 … 50|▼ 51_ kg ▲")
    glass.press("7", ".", "6", "select")
    assert (repr(number.value), keys) == ("8", [*"517.6"])


@pytest.mark.parametrize("secret", [False, True])
def test_letters_are_typed_into_a_text_and_a_secret_one_tells_nobody(lcd, glass, secret):
    keys, changes = [], []
    Menu("Top", [Text("T", "ab", max_length=3, secret=secret, on_change=changes.append)]).start(
        lcd, on_key=keys.append
    )
    glass.press("select", "delete", "delete", "a", "x", "delete", "b", "mute", "\x1b")
    assert shown(glass).startswith("T: **_|" if secret else "T: ab_|") and "[Done]" in glass.lines[1]
    glass.press("select")
    assert shown(glass) == ("Top|>T **" if secret else "Top|>T ab")
    assert (changes, len(keys)) == ((["ab"], 2) if secret else ([], 8))
    glass.press("select", *"1234", "select")
    assert changes[-1] == ("123" if secret else "ab1")


GERMAN = {"On": "An", "Off": "Aus", "Yes": "Ja", "No": "Nein", "Sure?": "Sicher?", "Done": "Fertig", ".": ","}
GERMAN |= {"Del": "Weg", "Space": "Leer", "(empty)": "(nichts)", "Back": "Zurück"}


@pytest.mark.parametrize("size", ["20x4", "16x2", "8x2", "8x1"])
def test_with_words_no_english_is_left(size):
    def walk(*keys):
        for key in keys:
            glass.press(key)
            for _ in range(3):
                seen.update(re.findall(r"[A-Za-zü]+|\d[.,]\d", " ".join(glass.lines)))
                glass.advance(1)

    inner = [
        Toggle("P"),
        Action("X", print, confirm=True),
        Number("N", 1.5, low=0, high=2, step=0.5),
        Text("T"),
    ]
    seen, (_lcd, glass) = set(), started([Menu("M", inner), Menu("L", [])], f"sim,size={size}", words=GERMAN)
    walk("select", "select", "down", "select", "down", "back", "down", "select", "back", "down", "select")
    walk("up", "up", *["down"] * 38, "back", "back", "down", "select")
    assert {"An", "Aus", "Ja", "Nein", "1,5", "nichts", "Weg", "Leer"} <= seen
    assert not seen & {"On", "Off", "Yes", "No", "Sure", "Done", "Del", "Space", "empty", "1.5"}


def test_an_inner_menus_words_come_first_and_a_misspelt_one_is_logged(caplog):
    _lcd, glass = started([Menu("M", [Toggle("P")], words={"Off": "Zu", "of": "x"})], words=GERMAN)
    glass.press("select")
    assert shown(glass) == "M|>P Zu" and "no word 'of'" in caplog.text
    with pytest.raises(ConfigError, match="words must be a dict"):
        Menu("M", [], words={"On": 1})


def test_one_button_reaches_every_item_and_the_way_back():
    calls = []
    items = [
        Number("N", 2, low=1, high=2),
        Choice("C", ["a", "b"]),
        Action("A", lambda: calls.append(1), confirm=True),
    ]
    _lcd, glass = started(items, "sim,button=5", lambda t: "Home")
    glass.press("select", "select", "next", "select", "next", "select", "next", "next")
    assert shown(glass).endswith(">Back")
    glass.press(
        "next", "next", "select", "next", "select", "next", "next", "select", "select", "next", "select"
    )
    assert (items[0].value, items[1].value, calls) == (1, "b", [1])
    glass.press("next", "select")
    assert shown(glass) == "Home"


@pytest.mark.parametrize(
    "keys, last",
    [
        ("down=5,select=6", ">a"),
        ("button=5", ">a"),
        ("down=5,up=6", ">b"),
        ("down=4,knob_a=5,knob_b=6", ">b"),
        ("", ">b"),
    ],
)
def test_a_list_wraps_only_where_nothing_moves_up(keys, last):
    _lcd, glass = started([Action("a"), Action("b")], f"sim,{keys}")
    glass.press("down", "down")
    assert last in shown(glass) and "Back" not in shown(glass)


@pytest.mark.parametrize(
    "pace, count, place",
    [(0, 2000, 40), (10, 2000, 40), (20, 2000, 440), (40, 2000, 1600), (40, 49, 40), (40, 250, 200)],
)
def test_a_fast_knob_moves_further_in_a_long_list_or_a_wide_number(lcd, glass, pace, count, place):
    choice, number = Choice("C", range(count)), Number("N", 0, low=0, high=count)
    Menu("Top", [choice, number]).start(lcd)
    for _ in range(2):
        glass.press("select")
        for _ in range(40):
            engine_of(lcd).press(Turn("next", pace))  # as a real knob does
        glass.press("select", "down")
    assert (choice.value, number.value) == (place, place)


def test_a_list_opens_where_it_was_left_until_the_menu_returns_home():
    _lcd, glass = started([Menu("M", lambda: [Menu("N", [*map(Action, "abc")])])], home=lambda t: "Home")
    glass.press("select", "select", "select", "down", "down", "back", "back", "select", "select")
    assert ">c" in shown(glass)
    glass.press("back", "back", "back", "select", "select", "select")
    assert ">a" in shown(glass)


@pytest.mark.parametrize("seconds, spinners, selected", [(0.29, 0, ">b"), (1.2, 4, ">a")])
def test_a_slow_list_shows_a_spinner_and_drops_the_keys_meanwhile(lcd, glass, seconds, spinners, selected):
    def items():
        glass.press("down")
        for _ in range(10):
            glass.advance(seconds / 10)
            seen.add(glass.lines[0])
        return map(Action, "ab")

    seen = set()
    Menu("Top", [Menu("Albums", items)]).start(lcd)
    glass.press("select")
    glass.advance(1)
    assert sum(line.startswith("Albums") for line in seen) == spinners and selected in shown(glass)


def test_a_toggle_whose_callback_raises_flips_back(lcd, glass):
    Menu("Top", [pump := Toggle("Pump", on_change=lambda on: 1 / 0)]).start(lcd)
    glass.press("select", "select")
    assert (pump.value, shown(glass)) == (False, "Top|>Pump Off")


@pytest.mark.parametrize("home, closed", [(lambda t: "Home", "Home"), (None, "Top|>More →")])
def test_the_program_opens_and_closes_a_menu(lcd, glass, home, closed):
    number, pump = Number("N", 1, low=0, high=9), Toggle("Pump")
    menu = Menu(
        "Top", [more := Menu("More", [number, pump, Action("Go", lambda: more.close())])], words=GERMAN
    )
    menu.open(number)
    menu.start(lcd, home, interval=1000)
    glass.press("7")
    menu.open(number)
    glass.press("select")
    assert (number.value, shown(glass)) == (7, closed)
    menu.open(pump)
    assert ">Pump Aus" in shown(glass)
    glass.press("down", "select")
    assert shown(glass) == closed
    more.open()
    assert shown(glass).startswith("More")
    menu.close()
    menu.open()
    assert shown(glass) == "Top|>More →"
    with pytest.raises(ConfigError, match="an item"):
        menu.open("N")


def test_a_menu_that_once_ran_alone_opens_within_its_outer_one(lcd, glass):
    top = Menu("Top", [inner := Menu("Inner", [Action("a")])])
    inner.start(lcd)
    lcd.stop()
    top.start(lcd, lambda t: "Home")
    inner.open()
    assert shown(glass) == "Inner|>a"


@pytest.mark.parametrize("label", ["Hits", lambda: "Hits"])
def test_menus_with_the_same_label_each_keep_their_own_place(label):
    _lcd, glass = started([Menu("M", lambda: [Menu(label, [*map(Action, rows)]) for rows in ("abc", "xyz")])])
    glass.press("select", "select", "down", "down", "back", "down", "select")
    assert ">x" in shown(glass)
    glass.press("back", "up", "back", "select", "select")
    assert ">c" in shown(glass)


def test_a_stray_select_neither_adds_to_a_secret_nor_wipes_it():
    _lcd, glass = started([Text("T", "old", secret=True)])
    glass.press("select", "select")
    assert shown(glass).startswith("T: _|")
    glass.press("next", "select", "previous", "previous", "select")
    assert shown(glass) == "Top|>T *"


@pytest.mark.parametrize(
    "item, before, after",
    [
        (Text("T", secret=True), "T: **_", "T: _"),
        (Text("T"), "T: 99_", "T: 99_"),
        (Menu("M", [Action("a")]), "M", "M"),
    ],
)
def test_with_no_home_the_time_out_only_empties_a_secret(item, before, after):
    _lcd, glass = started([item])
    glass.press("select", "9", "9")
    glass.advance(59)
    assert trimmed(glass)[0] == before
    glass.advance(2)
    assert trimmed(glass)[0] == after


def test_a_list_that_was_left_keeps_only_its_place_and_the_oldest_place_goes(monkeypatch):
    def rows():
        alive.update(made := [*map(Action, "ab")])
        return made

    monkeypatch.setattr("hd44780.menu.running._MOST_PLACES", 3)
    alive = weakref.WeakSet()
    _lcd, glass = started([Menu(label, rows) for label in "KLM"])
    glass.press(*["select", "down", "back", "down"] * 3)
    gc.collect()
    assert not alive
    glass.press("select")
    assert ">b" in shown(glass)
    glass.press("back", "up", "up", "select")
    assert shown(glass).startswith("K") and ">a" in shown(glass)


@pytest.mark.parametrize("wired", ["button=5", "down=5,select=6"])
@pytest.mark.parametrize(
    "keys, text",
    [("", "x"), ("next next next select next next select", "xba"), ("next select next next select", "a")],
)
def test_done_is_at_hand_on_a_wheel_that_only_turns_forward(wired, keys, text):
    _lcd, glass = started([Text("T", "x")], f"sim,{wired}")
    glass.press("select", *keys.split())
    assert "[Done]" in shown(glass)
    glass.press("select")
    assert shown(glass) == f"Top|>T {text}"

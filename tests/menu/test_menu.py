import pytest
from hypothesis import given
from hypothesis import strategies as st

from hd44780 import ConfigError, Display
from hd44780.menu import Action, Choice, Menu, Number, Text, Toggle
from hd44780.menu.views import KEYS
from hd44780.sim import Simulator


def settings(changes):
    return Menu(
        "Settings",
        [
            Number("Target", 66, low=20, high=100, step=0.5, unit="°C", on_change=changes.append),
            Choice("Mode", ["Off", "Mash", "Boil"], "Mash", on_change=changes.append),
            Menu(
                "Advanced", [Toggle("Pump", on_change=changes.append), Text("Key", on_change=changes.append)]
            ),
            Action("Shut down", lambda: changes.append("halt"), confirm=True),
        ],
    )


def after(keys, size):
    changes, lcd = [], Display(glass := Simulator(*size))
    settings(changes).start(lcd)
    glass.press(*keys.split())
    return [line.rstrip() for line in glass.lines], changes


@pytest.mark.parametrize(
    "size, keys, lines",
    [
        ((16, 2), "", ["Settings     1/4", ">Target 66.0 °C▼"]),
        ((16, 2), "down down", [" Mode      Mash▲", ">Advanced     →▼"]),
        ((16, 2), "next " * 9, [" Advanced     →▲", ">Shut down"]),
        ((16, 2), "down up up back", ["Settings     1/4", ">Target 66.0 °C▼"]),
        (
            (20, 4),
            "down",
            ["Settings         2/4", " Target     66.0 °C", ">Mode          Mash", " Advanced         →▼"],
        ),
        ((20, 4), "down down right", ["Advanced", ">Pump            Off", " Key", ""]),
        ((20, 4), "down select", ["Mode", " Off", ">Mash              ✓", " Boil"]),
        ((20, 4), "select up", ["Target", "▼     66.5 °C      ▲", "███████████▋", "20.0           100.0"]),
        ((16, 2), "down down select down select select next", ["Key: a_", "|}~✓←a[b]cdefghi"]),
        ((16, 2), "down down down select", ["Shut down?", ">No  Yes"]),
        ((8, 2), "down", [" Target", ">Mode  ▼"]),
        ((16, 1), "down", ["Mode       Mash↕"]),
        ((8, 1), "select", ["[66.0°C]"]),
    ],
)
def test_screens(size, keys, lines):
    assert after(keys, size)[0] == lines


@pytest.mark.parametrize(
    "keys, changes",
    [
        ("select up next down select", [66.5]),
        ("select up back select down left select select", []),
        ("select " + "up " * 80 + "select", [100]),
        ("down select down select select select", ["Boil"]),
        ("down select up back", []),
        ("down down select select select", [True, False]),
        ("down down select down select select next select select up up select up select", ["ab"]),
        ("down down select down select select back", []),
        ("down down down select select", []),
        ("down down down select next select", ["halt"]),
    ],
)
@pytest.mark.parametrize("size", [(8, 1), (20, 4)])
def test_on_change_runs_when_a_new_value_is_confirmed(size, keys, changes):
    assert after(keys, size)[1] == changes


@given(
    st.lists(st.sampled_from(KEYS), max_size=12), st.sampled_from([(1, 1), (8, 1), (8, 2), (16, 1), (40, 4)])
)
def test_any_keys_on_any_size_leave_a_screen(keys, size):
    lines, _ = after(" ".join(keys), size)
    assert size == (1, 1) or ("".join(lines) and "Error" not in "".join(lines))


@pytest.mark.parametrize(
    "value, step, presses, shown, result",
    [
        (0.1, 0.1, 2, "0.3", 0.3),
        (0, 0.25, 2, "0.50", 0.5),
        (5, 10, 1, "15", 15),
        (0.1 + 0.2, 0.1, 0, "0.3", 0.1 + 0.2),
        (-0.1, 0.1, 1, "0.0", 0.0),
        (0, 1 / 3, 3, "1.000000", 1.0),
        (20.25, 0.5, 2, "21.2", 21.25),
    ],
)
def test_a_number_has_as_many_decimals_as_its_step(lcd, glass, value, step, presses, shown, result):
    number = Number("N", value, low=-1, high=100, step=step)
    Menu("", [number]).start(lcd)
    glass.press("select", *["up"] * presses, "select")
    assert (glass.lines[1].split(), repr(number.value)) == ([">N", shown], repr(result))


def test_a_long_label_scrolls_only_while_it_is_selected(lcd, glass):
    Menu("", [Action("Short"), Toggle("Circulation pump"), Toggle("Ventilation of the attic")]).start(lcd)
    glass.press("down", "down")
    assert glass.shows(" Circulatio Off▲", ">Ventilatio Off")
    glass.advance(5)
    assert glass.shows(" Circulatio Off▲", "> the attic Off")


def test_home_and_the_ways_back_to_it(lcd, glass):
    keys, changes = [], []
    settings(changes).start(lcd, lambda t: "Home", timeout=10, on_key=keys.append)
    glass.press("up", "select", "down", "mute", "back")
    assert glass.shows("Home") and keys == ["up", "mute"]
    glass.press("select", "select", "up")
    glass.advance(9.5)
    assert "66.5" in glass.lines[1]
    glass.advance(1)
    assert glass.shows("Home") and changes == []


def test_a_home_that_the_program_paints_itself_comes_back(lcd, glass):
    lcd.show("painted")
    settings([]).start(lcd, lambda t: None)
    glass.press("select", "back")
    assert glass.shows("painted")


def test_labels_values_and_items_may_change(lcd, glass):
    networks, pump = [], Toggle(lambda: f"Pump {len(networks)}")
    Menu("Top", [pump, Menu("Wi-Fi", lambda: map(Action, networks))]).start(lcd)
    glass.press("down", "select", "select", "down")
    assert glass.shows("Wi-Fi", "(empty)")
    networks.append("attic")
    glass.press("back", "select")
    assert glass.shows("Wi-Fi", ">attic")
    pump.value = True
    glass.press("back")
    assert glass.shows(" Pump 1       On", ">Wi-Fi         →")


def fail(*arguments):
    raise OSError("no sensor")


@pytest.mark.parametrize("item", [Action("A", fail), Toggle("A", on_change=fail), Menu("A", fail)])
def test_a_callbacks_exception_is_logged_and_shown_and_the_menu_goes_on(lcd, glass, caplog, item):
    Menu("Top", [item, Action("B")]).start(lcd)
    glass.press("select")
    assert glass.shows("OSError: no", "sensor") and len(caplog.records) == 1
    glass.press("select", "down")  # the first only ends the message
    assert glass.lines[1].rstrip() == ">B" and len(caplog.records) == 1


def test_what_fails_at_every_frame_is_logged_once(lcd, glass, caplog):
    Menu("Top", [Action(lambda: fail())]).start(lcd, fail)
    glass.advance(3)
    assert glass.shows("OSError: no", "sensor")
    glass.press("select")
    assert glass.shows("Top", ">OSError: no sen") and len(caplog.records) == 2


@pytest.mark.parametrize(
    "make",
    [
        lambda: Action(5),
        lambda: Action("A", "call"),
        lambda: Toggle("T", "yes"),
        lambda: Choice("C", []),
        lambda: Choice("C", "abc"),
        lambda: Choice("C", [1, 2], 3),
        lambda: Choice("C", iter(int, None)),
        lambda: Number("N", 5, low=9, high=1),
        lambda: Number("N", 5, low=0, high=1),
        lambda: Number("N", 0, low=0, high=1, step=0),
        lambda: setattr(Number("N", 0, low=0, high=1), "value", float("nan")),
        lambda: Text("T", "long", max_length=3),
        lambda: Menu("M", ["text"]),
        lambda: Menu("M", []).run(Display(Simulator()), "home"),
    ],
)
def test_a_wrong_item_is_refused(make):
    with pytest.raises(ConfigError):
        make()

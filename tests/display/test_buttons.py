"""Buttons and a knob on GPIO lines."""

import os
from types import SimpleNamespace

import pytest
from gpiozero import Button
from gpiozero.pins.mock import MockFactory

from hd44780 import ConfigError, DeviceError, connect
from hd44780.menu import Menu, Number
from hd44780.sim import I2CBus
from hd44780.transport.gpio import header

from benches import FOUR

PINS = {"up": 17, "select": 13, "back": 19, "knob_a": 5, "knob_b": 6}
MORE_PINS = {"button": 20, "key_mute": 21, "key_back": 26}


class Panel:
    def __init__(self, glass, *roles, **options):
        self.glass, self.pins = glass, MockFactory()
        pins = {role: (PINS | MORE_PINS)[role] for role in roles}
        self.lcd = connect("pcf8574", bus=I2CBus(glass), pin_factory=self.pins, **pins, **options)
        self.lcd.wait_for_key(0)

    def play(self, role, *milliseconds):
        """The contact is closed for the first time, open for the second, and so on."""
        for index, lasting in enumerate(milliseconds):
            self.set(role, index % 2 == 0)
            self.glass.advance(lasting / 1000)

    def set(self, role, closed):
        pin = self.pins.pin((PINS | MORE_PINS)[role])
        pin.drive_low() if closed else pin.drive_high()

    def turn(self, edges, milliseconds):
        """A capital closes that contact of the knob."""
        for edge in edges:
            self.set(f"knob_{edge.lower()}", edge.isupper())
            self.glass.advance(milliseconds / 1000)

    def keys(self):
        return list(iter(lambda: self.lcd.wait_for_key(0), None))


@pytest.fixture(autouse=True)
def edges_in_virtual_time(glass, monkeypatch):
    for module in ("gpiozero.pins.mock.monotonic", "hd44780.transport.gpio.inputs.monotonic"):
        monkeypatch.setattr(module, glass.clock)


@pytest.mark.parametrize(
    "milliseconds, count",
    [
        ((80, 80), 1),
        ((1, 1, 2, 1, 80, 1, 3, 2, 1, 80), 1),
        ((6, 6, 80, 6, 6, 80), 1),
        ((10, 80), 1),
        ((40, 40, 40, 40), 2),
        ((0.5, 80), 0),
    ],
)
def test_a_press_that_bounces_is_one_key_and_a_spike_is_none(glass, milliseconds, count):
    panel = Panel(glass, "up")
    panel.play("up", *milliseconds)
    assert panel.keys() == ["up"] * count


def test_only_a_held_arrow_repeats(glass):
    panel = Panel(glass, *PINS)
    for role in ("up", "select", "back"):
        panel.play(role, 1050, 500)
    assert panel.keys() == ["up"] * 8 + ["select", "back"]


def test_with_no_back_button_a_long_select_is_back_and_a_short_one_comes_on_release(glass):
    panel = Panel(glass, "select")
    panel.play("select", 300)
    assert panel.keys() == []
    panel.play("select", 0, 100, 3000, 100)
    assert panel.keys() == ["select", "back"]


def test_a_held_key_that_woke_the_light_does_not_repeat(glass):
    panel = Panel(glass, "up", sleep_after=5)
    glass.advance(6)
    panel.play("up", 1000, 100, 100, 100)
    assert (panel.keys(), glass.backlight) == (["up"], True)


def test_a_number_goes_faster_under_a_held_key(glass):
    panel, number = Panel(glass, "up"), Number("N", 0, low=0, high=10_000)
    Menu("", [number]).start(panel.lcd)
    glass.press("select")
    panel.play("up", 4050, 100)
    glass.press("select")
    assert 250 < number.value < 300


@pytest.mark.parametrize(
    "edges, keys",
    [
        ("ABab" * 20, ["next"] * 20),
        ("BAba", ["previous"]),
        ("AaAaABbBaAabBb", ["next"]),
        ("ABba", []),
    ],
)
def test_a_knob_counts_whole_detents_however_fast_and_bouncy(glass, edges, keys):
    panel = Panel(glass, "knob_a", "knob_b")
    for edge in edges:
        panel.set(f"knob_{edge.lower()}", edge.isupper())
    assert panel.keys() == keys


@pytest.mark.parametrize(
    "knob_edges, edges, keys",
    [
        (2, "ABab" * 5, ["next"] * 10),
        (2, "ABba", ["next", "previous"]),
        (2, "AaABbBbBaAabBb", ["next"] * 2),
        (2, "Aa", []),
        (1, "ABab", ["next"] * 4),
        (1, "BAba", ["previous"] * 4),
        (1, "AaABbBaAa", ["next"] * 3),
        (1, "Aa", []),
    ],
)
def test_knobs_with_other_detents_give_one_key_a_click_though_they_bounce(glass, knob_edges, edges, keys):
    panel = Panel(glass, "knob_a", "knob_b", knob_edges=knob_edges)
    panel.turn(edges, 1)
    glass.advance(0.01)
    assert panel.keys() == keys


def test_a_knob_with_a_detent_at_every_edge_can_go_one_click_back(glass):
    panel = Panel(glass, "knob_a", "knob_b", knob_edges=1)
    panel.turn("Aa", 100)
    assert panel.keys() == ["next", "previous"]


def test_a_knobs_pace_starts_afresh_after_a_reversal_or_a_pause(glass):
    panel = Panel(glass, "knob_a", "knob_b")
    panel.turn("ABab" * 4 + "BAba" * 3, 6.25)
    glass.advance(0.3)
    panel.turn("BAba" * 4, 50)
    clicks = panel.keys()
    assert [round(click.pace) for click in clicks] == [0, 0, 40, 40, 0, 0, 40, 0, 0, 5, 5]


def test_a_click_that_is_pressed_again_has_no_pace(glass):
    panel = Panel(glass, "knob_a", "knob_b")
    panel.turn("ABab" * 3, 5)
    panel.lcd.press(panel.keys()[-1])
    assert list(map(type, panel.keys())) == [str]


def test_the_only_button_is_next_on_release_and_select_while_it_is_still_held(glass):
    panel = Panel(glass, "button")
    panel.play("button", 300, 100, 750)
    assert panel.keys() == ["next", "select"]
    panel.play("button", 3000, 100)
    assert panel.keys() == []


def test_a_button_with_a_name_of_its_own_gives_that_key_once(glass):
    panel = Panel(glass, "key_mute", "key_back", "select")
    for role in ("key_mute", "select", "key_back"):
        panel.play(role, 2000, 100)
    assert panel.keys() == ["mute", "select", "back"]


def test_a_held_key_that_woke_the_light_and_was_passed_repeats(glass):
    panel = Panel(glass, "up", sleep_after=5, pass_waking_key=True)
    glass.advance(6)
    panel.play("up", 550, 100)
    assert (panel.keys(), glass.backlight) == (["up"] * 3, True)


def test_key_pins_are_claimed_and_released_with_the_display(glass):
    panel = Panel(glass, "select")
    with pytest.raises(DeviceError, match="GPIO13 is already in use"):
        connect("pcf8574", bus=I2CBus(glass), select=13, pin_factory=panel.pins)
    panel.lcd.close()
    with Button(13, pin_factory=panel.pins) as button:
        assert not button.is_pressed


@pytest.mark.parametrize(
    "keys, message",
    [
        ({"select": 23}, "GPIO 23 is used twice, for d4 and select"),
        ({"up": "BOARD22"}, "for rs and up"),
        ({"up": 5, "down": 5}, "for up and down"),
        ({"button": 5, "key_mute": 5}, "for button and key_mute"),
        ({"knob_a": 5}, "both knob_a and knob_b"),
        ({"back": 28}, "back=28 is not a GPIO pin"),
    ],
)
def test_wrong_key_pins_are_refused_but_ignored_by_a_simulator(glass, keys, message):
    with pytest.raises(ConfigError, match=message):
        connect("parallel", pin_factory=SimpleNamespace(virtual_clock=glass._clock), **FOUR | keys)
    assert connect("sim", **keys).wait_for_key(0) is None


def test_gpiod_is_asked_for_both_edges_of_pulled_up_lines_and_judged_by_their_times(glass, monkeypatch):
    gpiod, events, (reading, writing) = pytest.importorskip("gpiod"), [], os.pipe()

    def request_lines(path, consumer, config, event_buffer_size):
        ((lines, settings),) = config.items()
        assert (lines, settings.bias.name, settings.edge_detection.name) == ((17,), "PULL_UP", "BOTH")
        return SimpleNamespace(
            fd=reading,
            get_values=lambda lines: [gpiod.line.Value.ACTIVE],
            wait_edge_events=lambda timeout: bool(events),
            read_edge_events=lambda: [events.pop(0)],
            release=lambda: (os.close(reading), os.close(writing)),
        )

    monkeypatch.setattr(gpiod, "request_lines", request_lines)
    monkeypatch.setattr(header, "find_header", lambda: header.HeaderChip(0, "pinctrl-bcm2711"))
    monkeypatch.setattr("hd44780.transport.gpio.find_header", lambda: None)
    with connect("pcf8574", bus=I2CBus(glass), up=17) as lcd:
        lcd.wait_for_key(1)
        for index, age in enumerate([300, 299, 298, 200, 100, 50]):  # they waited while the bus was busy
            events.append(gpiod.EdgeEvent(2 - index % 2, int((glass.clock() - age / 1000) * 1e9), 17, 0, 0))
        assert [lcd.wait_for_key(0.1) for _ in range(3)] == ["up", "up", None]


def test_clicks_that_all_bear_one_time_have_the_top_pace(glass):
    panel = Panel(glass, "knob_a", "knob_b")
    panel.turn("ABab" * 3, 0)
    clicks = panel.keys()
    assert [click.pace for click in clicks] == [0, 0, 200]


def test_a_button_that_is_down_from_the_start_is_no_press(glass):
    pins = MockFactory()
    lcd = connect("pcf8574", bus=I2CBus(glass), pin_factory=pins, up=17)
    pins.pin(17).drive_low()
    assert lcd.wait_for_key(1) is None
    pins.pin(17).drive_high(), glass.advance(0.1), pins.pin(17).drive_low()
    assert lcd.wait_for_key(0.1) == "up"

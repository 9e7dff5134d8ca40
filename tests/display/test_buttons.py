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


class Panel:
    def __init__(self, glass, *roles, **options):
        self.glass, self.pins = glass, MockFactory()
        pins = {role: PINS[role] for role in roles}
        self.lcd = connect("pcf8574", bus=I2CBus(glass), pin_factory=self.pins, **pins, **options)
        self.lcd.wait_for_key(0)

    def play(self, role, *milliseconds):
        """The contact is closed for the first time, open for the second, and so on."""
        for index, lasting in enumerate(milliseconds):
            self.set(role, index % 2 == 0)
            self.glass.advance(lasting / 1000)

    def set(self, role, closed):
        pin = self.pins.pin(PINS[role])
        pin.drive_low() if closed else pin.drive_high()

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

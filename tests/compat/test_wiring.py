"""The old interfaces' pins and addresses lead to the glass through the real transports."""

import sys

import pytest
from gpiozero import Device

import hd44780
from hd44780 import ConfigError, NotSupportedError
from hd44780.compat import adafruit, lcddriver, rplcd
from hd44780.sim import I2CBus, Simulator, boards
from hd44780.sim.simulator import panel_of

from fake_gpio import Header
from fake_kernel import FakeKernel

BOARD, BCM = 10, 11
LINES = {"rs": 25, "e": 24, "data": (23, 17, 18, 22)}
ON_THE_BOARD = {"pin_rs": 22, "pin_e": 18, "pins_data": [16, 11, 12, 15]}
BY_BCM = {"pin_rs": 25, "pin_e": 24, "pins_data": [23, 17, 18, 22]}
IN_ORDER = (25, 24, 23, 17, 18, 22)


@pytest.fixture
def wire(tmp_path, monkeypatch):
    """Wires a glass to gpiozero's pins, on a computer with no other GPIO library."""
    FakeKernel(tmp_path, monkeypatch)
    monkeypatch.setattr("hd44780.compat.emulation._emulations", {})
    for library in ("gpiod", "RPi", "RPi.GPIO"):
        monkeypatch.setitem(sys.modules, library, None)

    def wire(cols=20, rows=4, **lines):
        glass = Simulator(cols, rows)
        monkeypatch.setattr(Device, "pin_factory", Header(glass, **LINES | lines).pin_factory())
        return glass

    return wire


@pytest.fixture
def buses(monkeypatch):
    """Stand-in buses, by the number that a program gives."""
    buses, connect = {}, hd44780.connect
    monkeypatch.setattr("hd44780.compat.emulation._emulations", {})
    monkeypatch.setattr(hd44780, "connect", lambda spec, bus=1, **keys: connect(spec, bus=buses[bus], **keys))
    return buses


@pytest.mark.parametrize(
    "mode, pins",
    [
        (BOARD, ON_THE_BOARD | {"pin_rw": 13, "pin_backlight": 32}),
        (BCM, BY_BCM | {"pin_rw": 27, "pin_backlight": 12}),
    ],
)
def test_rplcds_pins_are_read_in_its_numbering_mode(wire, mode, pins):
    glass = wire(rw=27, lights=[12], light_active_low=True)
    lcd = rplcd.CharLCD(mode, **pins)
    lcd.write_string("0123456789" * 2 + "wraps")
    assert glass.shows("0123456789" * 2, "wraps") and glass.backlight and glass.violations == []
    assert (lcd.numbering_mode, lcd.backlight_mode, lcd.compat_mode) == (mode, "active_low", False)
    assert lcd.lcd == (4, 20, 8) and lcd.backlight_enabled is True


@pytest.mark.parametrize("mode", ["active_low", "active_high"])
def test_rplcds_light_has_either_polarity(wire, mode):
    glass = wire(lights=[12], light_active_low=mode == "active_low")
    lcd = rplcd.CharLCD(BCM, **BY_BCM, pin_backlight=12, backlight_mode=mode, backlight_enabled=False)
    assert not glass.backlight
    lcd.backlight_enabled = True
    assert glass.backlight
    with pytest.raises(ConfigError, match="True or False, not 1"):
        lcd.backlight_enabled = 1


def test_rplcds_compat_mode_waits_four_times_as_long(wire):
    times = []
    for compat_mode in (False, True):
        glass = wire()
        lcd = rplcd.CharLCD(BCM, **BY_BCM, compat_mode=compat_mode)
        began = glass.clock()
        lcd.write_string("x" * 80)
        times.append(glass.clock() - began)
        lcd.close()
    assert times[1] / times[0] == pytest.approx(4, rel=0.1)


@pytest.mark.parametrize(
    "error, words, pins",
    [
        (ConfigError, r"GPIO\.BCM \(11\), not 12", {"numbering_mode": 12}),
        (ConfigError, "both pin_rs and pin_e", {"pin_rs": None}),
        (ConfigError, "both pin_rs and pin_e", {"pin_e": None}),
        (TypeError, "Give pins_data", {"pins_data": None}),
    ],
)
def test_rplcd_has_no_default_pins(glass, error, words, pins):
    with pytest.raises(error, match=words):
        rplcd.CharLCD(**{"numbering_mode": BCM} | BY_BCM | pins)


@pytest.mark.parametrize("bank, first", [("A", 0), ("B", 8)])
def test_rplcd_wires_either_bank_of_an_mcp23017_as_a_backpack(buses, bank, first):
    buses[3] = I2CBus(glass := Simulator(20, 4), "mcp23017")
    rs, e, *data, light = range(first + 1, first + 8)
    lines = {"rs": rs, "rw": None, "e": e, "data": data, "lights": [light], "light_active_low": False}
    buses[3]._devices = {0x21: boards.MCP23017Model(panel_of(glass), **lines)}
    lcd = rplcd.i2c.CharLCD("MCP23017", 0x21, {"gpio_bank": bank}, port=3, backlight_enabled=False)
    with rplcd.cleared(lcd), rplcd.cursor(lcd, 3, 18):
        lcd.write_string("Hi!")
    assert glass.shows("!", "", "", "Hi".rjust(20)) and not glass.backlight


@pytest.mark.parametrize("active_low", [True, False])
def test_adafruits_pins_and_light(wire, active_low):
    glass = wire(16, 2, lights=[12], light_active_low=active_low)
    options = {} if active_low else {"invert_polarity": False}
    lcd = adafruit.Adafruit_CharLCD(*IN_ORDER, 16, 2, 12, **options)
    lcd.message("one\ntwo")
    assert glass.shows("one", "two") and glass.backlight
    lcd.set_backlight(0)
    assert not glass.backlight
    lcd.set_backlight(0.1)
    assert glass.backlight is True
    lcd.display.close()
    adafruit.Adafruit_CharLCD(*IN_ORDER, 16, 2, 12, initial_backlight=0, **options)
    assert not glass.backlight


def test_adafruits_light_is_left_alone_where_it_has_no_pin(glass):
    adafruit.Adafruit_CharLCD(*IN_ORDER, 16, 2, initial_backlight=0, enable_pwm=True).set_backlight(0)
    assert glass.backlight is True


@pytest.mark.parametrize("active_low", [True, False])
def test_adafruits_three_colours_have_a_pin_each_until_close(wire, active_low):
    glass = wire(16, 2, lights=[4, 5, 6], light_active_low=active_low)
    options = {} if active_low else {"invert_polarity": False}
    lcd = adafruit.Adafruit_RGBCharLCD(*IN_ORDER, 16, 2, 4, 5, 6, **options)
    lcd.message("Hi")
    assert glass.shows("Hi") and glass.backlight is True
    lcd.set_color(1, 0, 0.1)
    assert glass.backlight == (1, 0, 1)
    lcd.set_backlight(0)
    assert glass.backlight is False
    lcd.set_color(0, 1, 0)
    lcd.display.close()
    assert glass.backlight == (0, 1, 0)
    adafruit.Adafruit_RGBCharLCD(*IN_ORDER, 16, 2, 4, 5, 6, initial_color=(1, 1, 0), **options)
    assert glass.backlight == (1, 1, 0)


@pytest.mark.parametrize("active_low, duties", [(True, [0, 0.75, 1]), (False, [1, 0.25, 0])])
def test_adafruits_colours_are_dimmed_by_pwm(wire, active_low, duties):
    wire(16, 2)
    lcd = adafruit.Adafruit_RGBCharLCD(*IN_ORDER, 16, 2, 4, 5, 6, invert_polarity=active_low, enable_pwm=True)
    lcd.set_color(2, 0.25, -1)
    assert [Device.pin_factory.pin(number).state for number in (4, 5, 6)] == duties


def test_adafruits_one_light_is_dimmed_by_pwm(wire):
    wire(16, 2)
    lcd = adafruit.Adafruit_CharLCD(*IN_ORDER, 16, 2, 12, enable_pwm=True)
    assert Device.pin_factory.pin(12).state == 0
    lcd.set_backlight(0.25)
    assert Device.pin_factory.pin(12).state == 0.75


def test_adafruits_wrong_pins_are_named(glass):
    with pytest.raises(ConfigError, match="GPIO 24 is used twice, for en and green"):
        adafruit.Adafruit_RGBCharLCD(*IN_ORDER, 16, 2, 4, 24, 6)
    with pytest.raises(ConfigError, match="blue=99 is not a GPIO pin"):
        adafruit.Adafruit_RGBCharLCD(*IN_ORDER, 16, 2, 4, 5, 99)
    with pytest.raises(NotSupportedError, match="cannot be a dict"):
        adafruit.Adafruit_RGBCharLCD(*IN_ORDER, 16, 2, 4, 5, 6, gpio={})


@pytest.mark.parametrize(
    "make, board, lit",
    [
        (adafruit.Adafruit_CharLCDPlate, "mcp23017", True),
        (adafruit.Adafruit_CharLCDBackpack, "mcp23008", False),
    ],
)
def test_adafruits_boards_are_told_apart_by_bus_and_address(buses, make, board, lit):
    buses[1] = I2CBus(usual := Simulator(16, 2), board, address=0x20)
    buses[2] = I2CBus(other := Simulator(20, 4), board, address=0x23)
    first, second = make(), make(0x23, 2, 20, 4)
    first.message("one\ntwo")
    second.message("\n\n\nfour")
    assert usual.shows("one", "two") and other.shows("", "", "", "four")
    assert (first.display.cols, first.display.rows, usual.backlight) == (16, 2, lit)


def test_lcddrivers_address_and_bus_may_be_set_in_the_module(buses, monkeypatch):
    buses[0] = I2CBus(glass := Simulator(20, 4), address=0x21)
    monkeypatch.setattr(lcddriver, "ADDRESS", 0x21)
    monkeypatch.setattr(lcddriver, "I2CBUS", 0)
    lcd = lcddriver.lcd()
    for line in (1, 2, 3, 4):
        lcd.lcd_display_string(str(line), line, line)
    assert glass.shows(" 1", "  2", "   3", "    4") and lcd.lcd_device.addr == 0x21

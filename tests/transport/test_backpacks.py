import pytest

from hd44780 import ConfigError
from hd44780.sim import boards

from benches import Bench, filled, trimmed

LOW_FOUR = {"data": (0, 1, 2, 3), "rw": 5}
BOARDS = {
    "common": {},
    "common-inverted": {"light_active_low": True},
    "mjkdz": LOW_FOUR | {"rs": 6, "e": 4, "lights": (7,), "light_active_low": True},
    "lcdxio": LOW_FOUR | {"rs": 4, "e": 6, "lights": (7,), "light_active_low": True},
    "joyit": LOW_FOUR | {"rs": 4, "e": 7, "lights": ()},
}


@pytest.mark.parametrize("pinmap", BOARDS)
def test_each_pcf8574_board(pinmap):
    bench = Bench("pcf8574-read", board=BOARDS[pinmap], pinmap=pinmap)
    with bench.open() as lcd:
        lcd.show(*filled(20, 4))
        assert bench.glass.backlight is True
        assert lcd.read_back() == bench.glass.codes
    assert (bench.glass.lines, bench.glass.violations) == (filled(20, 4), [])


@pytest.mark.parametrize(
    "keys, message",
    [
        ({"e": 0}, "Bit 0 is used twice, for rs and e"),
        ({"e2": 1}, "rw=none"),
        ({"d4": 8}, "d4 must be a whole number from 0 to 7"),
        ({"rs": None}, "rs must be"),
        ({"pinmap": "mjkz"}, "'mjkdz'"),
        ({"rw": None, "read": True}, "R/W"),
        ({"address": 0x9E}, "7-bit"),
        ({"hz": 0}, "hz"),
        ({"size": "40x4"}, "e2="),
        ({"rom": "A01"}, "A00"),
        ({"backlight": 2}, "backlight"),
    ],
)
def test_a_wrong_wiring_is_refused_before_anything_is_sent(keys, message):
    from hd44780 import connect

    bench = Bench("pcf8574-100k")
    with pytest.raises(ConfigError, match=message):
        connect("pcf8574", bus=bench.bus, **keys)
    assert bench.bus._transfers == 0


@pytest.mark.parametrize(
    "name, redraw_transfers, redraw_bytes, tick",
    [
        ("pcf8574-100k", 1, 333, (1, 11)),
        ("native-i2c-100k", 2, 88, (1, 5)),
        ("mcp23008-100k", 3, 341, (3, 19)),
        ("mcp23017-100k", 4, 676, (3, 30)),
    ],
)
def test_an_update_takes_few_transfers(name, redraw_transfers, redraw_bytes, tick):
    bench = Bench(name)
    lcd, bus = bench.open(), bench.bus

    def cost(act):
        bus._transfers = bus._bytes = 0
        act()
        return bus._transfers, bus._bytes

    lcd.show(*filled(20, 4, 1))
    assert cost(lambda: lcd.show(*filled(20, 4))) == (redraw_transfers, redraw_bytes)
    assert cost(lambda: lcd.write_at(2, 5, "!")) == tick
    assert cost(lambda: lcd.write_at(2, 5, "!")) == (0, 0)


@pytest.mark.parametrize("iocon", [0x00, 0x20, 0x80, 0xA0])
def test_the_plate_from_any_mode_leaves_its_buttons_inputs(iocon):
    bench = Bench("mcp23017-100k")
    bench.board.registers[0][boards.IOCON] = iocon
    bench.open().show("plate")
    assert (trimmed(bench.glass), bench.glass.violations) == (["plate"], [])
    assert bench.board.outputs == 0xFFC0


@pytest.mark.parametrize("name", ["mcp23008-100k", "mcp23017-100k"])
def test_an_update_after_an_unnoticed_power_cut_makes_no_pin_an_output(name):
    bench = Bench(name)
    lcd = bench.open()
    bench.power_cycle()
    lcd.show(*filled(20, 4))
    assert bench.board.outputs == 0
    lcd.repair()
    assert bench.glass.lines == filled(20, 4)


def test_an_mcp23017_clone_with_data_on_port_b_and_the_light_on_port_a():
    pins = {"data": (8, 9, 10, 11), "light_active_low": False}
    bench = Bench("mcp23017-400k", board=pins | {"lights": (5,)}, light=5, **pins)
    bench.open().show("clone")
    assert (trimmed(bench.glass), bench.glass.backlight, bench.glass.violations) == (["clone"], True, [])
    assert bench.board.outputs & 0xFF == 1 << 5


@pytest.mark.parametrize(
    "name, value, shown",
    [
        ("mcp23017-100k", (1, 0.6, 0.2), (1, 1, 0)),
        ("mcp23017-100k", 0.2, True),
        ("pcf8574-100k", (0, 0.2, 0), True),
        ("74hc595", 0.0, False),
        ("aip31068", (1, 0.2, 0), (1, 0.2, 0)),
        ("aip31068", 0.4, 0.4),
    ],
)
def test_a_backlight_value_is_rounded_to_what_the_wiring_can_do(name, value, shown):
    bench = Bench(name)
    bench.open().backlight = value
    assert bench.glass.backlight == shown


def test_a_display_opened_dark_never_lights():
    bench = Bench("pcf8574-100k")
    lights, receive = [], bench.board.receive
    bench.board.receive = lambda byte: (receive(byte), lights.append(bench.glass.backlight))
    bench.open(backlight=False).repair()
    assert set(lights) == {False}

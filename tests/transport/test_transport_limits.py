"""What a transport refuses: values beyond its datasheet, and any use after close."""

import pytest

from hd44780 import ConfigError, DeviceError, NotSupportedError
from hd44780.transport import Step

from benches import Bench

ONE_OF_EACH = ["parallel4-gpiod", "pcf8574-100k", "mcp23017-100k", "74hc595", "native-i2c-100k", "native-spi"]


@pytest.mark.parametrize(
    "name, key, least, most",
    [
        ("pcf8574-100k", "hz", 1000, 3_400_000),
        ("74hc595", "hz", 10_000, 10_000_000),
        ("native-spi", "hz", 10_000, 1_562_500),  # a period of 640 ns, at 2.7 V
        ("mcp23017-100k", "e2", 0, 5),  # the first and last of the plate's free bits
    ],
)
def test_a_range_includes_its_ends_and_nothing_beyond(name, key, least, most):
    for value in (least, most):
        Bench(name, 8, 2).open(**{key: value}).close()
    for value in (least - 1, most + 1):
        with pytest.raises(ConfigError, match=key):
            Bench(name, 8, 2).open(**{key: value})


@pytest.mark.parametrize(
    "address, error", [(0x07, ConfigError), (0x08, DeviceError), (0x77, DeviceError), (0x78, ConfigError)]
)
def test_reserved_i2c_addresses_are_never_tried(address, error):
    with pytest.raises(error, match=hex(address)):
        Bench("pcf8574-100k").open(address=address)


@pytest.mark.parametrize("name", ["pcf8574-100k", "mcp23008-100k", "74hc595"])
def test_an_unknown_pin_map_is_refused(name):
    with pytest.raises(ConfigError, match="pinmap"):
        Bench(name).open(pinmap="unknown")


@pytest.mark.parametrize("light", [0x3C, 0x78, "on"])
def test_a_native_displays_light_is_another_chip_or_an_led(light):
    with pytest.raises(ConfigError, match="light"):
        Bench("native-i2c-100k").open(light=light)


@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_a_controller_that_is_not_wired_and_a_read_that_is_not_allowed(name):
    transport = Bench(name, 8, 2).open().transport
    for enable in (-1, 1):
        with pytest.raises(ConfigError, match="enable"):
            transport.send([Step(b"x", True, 0)], enable)
    with pytest.raises(NotSupportedError, match="cannot read"):
        transport.read(False, 0)


@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_a_closed_transport_leaves_the_bus_to_its_next_holder(name):
    bench = Bench(name, 8, 2)
    transport = bench.open().transport
    transport.close()
    for call in (
        lambda: transport.send([Step(b"x", True, 0)], 0),
        lambda: transport.set_backlight((0, 0, 0)),
        transport.reset,
    ):
        with pytest.raises(DeviceError, match="closed"):
            call()
    assert (bench.glass.lines, bench.glass.backlight) == ([" " * 8] * 2, True)

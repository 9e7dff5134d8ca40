"""How long a bus takes, in virtual time: what the wire and the chip need, and little more."""

import pytest

from hd44780.transport import Step

from benches import Bench, filled


# A byte is nine clocks on I2C and eight on SPI. A cell on a backpack is four states: E up and down, twice.
@pytest.mark.parametrize(
    "name, wait, seconds",
    [
        ("parallel4-gpiod", 65e-6, 65e-6),
        ("pcf8574-100k", 65e-6, 4 * 90e-6),
        ("pcf8574-1000k", 65e-6, 3 * 9e-6 + 65e-6),
        ("mcp23017-100k", 65e-6, 4 * 180e-6),
        ("74hc595", 65e-6, 3 * 8e-6 + 65e-6),
        ("native-i2c-100k", 30e-6, 90e-6),
        ("native-i2c-400k", 30e-6, 2 * 22.5e-6),
        ("native-spi", 30e-6, 32e-6),
        ("native-spi-fast", 30e-6, 30e-6),
    ],
)
def test_a_long_run_takes_the_time_that_cell_time_promises(name, wait, seconds):
    bench = Bench(name)
    transport = bench.open().transport
    assert transport.cell_time(wait) == pytest.approx(seconds)
    bench.glass.advance(1)
    began = bench.glass.clock()
    transport.send([Step(b"x" * 80, True, wait)], 0)
    # A wait is rounded up to whole states, and the last one is still to come.
    assert 0.98 * seconds < (bench.glass.clock() - began) / 80 < 1.1 * seconds


@pytest.mark.parametrize("name", ["parallel4-gpiod", "pcf8574-100k", "native-i2c-100k", "native-spi"])
def test_a_pause_adds_to_the_busy_time_before_it(name):
    bench = Bench(name)
    transport = bench.open().transport
    began = bench.glass.clock()
    transport.send([Step(b"\x01", False, 0.2), Step(b"", False, 0.3), Step(b"x", True, 0)], 0)
    assert 0.5 <= bench.glass.clock() - began < 0.505


@pytest.mark.parametrize("name", ["native-i2c-100k", "native-i2c-400k", "mcp23008-400k", "mcp23017-400k"])
def test_no_transfer_is_too_long_for_a_usb_adapter(name):
    bench, sizes = Bench(name, 40, 2), []
    transfer, hz = bench.bus.i2c_rdwr, bench.bus.stated_hz

    class Adapter:
        virtual_clock = bench.bus.virtual_clock

        def i2c_rdwr(self, *messages):
            sizes.extend(map(len, messages))
            transfer(*messages)

    transport = bench.open(bus=Adapter(), hz=hz).transport
    text = "".join(filled(40, 2)).encode()
    for instructions in (1, 27, 28, 29, 30, 31):
        transport.send([Step(b"\x80" * instructions, False, 130e-6), Step(text, True, 65e-6)], 0)
    assert (bench.glass.lines, bench.glass.violations) == (filled(40, 2), [])
    assert max(sizes) <= 60

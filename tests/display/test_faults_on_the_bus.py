import errno
import random
import signal

import pytest

from hd44780 import ConfigError, DeviceError, Display, connect
from hd44780.sim import I2CBus, Simulator, boards

from benches import Bench, Tap, filled, trimmed


@pytest.mark.parametrize("name", ["pcf8574-100k", "mcp23017-100k", "native-i2c-100k"])
def test_one_bad_byte_in_a_thousand_never_shows(name):
    bench, chance = Bench(name), random.Random(1)
    lcd, transfer = bench.open(), bench.bus.i2c_rdwr

    def noisy(*messages):
        if (at := 1 + int(chance.expovariate(1e-3))) <= sum(map(len, messages)):
            bench.bus.fail_after(at)
        transfer(*messages)

    bench.bus.i2c_rdwr = noisy
    for turn in range(40):
        lcd.show(filled(20, 4, turn))
        assert bench.glass.lines == filled(20, 4, turn)


@pytest.mark.parametrize("name", ["pcf8574-100k", "pcf8574-10k", "st7032"])
def test_a_display_that_answers_and_fails_every_update_is_reported_within_two_seconds(name):
    bench = Bench(name)
    lcd, transfer = bench.open(), bench.bus.i2c_rdwr

    def short_ones_only(message):
        if len(message) > 10:
            bench.bus.fail_after(len(message))
        transfer(message)

    bench.bus.i2c_rdwr, began = short_ones_only, bench.glass.clock()
    with pytest.raises(DeviceError, match="No answer"):
        lcd.show(filled(20, 4))
    assert 1 < bench.glass.clock() - began < 2


def test_a_bus_with_no_reset_is_tried_again_and_again_too(glass):
    lcd, failures = Display(tap := Tap(glass)), [OSError()] * 4

    def fail():
        if failures:
            raise failures.pop()

    tap.after_byte = fail
    lcd.show("fifth time")
    assert trimmed(glass) == ["fifth time"]


def test_a_dead_light_chip_costs_later_calls_nothing():
    bench = Bench("aip31068")
    lcd, light = bench.open(), bench.bus._devices.pop(0x62)
    for most in (0.3, 0.01):
        began = bench.glass.clock()
        with pytest.raises(DeviceError, match="0x62"):
            lcd.backlight = 0.2
        assert bench.glass.clock() - began < most
    bench.bus._devices[0x62] = light
    lcd.flush()
    assert bench.glass.backlight == 0.2


@pytest.mark.parametrize("status, seconds", [(0xFF, 0.015), (0x85, 0.06)])
def test_with_the_busy_flag_an_outage_costs_a_call_milliseconds(status, seconds):
    bench, reads = Bench("parallel4-read-gpiod", 8, 2), []
    lcd = bench.open()
    lcd.transport.read = lambda rs, enable: (reads.append(bench.glass.advance(20e-6)), status)[1]
    for most_seconds, most_reads in [(0.6, 4000), (seconds, 200), (seconds, 200)]:
        began, reads[:] = bench.glass.clock(), []
        with pytest.raises(DeviceError, match="stays busy"):
            lcd.show("21 °C")
        assert bench.glass.clock() - began < most_seconds and len(reads) < most_reads
    del lcd.transport.read
    bench.power_cycle()
    lcd.flush()
    assert trimmed(bench.glass) == ["21 °C"]


class CP2112(I2CBus):
    """It reports a missing device as a time-out."""

    takes = 0

    def i2c_rdwr(self, *messages):
        try:
            super().i2c_rdwr(*messages)
        except OSError:
            self.virtual_clock.wait(self.takes)
            raise TimeoutError(errno.ETIMEDOUT, "timed out") from None


def test_a_quick_time_out_is_a_missing_device_and_a_slow_one_a_stuck_bus(glass):
    bus = CP2112(glass, address=0x3F)
    connect("pcf8574", bus=bus).show("found")
    assert trimmed(glass) == ["found"]
    with pytest.raises(DeviceError, match="Try address=0x3f"):
        connect("pcf8574,address=0x27", bus=bus)
    bus.takes, began = 1, glass.clock()
    with pytest.raises(DeviceError, match="held low"):
        connect("pcf8574", bus=bus)
    assert glass.clock() - began < 2


@pytest.mark.parametrize("name, bit", [("mcp23017-100k", 5), ("mcp23008-100k", 0)])
@pytest.mark.parametrize("level", [0, 1])
def test_a_spare_output_of_an_expander_is_the_programs(name, bit, level):
    bench = Bench(name)
    lcd, registers, seen, receive = bench.open(), bench.board.registers[0], set(), bench.board.receive
    registers[boards.IODIR] &= ~(1 << bit)
    registers[boards.OLAT] |= level << bit

    def watched(byte):
        receive(byte)
        seen.add((bench.board.outputs >> bit & 1, registers[boards.OLAT] >> bit & 1))

    bench.board.receive = watched
    bench.bus.fail_after(30)
    lcd.show("21 °C")
    lcd.repair()
    lcd.close(clear=True)
    bench.open().show("again")
    assert (seen, trimmed(bench.glass)) == ({(1, level)}, ["again"])


@pytest.mark.parametrize("cols, rows", [(16, 4), (20, 4), (8, 4), (16, 2), (20, 2)])
def test_a_second_enable_is_a_second_controller_with_half_the_rows(cols, rows):
    upper, lower = Simulator(cols, rows // 2), Simulator(cols, rows // 2)

    class Both(Tap):
        def send(self, steps, enable):
            (upper, lower)[enable].send(steps, 0)

    both = Both(upper)
    both.enables = 2
    Display(both, cols, rows).show(filled(cols, rows))
    assert (upper.lines + lower.lines, upper.violations + lower.violations) == (filled(cols, rows), [])


def test_one_row_cannot_be_shared_by_two_controllers():
    with pytest.raises(ConfigError, match="drop e2"):
        Bench("parallel4-gpiod", 16, 1, e2=16).open()


@pytest.mark.parametrize(
    "name", ["pcf8574-3f", "parallel4-gpiod", "parallel4-rpi-gpio", "parallel4-gpiozero"]
)
@pytest.mark.parametrize("error", [TimeoutError, RuntimeError])
def test_what_a_signal_handler_raises_while_opening_is_not_taken_for_a_back_ends_failure(name, error):
    def handler(number, frame):
        raise error("mine")

    def signalled(*arguments):
        delattr(bus, call)
        signal.raise_signal(signal.SIGINT)

    bench = Bench(name)
    bus, call = (bench.bus, "i2c_rdwr") if bench.bus else (bench.header, "_settle")
    setattr(bus, call, signalled)
    usual = signal.signal(signal.SIGINT, handler)
    try:
        with pytest.raises(error, match=r"^mine$"):
            bench.open()
    finally:
        signal.signal(signal.SIGINT, usual)
    bench.open().show("free")
    assert trimmed(bench.glass) == ["free"]

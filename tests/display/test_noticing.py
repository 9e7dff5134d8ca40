"""Faults that no failed transfer reports: seen by the address counter, or by asking an expander."""

import pytest

from hd44780 import Display
from hd44780.transport import PCF8574

from benches import DECLARED, WIRINGS, Bench, filled, trimmed

READING = [name for name, (_, keys, _) in WIRINGS.items() if keys.get("read")]
ASKED = ["pcf8574-100k", "mcp23008-100k", "mcp23017-400k", *(f"{kind}-100k" for kind in DECLARED)]


@pytest.mark.parametrize("name", [name for name in READING if "8-read" not in name])
def test_noise_is_repaired_by_the_update_that_meets_it(name):
    bench = Bench(name, 16, 2)
    lcd = bench.open(repair_every=None)
    for nibble in range(16):
        bench.glass.glitch(nibble)
        lcd.show("Boiler", f"{nibble} bar")
        assert trimmed(bench.glass) == ["Boiler", f"{nibble} bar"]


@pytest.mark.parametrize("name", ["pcf8574-read", "parallel4-read-gpiod"])
def test_that_holds_for_the_last_cell_too(name):
    bench = Bench(name)
    lcd = bench.open(repair_every=None)
    for nibble in range(16):
        bench.glass.glitch(nibble)
        lcd.write_at(3, 19, f"{nibble:x}")
        assert bench.glass.lines == lcd.lines


def test_a_power_cut_between_two_waits_is_not_overwritten():
    bench = Bench("pcf8574-100k")
    lcd = bench.open(repair_every=None)
    lcd.wait_for_key(0.1)
    bench.power_cycle()
    bench.glass.advance(5)
    lcd.show("menu")
    assert trimmed(bench.glass) == ["menu"]


@pytest.mark.parametrize("size", [(8, 1), (16, 1), (40, 1), (20, 4), (40, 2)])
@pytest.mark.parametrize("name", ["pcf8574-read", "parallel8-read-gpiod", "hd44780a-read"])
def test_a_healthy_display_is_never_taken_for_a_faulty_one(name, size, caplog):
    bench = Bench(name, *size)
    lcd = bench.open()
    for row in range(lcd.rows):
        for col in (0, lcd.cols // 2 - 1, lcd.cols - 1):
            lcd.write_at(row, col, "x")
    lcd.show("♥")
    lcd.cursor_style = "blink"
    lcd.show(filled(*size))
    assert (bench.glass.lines, bench.glass.violations, caplog.messages) == (filled(*size), [], [])


@pytest.mark.parametrize("name", ["pcf8574-read", "parallel4-read-gpiod"])
def test_a_power_cut_puts_a_4_bit_bus_out_of_step_too(name):
    bench = Bench(name)
    lcd = bench.open()
    bench.power_cycle()
    bench.glass.advance(0.1)
    lcd.show("back")
    assert trimmed(bench.glass) == ["back"]


def test_a_chip_that_reports_another_address_is_not_repaired_at_every_update(caplog):
    bench = Bench("pcf8574-read")
    transport = PCF8574(bus=bench.bus, read=True)
    transport.read = lambda rs, enable: 0x7E
    lcd = Display(transport, 20, 4)
    lcd.show("fine")
    assert (trimmed(bench.glass), caplog.messages) == (["fine"], [])


@pytest.mark.parametrize("name", ASKED)
@pytest.mark.parametrize("interval, moves", [(0.25, False), (0.25, True), (0.7, False), (60, False)])
def test_a_loop_notices_a_power_cut_within_a_second(name, interval, moves):
    bench, seen = Bench(name), []
    lcd = bench.open(repair_every=None)
    bench.glass.at(2.3, bench.power_cycle)
    bench.glass.at(3.5, lambda: (seen.append(trimmed(bench.glass)[0]), lcd.stop()))
    lcd.run(lambda t: ["still", f"{t * moves:.2f}"], interval)
    assert seen == ["still"]


def test_the_scheduler_notices_one_under_a_message():
    bench = Bench("pcf8574-100k")
    lcd = bench.open()
    lcd.notify("Alarm", seconds=None)
    lcd.notify("Alarm", seconds=60)
    bench.glass.advance(1.5)
    bench.power_cycle()
    bench.glass.advance(1.2)
    assert trimmed(bench.glass) == ["Alarm"]


@pytest.mark.parametrize("name, transfers", [("pcf8574-100k", 5), ("pcf8574-3f", 0), ("native-i2c-100k", 0)])
def test_it_asks_once_a_second_and_only_where_that_is_safe(name, transfers):
    bench = Bench(name)
    lcd = bench.open()
    before = bench.bus._transfers
    lcd.wait_for_key(4.5)
    assert bench.bus._transfers - before == transfers

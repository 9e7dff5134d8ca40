"""What holds on every transport and back end, on a host of infinite speed and the slowest controller."""

import pytest

from hd44780 import Controller, DeviceError, NotSupportedError
from hd44780.transport import Step

from benches import ARROW, Bench, filled, trimmed


def test_text_and_a_glyph_after_a_cold_and_a_warm_start(bench):
    bench.power_cycle()
    for start in range(2):
        with bench.open() as lcd:
            lcd.show(*filled(20, 4, start))
            assert bench.glass.lines == filled(20, 4, start)
            lcd.upload(3, ARROW)
            lcd.show("\x03 up", "21 °C")
            assert bench.glass.glyph_at(0, 0) == ARROW
            assert trimmed(bench.glass) == ["\ufffd up", "21 °C"]
    assert bench.glass.violations == []


@pytest.mark.parametrize("nibble", [0, 3, 0xB])
def test_opening_finds_the_step_again(bench, nibble):
    bench.open().close()
    bench.glass.glitch(nibble)
    bench.glass.violations.clear()  # the stray pulse's own
    with bench.open() as lcd:
        lcd.show("in step")
    assert (trimmed(bench.glass), bench.glass.violations) == (["in step"], [])


def test_a_wait_holds_across_calls_and_close(bench):
    transport = bench.open().transport
    for finish in (lambda: transport.send([Step(b"x", True, 0)], 0), transport.close):
        began = bench.glass.clock()
        transport.send([Step(b"\x01", False, 0.5)], 0)
        finish()
        assert bench.glass.clock() - began >= 0.5
        bench.glass.advance(1)
    assert bench.glass.violations == []


def test_a_long_run_arrives_whole(bench):
    chip = Controller(bench.open().transport)
    chip.set_cgram_address(0)
    chip.write(bytes(index % 31 for index in range(640)))
    assert bench.glass._panel.chips[0].cgram == bytes(index % 31 for index in range(576, 640))
    assert bench.glass.violations == []


def test_reading_works_or_is_refused(bench):
    with bench.open() as lcd:
        lcd.show(*filled(20, 4))
        if lcd.transport.readable:
            assert lcd.read_back() == bench.glass.codes
        else:
            with pytest.raises(NotSupportedError, match="read"):
                lcd.read_back()
        lcd.show("after")
    assert (trimmed(bench.glass), bench.glass.violations) == (["after"], [])


def test_the_light_stays_off_through_writes_clears_and_repairs(bench):
    lcd = bench.open()
    assert bench.glass.backlight is True
    lcd.backlight = False
    for act in (lambda: lcd.write("x"), lcd.clear, lcd.repair, bench.power_cycle, lcd.repair, lcd.close):
        act()
        assert act == bench.power_cycle or bench.glass.backlight is not bench.has_light


def test_closing_twice_keeps_the_picture_and_the_light(bench):
    lcd = bench.open()
    lcd.show("stays")
    lcd.close()
    lcd.close()
    assert (trimmed(bench.glass), bench.glass.backlight) == (["stays"], True)
    with pytest.raises(DeviceError, match="closed"):
        lcd.show("gone")


@pytest.mark.parametrize(
    "name, keys, board",
    [
        ("parallel4-gpiod", {"e2": 16}, None),
        ("parallel8-read-gpiod", {"e2": 16}, None),
        ("pcf8574-100k", {"rw": None, "e2": 1}, {"rw": None, "e2": 1}),
        ("mcp23008-400k", {"e2": 0}, {"e2": 0}),
    ],
)
def test_two_controllers(name, keys, board):
    bench = Bench(name, 40, 4, board=board, **keys)
    with bench.open() as lcd:
        lcd.show(*filled(40, 4))
    assert (bench.glass.lines, bench.glass.violations) == (filled(40, 4), [])


def test_a_slow_clone_opened_and_closed_200_times():
    bench = Bench("parallel4-gpiod")
    for turn in range(200):
        with bench.open() as lcd:
            lcd.write(str(turn))
    assert (trimmed(bench.glass), bench.glass.violations) == (["199"], [])

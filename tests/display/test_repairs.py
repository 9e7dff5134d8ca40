"""When a repair is made, what it reaches, and how long it waits."""

import pytest

from hd44780 import Controller, Display
from hd44780.sim import Simulator

from benches import ARROW, Tap, filled, trimmed


@pytest.mark.parametrize("fault", [Simulator.power_cycle, Simulator.glitch])
@pytest.mark.parametrize("asked", [True, False])
def test_a_repair_reaches_both_halves_of_a_40x4(fault, asked):
    lcd = Display(glass := Simulator(40, 4))
    lcd.upload(0, ARROW)
    lcd.show(*filled(40, 4))
    lcd.write_at(3, 39, "\0")
    Controller(glass, enable=1).write(b"junk")
    fault(glass)
    glass.advance(1 if asked else 10)
    (lcd.repair if asked else lcd.flush)()
    assert glass.lines == [*filled(40, 4)[:3], filled(40, 4)[3][:39] + "\ufffd"]
    assert (glass.glyph_at(3, 39), glass.violations) == (ARROW, [])


def seconds_with_a_repair(lcd, glass, each_second):
    """The first cell is damaged every second, and only a repair mends it."""
    lcd.show("A")
    noise, repaired = Controller(glass), []
    for second in range(1, 26):
        noise.set_ddram_address(0)
        noise.write(b"#")
        glass.advance(1)
        each_second(second)
        repaired += [second] * (glass.lines[0][0] == "A")
    return repaired


@pytest.mark.parametrize("options, seconds", [({}, [10, 20]), ({"repair_every": 7}, [7, 14, 21])])
@pytest.mark.parametrize("busy", [False, True])
def test_repairs_keep_their_interval_however_often_the_text_changes(glass, options, seconds, busy):
    glass.advance(1000)
    lcd = Display(glass, **options)
    assert seconds_with_a_repair(lcd, glass, lambda second: lcd.write_at(1, 0, str(second * busy))) == seconds


def test_the_interval_starts_again_at_a_repair_that_was_asked_for(lcd, glass):
    repaired = seconds_with_a_repair(lcd, glass, lambda second: lcd.repair() if second == 4 else lcd.flush())
    assert repaired == [4, 14, 24]


def test_an_interval_of_0_repairs_at_every_call(glass):
    lcd = Display(glass, repair_every=0)
    lcd.show("A")
    Controller(glass).clear()
    lcd.flush()
    assert trimmed(glass) == ["A"]


@pytest.mark.parametrize("chip", ["hd44780", "st7032", "us2066", "ws0010"])
def test_a_routine_repair_sends_no_clear_and_does_not_wait_for_power(chip):
    lcd = Display(tap := Tap(glass := Simulator(chip=chip)))
    tap.steps.clear()
    glass.advance(10)
    began = glass.clock()
    lcd.flush()
    assert 0 < glass.clock() - began < 0.03
    assert 0x01 not in tap.sent(rs=False)


def test_the_halves_of_a_40x4_wait_for_their_power_once():
    Display(glass := Simulator(40, 4))
    assert 0.040 < glass.clock() < 0.080

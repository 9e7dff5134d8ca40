import os

import pytest

from hd44780 import connect
from hd44780.transport import NativeI2C

from benches import trimmed


@pytest.mark.lcd(size="20x4", rom="A02")
def test_the_marker_sets_size_and_rom(lcd, glass):
    lcd.show("°")
    assert (len(glass.lines), glass.codes[0][:1]) == (4, b"\xb0")


@pytest.mark.parametrize("spec", [None, "pcf8574,address=0x27,size=20x4,rom=EW", "native-i2c,chip=st7032"])
def test_a_program_that_connects_gets_the_glass(glass, spec):
    with connect(spec) as lcd:
        lcd.show("21 °C")
    assert (trimmed(glass), glass.size) == (["21 °C"], (lcd.cols, lcd.rows))


def test_so_does_one_that_reads_the_variable_itself(glass):
    connect(os.environ["HD44780_DEVICE"]).show("here")
    assert trimmed(glass) == ["here"]


@pytest.mark.lcd(seconds=60)
def test_the_marker_ends_an_endless_loop(glass):
    with connect("pcf8574,size=20x4") as lcd:
        lcd.run(lambda t: f"{t:.1f}", 0.1)
    assert trimmed(glass) == ["60.0"]


def test_a_display_that_the_test_simulates_itself_is_left_alone(glass):
    from hd44780.sim import I2CBus

    assert glass not in (connect("sim").transport, connect("sim,size=16x2").transport)
    assert isinstance(
        connect("native-i2c", bus=I2CBus(glass, "native-i2c"), chip="hd44780").transport, NativeI2C
    )


def test_a_violation_fails_a_test_and_a_failure_prints_the_glass(pytester):
    pytester.makepyfile("""
        from hd44780 import Chip, Display

        def test_too_fast(glass):
            Display(glass, chip=Chip(instruction_time=1e-6)).show("fast")

        def test_wrong(lcd):
            lcd.show("Look at me")
            assert False

        def test_an_injected_fault_is_not_held_against_the_program(lcd, glass):
            glass.power_cycle()
            lcd.show("dropped")
            assert glass.violations
    """)
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=1, failed=2)
    result.stdout.fnmatch_lines(["*timing violation*", "*Look at me *"])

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


def test_a_second_connect_warns_while_the_first_is_open(glass, recwarn):
    connect("pcf8574").show("dropped at once")
    with connect("pcf8574"), connect("pcf8574,address=0x3f"):
        assert not recwarn
        with pytest.warns(UserWarning, match="still open"):
            connect("pcf8574")


@pytest.mark.parametrize(
    "spec, can, cannot",
    [
        ("pcf8574", False, 0.5),
        ("adafruit-plate", (1, 0, 1), (1, 0.2, 0)),
        ("parallel,rs=25,e=24,d4=23,d5=17,d6=18,d7=22,light=12,pwm", 0.5, (1, 0, 0)),
    ],
)
def test_a_light_that_the_named_wiring_cannot_give_warns(glass, recwarn, spec, can, cannot):
    lcd = connect(spec, backlight=can)
    assert glass.backlight == can and not recwarn
    with pytest.warns(UserWarning, match="cannot give"):
        lcd.backlight = cannot
        assert glass.backlight == cannot


def test_keys_and_calls_wait_for_the_program_to_connect(glass):
    glass.press("up")
    glass.at(3, lambda: glass.press("down"))
    lcd = connect("pcf8574,size=20x4,select=13")
    assert [lcd.wait_for_key(0), lcd.wait_for_key(2), lcd.wait_for_key(2)] == ["up", None, "down"]


def test_a_failure_in_a_timed_call_fails_the_test_though_the_program_swallows_it(pytester):
    pytester.makepyfile("""
        import pytest

        def program(lcd):
            try:
                lcd.wait_for_key(2)
            except Exception:
                pass

        def test_swallowed(lcd, glass):
            glass.at(1, lambda: 1 / 0)
            program(lcd)

        def test_expected(glass):
            glass.at(1, lambda: 1 / 0)
            with pytest.raises(ZeroDivisionError):
                glass.advance(1)
    """)
    pytester.runpytest_subprocess().assert_outcomes(passed=1, failed=1)


@pytest.mark.filterwarnings("error")
def test_a_second_connect_to_a_shared_display_brings_no_warning(glass):
    with connect("pcf8574,share"), connect("pcf8574") as guest:
        guest.show("guest")
    assert glass.shows("guest")

"""A test of thermostat.py, which runs unchanged. `glass.at` acts and checks meanwhile, in virtual time."""

import runpy
from pathlib import Path


def run_thermostat(glass, seconds):
    def ctrl_c():
        raise KeyboardInterrupt

    glass.at(seconds, ctrl_c)
    runpy.run_path(str(Path(__file__).with_name("thermostat.py")), run_name="__main__")


def expect(glass, *lines, lit=True):
    assert glass.shows(*lines), glass.lines
    assert glass.backlight == lit


def test_the_knob_lowers_the_target(glass):
    glass.at(1, lambda: expect(glass, "19.0 → 21.0 °C", "Heating"))
    glass.at(2, lambda: glass.press("select", "select", *["previous"] * 5, "select", "back"))
    run_thermostat(glass, 3)
    expect(glass, "19.0 → 18.5 °C", "Idle")


def test_the_light_sleeps_until_the_alarm_and_a_key_ends_that(glass):
    glass.at(40.9, lambda: expect(glass, "22.1 → 21.0 °C", "Idle", lit=False))
    glass.at(50, lambda: glass.press("select", "select"))  # the first only wakes the light
    glass.at(75, lambda: expect(glass, "⚠ Too hot!", "Press any key"))
    glass.at(76, lambda: glass.press("select"))
    run_thermostat(glass, 80)
    assert glass.lines[0].startswith("Thermostat")

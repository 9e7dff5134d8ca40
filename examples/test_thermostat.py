"""A test of thermostat.py, which runs unchanged. `glass.at` acts and checks meanwhile, in virtual time."""

from pathlib import Path

import pytest

THERMOSTAT = Path(__file__).with_name("thermostat.py")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # it keeps its settings there


def expect(glass, *lines, lit=True):
    assert glass.shows(*lines), glass.lines
    assert glass.backlight == lit


def test_the_knob_lowers_the_target_and_that_outlasts_the_program(glass, run_on_glass):
    glass.at(1, lambda: expect(glass, "19.0 → 21.0 °C", "Heating"))
    glass.at(2, lambda: glass.press("select", "select", *["previous"] * 5, "select", "back"))
    run_on_glass(THERMOSTAT, seconds=3)
    run_on_glass(THERMOSTAT, seconds=1)
    expect(glass, "19.0 → 18.5 °C", "Idle")


def test_the_light_sleeps_until_the_alarm_and_a_key_ends_that(glass, run_on_glass):
    glass.at(45, lambda: expect(glass, "23.0 → 21.0 °C", "Idle", lit=False))
    glass.at(50, lambda: glass.press("select", "select"))  # the first only wakes the light
    glass.at(75, lambda: expect(glass, "⚠ Too hot!", "Press any key"))
    glass.at(76, lambda: glass.press("select"))
    run_on_glass(THERMOSTAT, seconds=80)
    assert glass.lines[0].startswith("Thermostat")

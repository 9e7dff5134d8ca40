"""A user's test file, for `python -m pytest`. The fixtures `lcd` and `glass` come with the package."""

import pytest

from hd44780 import connect, widgets


def draw(lcd, celsius):
    lcd.show(widgets.spread("Küche", f"{celsius:.1f} °C", width=lcd.cols))


def main():
    with connect("pcf8574,size=20x4") as lcd:
        draw(lcd, 19)


def test_the_temperature_is_at_the_right(lcd, glass):
    draw(lcd, 21.5)
    assert glass.lines[0] == "Küche    21.5 °C"


def test_the_whole_program_runs_unchanged(glass):
    main()
    assert glass.lines[0] == "Küche        19.0 °C"


@pytest.mark.lcd(size="20x4", rom="A00")
def test_it_heals_after_a_power_cut(lcd, glass):
    draw(lcd, 21.5)
    glass.power_cycle()
    glass.advance(10)  # virtual time: nothing sleeps
    draw(lcd, 21.5)
    assert glass.lines[0].startswith("Küche")

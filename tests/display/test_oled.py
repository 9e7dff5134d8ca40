"""An OLED has no light, so its picture sleeps in its place."""

import pytest

from hd44780 import Display, connect
from hd44780.cli import main
from hd44780.display.display import engine_of

from real_time import install, soon


@pytest.mark.parametrize("chip", ["us2066", "ws0010"])
def test_it_goes_off_except_for_what_would_light_an_lcd(glass, chip):
    lcd = connect("native-i2c" if chip == "us2066" else "pcf8574", chip=chip, sleep_after=10)
    lcd.show("Clock")
    glass.advance(11)
    assert glass.shows() and lcd.visible
    glass.press("wakes")
    assert glass.shows("Clock")
    lcd.notify("Alarm", seconds=20)
    glass.advance(19)
    assert glass.shows("Alarm")
    glass.advance(2)
    assert glass.shows()
    lcd.close()
    assert glass.shows("Clock")


def test_backlight_leaves_its_picture_and_an_lcd_keeps_its_own(glass):
    with Display(glass, sleep_after=1) as lcd:
        lcd.show("LCD")
        glass.advance(2)
        assert glass.shows("LCD")
    connect("native-i2c,chip=us2066", backlight=False, sleep_after=9).show("OLED")
    assert glass.shows("OLED")


def test_a_guests_sleep_turns_it_off_too(monkeypatch, tmp_path):
    panel = install(monkeypatch, tmp_path, chip="us2066")
    with connect(share=True, chip="us2066") as owner, connect(sleep_after=0.5) as guest:
        owner.show("owner")
        guest.show("guest")
        assert soon(panel.shows)
        owner.press("wakes")
        assert soon(lambda: panel.shows("guest"))


def test_the_light_command_does_not_end_its_sleep(monkeypatch, tmp_path):
    panel = install(monkeypatch, tmp_path, chip="us2066")
    with connect(share=True, chip="us2066") as owner:
        owner.show("owner")
        engine_of(owner).edit(lambda picture: picture._replace(night=True))
        assert main(["light", "on"]) == 0
        owner.flush()
        assert panel.shows()


@pytest.mark.parametrize("chip, says_so", [("us2066", True), ("rw1063", False)])
def test_the_light_command_says_that_there_is_none(glass, capsys, chip, says_so):
    assert main(["-d", f"native-i2c,chip={chip}", "light", "off"]) == 0
    assert ("no light" in capsys.readouterr().err) == says_so

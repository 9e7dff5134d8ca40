"""The keys that a spec wires, and their options, wherever the program runs."""

import pytest
from gpiozero.pins.mock import MockFactory

from hd44780 import ConfigError, Display, connect
from hd44780.display.display import engine_of
from hd44780.opening.kinds import KINDS, Kind
from hd44780.sim import I2CBus, Simulator


def wired(lcd):
    return engine_of(lcd).keys.wired


@pytest.mark.parametrize(
    "keys, message",
    [
        ("knob_edges=3", "must be 4, 2 or 1"),
        ("knob_edges", "must be 4, 2 or 1"),
        ("key_=5", "needs a name"),
        (f"key_{'x' * 33}=5", "1 to 32"),
        ("key_knob_a=5", "No key can be called knob_a"),
        ("pass_waking_key=5", "true or false"),
    ],
)
def test_wrong_values_are_refused(keys, message):
    with pytest.raises(ConfigError, match=message):
        connect(f"sim,{keys}")


@pytest.mark.parametrize("kind", ["sim", "terminal"])
def test_a_simulated_kind_goes_by_its_spec(kind):
    with connect(f"{kind},button=5,Key-Mute=6,up=none,key_off=none", key_PLAY=7) as lcd:
        assert wired(lcd) == {"button", "mute", "play"}


def test_real_pins_are_wired_beside_a_boards_own_keys():
    bus = I2CBus(Simulator(), "mcp23017")
    with connect("adafruit-plate,key_mute=6", bus=bus, pin_factory=MockFactory()) as lcd:
        assert wired(lcd) == {"up", "down", "left", "right", "select", "mute"}


@pytest.mark.lcd(button=5)
def test_the_fixtures_go_by_the_marker_and_the_spec(lcd):
    assert wired(lcd) == wired(connect()) == {"button"}
    assert wired(connect("pcf8574,key_mute=6")) == {"button", "mute"}
    assert wired(connect("adafruit-plate")) == {"button", "up", "down", "left", "right", "select"}


def test_a_script_goes_by_its_device(run_on_glass, glass, tmp_path):
    (script := tmp_path / "script.py").write_text("import hd44780\nhd44780.connect().run()")
    seen = []
    glass.at(1, lambda: seen.extend(map(wired, glass.displays())))
    run_on_glass(script, seconds=2, device="pcf8574,down=5,select=6")
    assert seen == [{"down", "select"}]


READS_ITS_PINS = """
import time, RPi.GPIO as GPIO
GPIO.setmode(GPIO.BCM)
for pin in (5, 6):
    GPIO.setup(pin, GPIO.IN, pull_up_down=GPIO.PUD_UP)
    GPIO.add_event_detect(pin, GPIO.BOTH, lambda pin: print(pin, GPIO.input(pin), sep="=", end=" "))
time.sleep(5)
"""


@pytest.mark.parametrize(
    "keys, pressed, edges",
    [
        ("button=5,key_mute=6", "next mute select", "5=0 5=1 6=0 6=1 5=0 5=1"),
        ("knob_a=5,knob_b=6,knob_edges=2", "next previous previous", "5=0 6=0 6=1 5=1 6=0 5=0"),
    ],
)
def test_a_script_that_reads_the_pins_itself_sees_them_move(
    run_on_glass, glass, tmp_path, capsys, keys, pressed, edges
):
    (script := tmp_path / "script.py").write_text(READS_ITS_PINS)
    glass.at(1, lambda: glass.press(*pressed.split()))
    run_on_glass(script, device=f"pcf8574,{keys}")
    assert capsys.readouterr().out.strip() == edges


@pytest.mark.parametrize("passes, key", [(True, "4"), (False, None)])
def test_the_waking_key_does_its_work_only_if_it_is_passed(glass, passes, key):
    lcd = Display(glass, sleep_after=5, pass_waking_key=passes)
    glass.advance(6)
    assert not glass.backlight
    glass.press("4")
    assert (lcd.wait_for_key(0), glass.backlight) == (key, True)


class Stick(Simulator):
    def __init__(self, *, button="", key_file="", knob_edges=0, pass_waking_key="", optional=""):
        super().__init__()
        self.given = button, key_file, knob_edges, pass_waking_key, optional


def test_a_kinds_own_keywords_win(monkeypatch):
    monkeypatch.setitem(KINDS, "stick", Kind(f"{__name__}:Stick"))
    spec = "stick,button=Red,key_file=/Key,knob_edges=7,pass_waking_key=x,optional=y,key_mute=5"
    with connect(spec, pin_factory=MockFactory()) as lcd:
        assert (lcd.transport.given, wired(lcd)) == (("Red", "/Key", 7, "x", "y"), {"mute"})

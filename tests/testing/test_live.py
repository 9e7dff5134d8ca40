"""`hd44780 simulate` while the script runs: its picture is drawn, and the keyboard is its keys."""

import io
import os
import sys

import pytest

from hd44780.cli import main

pytest.importorskip("termios")

WAITING = """
import os, sys, time
def soon(condition):
    give_up = time.monotonic() + 20
    while not condition() and time.monotonic() < give_up:
        time.sleep(0.002)
    assert condition()
"""


@pytest.fixture
def simulate(tmp_path, monkeypatch):
    """The script's arguments are a file with the output so far, and a descriptor to type into."""
    typing, terminal = os.openpty()

    def run(code, device):
        (script := tmp_path / "script.py").write_text(WAITING + code)
        with (
            open(terminal, closefd=False) as keyboard,
            open(tmp_path / "out", "w") as out,
            monkeypatch.context() as streams,
        ):
            streams.setattr(sys, "stdin", keyboard)
            streams.setattr(sys, "stdout", out)
            return main(["-d", device, "simulate", str(script), out.name, str(typing)])

    yield run
    os.close(typing), os.close(terminal)


def test_a_pasted_drivers_picture_is_drawn_when_it_pauses(simulate):
    code = """
import pathlib, smbus
for nibble in (0x30, 0x30, 0x30, 0x20, 0x20, 0x80, 0x00, 0xC0, 0x41, 0x11):
    for e in (0, 4, 0):
        smbus.SMBus(1).write_byte(0x27, nibble | e | 8)
soon(lambda: "│A " in pathlib.Path(sys.argv[1]).read_text())
"""
    assert simulate(code, "pcf8574") == 0


@pytest.mark.parametrize("device", ["pcf8574", "pcf8574,up=5"])
def test_the_keyboard_reaches_the_scripts_display_once(simulate, device):
    code = """
import hd44780
lcd = hd44780.connect()
lcd.wait_for_key(0)
os.write(int(sys.argv[2]), b"+-")
assert [lcd.wait_for_key(20), lcd.wait_for_key(20), lcd.wait_for_key(0)] == ["next", "previous", None]
"""
    assert simulate(code, device) == 0


def test_the_keyboard_closes_the_button_that_the_device_gives_it(simulate):
    code = """
import RPi.GPIO as GPIO
GPIO.setmode(GPIO.BCM), GPIO.setup(5, GPIO.IN), GPIO.add_event_detect(5, GPIO.FALLING, (seen := []).append)
os.write(int(sys.argv[2]), b"\\n")
soon(lambda: seen == [5])
"""
    assert simulate(code, "pcf8574,select=5") == 0


def test_a_simulated_device_keeps_its_knob_and_the_knobs_detents(simulate):
    code = """
import RPi.GPIO as GPIO
GPIO.setmode(GPIO.BCM), GPIO.setup([5, 6], GPIO.IN)
seen = []
for pin in (5, 6):
    GPIO.add_event_detect(pin, GPIO.BOTH, seen.append)
os.write(int(sys.argv[2]), b"+-")
soon(lambda: len(seen) > 1)
assert seen == [5, 5]
"""
    assert simulate(code, "sim,knob_a=5,knob_b=6,knob_edges=1") == 0


ON_PINS = """
import pathlib, RPi.GPIO as GPIO
GPIO.setmode(GPIO.BCM), GPIO.setup(PINS := [23, 17, 18, 22, 25, 24], GPIO.OUT)
for rs, text in enumerate([b"\\x33\\x32\\x28\\x0c\\x01", b"Hello, world"]):
    for bits in [half for byte in text for half in divmod(byte, 16)]:
        GPIO.output([*PINS, 24], [bits & 1, bits & 2, bits & 4, bits & 8, rs, 1, 0]), time.sleep(0.002)
"""


@pytest.mark.parametrize(
    "device, words",
    [("pcf8574", "-d parallel,rs=25,e=24,d4=23,d5=17,d6=18,d7=22\n"), ("mcp23008", "not how the display")],
)
def test_the_wiring_or_a_hint_is_printed_while_the_script_runs(simulate, monkeypatch, device, words):
    monkeypatch.setattr(sys, "stderr", errors := io.StringIO())
    assert simulate(f"{ON_PINS}soon(lambda: {words!r} in sys.stderr.getvalue())", device) == 0
    assert errors.getvalue().count(words) == 1


def test_the_keyboard_presses_the_buttons_of_a_plate_that_has_been_found(simulate):
    code = """
import hd44780, smbus, termios
hd44780.Display(hd44780.transport.MCP23017()).show("plate")
(bus := smbus.SMBus(1)).write_byte_data(0x20, 0x0C, 0x1F)
soon(lambda: not termios.tcgetattr(sys.stdin)[3] & termios.ICANON)
os.write(int(sys.argv[2]), b"\\n")
soon(lambda: bus.read_byte_data(0x20, 0x12) & 0x1F == 0x1E)
"""
    assert simulate(code, "pcf8574") == 0

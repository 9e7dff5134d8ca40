"""The simulator's side works without what Windows lacks. That is imitated here: nothing runs on Windows."""

import os
import subprocess
import sys

import pytest

LACKS = """
import os, select, signal, socket, sys, time
import asyncio, subprocess, tempfile  # the standard library's own choices are not under test

for name in ("fcntl", "termios", "tty", "pwd", "grp", "resource"):
    sys.modules[name] = None
for module, names in {
    os: "fork register_at_fork memfd_create geteuid getuid killpg fchown pread pwrite O_NONBLOCK",
    signal: "SIGHUP SIGQUIT SIGTSTP SIGKILL SIGALRM SIGURG SIGUSR1 SIGUSR2 pause pthread_kill setitimer",
    socket: "AF_UNIX",
    sys: "abiflags",
}.items():
    for name in names.split():
        vars(module).pop(name, None)
sys.platform = "win32"
fine = time.perf_counter
time.monotonic = lambda: fine() // 0.0156 * 0.0156 + 5000

from hd44780 import connect
from hd44780.cli import main
"""


def run(program):
    names = os.environ | {"PYTHONUTF8": "1"}
    command = [sys.executable, "-c", LACKS + program]
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=names, timeout=120)


def test_a_redraw_in_the_terminal_does_not_wait_for_the_clocks_ticks():
    result = run("""
with connect("terminal,size=20x4") as lcd:
    began = time.process_time()  # a wait for a tick spins
    lcd.show(["x" * 20] * 4)
    assert time.process_time() - began < 0.2
    assert lcd.transport.lines == ["x" * 20] * 4
""")
    assert result.stderr == ""


@pytest.mark.parametrize("kind", ["pcf8574", "mcp23017"])
def test_the_simulated_bus_needs_no_smbus2(kind):
    result = run(f"""
from hd44780.sim import I2CBus, Simulator
bus = I2CBus(glass := Simulator(), {kind!r})
with connect({kind!r}, bus=bus) as lcd:
    bus.fail_after(3)
    lcd.show("21 °C")
assert glass.shows("21 °C") and "smbus2" not in sys.modules
""")
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    "arguments, status, words",
    [
        ("print Hello", 0, "│Hello"),
        ("doctor", 0, "not a Raspberry Pi"),
        ("setup", 2, "setup needs Linux"),
        ("-d pcf8574 print x", 1, "I2C needs Linux"),
        ("-d 74hc595 print x", 1, "SPI needs Linux"),
    ],
)
def test_a_command_works_or_says_why_not(arguments, status, words):
    result = run(f"sys.exit(main({arguments.split()}))")
    said = result.stdout + result.stderr
    assert (result.returncode, words in said, "Traceback" in said) == (status, True, False), said


def test_a_script_is_simulated(tmp_path):
    (script := tmp_path / "old.py").write_text(
        "from RPLCD.i2c import CharLCD\nCharLCD('PCF8574', 0x27).write_string('Hello')"
    )
    result = run(f"sys.exit(main(['simulate', {str(script)!r}]))")
    assert (result.returncode, "│Hello" in result.stdout) == (0, True), result.stderr

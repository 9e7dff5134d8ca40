"""Nothing that a script has begun outlasts its run, or gets at a real device."""

import logging
import os
import signal
import subprocess
import sys

import pytest

from hd44780.cli import main


@pytest.mark.skipif(os.name != "posix", reason="needs signal.alarm")
def test_variables_logging_and_alarms_are_restored(glass, run_on_glass, tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import hd44780, logging, os, signal\n"
        "os.environ['LEFT'] = 'over'; logging.basicConfig(force=True, level=1); signal.alarm(500)\n"
        "hd44780.connect().show('ran')"
    )
    before = (logging.root.level, logging.root.handlers.copy(), None)
    run_on_glass(script)
    assert glass.shows("ran") and signal.getitimer(signal.ITIMER_REAL)[0] < 400
    assert (logging.root.level, logging.root.handlers, os.environ.get("LEFT")) == before


def test_a_thread_that_outlives_a_failed_script_keeps_its_stand_ins(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import threading\n"
        "def late():\n"
        "    threading.main_thread().join(); import smbus2; print(smbus2.SMBus.__module__)\n"
        "threading.Thread(target=late).start(); 1 / 0"
    )
    result = subprocess.run([sys.executable, "-m", "hd44780", "simulate", script], capture_output=True)
    assert result.returncode == 1 and b"hd44780.testing" in result.stdout


def test_a_script_that_clears_as_it_ends_is_saved_with_its_text(tmp_path):
    for name, ending in (("kept", ""), ("cleared", "lcd.close(clear=True)")):
        (script := tmp_path / "script.py").write_text(
            f"import hd44780\n(lcd := hd44780.connect()).show('x')\n{ending}"
        )
        assert main(["simulate", "--save", str(tmp_path / f"{name}.png"), str(script)]) == 0
    assert (tmp_path / "kept.png").read_bytes() == (tmp_path / "cleared.png").read_bytes()

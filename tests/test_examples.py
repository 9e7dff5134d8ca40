"""Every example runs unchanged on the simulator, and so does the README's."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

from hd44780 import Display, connect
from hd44780.sim import I2CBus, Simulator

from benches import trimmed

ROOT = Path(__file__).parent.parent
# Those that have no test of their own.
SCRIPTS = [
    path
    for path in sorted((ROOT / "examples").glob("*.py"))
    if not re.match("test_|thermostat|sensor|alarm|small_menu|player|lock", path.name)
]
# What the glass shows at the end, rows joined by "/".
ENDINGS = {
    "hello": r"Hello, world!/21\.5 °C ♥",
    "custom_glyphs": r"Boo! \ufffd{3}/Just kidding .",
    "big_clock": r"[█🬂▂🬰• ]+/[█🬂▂🬰• ]+",
    "now_playing": r"♪ .*Życzenie.*/0:04 ▍",
    "with_asyncio": r"one █{12}/two █{12}",
    "status_page": r"Load +\d+\.\d\d/ +[▁-█]{5}",
    "datasheet_shift": r"LCD UNIT LM16251",
    "datasheet_flash": r"WARNING",
    "datasheet_tall_font": r"Tails: gjpqy \ufffd",
}


@pytest.fixture
def user(monkeypatch):
    """Presses Ctrl-C after four seconds."""
    run = Display.run
    monkeypatch.setattr(time, "sleep", lambda seconds: None)

    def watched_run(lcd, render, interval=0.25, **options):
        def watched(t):
            if t > 4.1:
                raise KeyboardInterrupt
            return render(t)

        run(lcd, watched, interval, **options)

    monkeypatch.setattr(Display, "run", watched_run)


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_example(glass, user, script):
    runpy.run_path(str(script), run_name="__main__")
    ending = ENDINGS["hello" if script.stem.startswith("hello") else script.stem]
    assert re.fullmatch(ending, "/".join(trimmed(glass)))


def test_the_sensor(glass, run_on_glass, tmp_path):
    seen, sensor = [], tmp_path / "temperature"
    glass.at(1, lambda: (seen.extend(trimmed(glass)), sensor.write_text("21562\n")))
    run_on_glass(ROOT / "examples/sensor.py", str(sensor), seconds=3)
    assert (seen, glass.lines[0]) == (["No sensor"], "🌡        21.6 °C")


def test_the_alarm(glass, run_on_glass, monkeypatch):
    disk, seen = SimpleNamespace(used=50, total=100), []
    monkeypatch.setattr(shutil, "disk_usage", lambda path: disk)
    glass.at(1.5, lambda: setattr(disk, "used", 95))
    glass.at(3.5, lambda: (seen.extend(trimmed(glass)), glass.press("select")))
    run_on_glass(ROOT / "examples/alarm.py", seconds=6)
    assert (seen, trimmed(glass)[0]) == (["⚠ Disk is full", "Press any key"], "Disk 95%")


def test_the_menu(glass, run_on_glass):
    glass.at(1, lambda: glass.press("select", "select", "up", "select", "back"))
    run_on_glass(ROOT / "examples/small_menu.py", seconds=2)
    assert glass.shows("Target 22 °C", "Press select")


def first_script(page):
    return re.search(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)[1]


@pytest.mark.parametrize(
    "name, ending",
    [
        ("thermostat", "Too hot"),
        ("alarm", "Disk is full"),
        ("big_clock", "[█🬂▂🬰]"),
        ("now_playing", "1:20"),
        ("sensor", "No sensor"),
        ("small_menu", "Target"),
        ("status_page", "Load|Disk"),
        ("docs/guide.md", r"\d:\d"),
        ("docs/panel.md", "Mash"),
    ],
)
def test_a_loose_wire_stops_no_loop(monkeypatch, tmp_path, name, ending):
    def ctrl_c():
        seen.extend(glass.lines)
        raise KeyboardInterrupt

    seen, disk = [], SimpleNamespace(used=50, total=100)
    bus = I2CBus(glass := Simulator())
    monkeypatch.setattr("hd44780.connect", partial(connect, "pcf8574", bus=bus))
    monkeypatch.setattr(shutil, "disk_usage", lambda path: disk)
    monkeypatch.setattr(sys, "argv", [name, os.devnull])
    monkeypatch.chdir(tmp_path)
    if name == "thermostat":
        monkeypatch.setattr(time, "time", glass.clock)
        monkeypatch.setattr(time, "sleep", glass.advance)
    glass.at(2, bus.unplug)
    glass.at(5, lambda: setattr(disk, "used", 95))  # each alarm comes while the display is away
    if "panel" in name:
        glass.at(5, lambda: glass.press("select", "down", "select", "next", "select", "back"))
    glass.at(77, bus.replug)
    glass.at(80.5, ctrl_c)
    script = first_script(name) if "docs" in name else (ROOT / f"examples/{name}.py").read_text("utf-8")
    with suppress(KeyboardInterrupt):
        exec(script, {"__name__": "__main__"})
    assert re.search(ending, "".join(seen)), seen


def test_a_loose_wire_stops_no_asyncio_task(monkeypatch):
    def unplugged(**options):
        lcd = connect("pcf8574", bus=bus, **options)
        bus.unplug()
        return lcd

    bus = I2CBus(Simulator())
    monkeypatch.setattr("hd44780.connect", unplugged)
    lcd = runpy.run_path(str(ROOT / "examples/with_asyncio.py"))["lcd"]
    assert lcd.lines[1] == "two " + "█" * 12


@pytest.mark.skipif(os.name != "posix", reason="needs sh")
def test_the_cron_job(tmp_path):
    (command := tmp_path / "hd44780").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m hd44780 "$@"\n')
    command.chmod(0o755)
    names = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "STEP": "0", "PYTHONUTF8": "1"}
    shown = subprocess.check_output(["sh", ROOT / "examples/cron_progress.sh"], env=names, encoding="utf-8")
    assert "│████████        │" in shown and "│Backup done     │" in shown


def test_the_guides_script_and_its_test(glass, run_on_glass, tmp_path, monkeypatch):
    script, test = re.findall(r"```python\n(.*?)```", (ROOT / "docs/guide.md").read_text("utf-8"), re.S)
    monkeypatch.chdir(tmp_path)
    Path("clock.py").write_text(script, "utf-8")
    exec(test, names := {})
    names["test_half_a_minute"](glass, run_on_glass)


def test_the_status_displays_tutorial(pytester, monkeypatch):
    text = (ROOT / "docs/service.md").read_text("utf-8").replace("systemctl", "echo")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    pytester.makefile(".toml", lcd="".join(re.findall(r"```toml\n(.*?)```", text, re.S))).chmod(0o644)
    script, test = re.findall(r"```python\n(.*?)```", text, re.S)
    pytester.makepyfile(
        panel=script, test_it=f"{test}\ndef test_panel(run_on_glass):\n    run_on_glass('panel.py')"
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=2)


def test_the_readmes_script(glass):
    exec(first_script("README.md"))
    assert glass.lines[0].startswith("Küche 21.5 °C")


def test_the_panel_pages_script_and_its_test(glass):
    script, *_, test = re.findall(r"```python\n(.*?)```", (ROOT / "docs/panel.md").read_text("utf-8"), re.S)
    glass.at(1, lambda: glass.press("select", "down", "down", "down", "select", "down", "select"))
    exec(script + test, names := {})
    names["test_the_target_can_be_raised"](Display(glass), glass)

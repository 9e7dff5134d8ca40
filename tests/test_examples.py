"""Every example runs unchanged on the simulator, and so does the README's."""

import re
import runpy
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from hd44780 import Display

from benches import trimmed

ROOT = Path(__file__).parent.parent
# Those that have no test of their own.
SCRIPTS = [
    path for path in sorted((ROOT / "examples").glob("*.py")) if not re.match("test_|thermostat", path.name)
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


def test_the_readmes_script(glass):
    exec(re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1])
    assert glass.lines[0].startswith("Küche 21.5 °C")


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd")
@pytest.mark.parametrize("command", ["status", "serve"])
def test_the_systemd_unit(tmp_path, command):
    unit = tmp_path / f"hd44780-{command}.service"
    text = (ROOT / "examples" / unit.name).read_text()
    unit.write_text(text.replace("/opt/hd44780/bin/hd44780", f"{sys.executable} -m hd44780"))
    result = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (result.returncode, unit.name in result.stderr) == (0, False), result.stderr


def test_the_panel_pages_script_and_its_test(glass):
    script, *_, test = re.findall(r"```python\n(.*?)```", (ROOT / "docs/panel.md").read_text("utf-8"), re.S)
    glass.at(1, lambda: glass.press("select", "down", "down", "down", "select", "down", "select"))
    exec(script + test, names := {})
    names["test_the_target_can_be_raised"](Display(glass), glass)

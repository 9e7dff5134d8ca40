"""The config file's menu, and its keys' commands."""

import os
import sys

import pytest

from hd44780.display.display import engine_of
from hd44780.service import pace

from real_time import soon

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="commands are run by sh")

PAGES = '[[page]]\nlines = ["a"]\nseconds = 600\n[[page]]\nlines = ["b"]\nseconds = 600\n'


def menu(command, more=""):
    return f"""{PAGES}
[[menu]]
label = "Used\\t{{x}}"
[[menu]]
label = "Tools"
items = [{{ label = "Tidy", command = '{command}'{more} }}]
"""


@pytest.mark.parametrize("key", ["select", "back"])
def test_a_menu_has_live_rows_and_closes_by_back_or_after_two_minutes(glass, reacting, key):
    @reacting(menu("true"), x=7)
    def _(fields):
        glass.press(key, "select")
        fields.x = 8
        yield 1
        assert glass.shows("Menu         1/2", ">Used         8▼")
        glass.press("back", "down", key)
        yield 119
        assert not glass.shows("b")
        yield 2
        assert glass.shows("b")


@pytest.mark.parametrize(
    "command, shown",
    [
        ("echo; echo All tidy; echo more", ["All tidy"]),
        ("printf {x}", ["{x}"]),
        ('printf "\\033[2Jplain\\001"', ["plain"]),
        ("echo trying; echo denied >&2; exit 1", ["Failed: denied"]),
        ("echo inactive; exit 3", ["Failed: inactive"]),
        ("exit 4", ["Failed: status 4"]),
        ("exec >/dev/null; sleep 0.2; exit 5", ["Failed: status 5"]),
        ("true", ["Tools", ">Tidy"]),
    ],
)
def test_a_commands_first_line_or_its_failure_shows(glass, reacting, command, shown):
    @reacting(menu(command), x=7)
    def _(fields):
        glass.press("select", "down", "select", "select")
        yield 1
        assert [line.strip() for line in glass.lines if line.strip()] == shown
        yield 5
        assert glass.shows("Tools", ">Tidy")


def test_the_key_that_ends_its_message_does_not_run_it_again(glass, reacting, tmp_path):
    @reacting(menu(f"echo run | tee -a {tmp_path}/runs"), x=7)
    def _(fields):
        glass.press("select", "down", "select", "select")
        yield 1
        glass.press("select")
        assert glass.shows("Tools", ">Tidy") and (tmp_path / "runs").read_text() == "run\n"


def test_one_button_confirms_and_finds_the_way_back(glass, reacting, tmp_path):
    @reacting('device = "pcf8574,button=5"\n' + menu(f"touch {tmp_path}/ran", ", confirm = true"), x=7)
    def _(fields):
        glass.press("select", "next", "select", "select")
        assert glass.shows("Tidy?", ">No  Yes")
        glass.press("select")
        assert not (tmp_path / "ran").exists()
        glass.press("select", "next", "select")
        assert (tmp_path / "ran").exists()
        glass.press("next", "select", "next", "select")
        yield 1
        assert glass.shows("a")


def test_a_keys_command_takes_the_place_of_its_work_but_not_in_the_menu(glass, reacting, tmp_path):
    @reacting(menu("true") + f'[keys]\ndown = "echo >> {tmp_path}/runs; echo Louder"', x=7)
    def _(fields):
        glass.press("down", "down")
        yield 1
        assert glass.lines[0].strip() == "Louder" and (tmp_path / "runs").read_text() == "\n\n"
        yield 5
        assert glass.shows("a")
        glass.press("select", "down")
        assert glass.lines[1].startswith(">Tools") and (tmp_path / "runs").read_text() == "\n\n"


def test_a_commands_message_replaces_the_one_before(glass, reacting):
    @reacting(PAGES + '[keys]\nx = "echo One"\ny = "echo Two"')
    def _(fields):
        keys = engine_of(glass.displays()[0]).keys
        for key in "xy":
            keys.press(key, ends_message=False)
            yield 1
        assert glass.lines[0].strip() == "Two"
        glass.press("other")
        assert glass.shows("a")


def test_where_no_command_can_run_the_glass_says_so(glass, reacting, monkeypatch):
    monkeypatch.delattr(os, "killpg")

    @reacting(PAGES + '[keys]\nx = "true"')
    def _(fields):
        glass.press("x")
        yield 1
        assert "Linux" in "".join(glass.lines)


def test_an_alert_comes_before_the_menu_and_the_keys(glass, reacting):
    @reacting(menu("true") + '[[alert]]\nwhen = "x"\nlines = ["Hot"]\n[keys]\nmute = "echo Muted"', x=0)
    def _(fields):
        glass.press("select")
        fields.x = 1
        yield 1
        assert glass.shows("Hot")
        glass.press("mute")
        yield 1
        assert glass.lines[0].startswith("Menu")


@pytest.mark.parametrize("command", ["sleep 600", "yes"])
def test_one_that_hangs_or_floods_holds_up_nothing_and_ends_with_the_service(
    glass, reacting, tmp_path, monkeypatch, command
):
    monkeypatch.setattr(pace, "_HEAD_START", 0.01)
    pid = tmp_path / "pid"

    @reacting(menu(f"echo $$ >> {pid}; exec {command}"), x=7)
    def _(fields):
        glass.press("select", "down", "select", "select")
        yield lambda: pid.exists() and pid.read_text() and (command != "yes" or "y" in glass.lines[0])
        yield 10
        glass.press("select")
        yield 0.1
        assert glass.lines[0].strip() == "Still running"
        glass.press("back", "back", "down")
        assert glass.shows("b")

    assert soon(lambda: not os.path.exists(f"/proc/{int(pid.read_text())}"))


@pytest.mark.parametrize(
    "spec, missing", [("key_mute=5", "next button"), ("button=5", "mute button"), ("size=16x2", "")]
)
def test_a_key_that_the_spec_lacks_is_logged(reacting, caplog, spec, missing):
    keys = '[keys]\nmute = "true"\nnext = "true"\nbutton = "true"'
    reacting(f'device = "pcf8574,{spec}"\n{PAGES}{keys}')(lambda fields: [1])
    assert [message.split("'")[1] for message in caplog.messages] == missing.split()

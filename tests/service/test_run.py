"""`hd44780.service.run`, and the fields that format 2 adds."""

import os
import signal
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from hd44780 import ConfigError, service
from hd44780.cli import main

needs_sh = pytest.mark.skipif(sys.platform != "linux", reason="commands are run by sh")
X = '[[page]]\nlines = ["{x}"]\n'


@pytest.mark.parametrize(
    "result, text",
    [
        *(
            (True, "1"),
            (0, "0"),
            (0.1 + 0.2, "0.3"),
            (Decimal("1.5"), "1.5"),
            (" a\x1b[2J\x01b\n", "ab"),
            (b"\xb0", "°"),
        ),
        *((None, "--"), ("", "--"), (float("nan"), "--"), (10**400, "--"), (Path("p"), "p")),
    ],
    ids=lambda each: str(each)[:9],
)
def test_what_a_function_returns(glass, reacting, result, text):
    @reacting(X, x="before")
    def _(fields):
        fields.x = result
        yield 1
        assert glass.shows(text)


def test_an_exception_is_no_value_and_is_logged_once(glass, reacting, caplog):
    @reacting(X, x=1)
    def _(fields):
        del fields.x
        yield 5
        assert glass.shows("--") and len(caplog.messages) == 1 and "field x" in caplog.text
        fields.x = 2
        yield 1
        assert glass.shows("2")


def test_a_function_keeps_the_format_and_the_period_of_the_field_that_it_replaces(glass, reacting, config):
    fields = '[fields]\nx = { disk = "/", every = 10 }\ny = { command = "exit 1" }'

    @reacting('[[page]]\nlines = ["{cpu} {x} {z}"]\n' + fields, cpu=1.4, x=1.4, z=1.4, y=0)
    def _(fields):
        fields.cpu = fields.x = fields.z = 2.4
        yield 9
        assert glass.shows("2 1 2.4")
        yield 1
        assert glass.shows("2 2 2.4")


@pytest.mark.lcd(seconds=30)
@pytest.mark.parametrize("kind", ["pcf8574", "sim"])
def test_the_markers_seconds_end_it_and_it_leaves_the_signals_as_they_were(glass, tmp_path, caplog, kind):
    (path := tmp_path / "own.toml").write_text(f'device = "{kind},size=20x4"\ngoodbye = ["Bye"]\n{X}')
    calls = []
    service.run(path, fields={"x": lambda: calls.append(1), "unused": lambda: calls.append(99)})
    assert glass.shows("Bye") and len(glass.lines) == 4 and sum(calls) in (30, 31)
    assert (
        signal.getsignal(signal.SIGTERM) == signal.SIG_DFL and "Nothing names the field unused" in caplog.text
    )


def test_under_run_on_glass_a_slow_function_holds_up_nothing(glass, run_on_glass, config, tmp_path):
    config('[[page]]\nlines = ["{time} {hour} {weekday}", "{x}"]')
    (script := tmp_path / "panel.py").write_text(
        "import time, hd44780.service\nhd44780.service.run(fields={'x': lambda: time.sleep(20) or 'late'})"
    )
    seen = []
    for second in (10.5, 35.5):
        glass.at(second, lambda: seen.append([line.rstrip() for line in glass.lines]))
    run_on_glass(script, seconds=40)
    assert seen == [["12:00:10 12 3", "--"], ["12:00:35 12 3", "late"]]


def test_a_slow_field_gives_no_false_alarm_at_the_start_and_no_gap_later(
    glass, run_on_glass, config, tmp_path
):
    alerts = '[[alert]]\nwhen = "down"\nlines = ["D"]\n[[alert]]\nwhen = "x > 90"\nafter = 8\nlines = ["H"]\n'
    config(f'{X}{alerts}[fields]\ndown = {{ value = "not x" }}')
    (script := tmp_path / "panel.py").write_text(
        "import time, hd44780.service\nhd44780.service.run(fields={'x': lambda: time.sleep(4.2) or 95})"
    )
    seen = []
    for second in range(16):
        glass.at(second + 0.6, lambda: seen.append(glass.lines[0][0]))
    run_on_glass(script, seconds=17)
    assert "".join(seen) == "----999999999HHH"


def test_a_new_reading_shows_at_once_and_not_at_the_next_second(glass, run_on_glass, config, tmp_path):
    config(X)
    (script := tmp_path / "panel.py").write_text(
        "import time, hd44780.service\n"
        "hd44780.service.run(fields={'x': lambda: time.sleep(0.3) or int(time.time()) % 2})"
    )
    seen = []
    for second in (2.2, 2.4, 3.2, 3.4, 4.4):
        glass.at(second, lambda: seen.append(glass.lines[0][0]))
    run_on_glass(script, seconds=5)
    assert "".join(seen) == "10010"


def test_a_function_that_exits_is_called_again(glass, config, run_status):
    def script():
        yield 2
        assert glass.shows("7")

    config(X)
    results = iter([sys.exit, *[lambda: 7] * 9])
    run_status(script(), fields={"x": lambda: next(results)()})


@needs_sh
def test_the_programs_own_child_keeps_its_status(glass, reacting):
    child = subprocess.Popen(["sh", "-c", "exit 3"], start_new_session=True)
    os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOWAIT)
    reacting(X + '[fields]\nx = { command = "echo ran" }')(lambda fields: [lambda: glass.shows("ran")])
    assert child.wait() == 3


async def awaited():
    pass


@pytest.mark.parametrize(
    "fields, words",
    [({"x": 5}, "function"), ({"1": int}, r"fields\['1'\].*Rename"), ({"x": awaited}, "plain")],
)
def test_what_is_no_field_is_refused(glass, fields, words):
    with pytest.raises((ConfigError, TypeError), match=words):
        service.run(fields=fields)


@pytest.mark.parametrize(
    "path, text",
    [
        *(
            ("a.b[-1]", "2.5"),
            ("up", "1"),
            ("!up", "0"),
            ("none", "--"),
            ("no.such", "--"),
            ("a.b", "[1, 2.5]"),
        ),
        *(("name", "Küche 2"), ("length(a.b)", "2"), ("abs(name)", "--")),
    ],
)
@pytest.mark.parametrize("kind", ["file", pytest.param("command", marks=needs_sh)])
def test_json_reads_the_whole_output(glass, config, tmp_path, kind, path, text):
    data = '\ufeff{\r\n"pad": "%s",\n"a": {"b": [1, 2.5]}, "up": true, "none": null, "name": "Küche\\n2"}'
    (tmp_path / "x").write_text(data % ("." * 100_000), "utf-8")
    config(f'{X}[fields.x]\njson = "{path}"\n{kind} = "{"cat " * (kind == "command")}{tmp_path}/x"')
    assert main(["status", "--once"]) == 0 and glass.shows(text)


@pytest.mark.parametrize("data", ["<html>", "[" * 100_000, '{"a": 1'], ids=len)
def test_what_is_no_json_is_logged(glass, config, tmp_path, caplog, data):
    (tmp_path / "x").write_text(data)
    config(f'{X}[fields]\nx = {{ file = "x", json = "a" }}')
    assert main(["status", "--once"]) == 0 and glass.shows("--")
    assert len(caplog.messages) == 1 and "JSON" in caplog.text


@needs_sh
def test_each_line_of_a_follow_is_json_and_its_value_expires(glass, reacting):
    @reacting(
        X + """[fields.x]\njson = "w"\nexpires = 60\nfollow = '''echo '{"w": 1}\n{"w": 2}'; sleep 600'''"""
    )
    def _(fields):
        yield lambda: glass.shows("2")
        yield 55
        assert glass.shows("2")
        yield 6
        assert glass.shows("--")


def test_a_disk_that_drops_out_has_no_value_at_once(glass, reacting, monkeypatch, caplog):
    monkeypatch.setattr(os.path, "ismount", lambda path: True)

    @reacting(X + '[fields]\nx = { disk = ".", mounted = true }')
    def _(fields):
        assert not glass.shows("--")
        monkeypatch.setattr(os.path, "ismount", lambda path: False)
        yield 5
        assert glass.shows("--") and "nothing is mounted" in caplog.text


def test_json_without_its_library_says_what_to_install(config, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "jmespath", None)
    config(f'{X}[fields]\nx = {{ file = "x", json = "a" }}')
    assert main(["status", "--once"]) == 1 and "pip install jmespath" in capsys.readouterr().err


@pytest.mark.parametrize(
    "text, words",
    [
        ('dark_when = "hour = 3"', "dark_when: 'hour = 3' is no expression. Compare with =="),
        ("scroll_speed = 0", "scroll_speed: It must be a number from 0.1 to 50"),
        ('[[page]]\nlines = ["a"]\nwhen = "cpo"', "page 1: when: There is no field 'cpo'. Did you mean cpu?"),
        ('[[page]]\nlines = ["a"]\nafter = 1', "page 1: Unknown key 'after'"),
        ('[[page]]\nlines = ["a"]\ndark_when = "1"', "page 1: dark_when belongs at the top"),
        ('[[page]]\nlines = ["{ip:graph}"]', "page 1: ip has no graph. These have: cpu,"),
        ('[[page]]\nbig = "{cpu:bar}"', "page 1: big: A bar fills a row"),
        ("[[page]]\nbig = true", "page 1: big: Give it as text"),
        ('[alert]\nwhen = "1"', "alert: Write it as [[alert]]"),
        ('[[alert]]\nlines = ["a"]', "alert 1: It has no condition"),
        ('[[alert]]\nwhen = "1"', "alert 1: It has no lines"),
        ('[[alert]]\nwhen = "1"\nlines = ["a"]\nafter = -1', "alert 1: after must be"),
        (
            '[[alert]]\nwhen = "1"\nlines = ["a"]\nbacklight = [255, 0, 0]',
            "alert 1: Each part of a backlight",
        ),
        ('[[menu]]\ncommand = "true"', "menu 1: It has no label"),
        ('[[menu]]\nlabel = "a"\nitems = [{ label = "{no}" }]', "menu 1: items 1: label: There is no field"),
        ('[[menu]]\nlabel = "a"\nitems = "b"', "menu 1: items: Write it as [{"),
        (
            '[[menu]]\nlabel = "a"\nitems = []\ncommand = "true"',
            "menu 1: Give it a command or items, not both",
        ),
        (
            "menu = " + '[{ label = "a", items = ' * 8 + "[]" + "}]" * 8,
            "menu 1: " + "items 1: " * 7 + "Give it",
        ),
        ('[[menu]]\nlabel = "a"\nconfirm = true', "menu 1: There is nothing to confirm"),
        ('[keys]\nnight = "23:00-07:00"', "keys.night: night belongs at the top"),
        ('[[alert]]\nwhen = "1"\nlines = []', "alert 1: It has no lines"),
        ('[[alert]]\nwhen = "1"\nlines = ["a"]\nbacklight = "red"', "alert 1: backlight is true, false"),
        ('[keys]\nup = ["a"]', "keys.up: Give it as text"),
        (
            '[fields]\na = { value = "b" }\nb = { value = "a" }',
            "fields.a: value: It is part of a circle, a needs b",
        ),
        ('[fields]\ntemp = { value = "temp * 2" }', "fields.temp: value: It is part of a circle"),
        ('[fields]\na = { value = "1", every = 2 }', "fields.a: every does not go with value"),
        ('[fields]\na = { file = "a", expires = 2 }', "fields.a: expires does not go with file"),
        ('[fields]\na = { follow = "a", expires = 0 }', "fields.a: expires: It must be"),
        ('[fields]\na = { disk = "a", mounted = "maybe" }', "fields.a: mounted must be"),
        ('[fields]\na = { file = "a", json = "a-b" }', "fields.a: json: 'a-b' is no JMESPath"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_fix(config, capsys, text, words):
    path = config(text)
    assert main(["status", "--once"]) == 2 and f"In {path}, {words}" in capsys.readouterr().err


@needs_sh
@pytest.mark.parametrize(
    "text, status",
    [
        ('[keys]\nup = "true"', 2),
        ('[[menu]]\nlabel = "a"\nitems = [{ label = "b", command = "true" }]', 2),
        ('[[menu]]\nlabel = "a"\n[fields]\nb = { value = "1" }', 0),
    ],
)
def test_any_command_needs_a_trusted_file(glass, config, text, status):
    config(text).chmod(0o666)
    assert main(["status", "--once", "--line", "x"]) == status


@needs_sh
def test_a_file_of_the_second_format_opens_whole(glass, reacting, tmp_path):
    (tmp_path / "rack.json").write_text('{"DS18B20": {"Temperature": 25.0}}')
    (tmp_path / "not-mounted").mkdir()

    @reacting((Path(__file__).parents[1] / "stored/config-2.toml").read_text("utf-8"))
    def _(fields):
        assert "█" in glass.lines[0] and glass.lines[2:] == [f"R{'▁':>19}", f"Web ✓{'77°F':>15}"]
        yield lambda: glass.shows("♪ Song", "Data --", "Power 230")
        glass.press("mute")
        yield lambda: "Muted" in "".join(glass.lines)
        glass.press("up", "select", "next", "select", "select", "next", "select")
        yield lambda: "Tidied" in "".join(glass.lines)
        yield 30
        assert glass.shows("Rack 25") and glass.backlight

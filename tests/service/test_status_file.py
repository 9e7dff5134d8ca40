"""What each key of the config file does to `hd44780 status`."""

import os
import shutil
import sys
import time
from types import SimpleNamespace

import pytest

from hd44780.cli import main

from real_time import soon

needs_sh = pytest.mark.skipif(sys.platform != "linux", reason="commands are run by sh")


def page(*lines):
    return f"[[page]]\nlines = {list(lines)}\n"


def field(source, template="{x}"):
    return f"{page(template)}[fields]\nx = {{ {source} }}\n"


def replace(path, text):
    """In one step, so that no reading finds it empty."""
    path.with_name("new").write_text(text)
    path.with_name("new").replace(path)


@pytest.fixture
def set_clock(glass, monkeypatch):
    def set_clock(hour, minute):
        start = 3600 * hour + 60 * minute
        monkeypatch.setattr(time, "localtime", lambda *seconds: time.gmtime(start + glass.clock()))

    return set_clock


@pytest.mark.parametrize(
    "night, minutes",
    [
        ("23:59-00:01", "#..##"),
        ("23:00-07:00", "....."),
        ("00:00-23:59", ".#..."),
        ("7:00 – 24:00", "..###"),
        ("24:00-0:01", "##.##"),
        ("00:01-23:00", "###.."),
        ("00:00-24:00", "....."),
        ("00:00-00:00", "#####"),
    ],
)
def test_the_night_from_two_minutes_before_midnight(glass, config, run_status, set_clock, night, minutes):
    def script():
        yield 2
        for light in minutes:
            assert (glass.backlight, glass.shows("text")) == (light == "#", True)
            yield 60

    config(f'night = "{night}"')
    set_clock(23, 58)
    run_status(script(), "--line", "text")


@pytest.mark.filterwarnings("ignore:The wiring")
def test_the_morning_brings_back_the_light_of_the_spec(glass, config, run_status, set_clock):
    def script():
        assert not glass.backlight
        yield 62
        assert glass.backlight == 0.5

    config('night = "23:00-07:00"')
    set_clock(6, 59)
    run_status(script(), "--line", "x", "-d", "pcf8574,backlight=0.5")


def test_a_page_lasts_five_seconds_unless_it_says_otherwise(glass, config, run_status):
    def script():
        for letter in "aaaaabb aa":
            assert glass.shows(letter)
            yield 1

    config(page("a") + page("b") + "seconds = 2\n" + page() + "seconds = 1")
    run_status(script())


def test_a_long_row_shows_each_step_of_its_way(glass, run_status):
    def script():
        starts = set()
        for _ in range(50):
            starts.add(glass.lines[0][0])
            yield 0.1
        assert starts == set("abcdefg")

    run_status(script(), "--line", "abcdefghijklmnopqrstuv")


def test_lines_on_the_command_line_replace_the_files_pages_and_may_use_its_fields(
    glass, config, run_status, tmp_path
):
    def script():
        yield lambda: glass.shows("one", "42")
        seen = set()
        for _ in range(20):
            seen.add(glass.lines[0].strip())
            yield 1
        assert seen == {"one", "three"}

    (tmp_path / "value").write_text("42")
    config(field('file = "value"', "unseen"))
    run_status(script(), "--line", "one", "--line", "{x}", "--line", "three")


def test_the_config_flag_comes_before_the_variable(glass, config, tmp_path):
    config(page("variable"))
    (other := tmp_path / "other.toml").write_text(page("flag"))
    assert main(["status", "--once", "--config", str(other)]) == 0 and glass.shows("flag")
    assert main(["status", "--once"]) == 0 and glass.shows("variable")


def test_once_leaves_its_picture_and_says_no_goodbye(glass, config):
    config('goodbye = ["Bye"]\n' + page("stays"))
    assert main(["status", "--once"]) == 0
    assert glass.shows("stays") and glass.backlight


@pytest.mark.parametrize(
    "goodbye, lines", [('["See", "you"]', ["See", "you"]), (r'"a\nb"', "ab"), ("[]", "")]
)
def test_goodbye_replaces_the_whole_page_and_stays_lit(glass, config, run_status, goodbye, lines):
    config(f"goodbye = {goodbye}\n" + page("first row", "second row"))
    run_status([1])
    assert glass.shows(*lines) and glass.backlight


def fields(count):
    return "[fields]\n" + "".join(f'f{n} = {{ file = "a" }}\n' for n in range(count))


@pytest.mark.parametrize(
    "text",
    [
        *(page("x") * 100, page(*"x" * 100), fields(100), "#" * (256 * 1024)),
        *(page("x") + "seconds = 0.1", page("x") + "seconds = 86400", '[[page]]\nlines = "a"'),
        *(field('file = "a", every = 0.1'), field('file = "a", every = 864000, scale = -1')),
        *('[fields]\n"Küche_2-a" = { file = "a" }', '[fields]\nnight = { file = "a" }'),
        f'[fields]\n{"x" * 64} = {{ file = "a" }}',
        *("listen = 65535", 'listen = "localhost:0"'),
    ],
    ids=len,
)
def test_a_file_at_the_limits_is_taken(glass, config, text):
    config(text)
    assert main(["status", "--once", "--line", "fine"]) == 0 and glass.shows("fine")


@pytest.mark.parametrize(
    "text, words",
    [
        (page("x") * 101, "up to 100 times"),
        (page(*"x" * 101), "page 1: Give up to 100 lines"),
        (fields(101), "fields: It must be a table of up to 100"),
        ("#" * (256 * 1024 + 1), "256 KiB"),
        ("fields = 1", "fields: It must be a table"),
        ("page = [1]", "page 1: It must be a table"),
        ("goodbye = 1", "goodbye: Give"),
        (page("x") + "second = 1", "Did you mean 'seconds'"),
        (page("x") + "seconds = 0.09", "seconds must be"),
        (page("x") + "seconds = 86401", "seconds must be"),
        ('[fields]\nnight = "1:00-2:00"', "night belongs at the top"),
        ('[fields]\n1x = { file = "a" }', "Rename"),
        (f'[fields]\n{"x" * 65} = {{ file = "a" }}', "Rename"),
        *((field(source), "exactly one") for source in ("every = 1", "file = 1", 'file = " "')),
        (field(r'file = "a\u0000"'), "exactly one"),
        (field('file = "a", every = 0.09'), "every must be"),
        (field('file = "a", every = 864001'), "every must be"),
        (field('file = "a", scale = "2"'), "scale must be"),
        *((f"night = {span}", "no span of time") for span in ('"24:01-1:00"', '"1:60-2:00"', '"1:00"', "7")),
        *((f"listen = {given}", "no address") for given in ("65536", "true", "1.5", '"a b"', '"123456"')),
    ],
    ids=lambda text: str(len(text)),
)
def test_a_file_beyond_the_limits_is_refused_before_the_display_is_touched(
    lcd, glass, config, capsys, text, words
):
    lcd.show("untouched")
    config(text)
    assert main(["status", "--once", "--line", "x"]) == 2
    assert words in capsys.readouterr().err and glass.shows("untouched")


@needs_sh
@pytest.mark.parametrize("kind", ["command", "follow"])
@pytest.mark.parametrize("owner, status", [(1000, 0), (0, 0), (1001, 2)], ids=["mine", "root's", "another's"])
def test_a_file_with_commands_must_be_mine_or_roots(
    glass, config, tmp_path, monkeypatch, kind, owner, status
):
    def owned(fd, real=os.fstat):
        found = real(fd)
        is_config = found.st_ino == path.stat().st_ino
        return os.stat_result((*found[:4], owner, *found[5:])) if is_config else found

    path = config(field(f'{kind} = "echo >> {tmp_path}/ran; echo done"'))
    monkeypatch.setattr(os, "fstat", owned)
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    assert main(["status", "--once"]) == status
    assert not (status and (tmp_path / "ran").exists())


@pytest.mark.parametrize(
    "scale, template, text", [("", "{x}% {x:.1f}", "33% 33.3"), (", scale = 0.1", "{x:.1f}", "3.3")]
)
def test_disk_is_the_share_in_use_of_what_a_user_may_fill(
    glass, config, run_status, tmp_path, monkeypatch, scale, template, text
):
    disks = {str(tmp_path / "data"): SimpleNamespace(total=900, used=200, free=400)}
    monkeypatch.setattr(shutil, "disk_usage", lambda path: disks[str(path)])
    config(field(f'disk = "data"{scale}', template))
    run_status([lambda: glass.shows(text)])


@pytest.mark.parametrize(
    "name, text",
    [("sensor-*", "first"), ("odd[1]", "odd"), ("~/own", "home"), ("sensor-2", "second")],
)
def test_a_file_gives_the_first_line_of_its_first_match(
    glass, config, run_status, tmp_path, monkeypatch, name, text
):
    (tmp_path / "home").mkdir()
    files = {"sensor-2": "second", "sensor-1": "first\r\nmore\n", "odd[1]": "odd", "home/own": " home \n"}
    for each, content in files.items():
        (tmp_path / each).write_text(content)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    config(field(f'file = "{name}"', "<{x}>"))
    run_status([lambda: glass.shows(f"<{text}>")])


@needs_sh
@pytest.mark.parametrize(
    "source, text",
    [
        ("""command = 'echo one; echo two'""", "one"),
        ("""command = 'printf a; sleep 0.1; printf b'""", "ab"),
        ("""command = 'echo error >&2; echo output'""", "output"),
        ("""command = 'cat; echo no input'""", "no input"),
        ("""command = 'echo early; sleep 600'""", "early"),
        ("""command = 'sleep 600 & printf job'""", "job"),
        ("""command = 'echo 21500', scale = 0.001""", "21.5"),
        ("""command = 'printf 4', scale = 2""", "8"),
        ("""command = 'echo n/a', scale = 2""", "n/a"),
        ("""command = 'echo 1e308', scale = 10""", "1e308"),
        (r"""follow = 'printf "1\n2\r3\n \nhalf"; sleep 600', scale = 2""", "6"),
        ("""follow = 'printf a; sleep 0.1; echo b; sleep 600'""", "ab"),
    ],
)
def test_what_a_command_gives(glass, config, run_status, source, text):
    def script():
        yield lambda: not glass.shows("--")
        assert glass.shows(text)

    config(field(source))
    run_status(script())


def test_every_sets_each_fields_own_period(glass, config, run_status, tmp_path):
    def has_counted_to_six():
        """At the default period, this would outlast the wait."""
        fast, slow = glass.lines[0].split()
        if fast.isdigit() and slow.isdigit():
            replace(tmp_path / "count", str(min(6, int(fast) + 1)))
        return glass.shows("6 0")

    replace(tmp_path / "count", "0")
    config(field('file = "count", every = 0.1', "{x} {y}") + 'y = { file = "count", every = 3600 }')
    run_status([has_counted_to_six])


@pytest.mark.parametrize("failure", [os.remove, lambda path: replace(path, "")], ids=["gone", "empty"])
def test_a_value_shows_as_dashes_while_it_is_missing_and_then_returns(
    glass, config, run_status, tmp_path, failure
):
    def script():
        yield lambda: glass.shows("5")
        failure(sensor)
        yield lambda: glass.shows("--")
        replace(sensor, "6")
        yield lambda: glass.shows("6")

    replace(sensor := tmp_path / "sensor", "5")
    config(field('file = "sensor", every = 0.1'))
    run_status(script())


@needs_sh
def test_a_follows_line_never_goes_stale_while_it_runs(glass, config, run_status, tmp_path):
    def script():
        yield lambda: glass.shows("held 5")
        os.remove(sensor)
        yield lambda: glass.shows("held --")

    replace(sensor := tmp_path / "sensor", "5")
    follow = 'follow = "echo held; sleep 600", every = 0.1'
    config(field(follow, "{x} {y}") + 'y = { file = "sensor", every = 0.1 }')
    run_status(script())


def test_a_value_has_256_cells_at_most(glass, config, run_status, tmp_path):
    def script():
        yield lambda: "é" in glass.lines[0]
        ends = set()
        for _ in range(100):
            ends.add(glass.lines[0][-2:])
            yield 0.1
        assert "A|" in ends and "B" not in "".join(ends)

    (tmp_path / "long").write_text("é" * 255 + "AB", "utf-8")
    config("scroll_speed = 50\n" + field('file = "long"', "{x}|") + page("other"))
    run_status(script())


@needs_sh
@pytest.mark.parametrize(
    "source, words",
    [
        ('follow = "exit 4"', "ended with status 4"),
        ('command = "/"', "may not be run"),
        ('file = "absent"', "No such file"),
        ('disk = "absent"', "No such file"),
    ],
)
def test_the_log_names_the_field_and_why_it_has_no_value(glass, config, run_status, caplog, source, words):
    def script():
        yield lambda: words in caplog.text
        assert glass.shows("--") and "field x" in caplog.text

    config(field(source))
    run_status(script())


@needs_sh
def test_a_command_that_fails_again_and_again_is_logged_once(config, run_status, tmp_path, caplog):
    (runs := tmp_path / "runs").touch()
    config(field(f'command = "echo >> {runs}; exit 1", every = 0.1'))
    run_status([lambda: len(runs.read_text()) >= 3])
    assert caplog.text.count("status 1") == 1


@needs_sh
def test_a_field_that_no_page_names_is_not_run(glass, config, run_status, tmp_path):
    config(
        page("{y}")
        + f'[fields]\nx = {{ command = "echo > {tmp_path}/ran" }}\ny = {{ command = "echo used" }}'
    )
    run_status([lambda: glass.shows("used")])
    assert not (tmp_path / "ran").exists()


@needs_sh
@pytest.mark.parametrize("ends", ["exit", "wait"], ids=["with the command", "with the service"])
def test_a_commands_whole_process_group_ends(glass, config, run_status, tmp_path, ends):
    def has_ended():
        try:
            return os.read(reader, 1) == b""
        except BlockingIOError:
            return False

    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)  # it reads as ended once no process holds it
    config(field(f'command = "exec 4> {pipe}; sleep 600 >&4 & echo started; {ends}", every = 3600'))
    run_status([lambda: glass.shows("started"), *[has_ended] * (ends == "exit")])
    assert soon(has_ended)
    os.close(reader)

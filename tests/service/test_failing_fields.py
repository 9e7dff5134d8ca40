import itertools
import os
import shutil
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest

from hd44780.cli import main
from hd44780.service import readers
from hd44780.service.readings import Source

from known import running_fields
from real_time import soon

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it looks in /proc")


def pauses(source, count):
    """The first waits between a field's tries, which take no time here."""
    now, seen = 0, []
    pace = SimpleNamespace(clock=lambda: now, after=lambda seconds: now + seconds, head_start=20)
    with closing(readers.Reader("x", source, pace, lambda: None)) as reader:
        for _ in range(count):
            reader.start_a_try()
            seen.append(reader.due - now)
            now = reader.due
    return seen


def test_a_try_that_fails_is_repeated_within_seconds_and_then_less_often():
    readings = itertools.chain([None] * 3, [5], itertools.repeat(None))
    assert pauses(Source("function", lambda: next(readings), every=20), 11) == [
        1,
        2,
        4,
        20,
        1,
        2,
        4,
        8,
        16,
        20,
        20,
    ]


def test_a_follow_that_keeps_ending_is_started_less_and_less_often():
    assert pauses(Source("follow", "echo once"), 7) == [1, 2, 4, 8, 16, 30, 30]


@pytest.mark.parametrize("kind", ["command", "follow"])
def test_the_last_line_of_the_error_output_is_logged_as_plain_text_and_once(kind, caplog):
    command = r"yes noise | head -c 100000 >&2; printf '\n%s \033[31mpermission denied\n\n' $$ >&2; exit 1"
    pauses(Source(kind, command), 2)
    (message,) = [message for message in caplog.messages if "ended with status 1: " in message]
    assert message.endswith(" permission denied")


@pytest.mark.parametrize(
    "command, waits, logged",
    [
        (
            "echo offline; echo denied >&2; exit 1",
            [1, 2],
            ["has a command that ended with status 1: denied"],
        ),
        ("echo 0; echo denied >&2", [60, 60], ["has a command that ended with status 0: denied"]),
        ("echo fine", [60, 60], []),
    ],
)
def test_a_command_that_gives_a_value_may_still_have_failed(command, waits, logged, caplog):
    assert pauses(Source("command", command, every=60), 2) == waits
    assert caplog.messages == [f"The field x {each}" for each in logged]


def test_the_error_output_of_a_follow_is_logged_while_it_runs(caplog):
    with running_fields({"x": Source("follow", "echo refused >&2; sleep 600")}):
        assert soon(lambda: caplog.messages == ["The field x has a command that says: refused"])


def test_complaints_that_keep_changing_do_not_flood_the_log_and_a_good_try_starts_afresh(caplog):
    def read():
        if word := next(words):
            raise OSError(word)
        return 1

    words = iter([*"abcdefghijkl", None, "a"])
    pauses(Source("function", read), 14)
    assert "".join(message[-1] for message in caplog.messages) == "abcdefghija"


def test_an_empty_file_is_logged(tmp_path, caplog):
    (tmp_path / "empty").touch()
    pauses(Source("file", str(tmp_path / "empty")), 2)
    assert len(caplog.messages) == 1 and caplog.text.rstrip().endswith("empty is empty.")


def test_a_scale_reads_numbers_as_a_format_does_and_logs_the_rest(caplog):
    sources = {
        "comma": Source("command", "echo 1,5 kW", scale=1000),
        "x": Source("command", "echo 1,234", scale=2),
    }
    with running_fields(sources) as running:
        assert soon(lambda: running() == {"comma": 1500, "x": "1,234"})
    assert "field x is not scaled" in caplog.text


@pytest.mark.skipif(not shutil.which("stdbuf"), reason="it needs coreutils")
@pytest.mark.parametrize(
    "filters", ["grep power | cut -d= -f2 | tr -d ' '", "{python} -c 'print(input()[6:]); input()'"]
)
def test_follow_shows_each_line_at_once_through_any_pipe_and_is_no_terminal(filters, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    command = "test -t 1 || (echo power=412; sleep 600) | " + filters.format(python=sys.executable)
    with running_fields({"x": Source("follow", command)}) as running:
        assert soon(lambda: running() == {"x": "412"})


@on_linux
def test_a_folder_is_logged_once_and_leaks_nothing(tmp_path, caplog):
    before = len(os.listdir("/proc/self/fd"))
    pauses(Source("file", str(tmp_path)), 50)
    assert len(os.listdir("/proc/self/fd")) < before + 10
    assert len(caplog.messages) == 1 and "directory" in caplog.text


SUBREAPER = """
import ctypes, os, subprocess, time
from hd44780.service import commands
from hd44780.service.commands import Command

commands.owns_all_children = True
ctypes.CDLL(None).prctl(36, 1)
for text in ("setsid sleep 0.1 & sleep 0.05", "sleep 600 >&- 2>&- &"):
    with Command(f"{text}\\n echo started") as command:
        assert b"".join(command.output()) == b"started\\n"
    time.sleep(0.2)
own = subprocess.Popen(["false"])
with Command("sleep 0.1") as command:
    list(command.output())
assert own.wait() == 1
os.waitpid(-1, os.WNOHANG)
"""


@on_linux
def test_a_subreaper_is_left_no_zombie():
    done = subprocess.run([sys.executable, "-c", SUBREAPER], capture_output=True, text=True, timeout=60)
    assert "ChildProcessError" in done.stderr


def test_where_there_are_no_process_groups_a_command_is_refused_and_a_file_is_read(
    glass, config, monkeypatch, tmp_path, capsys
):
    monkeypatch.delattr(os, "killpg")
    (tmp_path / "sensor").write_text("21")
    config('[fields]\nrun = { command = "date" }\nread = { file = "sensor" }')
    assert main(["status", "--once", "--line", "{read}"]) == 0 and glass.shows("21")
    assert main(["status", "--once", "--line", "{run}"]) == 1
    assert "run runs a command, which needs Linux" in capsys.readouterr().err

import itertools
import os
import shutil
import subprocess
import sys
import threading
from contextlib import closing

import pytest

from hd44780.cli import main
from hd44780.service import fields
from hd44780.service.fields import Fields, Source

from real_time import soon

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it looks in /proc")


def pauses(source, count):
    """The first waits between a field's tries, which take no time here."""
    seen, ended = [], threading.Event()

    def wait(seconds):
        seen.append(round(seconds))
        if len(seen) == count:
            ended.set()

    ended.wait = wait
    fields._Reader("x", source, ended)
    assert soon(ended.is_set)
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
    (message,) = caplog.messages
    assert "ended with status 1: " in message and message.endswith(" permission denied")


def test_a_scale_reads_numbers_as_a_format_does_and_logs_the_rest(caplog):
    sources = {
        "comma": Source("command", "echo 1,5 kW", scale=1000),
        "x": Source("command", "echo 1,234", scale=2),
    }
    with closing(Fields(sources)) as running:
        assert soon(lambda: running.values() == {"comma": 1500, "x": "1,234"})
    assert "field x is not scaled" in caplog.text


@pytest.mark.skipif(not shutil.which("stdbuf"), reason="it needs coreutils")
@pytest.mark.parametrize(
    "filters", ["grep power | cut -d= -f2 | tr -d ' '", "{python} -c 'print(input()[6:]); input()'"]
)
def test_follow_shows_each_line_at_once_through_any_pipe_and_is_no_terminal(filters, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    command = "test -t 1 || (echo power=412; sleep 600) | " + filters.format(python=sys.executable)
    with closing(Fields({"x": Source("follow", command)})) as running:
        assert soon(lambda: running.values() == {"x": "412"})


@on_linux
def test_a_folder_is_logged_once_and_leaks_nothing(tmp_path, caplog):
    before = len(os.listdir("/proc/self/fd"))
    pauses(Source("file", str(tmp_path)), 50)
    assert len(os.listdir("/proc/self/fd")) < before + 10
    assert len(caplog.messages) == 1 and "directory" in caplog.text


SUBREAPER = """
import ctypes, os
from hd44780.service.commands import Command

ctypes.CDLL(None).prctl(36, 1)
with Command("sleep 600 >&- 2>&- & echo started") as command:
    assert b"".join(command.output()) == b"started\\n"
os.waitpid(-1, 0)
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

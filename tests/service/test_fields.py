import os
import subprocess
import sys

import pytest

from hd44780.service import readers
from hd44780.service.figures import Field
from hd44780.service.readings import Source
from hd44780.service.template import Template

from known import Known, running_fields
from real_time import soon


@pytest.mark.parametrize(
    "output, scale, template, shown",
    [
        (b" 007\r", None, "{x:3d}|", "  7|"),
        (b"21437", 0.001, "{x}", "21.437"),
        (b"1.1", 3, "{x:>5}", "  3.3"),
        (b"3.10", None, "{x} {x:.1f}", "3.10 3.1"),
        (b"0042", None, "{x}", "0042"),
        (b"2.6", None, "{x:d}", "3"),
        (b"50", None, "{x:bar}", "██████"),
        (b"n/a", None, "{x:.1f} {x:bar}", "n/a --"),
        (b"", None, "{x:3.0f}%", " --%"),
        (b"1e999", None, "{x}", "1e999"),
        (b"12", None, "{x:.1s}", "1"),
        (b"\xef\xbb\xbf21 \xc2\xb0C", None, "{x}", "21 °C"),
        (b"{x}\t\x1b[2J\x01\xb0\x1b[", None, "{x}!", "{x} °!"),
    ],
)
def test_output_is_a_number_if_it_reads_as_one_and_else_stays_text(tmp_path, output, scale, template, shown):
    (tmp_path / "x").write_bytes(output)
    with running_fields({"x": Source("file", str(tmp_path / "x"), scale=scale)}) as running:
        assert not output or soon(lambda: running()["x"] is not None)
        line = Template(template, {"x": Field(None, has_bar=True)}).render(Known(running()), 12, 0, 3)
    assert line.text.rstrip() == shown


def has_ended(pid_file):
    try:
        with open(f"/proc/{pid_file.read_text().strip()}/stat") as status:
            return status.read().split()[2] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def started(pid_file):
    return soon(lambda: pid_file.exists() and pid_file.read_text().endswith("\n"))


def test_what_hangs_floods_or_dies_holds_up_nothing_and_ends_with_the_service(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    sources = {
        "hangs": Source("command", f"trap '' TERM; sleep 600 & echo $! > {tmp_path}/pid; wait"),
        "floods": Source("command", "yes"),
        "no end": Source("follow", "tr '\\0' x < /dev/zero"),
        "streams": Source("follow", "yes 5"),
        "dies": Source("command", "kill -9 $$"),
        "fails": Source("command", "echo inactive; exit 3"),
        "blocks": Source("file", str(tmp_path / "fifo")),
        "missing": Source("disk", str(tmp_path / "absent")),
    }
    with running_fields(sources) as running:
        assert soon(
            lambda: running() == dict.fromkeys(sources) | {"floods": "y", "streams": "5", "fails": "inactive"}
        )
        assert started(tmp_path / "pid")
    assert soon(lambda: has_ended(tmp_path / "pid"))


def test_a_command_that_outlasts_its_time_is_ended(tmp_path, monkeypatch):
    monkeypatch.setattr(readers, "LEAST_PATIENCE", 0)
    command = f"test -e {tmp_path}/pid && echo again && exit; echo $$ > {tmp_path}/pid; exec sleep 600"
    with running_fields({"x": Source("command", command, every=0.1)}) as running:
        assert soon(lambda: running() == {"x": "again"}) and has_ended(tmp_path / "pid")


def test_commands_end_even_if_the_service_is_killed(tmp_path):
    program = (
        f"from hd44780.service.commands import Command; c = Command('echo $$ > {tmp_path}/pid; sleep 600')"
    )
    with subprocess.Popen([sys.executable, "-c", program + "; input()"], stdin=subprocess.PIPE) as service:
        assert started(tmp_path / "pid")
        service.kill()
    assert soon(lambda: has_ended(tmp_path / "pid"))


def test_a_value_goes_after_three_periods_without_one(tmp_path):
    (sensor := tmp_path / "sensor").write_text("5\n")
    with running_fields({"x": Source("file", str(sensor), every=0.1)}) as running:
        assert soon(lambda: running() == {"x": "5"})
        sensor.unlink()
        assert soon(lambda: running() == {"x": None})


def test_a_follow_has_no_value_once_it_ends_and_is_started_again(tmp_path, monkeypatch):
    monkeypatch.setattr(readers, "_FIRST_RETRY", 0.01)
    os.mkfifo(pipe := tmp_path / "pipe")
    with running_fields({"x": Source("follow", f"cat {pipe}")}) as running:
        for value in "12":
            with open(pipe, "w") as writer:
                print(f"old\n{value}\n", file=writer, flush=True)
                assert soon(lambda value=value: running() == {"x": value})
            assert soon(lambda: running() == {"x": None})


@pytest.mark.parametrize(
    "command, reason", [("no-such-command", "not found"), ("echo; exit 3", "ended with status 3")]
)
def test_the_log_says_why_a_command_gives_no_value(command, reason, caplog):
    with running_fields({"x": Source("command", command)}):
        assert soon(lambda: reason in caplog.text)

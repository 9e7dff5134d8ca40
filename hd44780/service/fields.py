"""The user's own fields. Each has a thread, so one that hangs holds up nothing else."""

import glob
import math
import os
import re
import select
import shutil
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Generator, Mapping
from contextlib import closing, suppress
from typing import Any, NamedTuple, cast

from .. import decoding
from ..log import logger
from ..text.cells import FIRST_RAW, SLOTS, cells, joined

Value = str | float | None

_LONGEST_LINE = 4096  # bytes that are kept of one
_MOST_CELLS = 256
_MOST_OUTPUT = 1 << 20  # bytes of one run of a command
_LEAST_PATIENCE = 10.0  # a command is ended after three periods, or this if it is longer
_READ_EVERY = 0.05  # a flood is read at this pace, and its writer waits
_FIRST_RESTART, _SLOWEST_RESTART = 1.0, 30.0
_SHELL_FAILURES = {126: "may not be run by this user", 127: "was not found on the service's PATH"}
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
# Runs $1 beside a watcher, which ends the whole process group when its input closes. The kernel closes that
# even if the service is killed.
_TIED_TO_US = 'exec 3<&0 </dev/null; (read _ <&3; kill -s KILL 0) >/dev/null & exec sh -c "$1" 3<&-'


class Source(NamedTuple):
    kind: str  # one of KINDS
    target: str
    every: float = 5.0
    scale: float | None = None


def as_value(line: bytes, scale: float | None = None) -> Value:
    """Text with nothing in it but what shows, or a number if there is a scale."""
    text = decoding.line(line).strip()
    shown = [cell for cell in cells(text, _MOST_CELLS) if cell[0] not in SLOTS and ord(cell[0]) < FIRST_RAW]
    text = joined(shown).strip()
    if scale is not None and not isinstance(number := as_number(text), str) and math.isfinite(number * scale):
        return cast(float, number * scale)
    return text or None


def as_number(value: Any) -> Any:
    """Text that reads as a number becomes one."""
    if not isinstance(value, str) or not re.fullmatch(_NUMBER, value) or not math.isfinite(float(value)):
        return value
    return int(value) if value.lstrip("+-").isdecimal() else float(value)


class _Field:
    def __init__(self, name: str, source: Source, ended: threading.Event) -> None:
        self._name, self._source, self._ended = name, source, ended
        self._reading: tuple[Value, float] = (None, math.inf)  # and when it goes stale
        self._process: subprocess.Popen[bytes] | None = None
        self._status: int | None = None  # of the last command, if it ended by itself
        self._complaint = ""
        self.tried = threading.Event()
        threading.Thread(target=self._run, name=f"hd44780 field {name}", daemon=True).start()

    @property
    def value(self) -> Value:
        value, stale_at = self._reading
        return value if time.monotonic() < stale_at else None

    def kill(self) -> None:
        if process := self._process:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)  # the watcher keeps the group's number ours until now

    def _run(self) -> None:
        every, restart = self._source.every, _FIRST_RESTART
        while not self._ended.is_set():
            began = time.monotonic()
            try:
                _READERS[self._source.kind](self)
            except (OSError, ValueError, ZeroDivisionError) as error:
                self._complain(str(error))
            self.tried.set()
            took = time.monotonic() - began
            if self._source.kind == "follow":
                restart = _FIRST_RESTART if took > _SLOWEST_RESTART else restart
                pause, restart = restart, min(2 * restart, _SLOWEST_RESTART)
            else:
                pause = max(every - took, every / 10)
            self._ended.wait(pause)

    def _take(self, value: Value, lasts: float | None = None) -> None:
        if value is not None:
            self._reading, self._complaint = (value, time.monotonic() + (lasts or 3 * self._source.every)), ""
            self.tried.set()

    def _complain(self, problem: str) -> None:
        if problem != self._complaint and not self._ended.is_set():
            logger().warning("The field %s has no value: %s", self._name, problem)
        self._complaint = problem

    def read_disk(self) -> None:
        usage = shutil.disk_usage(self._source.target)
        self._take(100 * usage.used / (usage.used + usage.free) * (self._source.scale or 1))

    def read_file(self) -> None:
        target = self._source.target
        path = target if os.path.exists(target) else min(glob.glob(target), default=target)
        with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0) as file:
            self._take(as_value((file.read(_LONGEST_LINE) or b"").partition(b"\n")[0], self._source.scale))

    def read_command(self) -> None:
        patience, head, size, value = max(_LEAST_PATIENCE, 3 * self._source.every), b"", 0, None
        with closing(self._output(time.monotonic() + patience)) as output:
            for data in output:
                head, size = (head + data)[:_LONGEST_LINE], size + len(data)
                if value is None and (b"\n" in head or len(head) == _LONGEST_LINE):
                    self._take(value := as_value(head.partition(b"\n")[0], self._source.scale))
                if size > _MOST_OUTPUT:
                    break
        if value is None:
            self._take(value := as_value(head.partition(b"\n")[0], self._source.scale))
        if value is None:
            self._complain(f"its command printed no first line, and {self._ending(patience)}.")

    def follow(self) -> None:
        unfinished = b""
        try:
            for data in self._output(math.inf):
                *lines, unfinished = re.split(rb"[\r\n]", unfinished + data)
                unfinished = unfinished[:_LONGEST_LINE]
                newest = next(filter(bytes.strip, reversed(lines)), b"")
                self._take(as_value(newest[:_LONGEST_LINE], self._source.scale), math.inf)
        finally:
            self._reading = (None, math.inf)
        self._complain(f"its command {self._ending(0)}, and will be started again.")

    def _ending(self, patience: float) -> str:
        if self._status is None:
            return (
                f"was stopped for taking {patience:g} s or flooding" if patience else "has closed its output"
            )
        return _SHELL_FAILURES.get(self._status, f"ended with status {self._status}")

    def _output(self, until: float) -> Generator[bytes, None, None]:
        """Runs the command. Afterwards nothing of it is left."""
        pipe, command = subprocess.PIPE, ["sh", "-c", _TIED_TO_US, "sh", self._source.target]
        with subprocess.Popen(
            command, 0, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, start_new_session=True
        ) as process:
            assert process.stdout
            self._process = process
            try:
                while not self._ended.is_set() and time.monotonic() < until:
                    readable, _, _ = select.select(
                        [process.stdout], [], [], None if until == math.inf else 0.5
                    )
                    data = process.stdout.read(1 << 16) if readable else None
                    # A job that it has put in the background may keep the pipe open after its end.
                    if data == b"" or (data is None and process.poll() is not None):
                        break
                    if data:
                        yield data
                        self._ended.wait(_READ_EVERY)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_READ_EVERY if until == math.inf else max(0, until - time.monotonic()))
            finally:
                self._status = process.poll()
                self.kill()
                self._process = None


_READERS: dict[str, Callable[[_Field], None]] = {
    "command": _Field.read_command,
    "file": _Field.read_file,
    "follow": _Field.follow,
    "disk": _Field.read_disk,
}
KINDS = tuple(_READERS)


class Fields:
    def __init__(self, sources: Mapping[str, Source]) -> None:
        self._ended = threading.Event()
        self._fields = {name: _Field(name, source, self._ended) for name, source in sources.items()}

    def values(self) -> dict[str, Value]:
        return {name: field.value for name, field in self._fields.items()}

    def await_first(self, seconds: float) -> None:
        give_up = time.monotonic() + seconds
        for field in self._fields.values():
            field.tried.wait(max(0, give_up - time.monotonic()))

    def close(self) -> None:
        self._ended.set()
        for field in self._fields.values():
            field.kill()

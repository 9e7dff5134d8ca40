"""Fields that may be slow, such as the user's own. Each has a thread, so one that hangs holds up nothing."""

import glob
import math
import os
import re
import shutil
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .. import decoding
from ..errors import NotSupportedError
from ..log import logger
from ..text.cells import FIRST_RAW, SLOTS, cells, joined
from .commands import Command
from .numerals import read_number, without_numbers

Value = str | float | None

_LONGEST_LINE = 4096  # bytes that are kept of one
_MOST_CELLS = 256
_MOST_OUTPUT = 1 << 20  # bytes of one run of a command
_LEAST_PATIENCE = 10.0  # a command is ended after three periods, or this if it is longer
_FIRST_RETRY, _SLOWEST_RESTART = 1.0, 30.0
_MOST_COMPLAINTS = 10  # in the log, until a try has none
_SHELL_FAILURES = {126: "may not be run by this user", 127: "was not found on the service's PATH"}
_NO_WAITING = getattr(os, "O_NONBLOCK", 0)  # for a FIFO; Windows has neither


class Source(NamedTuple):
    kind: str  # one of _READERS
    target: Any  # a command, a path or a function
    every: float = 5.0
    scale: float | None = None

    @property
    def runs_a_command(self) -> bool:
        return self.kind in ("command", "follow")


def as_text(line: bytes) -> str:
    """With nothing in it but what shows."""
    text = decoding.line(line[:_LONGEST_LINE]).strip()
    shown = [cell for cell in cells(text, _MOST_CELLS) if cell[0] not in SLOTS and ord(cell[0]) < FIRST_RAW]
    return joined(shown).strip()


class _Reader:
    def __init__(self, name: str, source: Source, ended: threading.Event) -> None:
        self._name, self._source, self._ended = name, source, ended
        self._reading: tuple[Value, float] = (None, math.inf)  # and when it goes stale
        self._has_read = False  # in this try
        self._has_complained = False  # in this try
        self._logged: set[str] = set()
        self.command: Command | None = None
        self.tried = threading.Event()
        threading.Thread(target=self._run, name=f"hd44780 field {name}", daemon=True).start()

    @property
    def value(self) -> Value:
        value, stale_at = self._reading
        return value if time.monotonic() < stale_at else None

    def _run(self) -> None:
        """A try that fails is repeated soon, and then less and less often."""
        retry = _FIRST_RETRY
        while not self._ended.is_set():
            began = time.monotonic()
            has_failed = not self._try()
            took = time.monotonic() - began
            if self._source.kind == "follow":
                pause = _SLOWEST_RESTART
                retry = _FIRST_RETRY if took > _SLOWEST_RESTART else retry
            else:
                pause = max(self._source.every - took, self._source.every / 10)
            if has_failed:
                pause = min(pause, retry)
            retry = 2 * pause if has_failed else _FIRST_RETRY
            self._ended.wait(pause)

    def _try(self) -> bool:
        """Whether it went well. A `follow` that ends never has."""
        self._has_read = self._has_complained = False
        try:
            _READERS[self._source.kind](self)
        except (OSError, ValueError, ZeroDivisionError) as error:
            self._complain(f"has no value: {error}")
        if not self._has_complained:
            self._logged.clear()
        self.tried.set()
        has_error_status = self.command and self.command.status
        return self._has_read and not has_error_status and self._source.kind != "follow"

    def _take(self, value: Value, lasts: float | None = None) -> None:
        if value is None or value == "":
            return
        try:
            value = self._scaled(value)
        except ValueError as error:
            self._complain(f"is not scaled: {error}")
        self._reading = value, time.monotonic() + (lasts or 3 * self._source.every)
        self._has_read = True
        self.tried.set()

    def _scaled(self, value: str | float) -> Value:
        if self._source.scale is None:
            return value
        number = (read_number(value) if isinstance(value, str) else value) * self._source.scale
        return number if abs(number) < 1e308 else value

    def _complain(self, problem: str) -> None:
        """Once, though a time or a count in it changes."""
        self._has_complained, gist = True, without_numbers(problem)
        if gist not in self._logged and len(self._logged) < _MOST_COMPLAINTS and not self._ended.is_set():
            self._logged.add(gist)
            logger().warning("The field %s %s", self._name, problem)

    def call(self) -> None:
        self._take(self._source.target())

    def read_disk(self) -> None:
        usage = shutil.disk_usage(self._source.target)
        self._take(100 * usage.used / (usage.used + usage.free))

    def read_file(self) -> None:
        target = self._source.target
        path = target if os.path.exists(target) else min(glob.glob(target), default=target)
        with open(path, "rb", 0, opener=lambda path, flags: os.open(path, flags | _NO_WAITING)) as file:
            self._take(_first_line(file.read(_LONGEST_LINE) or b""))
        if not self._has_read:
            self._complain(f"has no value: the first line of {path} is empty.")

    def read_command(self) -> None:
        patience, head, size = max(_LEAST_PATIENCE, 3 * self._source.every), b"", 0
        with self._start() as command:
            for data in command.output(time.monotonic() + patience):
                head, size = (head + data)[:_LONGEST_LINE], size + len(data)
                if not self._has_read and (b"\n" in head or len(head) == _LONGEST_LINE):
                    self._take(_first_line(head))
                if size > _MOST_OUTPUT:
                    break
        if not self._has_read:
            self._take(_first_line(head))
        ending = _ending(command, f"was stopped for taking {patience:g} s or flooding")
        if not self._has_read:
            self._complain(f"has no value: its command printed no first line, and {ending}")
        elif command.status or command.error_output.strip():
            self._complain(f"has a value, but its command {ending}")

    def follow(self) -> None:
        unfinished = b""
        try:
            with self._start(line_buffered=True) as command:
                for data in command.output():
                    *lines, unfinished = re.split(rb"[\r\n]", unfinished + data)
                    unfinished = unfinished[:_LONGEST_LINE]
                    self._take(_last_line(lines), math.inf)
                    if not data and command.error_output.endswith(b"\n"):
                        self._complain(f"has a command that says: {_last_error(command)}")
        finally:
            self._reading = (None, math.inf)
        ending = _ending(command, "has closed its output")
        self._complain(f"has no value, since its command {ending}")

    def _start(self, *, line_buffered: bool = False) -> Command:
        self.command = Command(self._source.target, line_buffered=line_buffered)
        if self._ended.is_set():  # `close` has just missed it
            self.command.kill()
        return self.command


def _first_line(data: bytes) -> str:
    return as_text(data.partition(b"\n")[0])


def _last_line(lines: list[bytes]) -> str:
    return as_text(next(filter(bytes.strip, reversed(lines)), b""))


def _last_error(command: Command) -> str:
    return _last_line(command.error_output.splitlines())


def _ending(command: Command, if_stopped: str) -> str:
    how = if_stopped
    if command.status is not None:
        how = _SHELL_FAILURES.get(command.status, f"ended with status {command.status}")
    last_words = _last_error(command)
    return f"{how}: {last_words}" if last_words else f"{how}."


_READERS: dict[str, Callable[[_Reader], None]] = {
    "command": _Reader.read_command,
    "file": _Reader.read_file,
    "follow": _Reader.follow,
    "disk": _Reader.read_disk,
    "function": _Reader.call,
}
KINDS = tuple(kind for kind in _READERS if kind != "function")  # those that a config file can name


def check_host(sources: Mapping[str, Source]) -> None:
    for name, source in sources.items():
        if source.runs_a_command and not hasattr(os, "killpg"):
            raise NotSupportedError(
                f"The field {name} runs a command, which needs Linux or macOS. Here, use a file in its place."
            )


class Fields:
    def __init__(self, sources: Mapping[str, Source]) -> None:
        self._ended = threading.Event()
        self._readers = {name: _Reader(name, source, self._ended) for name, source in sources.items()}

    def values(self) -> dict[str, Value]:
        return {name: reader.value for name, reader in self._readers.items()}

    def await_first(self, seconds: float) -> None:
        give_up = time.monotonic() + seconds
        for reader in self._readers.values():
            reader.tried.wait(max(0, give_up - time.monotonic()))

    def close(self) -> None:
        self._ended.set()
        for reader in self._readers.values():
            if reader.command:
                reader.command.kill()

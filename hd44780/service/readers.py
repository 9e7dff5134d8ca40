"""Fields that may be slow, such as the user's own. Each has a thread, so one that hangs holds up nothing."""

import glob
import math
import os
import re
import shutil
import threading
import time
from collections.abc import Callable

from .. import decoding
from ..log import logger
from .commands import Command
from .numerals import read_number, without_numbers
from .pace import EARLY, Pace
from .readings import LONGEST_LINE, Readings, Source, Value, as_text, as_value

_MOST_OUTPUT = 1 << 20  # bytes of one run of a command, and of any JSON
_MOST_LINES = 40  # that are taken from a `follow` at once
_LEAST_PATIENCE = 10.0  # a command is ended after three periods, or this if it is longer
_FIRST_RETRY, _SLOWEST_RESTART = 1.0, 30.0
_MOST_COMPLAINTS = 10  # in the log, until a try has none
_NO_WAITING = getattr(os, "O_NONBLOCK", 0)  # for a FIFO; Windows has neither


class Reader(Readings):
    def __init__(self, name: str, source: Source, pace: Pace, tell: Callable[[], None]) -> None:
        """`tell` is called when there is a new value, or the next try is due before the next tick."""
        super().__init__(source)
        self._name, self._pace, self._tell = name, pace, tell
        self.due = -math.inf  # of the next try
        self._began, self._retry = 0.0, _FIRST_RETRY
        self._has_read = self._has_complained = False  # in this try
        self._logged: set[str] = set()
        self._command: Command | None = None
        self._ended = False
        self._go, self.is_idle = threading.Event(), threading.Event()
        self.is_idle.set()
        threading.Thread(target=self._run, name=f"hd44780 field {name}", daemon=True).start()

    def start_a_try(self) -> None:
        self._began, self.due = self._pace.clock(), self._pace.after(self.source.every)
        self.is_idle.clear()
        self._go.set()
        self.is_idle.wait(self._pace.head_start)

    @property
    def is_awaited(self) -> bool:
        return not self.count and self._pace.clock() < self._began + _LEAST_PATIENCE

    def close(self) -> None:
        self._ended = True
        self._go.set()
        if self._command:
            self._command.kill()

    def _run(self) -> None:
        while self._go.wait() and not self._ended:
            self._go.clear()
            before = self.history[-1]
            self._plan(went_well=self._try())
            self.is_idle.set()
            if self.history[-1] != before or self.due + EARLY < self._pace.after(1):
                self._tell()

    def _try(self) -> bool:
        """Whether it went well. A `follow` that ends never has."""
        self._has_read = self._has_complained = False
        count = self.count
        try:
            _READERS[self.source.kind](self)
        except BaseException as error:  # even a function's sys.exit()
            self._complain(f"has no value: {as_value(str(error)) or type(error).__name__}")
        if self.count == count:
            self.record_failure()
        if not self._has_complained:
            self._logged.clear()
        has_error_status = self._command and self._command.status
        return self._has_read and not has_error_status and self.source.kind != "follow"

    def _plan(self, went_well: bool) -> None:
        """A try that fails is repeated soon, and then less and less often."""
        now, follows = self._pace.clock(), self.source.kind == "follow"
        if went_well or (follows and now - self._began > _SLOWEST_RESTART):
            self._retry = _FIRST_RETRY
        period = _SLOWEST_RESTART if follows else self.source.every
        if follows or (not went_well and self._retry < period):
            self.due, self._retry = self._pace.after(self._retry), min(period, 2 * self._retry)
        else:
            self.due = max(self.due, now + period / 10)

    def _take(self, value: Value, lasts: float | None = None) -> None:
        if self.source.scale is not None and isinstance(value, str | int | float):
            try:
                number = (read_number(value) if isinstance(value, str) else value) * self.source.scale
                value = number if abs(number) < 1e308 else value
            except ValueError as error:
                self._complain(f"is not scaled: {error}")
        now = self._pace.clock()
        period = max(self.source.every, now - self._began)  # a slow reading must last until the next
        self.record(value, now + (lasts or 3 * period))
        self._has_read = True

    def _take_from(self, output: bytes, lasts: float | None = None) -> None:
        """Its first line, or what `json` finds in all of it."""
        if not self.source.json:
            if text := as_text(output.partition(b"\n")[0]):
                self._take(text, lasts)
        elif output.strip():
            try:
                self._take(as_value(_found(self.source.json, output)), lasts)
            except (ValueError, TypeError, RecursionError) as error:
                self.record_failure()
                self._complain(f"has no value from the JSON {as_text(output[:40])!r}: {as_value(str(error))}")

    def _complain(self, problem: str) -> None:
        """Once, though a time or a count in it changes."""
        self._has_complained, gist = True, without_numbers(problem)
        self.last_error = f"It {problem}", time.monotonic()
        if gist not in self._logged and len(self._logged) < _MOST_COMPLAINTS and not self._ended:
            self._logged.add(gist)
            logger().warning("The field %s %s", self._name, problem)

    def call(self) -> None:
        value = None
        try:
            value = as_value(self.source.target())
        finally:
            self._take(value)
            self._has_read = value is not None

    def read_disk(self) -> None:
        path = self.source.target
        if self.source.mounted and not os.path.ismount(os.path.realpath(path)):
            self.record(None)
            raise OSError(f"nothing is mounted on {path}.")
        usage = shutil.disk_usage(path)
        self._take(100 * usage.used / (usage.used + usage.free))

    def read_file(self) -> None:
        target = self.source.target
        path = target if os.path.exists(target) else min(glob.glob(target), default=target)
        with open(path, "rb", 0, opener=lambda path, flags: os.open(path, flags | _NO_WAITING)) as file:
            data = file.read(self._longest) or b""
        self._take_from(data)
        if not self._has_read and not self._has_complained:
            self._complain(f"has no value: the first line of {path} is empty.")

    def read_command(self) -> None:
        patience, head, size = max(_LEAST_PATIENCE, 3 * self.source.every), b"", 0
        with self._start() as command:
            for data in command.output(time.monotonic() + patience):
                head, size = (head + data)[: self._longest], size + len(data)
                if not self.source.json and not self._has_read and (b"\n" in head or size >= LONGEST_LINE):
                    self._take_from(head)  # at once, since the command may go on
                    self._tell()
                if size > _MOST_OUTPUT:
                    break
        if not self._has_read:
            self._take_from(head)
        ending = command.ending(f"was stopped for taking {patience:g} s or flooding")
        if not self._has_read and not self._has_complained:
            self._complain(f"has no value: its command printed no first line, and {ending}")
        elif command.status or command.last_error:
            self._complain(f"has a command that {ending}")

    def follow(self) -> None:
        unfinished = b""
        try:
            with self._start(line_buffered=True) as command:
                for data in command.output():
                    *lines, unfinished = re.split(rb"[\r\n]", unfinished + data)
                    unfinished = unfinished[: self._longest]
                    for line in list(filter(bytes.strip, lines))[-_MOST_LINES:]:
                        self._take_from(line, self.source.expires)
                    if not data and command.error_output.endswith(b"\n"):
                        self._complain(f"has a command that says: {command.last_error}")
                    self._tell()
        finally:
            self.record(None)
        self._complain(f"has no value, since its command {command.ending('has closed its output')}")

    @property
    def _longest(self) -> int:
        return _MOST_OUTPUT if self.source.json else LONGEST_LINE

    def _start(self, *, line_buffered: bool = False) -> Command:
        self._command = Command(self.source.target, line_buffered=line_buffered)
        if self._ended:  # `close` has just missed it
            self._command.kill()
        return self._command


def _found(path: str, output: bytes) -> object:
    import json

    import jmespath

    found = jmespath.search(path, json.loads(decoding.line(output)))
    return json.dumps(found, ensure_ascii=False) if isinstance(found, list | dict) else found


_READERS: dict[str, Callable[[Reader], None]] = {
    "command": Reader.read_command,
    "file": Reader.read_file,
    "follow": Reader.follow,
    "disk": Reader.read_disk,
    "function": Reader.call,
}

"""Fields that may be slow, such as the user's own. Each has a thread, so one that hangs holds up nothing."""

import glob
import math
import os
import re
import shutil
import threading
import time
from collections.abc import Callable

from .commands import Command
from .pace import EARLY, Pace
from .readings import LONGEST_LINE, Source, as_value
from .receiver import LEAST_PATIENCE, Receiver

_MOST_OUTPUT = 1 << 20  # bytes of one run of a command, and of any JSON
_MOST_LINES = 40  # that are taken from a `follow` at once
_FIRST_RETRY, _SLOWEST_RESTART = 1.0, 30.0
_NO_WAITING = getattr(os, "O_NONBLOCK", 0)  # for a FIFO; Windows has neither


class Reader(Receiver):
    def __init__(self, name: str, source: Source, pace: Pace, tell: Callable[[], None]) -> None:
        super().__init__(name, source, pace, tell)
        self.due = -math.inf  # of the next try
        self._retry = _FIRST_RETRY
        self._command: Command | None = None
        self._go, self.is_idle = threading.Event(), threading.Event()
        self.is_idle.set()
        threading.Thread(target=self._run, name=f"hd44780 field {name}", daemon=True).start()

    def start_a_try(self) -> None:
        self._began, self.due = self._pace.clock(), self._pace.after(self.source.every)
        self.is_idle.clear()
        self._go.set()
        self.is_idle.wait(self._pace.head_start)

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
            self._complaints.clear()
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
        patience, head, size = max(LEAST_PATIENCE, 3 * self.source.every), b"", 0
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


_READERS: dict[str, Callable[[Reader], None]] = {
    "command": Reader.read_command,
    "file": Reader.read_file,
    "follow": Reader.follow,
    "disk": Reader.read_disk,
    "function": Reader.call,
}

"""Running a user's shell command, so that nothing of it outlives the service."""

import os
import select
import shutil
import signal
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Self

from .readings import as_text

_READ_EVERY = 0.05  # a flood is read at this pace, and its writer waits
_LOOK_EVERY = 0.5  # at a command whose output a job in the background may keep open
_MOST_ERROR_OUTPUT = 4096  # bytes that are kept, from its end
_SHELL_FAILURES = {126: "may not be run by this user", 127: "was not found on the service's PATH"}
# Runs $1 beside a watcher, which ends the whole process group when its input closes. The kernel closes that
# even if the service is killed.
_TIED_TO_US = 'exec 3<&0 </dev/null; (read _ <&3; kill -s KILL 0) >/dev/null 2>&1 & exec sh -c "$1" 3<&-'

_shells: set[int] = set()  # the processes whose status a `Command` is still to collect
_shells_lock = threading.Lock()
owns_all_children = False  # nothing else in this process waits for one


def can_run() -> bool:
    return hasattr(os, "killpg")  # not on Windows


class Command:
    """A context manager, at whose end the command's whole process group is gone."""

    def __init__(self, text: str, *, line_buffered: bool = False) -> None:
        """Into a pipe, programs write only whole blocks. `line_buffered` asks all of them for lines."""
        arguments, variables = ["sh", "-c", _TIED_TO_US, "sh", text], None
        if line_buffered:
            variables = {"PYTHONUNBUFFERED": "1", **os.environ}
            arguments[:0] = ["stdbuf", "-oL"] if shutil.which("stdbuf") else []
        pipe = subprocess.PIPE
        with _shells_lock:
            self._process = subprocess.Popen(
                arguments, 0, stdin=pipe, stdout=pipe, stderr=pipe, env=variables, start_new_session=True
            )
            _shells.add(self._process.pid)
        self._is_gone = False
        self.status: int | None = None  # if it has ended by itself
        self.error_output = b""

    def output(self, until: float | None = None) -> Iterator[bytes]:
        """As it comes, to the command's end or that time. With no time, for as long as the output is open.

        An empty piece means that `error_output` has grown.
        """
        stdout, stderr = self._process.stdout, self._process.stderr
        pipes = [pipe for pipe in (stdout, stderr) if pipe]
        while (stdout in pipes) if until is None else (pipes and time.monotonic() < until):
            readable, _, _ = select.select(pipes, [], [], None if until is None else _LOOK_EVERY)
            if not readable and self._process.poll() is not None:
                break
            for pipe in readable:
                if not (data := pipe.read(1 << 16)):
                    pipes.remove(pipe)
                elif pipe is stdout:
                    yield data
                else:
                    self.error_output = (self.error_output + data)[-_MOST_ERROR_OUTPUT:]
                    yield b""
            time.sleep(_READ_EVERY)
        with suppress(subprocess.TimeoutExpired):
            self.status = self._process.wait(_READ_EVERY if until is None else until - time.monotonic())

    @property
    def last_error(self) -> str:
        return as_text(self.error_output.rstrip().rpartition(b"\n")[2].rpartition(b"\r")[2])

    def ending(self, if_stopped: str) -> str:
        """How it ended, as the end of a sentence."""
        how = if_stopped
        if self.status is not None:
            how = _SHELL_FAILURES.get(self.status, f"ended with status {self.status}")
        return f"{how}: {self.last_error}" if self.last_error else f"{how}."

    def kill(self) -> None:
        """From any thread."""
        if not self._is_gone:  # until then, the watcher keeps the group's number ours
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with self._process:
            self.kill()
            self._is_gone = True
        _reap_orphans(self._process.pid)


def _reap_orphans(group: int) -> None:
    """As PID 1 or a subreaper, this process inherits commands' orphans, which would stay as zombies."""
    with suppress(ChildProcessError):
        while True:
            os.waitpid(-group, 0)
    with _shells_lock, suppress(OSError, AttributeError):
        _shells.discard(group)
        # `timeout` and `setsid` leave the group.
        while owns_all_children and (zombie := os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)):
            if zombie.si_pid in _shells or os.getsid(zombie.si_pid) == os.getsid(0):
                break
            os.waitpid(zombie.si_pid, 0)

"""After `fork`, parent and child both hold an open display, and may use it in turn."""

import os
import time
import weakref
from collections.abc import Callable, Generator

from ..errors import DeviceError, ignoring
from .signals import Block

_LONGEST_TURN = 1.9  # seconds


class ForkAware:
    """Every instance is told of a fork."""

    def __init__(self) -> None:
        _instances.add(weakref.ref(self, _instances.discard))

    def before_fork(self) -> None:
        pass

    def in_child(self) -> None:
        """Only the thread that forked exists here. Whatever the others held is never released."""


_instances: set[weakref.ref[ForkAware]] = set()  # not a WeakSet, which another thread's add() can break


def _tell_all(method: str) -> None:
    for reference in _instances.copy():
        if instance := reference():
            getattr(instance, method)()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=lambda: _tell_all("before_fork"), after_in_child=lambda: _tell_all("in_child"))


class ProcessLock:
    """A nameless file that the processes share. It is locked during an update, and names its last user."""

    def __init__(self) -> None:
        self._fd = _nameless_file()
        weakref.finalize(self, os.close, self._fd).atexit = False
        os.pwrite(self._fd, _own_id(), 0)

    @property
    def ours(self) -> bool:
        """This process had the last turn."""
        return os.pread(self._fd, 8, 0) == _own_id()

    def take(self, changed_hands: Callable[[], None]) -> Block:
        """`changed_hands` is called if another process has had the display since this one."""
        import fcntl

        def turn() -> Generator[None, None, None]:
            try:
                # Whoever waits holds the first byte, so the last user cannot push in again ahead of it.
                self._lock(0)
                self._lock(1)
                fcntl.lockf(self._fd, fcntl.LOCK_UN, 1, 0)
                if not self.ours:
                    changed_hands()
                    os.pwrite(self._fd, _own_id(), 0)
                yield
            finally:
                fcntl.lockf(self._fd, fcntl.LOCK_UN)

        return Block(turn)

    def _lock(self, byte: int) -> None:
        """Such a lock dies with its holder, and no child inherits it. It is polled, to limit the wait."""
        import fcntl

        user, give_up = None, 0.0
        while True:
            with ignoring(BlockingIOError, PermissionError):
                fcntl.lockf(self._fd, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, byte)
                return
            if (latest := os.pread(self._fd, 8, 0)) != user:  # the lock has changed hands, so nobody is stuck
                user, give_up = latest, time.monotonic() + _LONGEST_TURN
            if time.monotonic() > give_up:
                raise DeviceError("A forked process has stopped in mid-update. Let it go on, or end it.")
            time.sleep(0.001)


def _nameless_file() -> int:
    if hasattr(os, "memfd_create"):  # conda's Pythons lack it
        return os.memfd_create("hd44780")
    import tempfile

    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())


def _own_id() -> bytes:
    return os.getpid().to_bytes(8)

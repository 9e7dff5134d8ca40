"""After `fork`, parent and child both hold an open display, and may use it in turn."""

from __future__ import annotations

import os
import weakref
from collections.abc import Iterator
from contextlib import contextmanager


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


class Turns:
    """A file in memory that the processes share. It is locked during an update, and names its last user."""

    possible = hasattr(os, "memfd_create")  # on Linux, as real displays are

    def __init__(self) -> None:
        self._fd = os.memfd_create("hd44780")
        weakref.finalize(self, os.close, self._fd).atexit = False
        os.pwrite(self._fd, _own_id(), 0)

    @contextmanager
    def taken(self) -> Iterator[bool]:
        """Yields whether another process has had the display since this one."""
        try:
            os.lockf(self._fd, os.F_LOCK, 0)  # it dies with its holder, and no child inherits it
            changed_hands = os.pread(self._fd, 8, 0) != _own_id()
            os.pwrite(self._fd, _own_id(), 0)
            yield changed_hands
        finally:
            os.lockf(self._fd, os.F_ULOCK, 0)


def _own_id() -> bytes:
    return os.getpid().to_bytes(8)

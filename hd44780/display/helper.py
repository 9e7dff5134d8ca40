"""The one helper thread, which exists only while something needs the time or watches a file."""

from __future__ import annotations

import atexit
import math
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..log import logger
from ..transport.base import Transport, runs_in_real_time
from .forks import ForkAware
from .interruptions import ReentryGuard

# Does what is due at the time given, and returns when it next needs to be called: `math.inf` for never.
Task = Callable[[float], float]

SLACK = 1e-7  # a virtual clock that was asked to reach a time may stop a rounding error short of it
LONGEST_JOIN = 1.0  # a user's callback may be waiting for something that the caller of stop() holds
_LONGEST_WAIT = 3600.0  # the system's calls refuse a huge one
TEND_EVERY = 1.0


class Helper(ForkAware):
    """On a virtual clock there is no thread, and whoever lets time pass calls `run_due`."""

    def __init__(self, transport: Transport, tend: Callable[[], object]) -> None:
        """`tend` is called once a second for as long as the helper has other work."""
        self.clock, self._pass_time, self.real_time = (
            transport.clock,
            transport.pass_time,
            runs_in_real_time(transport),
        )
        self.tasks: list[Task] = []
        # By file descriptor: what to call when it can be read, or written.
        self.readers: dict[int, Callable[[], object]] = {}
        self.writers: dict[int, Callable[[], object]] = {}
        self.at_exit: Callable[[], object] = lambda: None
        self._tend, self._tend_at = tend, math.inf
        self._closed = self._poked = False
        self.in_child()
        super().__init__()

    def in_child(self) -> None:
        self._starting, self._working = threading.RLock(), ReentryGuard()
        self._thread: threading.Thread | None = None
        self._doorbell: Any = None  # a pair of sockets

    def poke(self) -> None:
        """Have the tasks asked again, since what they wait for has changed. It never waits for them."""
        if not self.real_time:
            return
        with self._starting:
            self._poked = True
            if self._thread and self._thread.is_alive():
                with suppress(OSError):  # it is full, and so rings already
                    self._doorbell[0].send(b"!")
            elif not self._closed:
                self._start()

    def run_due(self) -> float:
        """Returns when it next needs to be called."""
        return math.inf if self._closed or self._working.running else self._working.run(self._run_tasks)

    def pass_time(self, until: float) -> None:
        """On a virtual clock: go on to that time, or only to the next thing that is due."""
        self._pass_time(max(0, min(until, self.run_due()) - self.clock()))
        self.run_due()

    def close(self, *, wait: bool) -> None:
        self._closed, thread = True, self._thread
        self.poke()
        atexit.unregister(self._end_with_program)
        if wait and thread and thread.is_alive() and thread is not threading.current_thread():
            thread.join(LONGEST_JOIN)

    def _run_tasks(self) -> float:
        due = math.inf
        for task in self.tasks.copy():
            due = min(due, task(self.clock() + SLACK))
        now = self.clock() + SLACK
        if due == math.inf and not self.readers:
            self._tend_at = math.inf
        elif self._tend_at == math.inf:
            self._tend_at = now + TEND_EVERY
        elif self._tend_at <= now:
            self._tend_at = now + TEND_EVERY
            self._tend()
        return min(due, self._tend_at)

    def _start(self) -> None:
        import socket

        self._doorbell = socket.socketpair()
        self._doorbell[0].setblocking(False)
        self._thread = threading.Thread(
            target=self._run, args=self._doorbell, name="hd44780 helper", daemon=True
        )
        self._thread.start()
        atexit.unregister(self._end_with_program)
        atexit.register(self._end_with_program)  # or the thread would be cut off in mid-byte

    def _run(self, button: Any, bell: Any) -> None:
        with button, bell:
            while self._thread is threading.current_thread():
                try:
                    self._poked = False
                    due = self.run_due()
                    with self._starting:
                        if self._closed or (due == math.inf and not self._poked):
                            self._thread = None
                            atexit.unregister(self._end_with_program)
                            return
                    self._wait(bell, due)
                except Exception:  # messages must still end, and keys still work
                    logger().exception("The display's helper thread has met an error, and goes on.")
                    self._pass_time(TEND_EVERY)

    def _wait(self, bell: Any, until: float) -> None:
        import selectors

        readers = self.readers | {bell.fileno(): lambda: bell.recv(4096)}
        writers = self.writers.copy()
        with getattr(selectors, "PollSelector", selectors.SelectSelector)() as selector:
            for fd in readers.keys() | writers.keys():
                selector.register(
                    fd, selectors.EVENT_READ * (fd in readers) | selectors.EVENT_WRITE * (fd in writers)
                )
            ready = selector.select(min(_LONGEST_WAIT, until - self.clock()))
        for key, events in ready:
            # An earlier callback may have stopped watching this file.
            if events & selectors.EVENT_WRITE and key.fd in self.writers:
                writers[key.fd]()
            if (
                events & selectors.EVENT_READ
                and not self._closed
                and (key.fd in self.readers or key.fd == bell.fileno())
            ):
                readers[key.fd]()

    def _end_with_program(self) -> None:
        self.close(wait=True)
        self.at_exit()


class Alarm:
    """A wait by the display's clock, which any thread or signal handler can end."""

    def __init__(self, helper: Helper) -> None:
        self._helper = helper
        self._silent = threading.Lock()  # not an Event, which can deadlock when a signal handler sets it
        self._silent.acquire()

    def ring(self) -> None:
        with suppress(RuntimeError):  # it rings already
            self._silent.release()

    def wait(self, until: float, *, nap: float = 0) -> None:
        """On a virtual clock, `nap` is real time that is left to other threads afterwards."""
        helper = self._helper
        if helper.real_time:
            self._silent.acquire(timeout=min(threading.TIMEOUT_MAX, max(0, until - helper.clock())))
            return
        helper.run_due()
        while self._silent.locked():
            helper.pass_time(until)
            if helper.clock() + SLACK >= until:
                break
        self._silent.acquire(timeout=nap)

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
from .signals import ReentryGuard

# Does what is due at the time given, and returns when it next needs to be called: `math.inf` for never.
Task = Callable[[float], float]

SLACK = 1e-7  # a virtual clock that was asked to reach a time may stop a rounding error short of it
LONGEST_JOIN = 1.0  # a user's callback may be waiting for something that the caller of stop() holds
_LONGEST_WAIT = 3600.0  # the system's calls refuse a huge one
TEND_EVERY = 1.0
_REST_AFTER_ERROR = 0.1


class Helper(ForkAware):
    """On a virtual clock there is no thread, and whoever lets time pass calls `run_due`."""

    def __init__(self, transport: Transport, tend: Callable[[], object], *own_tasks: Task) -> None:
        """`tend` is called once a second while there is other work. Only `own_tasks` go on after a fork."""
        self.clock, self._pass_time = transport.clock, transport.pass_time
        self.real_time = runs_in_real_time(transport)
        self.at_exit: Callable[[], object] = lambda: None
        self._own_tasks, self._tend, self._tend_at = own_tasks, tend, math.inf
        self._closed = self._poked = False
        self._begin_afresh()
        super().__init__()

    def in_child(self) -> None:
        if self.real_time:
            atexit.unregister(self._end_with_program)
            self._begin_afresh()

    def _begin_afresh(self) -> None:
        self.tasks = list(self._own_tasks)
        self.readers: dict[int, Callable[[], object]] = {}  # what to call when a file descriptor can be read
        self.writers: set[int] = set()  # those of them that also wake the tasks when they can be written
        self._running: set[Task] = set()
        self._lock, self._starting = threading.RLock(), ReentryGuard()
        self._thread: threading.Thread | None = None
        self._waker: Any = None  # a socket whose other end the thread watches

    @property
    def can_run(self) -> bool:
        """Whether a poke brings a thread."""
        return self.real_time and not self._closed

    def add_own_task(self, task: Task) -> None:
        self._own_tasks += (task,)
        self.tasks.append(task)
        self.poke()

    def poke(self) -> None:
        """Have the tasks asked again, since what they wait for has changed. It never waits for them."""
        if not self.real_time:
            return
        with self._lock:
            self._poked = True
            if not self._starting.running:  # else this is a signal handler, and the new thread sees `_poked`
                self._starting.run(self._wake_or_start)

    def run_due(self) -> float:
        """Returns when it next needs to be called."""
        due = math.inf
        for task in () if self._closed else self.tasks.copy():
            if task not in self._running:  # it may let virtual time pass, and so come back here
                try:
                    self._running.add(task)
                    due = min(due, task(self.clock() + SLACK))
                finally:
                    self._running.discard(task)
        now = self.clock() + SLACK
        if self._closed or (due == math.inf and not self.readers):
            self._tend_at = math.inf
        elif self._tend_at == math.inf or self._tend_at <= now:
            is_due, self._tend_at = self._tend_at <= now, now + TEND_EVERY
            if is_due:
                self._tend()
        return min(due, self._tend_at)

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

    def _wake_or_start(self) -> None:
        if self._thread and self._thread.is_alive():
            with suppress(OSError):  # the socket is full, so the thread will wake anyway
                self._waker.send(b"!")
        elif not self._closed:
            import socket

            self._waker, woken = socket.socketpair()
            self._waker.setblocking(False)
            self._thread = threading.Thread(
                target=self._run, args=(self._waker, woken), name="hd44780 helper", daemon=True
            )
            self._thread.start()
            atexit.unregister(self._end_with_program)
            atexit.register(self._end_with_program)  # or the thread would be cut off in mid-byte

    def _run(self, waker: Any, woken: Any) -> None:
        with waker, woken:
            while self._thread is threading.current_thread():
                try:
                    self._poked = False
                    due = self.run_due()
                    with self._lock:
                        if self._closed or (due == math.inf and not self._poked):
                            self._thread = None
                            atexit.unregister(self._end_with_program)
                            return
                    self._wait(woken, due)
                except (
                    BaseException
                ):  # even a callback's sys.exit(): messages must still end, and keys still work
                    logger().exception("The display's helper thread has met an error, and goes on.")
                    self._pass_time(_REST_AFTER_ERROR)

    def _wait(self, woken: Any, until: float) -> None:
        import selectors

        with getattr(selectors, "PollSelector", selectors.SelectSelector)() as selector:
            selector.register(woken, selectors.EVENT_READ)
            for fd in self.readers.copy():
                selector.register(fd, selectors.EVENT_READ | selectors.EVENT_WRITE * (fd in self.writers))
            ready = selector.select(min(_LONGEST_WAIT, until - self.clock()))
        for key, events in ready:
            if key.fd == woken.fileno():
                woken.recv(4096)
            # An earlier callback may have stopped watching this file.
            elif events & selectors.EVENT_READ and not self._closed and (read := self.readers.get(key.fd)):
                read()

    def _end_with_program(self) -> None:
        self.close(wait=True)
        self.at_exit()

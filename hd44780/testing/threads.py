"""A thread that waits for another one gives up its turn. Its time-out stays in real time."""

import inspect
import math
import queue
import threading
from _thread import allocate_lock
from collections.abc import Callable
from time import monotonic
from typing import Any

from ..runtime import scheduler
from .patching import Patches
from .turns import Turns


def install(turns: Turns, patches: Patches) -> None:
    real_start, real_join = threading.Thread.start, threading.Thread.join
    starting: set[threading.Thread] = set()

    def wait_for(ready: Callable[[], bool], timeout: float | None) -> bool:
        give_up = math.inf if timeout is None or timeout < 0 else monotonic() + timeout
        while not ready() and monotonic() < give_up:
            turns.wait(math.inf, lambda: ready() or monotonic() >= give_up)
        return ready()

    def start(thread: threading.Thread) -> None:
        if turns.applies() and thread.ident is None:
            turns.enrol(thread)
        starting.add(threading.current_thread())  # it waits for the new thread, which needs no turn for that
        try:
            real_start(thread)
        finally:
            starting.discard(threading.current_thread())

    def join(thread: threading.Thread, timeout: float | None = None) -> None:
        in_turns = turns.applies() and thread in turns.threads and thread is not threading.current_thread()
        if not in_turns or wait_for(lambda: thread in turns.ended, timeout):
            real_join(thread, timeout)

    class Lock:
        def __init__(self) -> None:
            self._lock = allocate_lock()

        def acquire(self, blocking: bool = True, timeout: float = -1) -> bool:
            if self._lock.acquire(False):
                return True
            if not blocking or not turns.applies() or threading.current_thread() in starting:
                return self._lock.acquire(blocking, timeout)
            return wait_for(lambda: not self._lock.locked(), timeout) and self.acquire(blocking, timeout)

        __enter__ = acquire

        def __exit__(self, *exception: object) -> None:
            self._lock.release()

        def __getattr__(self, name: str) -> Any:
            return getattr(self._lock, name)

    def unless_ours(theirs: Callable[[], object], ours: Callable[[], object]) -> Callable[[], object]:
        """The display's own locks must stay safe against Ctrl-C, which one written in Python is not."""

        def new() -> object:
            caller: Any = inspect.currentframe()
            return (ours if caller.f_back.f_globals.get("__name__", "").startswith("hd44780.") else theirs)()

        return new

    # Events, queues, semaphores and futures are all made of these.
    patches.set(threading, "_allocate_lock", Lock)
    patches.set(threading, "Lock", Lock)
    patches.set(threading, "RLock", unless_ours(vars(threading)["_PyRLock"], threading.RLock))
    patches.set(queue, "SimpleQueue", vars(queue)["_PySimpleQueue"])
    patches.set(threading.Thread, "start", start)
    patches.set(threading.Thread, "join", join)
    patches.set(scheduler, "_VIRTUAL_NAP", 0)  # other threads get their turn without it

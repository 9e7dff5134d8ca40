"""A display's scheduler runs short tasks: on a thread in real time, and within waits in virtual time."""

import atexit
import math
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..errors import let_signals_through
from ..log import logger
from ..transport.base import Transport, runs_in_real_time
from .forks import ForkAware
from .signals import ReentryGuard

# Does what is due at the time given, and returns when it next needs to be called: `math.inf` for never.
# It is also called whenever the scheduler wakes for any other reason.
Task = Callable[[float], float]
Reader = Callable[[float], object]  # gets the time too, so a task can be one
Callback = Callable[[], object]

SLACK = 1e-7  # a virtual clock that was asked to reach a time may stop a rounding error short of it
LONGEST_JOIN = 1.0  # a user's code may be waiting for something that the closing thread holds
UPKEEP_EVERY = 1.0

_LONGEST_WAIT = 3600.0  # the system's calls refuse a huge one
_REST_AFTER_FAILURE = 0.1
_CALLBACK_HEAD_START = 0.1
_VIRTUAL_NAP = 0.0005  # real seconds
# A signal that comes just before a wait for a lock is not handled until that wait ends. That is rare, but
# not in free-threaded Python. On Windows, Ctrl-C may not interrupt the wait at all.
_SIGNAL_CHECK_EVERY = 0.25 if sys.platform == "win32" or "t" in sys.abiflags else 5.0


class Scheduler(ForkAware):
    """Every method may be called from any thread, and from a signal handler."""

    def __init__(
        self,
        transport: Transport,
        *tasks: Task,
        upkeep: Callback = lambda: None,
        at_exit: Callback = lambda: None,
    ) -> None:
        """`upkeep` is called once a second while a task waits for a time, or a file is watched.

        `at_exit` is called if the program ends while the scheduler's thread runs.
        """
        self.clock = transport.clock
        self.upkeep = upkeep
        self._pass_time = transport.pass_time
        self._at_exit = at_exit
        self._tasks = dict.fromkeys(tasks, True)  # whether each goes on in a forked child
        self._upkeep_at = math.inf
        self._closed = False
        self._reset()
        super().__init__()

    def add(self, task: Task, *, survives_fork: bool = False) -> None:
        self._tasks[task] = survives_fork
        self.wake()

    def remove(self, task: Task) -> None:
        self._tasks.pop(task, None)

    def watch(self, fd: int, reader: Reader, *, for_writing: bool = False) -> None:
        """Call `reader` when the file can be read. With `for_writing`, also wake when it can be written."""
        if self._files.get(fd) != (reader, for_writing):
            self._files[fd] = reader, for_writing
            self.wake()

    def unwatch(self, fd: int) -> None:
        self._files.pop(fd, None)

    def wake(self) -> None:
        """Have the tasks called again, since what they wait for has changed. It never waits for them."""

    def call_back(self, callback: Callback) -> None:
        """Call a user's function, and log its failure. It never runs on the scheduler's thread."""
        try:
            callback()
        except Exception as error:
            let_signals_through(error)
            logger().exception("A callback has failed.")

    def put_off_upkeep(self) -> None:
        self._upkeep_at = self.clock() + 1.5 * UPKEEP_EVERY

    def close(self, *, wait: bool = True) -> None:
        self._closed = True

    def in_child(self) -> None:
        self._tasks = {task: True for task, survives_fork in self._tasks.items() if survives_fork}
        self._reset()

    # The rest is where real and virtual time differ.

    @property
    def has_thread(self) -> bool:
        """Whether `wake` gets the tasks called, with no help from the caller."""
        return False

    @property
    def does_upkeep(self) -> bool:
        """Whether it will go on calling `upkeep`, so that a thread which waits need not."""
        return self.has_thread and bool(self._files)

    def wait(self, lock: threading.Lock, until: float, *, yields: bool) -> bool:
        """Returns True once it has acquired the lock, or False at that time.

        With `yields`, a wait in virtual time lets other threads act.
        """
        raise NotImplementedError

    def catch_up(self) -> float:
        """With no thread to do it, run what is due now. Returns when that is next needed."""
        return math.inf

    def pass_time(self, until: float) -> None:
        """With no thread to keep time, go on to that time, or only to the next thing that is due."""
        self._pass_time(max(0, min(until, self.catch_up()) - self.clock()))
        self.catch_up()

    def adopt(self, task: Task) -> bool:
        """Add a task that runs a user's code, if tasks run on the user's own thread. Else return False."""
        return False

    def _reset(self) -> None:
        self._files: dict[int, tuple[Reader, bool]] = {}

    def _run_tasks(self) -> float:
        """Returns when it next needs to be called."""
        if self._closed:
            return math.inf
        due = min([math.inf, *map(self._run_task, self._tasks.copy())])
        if self._closed or (due == math.inf and not self._files):
            self._upkeep_at = math.inf
            return math.inf
        if self._upkeep_at == math.inf:
            self._upkeep_at = self.clock() + UPKEEP_EVERY
        return min(due, self._run_task(self._keep_up))

    def _keep_up(self, now: float) -> float:
        if now >= self._upkeep_at:
            self._upkeep_at = now + UPKEEP_EVERY
            self.upkeep()
        return self._upkeep_at

    def _run_task(self, task: Task) -> float:
        raise NotImplementedError


class ThreadScheduler(Scheduler):
    """Its thread exists only while there is work. A task that fails is logged once, and tried again."""

    def _reset(self) -> None:
        super()._reset()
        atexit.unregister(self._end_with_program)
        self._lock = threading.RLock()  # guards the thread's start and end
        self._starting = ReentryGuard()
        self._thread: threading.Thread | None = None
        self._waker: Any = None  # a socket whose other end the thread watches
        self._woken = False
        self._resting: dict[object, float] = {}  # what has failed, and when it may be tried again
        self._callback_thread: threading.Thread | None = None  # the newest

    @property
    def has_thread(self) -> bool:
        return not self._closed

    def wake(self) -> None:
        with self._lock:
            self._woken = True
            # If this is a signal handler that has interrupted a start, the new thread sees `_woken`.
            if not self._starting.running and self._thread is not threading.current_thread():
                self._starting.run(self._wake_or_start)

    def wait(self, lock: threading.Lock, until: float, *, yields: bool) -> bool:
        handles_signals = threading.current_thread() is threading.main_thread()
        longest = _SIGNAL_CHECK_EVERY if handles_signals else _LONGEST_WAIT
        while (left := until - self.clock()) > longest:
            if lock.acquire(timeout=longest):
                return True
        return lock.acquire(timeout=max(0, left))

    def call_back(self, callback: Callback) -> None:
        call, earlier = super().call_back, self._callback_thread
        if self._thread is not threading.current_thread():
            return call(callback)

        def in_order() -> None:
            if earlier:
                earlier.join()
            call(callback)

        thread = threading.Thread(target=in_order, name="hd44780 callback", daemon=True)
        thread.start()
        self._callback_thread = thread
        thread.join(_CALLBACK_HEAD_START)  # so that a short one has ended before its key is passed on

    def close(self, *, wait: bool = True) -> None:
        super().close()
        threads = (self._thread, self._callback_thread)
        self.wake()
        atexit.unregister(self._end_with_program)
        for thread in threads:
            if wait and thread and thread.is_alive() and thread is not threading.current_thread():
                thread.join(LONGEST_JOIN)

    def _wake_or_start(self) -> None:
        if self._thread and self._thread.is_alive():
            with suppress(OSError):  # the socket is full, so the thread will wake anyway
                self._waker.send(b"!")
        elif not self._closed:
            import socket

            self._waker, wake_ups = socket.socketpair()
            self._waker.setblocking(False)
            self._thread = threading.Thread(
                target=self._run, args=(self._waker, wake_ups), name="hd44780 scheduler", daemon=True
            )
            self._thread.start()
            atexit.unregister(self._end_with_program)
            atexit.register(self._end_with_program)  # or the thread would be cut off in mid-byte

    def _run(self, waker: Any, wake_ups: Any) -> None:
        with waker, wake_ups:
            while self._thread is threading.current_thread():
                self._woken = False
                due = self._run_tasks()
                with self._lock:
                    if self._closed or (due == math.inf and not self._woken):
                        self._thread = None
                        atexit.unregister(self._end_with_program)
                        return
                for fd in self._select(wake_ups, -math.inf if self._woken else due):
                    # An earlier reader may have stopped watching this file.
                    if not self._closed and (watch := self._files.get(fd)):
                        self._guarded(watch[0], self.clock())

    def _select(self, wake_ups: Any, until: float) -> list[int]:
        """Wait, and return the files that can be read."""
        import selectors

        now = self.clock()
        with getattr(selectors, "PollSelector", selectors.SelectSelector)() as selector:
            selector.register(wake_ups, selectors.EVENT_READ)
            for fd, (reader, for_writing) in self._files.copy().items():
                if (rests_until := self._resting.get(reader, now)) > now:
                    until = min(until, rests_until)
                elif fd != wake_ups.fileno():  # else a file was closed, and its number given out again
                    writes = selectors.EVENT_WRITE if for_writing else 0
                    selector.register(fd, selectors.EVENT_READ | writes)
            ready = selector.select(max(0, min(_LONGEST_WAIT, until - now)))
        readable = [key.fd for key, events in ready if events & selectors.EVENT_READ]
        if wake_ups.fileno() in readable:
            wake_ups.recv(4096)
        return readable

    def _run_task(self, task: Task) -> float:
        now = self.clock() + SLACK
        due = self._guarded(task, now) if self._resting.get(task, now) <= now else None
        return self._resting[task] if due is None else due

    def _guarded(self, work: Callable[[float], Any], now: float) -> Any:
        try:
            result = work(now)
        except BaseException:  # even a transport's sys.exit(): messages must still end, and keys still work
            if work not in self._resting:
                logger().exception("One of the display's tasks has failed, and will be tried again.")
            self._resting[work] = self.clock() + _REST_AFTER_FAILURE
            return None
        self._resting.pop(work, None)
        return result

    def _end_with_program(self) -> None:
        self.close()
        self._at_exit()


class VirtualScheduler(Scheduler):
    """It has no thread. Whoever lets time pass runs the tasks, and gets their exceptions."""

    def _reset(self) -> None:
        super()._reset()
        self._running: set[Task] = set()

    def wait(self, lock: threading.Lock, until: float, *, yields: bool) -> bool:
        self.catch_up()
        while lock.locked():
            self.pass_time(until)
            if self.clock() + SLACK >= until:
                break
        return lock.acquire(timeout=_VIRTUAL_NAP if yields else 0)

    def catch_up(self) -> float:
        return self._run_tasks()

    def adopt(self, task: Task) -> bool:
        self.add(task)
        self.catch_up()
        return True

    def _run_task(self, task: Task) -> float:
        if task in self._running:  # it has let time pass, and so come back here
            return math.inf
        try:
            self._running.add(task)
            return task(self.clock() + SLACK)
        finally:
            self._running.discard(task)


def scheduler_for(transport: Transport) -> type[Scheduler]:
    """Real or virtual time is chosen here, once."""
    return ThreadScheduler if runs_in_real_time(transport) else VirtualScheduler

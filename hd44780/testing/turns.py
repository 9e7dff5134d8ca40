"""A script's threads take turns on a virtual clock, so that a run repeats exactly.

One runs until it waits. It then lets time pass up to whatever is due next, and wakes that thread.
"""

import inspect
import math
import signal
import sys
import traceback
from _thread import LockType, RLock, allocate_lock
from collections.abc import Callable
from threading import Thread, current_thread
from types import FrameType
from typing import Any, NamedTuple

from ..runtime.scheduler import SLACK
from ..sim.virtual_clock import VirtualClock
from .patching import is_users
from .wires import Wires

_GRACE = 60.0  # virtual seconds that a script has to end in, after Ctrl-C
_FREE_POLLS, _POLL_TIME = 1000, 0.001
_SEEN_AFTER = 0.02  # a picture that stays for less is only a step towards the next
_IGNORES_CTRL_C = f"The script still ran {_GRACE:.0f} s after Ctrl-C. Let KeyboardInterrupt end it."


class Stuck(BaseException):
    """The script will not end. It is no `Exception`, which a script may well catch."""


class _Waiter(NamedTuple):
    until: float
    ready: Callable[[], object]
    gate: LockType


class Turns:
    def __init__(self, clock: VirtualClock, seconds: float, wires: Wires) -> None:
        self.clock, self._wires = clock, wires
        self.main = current_thread()
        self.threads = {self.main}
        self.ended: set[Thread] = set()
        self.holder: Thread | None = self.main  # whose turn it is
        self.ends_at = clock.now() + seconds
        self.interrupted = False
        self.for_main: list[Callable[[], object]] = []  # what the main thread must call next
        self._waiting: dict[Thread, _Waiter] = {}
        self._lock = RLock()
        self._events = 0
        self._polls = 0.0
        self._over = False

    def applies(self) -> bool:
        """Threads that the script did not start stay in real time."""
        return current_thread() in self.threads

    def sleep(self, seconds: float, ready: Callable[[], object] = bool) -> None:
        self._wires.sleeps += 1
        if seconds <= 0:
            return self.poll()
        self._polls, until = 0, self.clock.now() + seconds
        self.wait(until, ready)
        if self.clock.now() + SLACK >= until:
            self.clock.wait_until(until)
        elif ready is bool:  # the script's handler has taken Ctrl-C, and a sleep goes on after that
            self.sleep(until - self.clock.now())

    def poll(self, share: float = 1) -> None:
        """The script looks at a clock or a pin. If that is all it does, time must pass nevertheless."""
        self._polls += share
        if self._polls > _FREE_POLLS and self.applies():
            self.wait(self.clock.now() + _POLL_TIME)

    def pass_time(self, seconds: float) -> None:
        """A display's wait. It ends early once anything has happened, since that may have been a key."""
        events, until, self._polls = self._events, self.clock.now() + seconds, 0
        self.wait(until, lambda: self._events != events, is_event=False)
        self._events += self.clock.now() + SLACK >= until

    def wait(self, until: float, ready: Callable[[], object] = bool, *, is_event: bool = True) -> None:
        me, waiter = current_thread(), _new_waiter(until, ready)
        self._events += is_event
        with self._lock:
            outer = self._waiting.pop(me, None)  # a callback that runs during a wait may wait too
            self._waiting[me] = waiter
            self.holder = self.holder or me
        try:
            if self.holder is me and waiter.gate.locked():
                self._hand_on()
            if not self._over:
                waiter.gate.acquire()
        finally:
            with self._lock:
                self._waiting.pop(me, None)
                self._waiting |= {me: outer} if outer else {}
        if me is self.main:
            self.deliver()
        elif self._over:
            raise_past_handlers(SystemExit())

    def deliver(self) -> None:
        while self.for_main:
            self.for_main.pop(0)()

    def enrol(self, thread: Thread) -> None:
        """Before it starts. It then runs in its turn."""
        run, waiter = thread.run, _new_waiter(-math.inf, bool)

        def run_in_turn() -> None:
            try:
                waiter.gate.acquire()
                if not self._over:
                    run()
            finally:
                self.ended.add(thread)
                self._events += 1
                self.take_over(thread)

        vars(thread)["run"] = run_in_turn
        with self._lock:
            self.threads.add(thread)
            self._waiting[thread] = waiter

    def take_over(self, holder: Thread | None) -> None:
        """Go on without this thread, which has ended or is in a real wait."""
        with self._lock:
            if self.holder is not holder or holder in self._waiting:
                return
            self.holder = current_thread()
        self._hand_on()

    def is_waiting(self, thread: Thread) -> bool:
        return thread in self._waiting

    def end(self) -> None:
        """The threads that are left end where they wait, as they would with the process."""
        self._over = True
        self.for_main.clear()
        self.threads.discard(self.main)
        with self._lock:
            waiting, self._waiting = self._waiting, {}
        for thread, waiter in waiting.items():
            waiter.gate.release()
            thread.join(1)

    def check_the_end(self) -> None:
        if self.clock.now() + SLACK >= self.ends_at:
            self.for_main.append(self.give_up if self.interrupted else self._ctrl_c)
            self.interrupted, self.ends_at = True, self.clock.now() + _GRACE

    def give_up(self, why: str = _IGNORES_CTRL_C) -> None:
        raise_past_handlers(Stuck(why))

    def _ctrl_c(self) -> None:
        handler = signal.getsignal(signal.SIGINT)
        if handler != signal.SIG_IGN:
            (handler if callable(handler) else signal.default_int_handler)(
                signal.SIGINT, inspect.currentframe()
            )

    def _hand_on(self) -> None:
        while not self._over:
            try:
                if self._step():
                    return
            except BaseException as error:  # of a call from glass.at(), which is for the main thread
                if current_thread() is self.main:
                    raise
                self.for_main.append(_raising(error))

    def _step(self) -> bool:
        """Whether the turn has been given away."""
        clock = self.clock
        self._events += clock.deliver_keys()
        if clock.has_due():
            self._events += 1
            try:
                VirtualClock.pass_time(clock, 0)
            except KeyboardInterrupt:
                self.interrupted = True
                raise
            return False
        due = min(clock.next_due(), clock.catch_up())
        with self._lock:
            # Ctrl-C comes first, or a loop that never rests would never get it.
            self.check_the_end()
            for thread, waiter in self._waiting.items():
                if (
                    (thread is self.main and self.for_main)
                    or waiter.until <= clock.now() + SLACK
                    or waiter.ready()
                ):
                    self.holder = thread
                    self._waiting.pop(thread).gate.release()
                    return True
                due = min(due, waiter.until)
            if due == math.inf or self.for_main:
                self.holder = None
                return True
        if due - clock.now() >= _SEEN_AFTER:
            self._wires.show()
        clock.wait_until(min(due, self.ends_at))
        return False


def _new_waiter(until: float, ready: Callable[[], object]) -> _Waiter:
    gate = allocate_lock()
    gate.acquire()
    return _Waiter(until, ready, gate)


def _raising(error: BaseException) -> Callable[[], None]:
    def call() -> None:
        raise error

    return call


def raise_past_handlers(error: BaseException) -> None:
    """Raised again in the first line of the script's handler, or a loop with a bare `except` would go on."""

    def trace(frame: FrameType, event: str, argument: Any) -> Any:
        if event == "line":
            raise error
        return trace

    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        module = frame.f_globals.get("__name__", "")
        if module == f"{__package__}.script":
            break
        if is_users(module):
            frame.f_trace = trace
    sys.settrace(sys.gettrace() or (lambda *_: None))
    raise error

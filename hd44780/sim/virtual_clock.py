"""A clock on which waiting takes no time."""

import math
from bisect import insort
from collections.abc import Callable

from ..runtime.scheduler import SLACK
from ..transport.clock import Clock


class VirtualClock(Clock):
    def __init__(self) -> None:
        self._now = 0.0
        self._agenda: list[tuple[float, Callable[[], object]]] = []
        self.failures: list[Exception] = []  # of calls on the agenda, in case the program swallows them
        self.before_passing: Callable[[], bool] = lambda: False  # says whether it has done anything

    def now(self) -> float:
        return self._now

    def wait_until(self, deadline: float) -> None:
        if deadline > self._now:
            self._now = deadline

    def wait(self, seconds: float) -> None:
        if seconds > 0:
            self._now += seconds  # one statement with no call, so that another thread's wait is never lost

    def at(self, seconds: float, call: Callable[[], object]) -> None:
        insort(self._agenda, (self._now + seconds, call), key=lambda entry: entry[0])

    def pass_time(self, seconds: float) -> None:
        if self.before_passing():
            return
        if not self._agenda or self._agenda[0][0] > self._now + seconds + SLACK:
            self.wait(seconds)
            return
        due, call = self._agenda.pop(0)
        self.wait_until(due)
        try:
            call()
        except Exception as error:
            self.failures.append(error)
            raise

    def next_due(self) -> float:
        return self._agenda[0][0] if self._agenda else math.inf

    def has_due(self) -> bool:
        return bool(self._agenda) and self._agenda[0][0] <= self._now + SLACK

    def drives(self, clock: Callable[[], float]) -> bool:
        """Whether a transport's `clock` reads this one, through however many buses and wrappers."""
        while True:
            now, read = self._now, clock()
            if now is self._now:  # else another thread has moved it meanwhile
                return read is now  # the very same object, where two clocks may well be equal

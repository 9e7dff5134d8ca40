"""A clock on which waiting takes no time. It does for its displays what time and fingers do for real ones."""

import math
import weakref
from bisect import insort
from collections import deque
from collections.abc import Callable

from ..display.engine import Engine
from ..runtime.scheduler import SLACK
from ..transport.clock import Clock


class _Reading(float):
    __slots__ = ("clock",)
    clock: Clock


class VirtualClock(Clock):
    def __init__(self) -> None:
        self._now = 0.0
        self._agenda: list[tuple[float, Callable[[], object]]] = []
        self.failures: list[Exception] = []  # of calls on the agenda, in case the program swallows them
        self.waiting_keys: deque[str] = deque()  # until a display is open
        self._engines: list[weakref.ref[Engine]] = []

    def now(self) -> float:
        return self._now

    def reading(self) -> float:
        reading = _Reading(self._now)
        reading.clock = self
        return reading

    def register(self, engine: Engine) -> None:
        self._engines = [*map(weakref.ref, self.engines()), weakref.ref(engine)]

    def engines(self) -> list[Engine]:
        return [engine for each in self._engines if (engine := each()) and not engine.picture.closed]

    def wait_until(self, deadline: float) -> None:
        if deadline > self._now:
            self._now = deadline

    def wait(self, seconds: float) -> None:
        if seconds > 0:
            self._now += seconds  # one statement with no call, so that another thread's wait is never lost

    def at(self, seconds: float, call: Callable[[], object]) -> None:
        insort(self._agenda, (self._now + seconds, call), key=lambda entry: entry[0])

    def pass_time(self, seconds: float) -> None:
        if self.deliver_keys():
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

    def catch_up(self) -> float:
        """Run the displays' tasks that are due. Returns when that is next needed."""
        return min([math.inf, *(engine.scheduler.catch_up() for engine in self.engines())])

    def advance(self, seconds: float) -> None:
        end = self._now + seconds
        while True:
            self.deliver_keys()
            due = min(end, self.catch_up())
            if self._now + SLACK >= end and not self.has_due():
                return self.wait_until(end)
            self.pass_time(max(0, due - self._now))

    def deliver_keys(self) -> bool:
        """Returns whether there were keys, and a display to take them."""
        engines = self.engines() if self.waiting_keys else []
        while engines and self.waiting_keys:
            key = self.waiting_keys.popleft()
            for engine in engines:
                engine.press(key)
        return bool(engines)

"""A clock on which waiting takes no time."""

from collections.abc import Callable

from ..transport.clock import Clock


class VirtualClock(Clock):
    def __init__(self) -> None:
        self._now = 0.0

    def now(self) -> float:
        return self._now

    def wait_until(self, deadline: float) -> None:
        if deadline > self._now:
            self._now = deadline

    def wait(self, seconds: float) -> None:
        if seconds > 0:
            self._now += seconds  # one statement with no call, so that another thread's wait is never lost

    def drives(self, clock: Callable[[], float]) -> bool:
        """Whether a transport's `clock` reads this one, through however many buses and wrappers."""
        while True:
            now, read = self._now, clock()
            if now is self._now:  # else another thread has moved it meanwhile
                return read is now  # the very same object, where two clocks may well be equal

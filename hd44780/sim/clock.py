"""A clock on which waiting takes no time."""

from ..transport.clock import Clock


class VirtualClock(Clock):
    virtual = True

    def __init__(self) -> None:
        self._now = 0.0

    def now(self) -> float:
        return self._now

    def wait_until(self, deadline: float) -> None:
        if deadline > self._now:
            self._now = deadline

    def wait(self, seconds: float) -> None:
        self._now += max(0, seconds)

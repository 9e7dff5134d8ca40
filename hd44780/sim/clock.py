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
        if seconds > 0:
            self._now += seconds  # with no call in it, so that a loop's thread cannot cut in

"""Time as the transports see it. A stand-in bus brings a virtual clock in its place."""

import time
from collections.abc import Callable
from typing import Any

# A sleep overshoots by about this much, so shorter waits spin.
_LONGEST_SPIN = 120e-6


class Clock:
    runs_the_program = False  # true of a virtual one while asyncio and threads keep its time too

    def now(self) -> float:
        return time.perf_counter()  # on Windows before Python 3.13, `monotonic` ticks only every 15.6 ms

    def reading(self) -> float:
        """The time as a transport's `clock` returns it. Its origin may differ from that of `now`."""
        return time.monotonic()

    def register(self, engine: Any) -> None:
        """A display has been opened on this clock."""

    def engines(self) -> list[Any]:
        """Of the open displays that rely on this clock to run their tasks."""
        return []

    def wait_until(self, deadline: float) -> None:
        now = time.perf_counter
        while (left := deadline - now()) > 0:
            if left > _LONGEST_SPIN:
                time.sleep(left)

    def wait(self, seconds: float) -> None:
        self.wait_until(time.perf_counter() + seconds)

    def pass_time(self, seconds: float) -> None:
        """For a wait outside any transfer. A virtual clock does what is due, and may return early."""
        self.wait(seconds)

    def advance(self, seconds: float) -> None:
        """Let all of that time pass."""
        self.wait(seconds)


REAL_TIME = Clock()


def clock_behind(read: Callable[[], float]) -> Clock:
    """A virtual clock's readings name it, so that it is found through any bus, and any user's wrapper."""
    return getattr(read(), "clock", REAL_TIME)


def clock_of(bus: object) -> Clock:
    clock = getattr(bus, "virtual_clock", None)
    return clock if isinstance(clock, Clock) else REAL_TIME

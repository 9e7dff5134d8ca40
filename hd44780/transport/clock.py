"""Time as the transports see it. A stand-in bus brings a virtual clock in its place."""

from __future__ import annotations

import time

# A sleep overshoots by about this much, so shorter waits spin.
_LONGEST_SPIN = 120e-6


class Clock:
    def now(self) -> float:
        return time.monotonic()

    def wait_until(self, deadline: float) -> None:
        now = time.monotonic
        while (left := deadline - now()) > 0:
            if left > _LONGEST_SPIN:
                time.sleep(left)

    def wait(self, seconds: float) -> None:
        self.wait_until(time.monotonic() + seconds)

    def pass_time(self, seconds: float) -> None:
        """For a wait outside any transfer. A virtual clock does what is due, and may return early."""
        self.wait(seconds)


REAL_TIME = Clock()


def clock_of(bus: object) -> Clock:
    clock = getattr(bus, "virtual_clock", None)
    return clock if isinstance(clock, Clock) else REAL_TIME

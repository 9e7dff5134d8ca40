"""The service's time. All that is periodic falls on one tick a second, so that the processor wakes once."""

import time

from ..runtime.scheduler import Scheduler
from ..transport.clock import clock_behind

EARLY = 0.005  # seconds by which a time counts as reached, so that close ones share a wake-up
_TICK_AT = 0.01  # after the whole second, when a clock's figures have turned
_HEAD_START = 1.0  # real seconds

# Set while the pytest fixtures stand in for every display: how long the service may run.
seconds_under_test: float | None = None


class Pace:
    def __init__(self, scheduler: Scheduler) -> None:
        self.scheduler, self.clock, self.wake = scheduler, scheduler.clock, scheduler.wake
        self._origin = None if scheduler.has_thread else round(time.time() - self.clock())
        # Virtual time would run away from a real thread, so there a thread gets so long to finish.
        outruns_threads = not scheduler.has_thread and not clock_behind(self.clock).runs_the_program
        self.head_start = _HEAD_START if outruns_threads else 0

    def wall_clock(self) -> float:
        return time.time() if self._origin is None else self._origin + self.clock()

    def after(self, seconds: float) -> float:
        """Whole seconds count from the last tick, and so end on one."""
        since_tick = (self.wall_clock() - _TICK_AT + EARLY) % 1 - EARLY
        return self.clock() + seconds - (0 if seconds % 1 else since_tick)

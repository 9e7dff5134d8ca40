"""Waiting by a display's clock, and keeping the display in repair meanwhile."""

import math
import threading
from contextlib import suppress

from .scheduler import UPKEEP_EVERY, Scheduler

_UPKEEP_EARLY_BY = 0.05  # seconds, to share a wake-up with the sleeper's own work


class Sleeper:
    """A sleep that any thread or signal handler can end."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        self._upkeep_at = -math.inf
        # Not an Event, which can deadlock when a signal handler sets it.
        self._locked_until_woken = threading.Lock()
        self._locked_until_woken.acquire()

    def wake(self) -> None:
        with suppress(RuntimeError):  # it has been woken already
            self._locked_until_woken.release()

    def sleep(self, until: float, *, yields: bool = False) -> None:
        """With `yields`, a sleep in virtual time lets other threads act."""
        scheduler, lock = self._scheduler, self._locked_until_woken
        while not scheduler.does_upkeep:
            if (now := scheduler.clock()) + _UPKEEP_EARLY_BY >= self._upkeep_at:
                self._upkeep_at = now + UPKEEP_EVERY
                scheduler.upkeep()
            if until <= self._upkeep_at + _UPKEEP_EARLY_BY:
                break
            if scheduler.wait(lock, self._upkeep_at, yields=yields):
                return
        scheduler.wait(lock, until, yields=yields)

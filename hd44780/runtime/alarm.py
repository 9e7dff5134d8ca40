"""Waiting by a display's clock, and keeping the display in repair meanwhile."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from contextlib import suppress

from .scheduler import SLACK, TEND_EVERY, Helper

_TEND_EARLY_BY = 0.05  # seconds, to share a wake-up with the waiter's own work
_VIRTUAL_NAP = 0.0005  # real seconds


class Alarm:
    """A wait by the display's clock, which any thread or signal handler can end."""

    def __init__(self, helper: Helper, tend: Callable[[], object]) -> None:
        """`tend` is called once a second, on the thread that waits."""
        self._helper, self._tend, self._tend_at = helper, tend, -math.inf
        # Not an Event, which can deadlock when a signal handler sets it.
        self._locked_until_rung = threading.Lock()
        self._locked_until_rung.acquire()

    def ring(self) -> None:
        with suppress(RuntimeError):  # it rings already
            self._locked_until_rung.release()

    def wait(self, until: float, *, naps: bool = False) -> None:
        """With `naps`, a wait on a virtual clock lets other threads act."""
        helper, clock = self._helper, self._helper.clock
        if helper.readers and helper.can_run:  # its thread stays, and tends
            self._is_rung_by(min(until, clock() + threading.TIMEOUT_MAX / 2), naps)
            return
        while True:
            if (now := clock()) + _TEND_EARLY_BY >= self._tend_at:
                self._tend_at = now + TEND_EVERY
                self._tend()
            is_last = until <= self._tend_at + _TEND_EARLY_BY
            if self._is_rung_by(until if is_last else self._tend_at, naps) or is_last:
                return

    def _is_rung_by(self, until: float, naps: bool) -> bool:
        helper = self._helper
        if helper.real_time:
            return self._locked_until_rung.acquire(timeout=max(0, until - helper.clock()))
        helper.run_due()
        while self._locked_until_rung.locked():
            helper.pass_time(until)
            if helper.clock() + SLACK >= until:
                break
        return self._locked_until_rung.acquire(timeout=_VIRTUAL_NAP * naps)

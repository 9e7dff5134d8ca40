"""Showing `render(t)` again and again."""

from __future__ import annotations

import atexit
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from .. import checks
from ..errors import ConfigError, DeviceError
from ..log import logger
from ..transport.base import Transport, runs_in_real_time
from .forks import ForkAware

Rendered = str | Sequence[str] | None  # what `show` takes, or None for no change
Render = Callable[[float], Rendered]

# `render` may be waiting for something that the caller of stop() holds. Its frame is dropped in any case.
_LONGEST_JOIN = 1.0
_VIRTUAL_NAP = 0.001  # real seconds that a thread on a virtual clock leaves to the others


class Loop(ForkAware):
    def __init__(self, transport: Transport, render: Render | None, interval: float) -> None:
        if render is not None and not callable(render):
            raise ConfigError(
                f"render must be a function of the time, such as lambda t: 'text', not {checks.echo(render)}."
            )
        self._transport, self._render = transport, render
        self._interval = checks.positive("interval", interval)
        self._real_time = runs_in_real_time(transport)
        # Releasing it ends a rest. An Event can deadlock when a signal handler sets it.
        self._alarm = threading.Lock()
        self._alarm.acquire()
        self._runner: int | None = None
        self._thread: threading.Thread | None = None
        self._error: BaseException | None = None
        self.stopped = False
        self.cancelled = False  # stopped from another thread, so a frame under way must not be shown
        super().__init__()

    def run(self, present: Callable[[Loop, Rendered], None]) -> None:
        self._runner, clock = threading.get_ident(), self._transport.clock
        began = self._began = clock()
        tick, out = 0, False
        try:
            while not self.stopped:
                try:
                    present(self, self._render(clock() - began) if self._render else None)
                except DeviceError as error:
                    if not out and not self.stopped:
                        logger().warning("The display is out, and will be tried until it is back: %s", error)
                    out = True
                else:
                    if out:
                        logger().info("The display is back.")
                    out = False
                tick = max(tick + 1, int((clock() - began) / self._interval) + 1)  # late frames are skipped
                self._rest_until(tick * self._interval)
        finally:
            self.stopped = True

    def start(self, present: Callable[[Loop, Rendered], None]) -> None:
        def run() -> None:
            try:
                self.run(present)
            except BaseException as error:
                self._error = error
                logger().error("The display's loop has ended: %r", error)

        self._thread = threading.Thread(target=run, name="hd44780", daemon=True)
        self._thread.start()
        atexit.register(self._end_with_program)  # or the thread would be cut off in mid-byte

    def stop(self, *, wait: bool) -> None:
        """Raises what ended the thread, once."""
        own = self._runner == threading.get_ident()
        self.stopped, self.cancelled = True, self.cancelled or not own
        with suppress(RuntimeError):
            self._alarm.release()
        atexit.unregister(self._end_with_program)
        if wait and not own:
            thread, self._thread = self._thread, None
            if thread and thread.ident is not None:
                thread.join(_LONGEST_JOIN)
        error, self._error = self._error, None
        if error:
            raise error

    def in_child(self) -> None:
        self.stopped |= self._runner != threading.get_ident()

    def _end_with_program(self) -> None:
        self._error = None  # it has been logged
        self.stop(wait=True)

    def _rest_until(self, t: float) -> None:
        """`t` is the time of the next frame, in seconds since the loop began."""
        seconds = max(0, self._began + t - self._transport.clock())
        if self.stopped:
            return
        if not self._real_time:
            self._transport.pass_time(seconds)
            seconds = _VIRTUAL_NAP if self._thread else 0
        self._alarm.acquire(timeout=seconds)

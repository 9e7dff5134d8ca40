"""Showing `render(t)` again and again, and at once after a key."""

import atexit
import math
import threading
from collections.abc import Callable, Sequence

from .. import checks
from ..log import logger
from ..runtime.coroutines import Tasks, check_plain
from ..runtime.forks import ForkAware
from ..runtime.scheduler import LONGEST_JOIN, SLACK
from ..runtime.sleeper import Sleeper
from .engine import Engine
from .painting.updater import Updater
from .picture import showing

Rendered = str | Sequence[str] | None  # what `show` takes, or None for no change
Render = Callable[[float], Rendered]
OnKey = Callable[[str], object]


class Loop(ForkAware):
    def __init__(
        self,
        engine: Engine,
        updater: Updater,
        render: Render | None,
        interval: float,
        on_key: OnKey | None,
        blocks: bool,
    ) -> None:
        self._updater, self._scheduler, self._keys = updater, engine.scheduler, engine.keys
        self._render = checks.function("render", render, "lambda t: 'text'")
        self._on_key = checks.function("on_key", on_key, "print")
        check_plain("render", render)
        self._tasks = Tasks(blocks=blocks)
        self._tasks.check("on_key", on_key)
        self._redraws = False  # a frame is wanted at once
        self._interval = checks.positive("interval", interval)
        self._sleeper = Sleeper(engine.scheduler)
        self._began: float | None = None
        self._tick = 0  # the number of the next frame
        self._due = -math.inf
        self._runner: int | None = None  # the thread that calls `render`
        self._thread: threading.Thread | None = None
        self._error: BaseException | None = None
        self.stopped = False
        self._cancelled = False  # stopped from another thread, so a frame under way must not be shown
        super().__init__()

    @property
    def runs_here(self) -> bool:
        return self._runner == threading.get_ident()

    def run(self) -> None:
        try:
            self._take_keys()
            while not self.stopped:
                self._step()
                self._sleeper.sleep(self._due, yields=self._thread is not None)
        finally:
            self.end()

    def start(self) -> None:
        self._take_keys()  # here, so that the caller hears of a failure, and no key slips past
        # In virtual time, a thread would race through the test's time between one key and the next.
        if self._on_key and self._scheduler.adopt(self._step_as_task):
            return
        self._thread = threading.Thread(
            target=self._keeping_errors, args=[self.run], name="hd44780", daemon=True
        )
        self._thread.start()
        atexit.register(self._end_with_program)  # or the thread would be cut off in mid-byte

    def redraw(self) -> None:
        """An extra frame at once, as after a key. From any thread."""
        self._redraws = True
        self._sleeper.wake()
        self._scheduler.catch_up()

    def end(self) -> None:
        self.stopped = True
        self._keys.release(self)
        self._sleeper.wake()

    def stop(self) -> None:
        """Raises what ended the thread, once."""
        own = self.runs_here
        self._cancelled |= not own
        self.end()
        atexit.unregister(self._end_with_program)
        if not own and not self._updater.held_here():  # the loop may be waiting for that lock
            thread, self._thread = self._thread, None
            if thread and thread.ident is not None:
                thread.join(LONGEST_JOIN)
        error, self._error = self._error, None
        if error:
            raise error

    def in_child(self) -> None:
        if not self.runs_here:
            self.end()

    def _take_keys(self) -> None:
        if self._on_key and not self.stopped:
            self._keys.reserve(self, self._sleeper.wake)

    def _step(self) -> None:
        """Pass waiting keys to `on_key`, then show a frame. An extra frame does not shift the schedule."""
        self._runner, self._redraws = threading.get_ident(), False
        if self._began is None:
            self._began = self._scheduler.clock()
        began = self._began
        on_schedule = not self._on_key or self._scheduler.clock() + SLACK >= self._due
        for _ in range(self._keys.waiting(self)):
            if self._on_key and not self.stopped and (key := self._keys.take(self)) is not None:
                self._updater.despite_outage(self._pass_on, self._on_key, key)
        if not self.stopped:
            self._updater.despite_outage(self._show_frame, self._scheduler.clock() - began)
        if on_schedule:  # late frames are skipped
            self._tick = max(self._tick + 1, int((self._scheduler.clock() - began) / self._interval) + 1)
        self._due = began + self.next_frame()

    def _pass_on(self, on_key: OnKey, key: str) -> None:
        def at_its_end(outcome: Callable[[], object]) -> None:
            self._keeping_errors(lambda: self._updater.despite_outage(outcome))
            self.redraw()

        self._tasks.follow(on_key(key), at_its_end)

    def next_frame(self) -> float:
        """In seconds since the loop began. A subclass may `end` the loop here."""
        return self._tick * self._interval

    def _show_frame(self, t: float) -> None:
        rendered = self._render(t) if self._render else None
        edit = None if rendered is None else showing((rendered,), self._updater.picture)
        # Asked under the lock, so that no frame follows what another thread shows after stop().
        self._updater.edit(lambda picture: edit(picture) if edit and not self._cancelled else picture)

    def _step_as_task(self, now: float) -> float:
        if not self.stopped and (self._keys.waiting(self) or self._redraws or now >= self._due):
            self._keeping_errors(self._step)
            self._runner = None
        if not self.stopped:
            return now if self._redraws else self._due
        self._scheduler.remove(self._step_as_task)
        return math.inf

    def _keeping_errors(self, work: Callable[[], object]) -> None:
        try:
            work()
        except BaseException as error:
            self._error = error
            self.end()
            logger().error("The display's loop has ended: %r", error)

    def _end_with_program(self) -> None:
        self._error = None  # it has been logged
        self.stop()

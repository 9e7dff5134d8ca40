"""Editing the picture from any thread or signal handler, and handing the result to the painter."""

import threading
import time
from collections.abc import Callable, Generator
from typing import TypeVar

from ...errors import DeviceError, LCDError
from ...runtime.forks import ForkAware
from ...runtime.held_log import HeldLog
from ...runtime.scheduler import Scheduler
from ...runtime.signals import Block, ReentryGuard
from ...transport.base import CLOSED
from ..picture import Edit, Picture
from . import LONGEST_CALL

Result = TypeVar("Result")


class AnyPainter:
    """`Painter`, or a guest's stand-in for the one in the owner's process."""

    failing = False

    def paint(self, picture: Picture) -> None:
        raise NotImplementedError

    def read(self, picture: Picture) -> list[bytes]:
        raise NotImplementedError

    def close(self, picture: Picture) -> None:
        raise NotImplementedError

    def prepare_for_fork(self) -> bool:
        return False

    def request_power_check(self) -> None:
        pass


class Updater(ForkAware):
    """An edit only replaces `picture`, and a flush only reads it.

    The lock keeps other threads out. A signal handler runs on a thread that may hold it already. If it has
    interrupted an edit, that edit is made again on the handler's picture. If it has interrupted a flush,
    that flush goes round once more.
    """

    def __init__(self, picture: Picture, painter: AnyPainter, log: HeldLog) -> None:
        self.picture, self._painter, self._log = picture, painter, log
        self.lock = threading.RLock()
        self._painting = ReentryGuard()
        self._batches = 0
        self._outage_logged = False
        super().__init__()

    def begin(self, scheduler: Scheduler, *, optional: bool) -> None:
        """Initialise the display, and paint the first picture. An `optional` one may begin with an outage."""
        if optional:
            self.despite_outage(self.flush)
        else:
            self.flush()

    @property
    def failing(self) -> bool:
        """The last update found the display away."""
        return self._painter.failing

    def held_here(self) -> bool:
        return self.lock._is_owned()  # type: ignore[attr-defined, no-any-return]  # noqa: SLF001  # as Condition asks it

    def check_open(self) -> None:
        if self.picture.closed:
            raise DeviceError(CLOSED)

    def edit(self, edit: Edit, *, even_if_closed: bool = False) -> None:
        """`edit` may be called more than once, so it must have no effect but its result."""
        try:
            with self.lock:
                replaced = False
                while not replaced and not (old := self.picture).closed:
                    new = edit(old)
                    # One line with no call in it, which neither a signal handler nor a tracer can split.
                    replaced, self.picture = (True, new) if self.picture is old else (False, self.picture)
                if not replaced and not even_if_closed:
                    raise DeviceError(CLOSED)
                self._flush()
        finally:
            self._after_lock()

    def flush(self) -> None:
        """Returns once the glass is right."""
        self.edit(lambda picture: picture)

    def batch(self) -> Block:
        return Block(self._batch)

    def _batch(self) -> Generator[None, None, None]:
        try:
            with self.lock:
                self.check_open()
                self._batches += 1
                try:
                    yield
                finally:
                    self._batches -= 1
                self._flush()
        finally:
            self._after_lock()

    def read(self) -> list[bytes]:
        try:
            with self.lock:
                self.check_open()
                if self._painting.running:
                    raise LCDError(
                        "read_back() has interrupted an update. Call it outside the signal handler."
                    )
                picture = self.picture
                rows = self._painting.run(lambda: self._painter.read(picture))
                if self.picture is not picture:  # a signal handler has edited it meanwhile
                    self._flush()
                return rows
        finally:
            self._release_log()

    def between_updates(self, work: Callable[[], Result]) -> Result | None:
        """Another use of the bus. `None` where that is closed, or this has interrupted an update."""
        with self.lock:
            if self._painting.running or (picture := self.picture).closed:
                return None
            result = self._painting.run(work)
        if self.picture is not picture:  # a signal handler has edited it meanwhile
            self.despite_outage(self.edit, lambda picture: picture)
        return result

    def upkeep(self, edit: Edit | None = None) -> None:
        """Once a second: check the power, repair if due, and log failures."""
        self._painter.request_power_check()
        self.despite_outage(self.edit, edit or (lambda picture: picture))

    def despite_outage(self, work: Callable[..., object], *arguments: object) -> None:
        """For work that goes on while the display is away. The outage is logged once."""
        try:
            work(*arguments)
        except DeviceError as error:
            if not self._outage_logged and not self.picture.closed:
                self._log.warning(f"The display is out, and will be tried until it is back: {error}")
            self._outage_logged = True
        else:
            if self._outage_logged and not self._painter.failing:
                self._log.info("The display is back.")
                self._outage_logged = False
        self._release_log()

    def before_fork(self) -> None:
        if self._painter.prepare_for_fork() and not self.held_here():
            # Another thread's update began before there was a lock between processes, so
            # the child could not wait for it.
            give_up = time.monotonic() + LONGEST_CALL
            while self._painting.running and time.monotonic() < give_up:
                time.sleep(0.001)

    def in_child(self) -> None:
        if self.picture.layers:  # they stay with the parent, whose scheduler ends them
            self.picture = self.picture._replace(layers=())
        if not self.held_here():
            self.lock, self._painting, self._batches = threading.RLock(), ReentryGuard(), 0

    def _flush(self) -> None:
        if self._painting.running:
            return
        try:
            painted = None
            while self.picture is not painted and not self._batches and not self.picture.closed:
                painted = self._painting.run(self._paint)
        finally:
            if self.picture.closed:
                self._painting.run(lambda: self._painter.close(self.picture))

    def _paint(self) -> Picture:
        if not (picture := self.picture).closed:
            self._painter.paint(picture)
        return picture

    def _after_lock(self) -> None:
        """After each edit or batch, when its hold on the lock has ended."""
        self._release_log()

    def _release_log(self) -> None:
        if self._log.messages and not self.held_here():
            self._log.release()

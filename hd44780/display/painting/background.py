"""The option `background`: calls only edit the picture, and the scheduler sends the newest."""

import math
from collections.abc import Callable

from ...errors import LCDError
from ...runtime.held_log import HeldLog
from ...runtime.scheduler import UPKEEP_EVERY, Scheduler
from ..picture import Edit, Picture
from .updater import AnyPainter, Result, Updater

# Sending can keep the GIL for milliseconds, so the scheduler first lets the call that woke it return.
_HEAD_START = 0.0005


class BackgroundUpdater(Updater):
    """Its own lock guards only the picture. A second updater has the bus, and a lock for that."""

    def __init__(self, picture: Picture, painter: AnyPainter, log: HeldLog) -> None:
        super().__init__(picture, painter, log)
        self._sender = Updater(picture, painter, HeldLog())
        self._newest = picture  # without the edits of an open batch
        self._tried: Picture | None = picture
        self._send_at = math.inf
        self._scheduler: Scheduler | None = None

    def begin(self, scheduler: Scheduler, *, optional: bool) -> None:
        super().begin(scheduler, optional=optional)
        self._scheduler = scheduler
        scheduler.add(self._send_when_due, survives_fork=True)

    def flush(self) -> None:
        super().flush()
        if not self.held_here():
            try:
                self._send()
            finally:
                self._release_log()

    def read(self) -> list[bytes]:
        if self.held_here():
            raise LCDError("With background, read_back() cannot be in a batch. Call it afterwards.")
        self.flush()
        return self._sender.read()

    def between_updates(self, work: Callable[[], Result]) -> Result | None:
        return self._sender.between_updates(work)

    def upkeep(self, edit: Edit | None = None) -> None:
        if edit:
            self.despite_outage(self.edit, edit)
        self._painter.request_power_check()
        self._tried = None  # so that the scheduler sends even an unchanged picture
        self._after_lock()  # without taking the lock, which an open batch holds

    def before_fork(self) -> None:
        self.despite_outage(self.flush)  # a daemon's parent ends with no last flush

    def in_child(self) -> None:
        super().in_child()
        self._send_at = math.inf

    def _flush(self) -> None:
        if not self._batches:
            self._newest = self.picture

    def _after_lock(self) -> None:
        try:
            if self.held_here() or not self._scheduler:
                pass
            elif self.picture.closed:
                self._sender.edit(lambda _: self.picture, even_if_closed=True)
            elif not self._scheduler.has_thread:  # on a virtual clock, or at the program's end
                self.despite_outage(self._send)
            elif self._send_at == math.inf:  # else a send is due, after which it looks for a newer picture
                self._scheduler.wake()
        finally:
            super()._after_lock()

    def _send(self) -> None:
        self._sender.edit(lambda old: old if self._newest.closed else self._newest)

    def _send_when_due(self, now: float) -> float:
        if now >= self._send_at:
            self._tried = self._newest
            try:
                self.despite_outage(self._send)
            finally:
                self._send_at = math.inf
        if self._newest is not self._tried and self._scheduler and self._scheduler.has_thread:
            self._send_at = min(self._send_at, now + _HEAD_START)
        return min(self._send_at, now + 2 * UPKEEP_EVERY)  # never idle, so that the upkeep goes on

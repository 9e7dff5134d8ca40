"""Who may touch the picture and the bus, and when: threads, signal handlers, batches and closing."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ..errors import DeviceError, LCDError
from ..protocol.pacing import Result
from ..text.glyph import Rows
from ..transport.base import CLOSED, Transport
from .gate import Gate
from .log import HeldLog
from .painter import Painter
from .picture import Picture
from .settings import Settings

Edit = Callable[[Picture], Picture]


class Session:
    """The lock keeps other threads out. A signal handler runs on a thread that may hold it already,
    so it leaves what it cannot do to the call that it interrupted."""

    def __init__(self, transport: Transport, settings: Settings, picture: Picture) -> None:
        self._transport, self._log = transport, HeldLog()
        self._painter = Painter(transport, settings, self._log)
        self._lock = threading.RLock()
        self.picture = picture
        self._definitions: dict[str, Rows] = {}
        self._edits: deque[Edit] = deque()
        self._editing, self._sending = Gate(), Gate()
        self._batches = 0
        self._painted: Picture | None = None
        self._repair_asked = self._redefined = False
        self.closing = self._closed = False

    def held_here(self) -> bool:
        return self._lock._is_owned()  # type: ignore[attr-defined, no-any-return]  # as Condition asks it

    def check_open(self) -> None:
        if self.closing:
            raise DeviceError(CLOSED)

    def locked(self, work: Callable[[], Result]) -> Result:
        try:
            with self._lock:
                return work()
        finally:
            self._release_log()

    def edit(self, edit: Edit) -> None:
        def work() -> None:
            self._edits.append(edit)  # first, so that a handler which closes now takes the edit along
            if self.closing and edit in self._edits:
                self._edits.remove(edit)
                self.check_open()
            self._flush()

        self.locked(work)

    def define(self, cell: str, rows: Rows) -> None:
        def edit(picture: Picture) -> Picture:
            # Copying the definitions into each picture would make every call cost more as they grow.
            self._definitions[cell] = rows
            self._redefined = True
            return picture

        self.edit(edit)

    def repair(self) -> None:
        def edit(picture: Picture) -> Picture:
            self._repair_asked = True
            return picture

        self.edit(edit)

    @contextmanager
    def batch(self) -> Iterator[None]:
        try:
            with self._lock:
                self.check_open()
                self._batches += 1
                try:
                    yield
                finally:
                    self._batches -= 1
                self._flush()
        finally:
            self._release_log()

    def read(self) -> list[bytes]:
        def work() -> list[bytes]:
            self.check_open()
            if self._editing.running or self._sending.running:
                raise LCDError("read_back() has interrupted an update. Call it outside the signal handler.")
            rows: list[bytes] = []
            self._painted = None  # a fault makes the reading paint too
            self._sending.run(lambda: rows.extend(self._painter.read(self.picture, self._definitions)))
            self._flush(periodic=False)  # what a handler wrote meanwhile
            return rows

        return self.locked(work)

    def close(self, last_edit: Edit) -> None:
        def work() -> None:
            if not self.closing:
                self._edits.append(last_edit)
                self.closing = True
            self._flush()

        self.locked(work)

    def _release_log(self) -> None:
        if self._log.messages and not self.held_here():
            self._log.release()

    def _flush(self, *, periodic: bool = True) -> None:
        """Each loop tests outside its gate, so what a handler leaves behind is always seen."""
        if self._editing.running or self._closed:
            return
        try:
            while self._edits:
                self._editing.run(self._apply)
            if self._sending.running or self._batches or self.closing:
                return
            if periodic:
                self._painter.expire()
            while self._owed():
                self._sending.run(self._send)
        finally:
            if self.closing and not self._sending.running:
                self._sending.run(self._finish)

    def _apply(self) -> None:
        if self._edits:
            self.picture = self._edits.popleft()(self.picture)

    def _owed(self) -> bool:
        changed = self.picture != self._painted or self._redefined
        return not self._closed and (changed or self._repair_asked or not self._painter.trusted)

    def _send(self) -> None:
        if self._closed:
            return
        if self._repair_asked:
            self._painter.distrust()
        picture, self._painted = self.picture, None
        self._repair_asked = self._redefined = False
        self._painter.paint(picture, self._definitions)
        self._painted = picture

    def _finish(self) -> None:
        if self._closed:
            return
        try:
            self._send_last()
        except DeviceError as error:  # the caller is leaving, and has heard of any lasting fault
            self._log.info(f"Closing without the last update: {error}")
        except BaseException:  # after Ctrl-C here, no later call could mend the picture
            with suppress(DeviceError):
                self._send_last()
            raise
        finally:
            self._closed = True
            self._transport.close()

    def _send_last(self) -> None:
        while self._edits:
            self._apply()
        if self._owed():
            self._send()

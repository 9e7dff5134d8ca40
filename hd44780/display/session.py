"""Who may touch the picture and the bus, and when: threads, signal handlers, batches and closing."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..errors import DeviceError, LCDError
from ..text.glyph import Rows
from ..transport.base import Transport
from .gate import Gate
from .log import logger
from .painter import Painter
from .picture import Picture
from .settings import Settings

Edit = Callable[[Picture], Picture]


class Session:
    """The lock keeps other threads out. A signal handler runs on a thread that may hold it already,
    so it leaves what it cannot do to the call that it interrupted."""

    def __init__(self, transport: Transport, settings: Settings, picture: Picture) -> None:
        self._transport, self._painter = transport, Painter(transport, settings)
        self.lock = threading.RLock()
        self.picture = picture
        self._definitions: dict[str, Rows] = {}
        self._edits: deque[Edit] = deque()
        self._editing, self._sending = Gate(), Gate()
        self._batches = 0
        self._painted: Picture | None = None
        self._repair_asked = self._redefined = False
        self.closing = self._closed = False

    def held_here(self) -> bool:
        return self.lock._is_owned()  # type: ignore[attr-defined, no-any-return]  # as Condition asks it

    def check_open(self) -> None:
        if self.closing:
            raise DeviceError("This display is closed. Open it again with connect().")

    def edit(self, edit: Edit) -> None:
        with self.lock:
            self._edits.append(edit)  # first, so that a handler which closes now takes the edit along
            if self.closing and edit in self._edits:
                self._edits.remove(edit)
                self.check_open()
            self.flush()

    def define(self, cell: str, rows: Rows) -> None:
        def edit(picture: Picture) -> Picture:
            # Copying the definitions into each picture would make every call cost more as they grow.
            self._definitions[cell] = rows
            self._redefined = True
            return picture

        self.edit(edit)

    def repair(self) -> None:
        with self.lock:
            self.check_open()
            self._repair_asked = True
            self.flush()

    @contextmanager
    def batch(self) -> Iterator[None]:
        with self.lock:
            self.check_open()
            self._batches += 1
            try:
                yield
            finally:
                self._batches -= 1
            self.flush()

    def read(self) -> list[bytes]:
        rows: list[bytes] = []
        with self.lock:
            self.check_open()
            if self._editing.running or self._sending.running:
                raise LCDError("read_back() has interrupted an update. Call it outside the signal handler.")
            if not self._painter.trusted:
                self._sending.run(self._send)
            self._sending.run(lambda: rows.extend(self._painter.read(self.picture)))
            self.flush(periodic=False)  # what a handler wrote meanwhile
        return rows

    def close(self, last_edit: Edit) -> None:
        with self.lock:
            if not self.closing:
                self._edits.append(last_edit)
                self.closing = True
            self.flush()

    def flush(self, *, periodic: bool = True) -> None:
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
            while self._edits:
                self._apply()
            if self._owed():
                self._send()
        except DeviceError as error:  # the caller is leaving, and has heard of any lasting fault
            logger().info("Closing without the last update: %s", error)
        finally:
            self._closed = True
            self._transport.close()

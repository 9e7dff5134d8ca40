"""A guest's connection to the owner. It is made again whenever the owner is back."""

from __future__ import annotations

import socket
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing

from ..errors import DeviceError, let_signals_through
from ..transport.claim import Place
from . import node, packets
from .packets import Packet

_PATIENCE = 3.0  # the owner may itself spend two seconds on a display that is failing
_MOST_EVENTS = 64


class Link:
    def __init__(self, place: Place) -> None:
        self._place = place
        self._socket: socket.socket | None = None
        self._received = b""
        self._answer_owed = False
        self.display: Packet = {}  # what the owner has said of it
        self.connections = 0  # so far: a new owner knows nothing of what the last was told
        self.events: deque[Packet] = deque(maxlen=_MOST_EVENTS)
        self.on_event: Callable[[], None] = lambda: None  # any thread may be the one that reads it

    def fileno(self) -> int:
        return self._socket.fileno() if self._socket else -1

    def refresh(self) -> None:
        """Take in the events that wait, and connect if there is need."""
        try:
            self._guarded(self._take_events)
        except DeviceError:
            self._guarded(self._connect)

    def ask(self, request: Packet) -> None:
        """Raises what the owner's display has raised."""
        line = packets.encoded(request)
        if len(line) > packets.LONGEST:
            raise DeviceError("This is too much to send to the display's owner. Shorten the message.")
        self.refresh()
        answer: Packet = {}
        self._guarded(lambda: answer.update(self._exchange(line)))
        if not answer.get("done"):
            raise DeviceError("".join(filter(str.isprintable, str(answer.get("error")))))

    def close(self) -> None:
        connection, self._socket, self._received, self._answer_owed = self._socket, None, b"", False
        if connection:
            connection.close()

    def _guarded(self, work: Callable[[], object]) -> None:
        try:
            work()
        except (OSError, *packets.MALFORMED) as error:
            let_signals_through(error)
            if not isinstance(error, TimeoutError) or not self._answer_owed:
                self.close()  # an owner that is only slow keeps our layer
            if isinstance(error, DeviceError):
                raise
            raise DeviceError(
                f"The program that shares the display does not answer ({error}). Check that it still runs."
            ) from error

    def _connect(self) -> None:
        if self._socket:
            raise TimeoutError("it is busy")
        token = node.announced(self._place)
        if token is None:
            raise DeviceError(
                "The program that shared the display has ended. Start it again, or connect() anew."
            )
        self._socket = socket.socket(socket.AF_UNIX)
        try:
            self._socket.settimeout(_PATIENCE)
            self._socket.connect(node.socket_name(token))
            self._shake_hands(self._socket)
        except BaseException:
            self.close()
            raise
        self.connections += 1

    def _shake_hands(self, connection: socket.socket) -> None:
        hello, challenge = self._read(), node.new_token()
        if hello["version"] != packets.VERSION:
            raise DeviceError(
                "The display's owner runs another version of hd44780. Upgrade both, and restart it."
            )
        with closing(node.prove(self._place, hello["challenge"])):
            connection.sendall(packets.encoded({"challenge": challenge}))
            display = self._read()
        if not node.is_proven(self._place, challenge):
            raise DeviceError(f"A program offers this display, but may not open {self._place.path}. End it.")
        if self.display.get("size", display["size"]) != display["size"]:
            raise DeviceError("The display is back with another size. Open it again with connect().")
        self.display = display

    def _exchange(self, line: bytes) -> Packet:
        assert self._socket
        self._answer_owed = True
        self._socket.settimeout(_PATIENCE)
        self._socket.sendall(line)
        return self._await_answer()

    def _await_answer(self) -> Packet:
        while "done" not in (packet := self._read()):
            self.events.append(packet)
            self.on_event()
        self._answer_owed = False
        return packet

    def _take_events(self) -> None:
        if self._answer_owed:  # Ctrl-C, or a time-out, has cut the last exchange short
            self._await_answer()
        while True:
            try:
                self.events.append(self._read(0))
                self.on_event()
            except BlockingIOError:
                return

    def _read(self, patience: float = _PATIENCE) -> Packet:
        give_up = time.monotonic() + patience
        while b"\n" not in self._received:
            if not self._socket:
                raise ConnectionError("not connected")
            self._socket.settimeout(patience and max(0.001, give_up - time.monotonic()))
            data = self._socket.recv(1 << 16)
            if not data or len(self._received) > packets.LONGEST:
                raise ConnectionError("it has hung up")
            self._received += data
        line, self._received = self._received.split(b"\n", 1)
        return packets.decoded(line)

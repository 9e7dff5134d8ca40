"""A server for lines of text, on the display's helper thread. It never waits for a peer."""

from __future__ import annotations

import math
import re
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from .forks import ForkAware
from .scheduler import Helper

_READ = 1 << 14  # bytes from one peer in one turn, so that the others get theirs
_MOST_UNREAD = 1 << 17  # bytes that a peer may leave waiting, beyond the kernel's buffer


class Dialogue(Protocol):
    """One peer's conversation."""

    greeted: bool  # until then, it may have to make room for a newcomer

    def hear(self, line: bytes) -> None: ...

    def end(self) -> None:
        """The peer has gone, or has been dropped."""


class Peer:
    dialogue: Dialogue

    def __init__(self, connection: socket.socket) -> None:
        self.socket, self.unfinished, self.unsent = connection, bytearray(), bytearray()
        self.dropped = False

    def say(self, line: bytes) -> None:
        """From any thread. It is sent when the helper next wakes."""
        self.unsent += line
        self.dropped |= len(self.unsent) > _MOST_UNREAD

    def drop(self) -> None:
        self.dropped = True


class LineServer(ForkAware):
    def __init__(
        self,
        helper: Helper,
        listener: socket.socket,
        welcome: Callable[[Peer], Dialogue],
        *,
        line_end: bytes,
        longest_line: int,
        most_peers: int,
    ) -> None:
        """`line_end` is a pattern. A peer whose line is longer than `longest_line` is dropped."""
        self._helper, self._listener, self._welcome = helper, listener, welcome
        self._line_end, self._longest_line, self._most_peers = re.compile(line_end), longest_line, most_peers
        self._peers: list[Peer] = []
        listener.setblocking(False)
        helper.readers[listener.fileno()] = self._accept
        helper.tasks.append(self.send)
        super().__init__()

    def send(self, now: float = 0) -> float:
        """As much as the peers will take."""
        for peer in self._peers.copy():
            self._send_to(peer)
        return math.inf

    def close(self) -> None:
        peers, self._peers = self._peers, []
        for each in (self._listener, *(peer.socket for peer in peers)):
            self._forget(each)

    in_child = close  # or a forked child would keep the connections open, and answer none

    def _accept(self) -> None:
        try:
            connection, _ = self._listener.accept()
        except OSError:  # it has given up already
            return
        connection.setblocking(False)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 15)
        if connection.family != getattr(socket, "AF_UNIX", None):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        peer = Peer(connection)
        peer.dialogue = self._welcome(peer)
        self._peers.append(peer)
        self._helper.readers[connection.fileno()] = lambda: self._receive(peer)
        if len(self._peers) > self._most_peers:
            self._remove(next((each for each in self._peers if not each.dialogue.greeted), peer))

    def _receive(self, peer: Peer) -> None:
        try:
            data = peer.socket.recv(_READ)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        first, *rest = self._line_end.split(data)
        peer.unfinished += first
        for start in rest:
            line, peer.unfinished = bytes(peer.unfinished), bytearray(start)
            peer.dropped |= len(line) > self._longest_line
            if not peer.dropped:
                peer.dialogue.hear(line)
        peer.dropped |= not data or len(peer.unfinished) > self._longest_line
        self._send_to(peer)

    def _send_to(self, peer: Peer) -> None:
        if peer.unsent:
            try:
                del peer.unsent[: peer.socket.send(bytes(peer.unsent))]
            except BlockingIOError:
                pass
            except OSError:  # it has gone, but what it sent before is still to be read
                peer.unsent.clear()
        if peer.dropped:
            self._remove(peer)
        elif peer.unsent:
            self._helper.writers.add(peer.socket.fileno())
        else:
            self._helper.writers.discard(peer.socket.fileno())

    def _remove(self, peer: Peer) -> None:
        with suppress(ValueError):
            self._peers.remove(peer)
            self._forget(peer.socket)
        peer.dialogue.end()
        self._helper.poke()  # its leaving may be news for a task that has had its turn

    def _forget(self, closing: socket.socket) -> None:
        self._helper.readers.pop(closing.fileno(), None)
        self._helper.writers.discard(closing.fileno())
        closing.close()

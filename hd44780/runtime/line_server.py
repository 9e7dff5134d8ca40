"""A server for lines of text, on a display's scheduler. It never waits for a peer."""

import math
import re
import socket
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Protocol

from ..log import logger
from .forks import ForkAware
from .scheduler import Reader, Scheduler

_READ = 1 << 14  # bytes from one peer in one turn, so that the others get theirs
_ACCEPTS = 32  # in one turn
_MOST_UNREAD = 1 << 17  # bytes that a peer may leave waiting, beyond the kernel's buffer
# Pacing counts lines. Each read adds some, and so do many bytes, since they too take time.
_LINES_A_READ, _BYTES_A_LINE = 4, 100
_SHORTEST_PAUSE = 0.05
_BURST = 10.0  # seconds' worth of lines that a peer may send at once


class Dialogue(Protocol):
    """One peer's conversation."""

    @property
    def greeted(self) -> bool:
        """Until then, its line must be short, and it may have to make room for a newcomer."""

    def hear(self, line: bytes) -> None: ...

    def end(self) -> None:
        """The peer has gone, or has been dropped."""


class Peer:
    dialogue: Dialogue

    def __init__(self, connection: socket.socket, origin: object, wake: Callable[[], None]) -> None:
        self.socket = connection
        self.origin = origin  # its process or its host
        self.unfinished = bytearray()
        self.unsent = bytearray()
        self.dropped = False
        self.resumes_at = -math.inf  # when its lines so far would have ended, at the pace allowed
        self.is_paused = False
        self._wake = wake

    def say(self, line: bytes) -> None:
        """From any thread."""
        self.unsent += line
        self.dropped |= len(self.unsent) > _MOST_UNREAD
        self._wake()

    def drop(self) -> None:
        self.dropped = True


class LineServer(ForkAware):
    def __init__(
        self,
        scheduler: Scheduler,
        listener: socket.socket,
        welcome: Callable[[Peer], Dialogue],
        *,
        line_end: bytes,
        longest_line: int,
        most_peers: int,
        lines_a_second: float = math.inf,
    ) -> None:
        """`line_end` is a pattern. A peer whose line is longer than `longest_line` is dropped.

        One that sends more than `lines_a_second` for long is slowed to that.
        """
        self._lines_a_second = lines_a_second
        self._scheduler, self._listener, self._welcome = scheduler, listener, welcome
        self._line_end, self._longest_line, self._most_peers = re.compile(line_end), longest_line, most_peers
        self._readers: dict[Peer, Reader] = {}  # the oldest first
        super().__init__()
        listener.setblocking(False)
        scheduler.add(self._attend_to_all)
        scheduler.watch(listener.fileno(), self._accept)

    def close(self) -> None:
        peers, self._readers = self._readers, {}
        for each in (self._listener, *(peer.socket for peer in peers)):
            self._close_socket(each)

    in_child = close  # or a forked child would keep the connections open, and answer none

    def _accept(self, now: float) -> None:
        for _ in range(_ACCEPTS):
            try:
                connection, address = self._listener.accept()
            except (BlockingIOError, ConnectionError):  # nobody else waits, or it has given up already
                return
            peer = Peer(connection, _set_up(connection, address), self._scheduler.wake)
            peer.dialogue = self._welcome(peer)
            self._readers[peer] = partial(self._receive, peer)
            self._send_to(peer)
            if len(self._readers) > self._most_peers:
                self._remove(self._most_expendable() or peer)

    def _most_expendable(self) -> Peer | None:
        """The oldest that has not greeted, from the origin that has most such. So a flood evicts itself."""
        strangers = [peer for peer in self._readers if not peer.dialogue.greeted]
        counts = Counter(peer.origin for peer in strangers)
        return max(strangers, key=lambda peer: counts[peer.origin], default=None)

    def _receive(self, peer: Peer, now: float) -> None:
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
                self._hear(peer, line)
        now, cost = self._scheduler.clock(), _LINES_A_READ + len(rest) + len(data) / _BYTES_A_LINE
        peer.resumes_at = max(peer.resumes_at, now - _BURST) + cost / self._lines_a_second
        peer.is_paused = peer.resumes_at > now + _SHORTEST_PAUSE
        longest = self._longest_line if peer.dialogue.greeted else _READ
        peer.dropped |= not data or len(peer.unfinished) > longest
        self._send_to(peer)

    def _hear(self, peer: Peer, line: bytes) -> None:
        try:
            peer.dialogue.hear(line)
        except Exception:  # the peer would wait for its answer for ever
            logger().exception("A request has failed, and its connection is closed.")
            peer.drop()

    def _attend_to_all(self, now: float) -> float:
        for peer in list(self._readers):
            if peer.unsent or peer.is_paused:
                peer.is_paused &= peer.resumes_at > now
                self._send_to(peer)
        return min((peer.resumes_at for peer in self._readers if peer.is_paused), default=math.inf)

    def _send_to(self, peer: Peer) -> None:
        """Send as much as the peer will take, and remove it if it has been dropped."""
        if peer.unsent:
            try:
                del peer.unsent[: peer.socket.send(bytes(peer.unsent))]
            except BlockingIOError:
                pass
            except OSError:  # it has gone, but what it sent before is still to be read
                peer.unsent.clear()
        if peer.dropped:
            self._remove(peer)
        elif peer.is_paused:
            self._scheduler.unwatch(peer.socket.fileno())
        elif reader := self._readers.get(peer):
            self._scheduler.watch(peer.socket.fileno(), reader, for_writing=bool(peer.unsent))

    def _remove(self, peer: Peer) -> None:
        if self._readers.pop(peer, None):
            self._close_socket(peer.socket)
            peer.dialogue.end()
            self._scheduler.wake()  # run the tasks again, so that its screen is removed

    def _close_socket(self, closing: socket.socket) -> None:
        self._scheduler.unwatch(closing.fileno())
        closing.close()


def _set_up(connection: socket.socket, address: tuple[str, int]) -> object:
    """Returns where a new connection comes from."""
    connection.setblocking(False)
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 15)
    if connection.family == getattr(socket, "AF_UNIX", None):
        return connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED)  # its first int is the process
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return address[0]

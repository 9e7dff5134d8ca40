"""What a peer of a line server sees, with each turn of the scheduler taken by the test."""

import math
import os
import socket
import sys
from contextlib import ExitStack, closing

import pytest

from hd44780.runtime.line_server import LineServer

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the socket is an abstract one")


class Rig:
    """The scheduler, and a dialogue that takes `hi` as a greeting and answers a number with so many bytes."""

    def __init__(self, stack, **limits):
        self.now, self.files, self.heard, self.ended, self._stack = 1000.0, {}, [], [], stack
        self.listener = socket.create_server(f"\0test-{os.urandom(8).hex()}", family=socket.AF_UNIX)
        limits = {"line_end": b"\n", "longest_line": 20_000, "most_peers": 3} | limits
        self.server = stack.enter_context(closing(LineServer(self, self.listener, self._welcome, **limits)))

    def _welcome(rig, peer):
        class Dialogue:
            greeted = False

            def hear(self, line):
                rig.heard.append(line)
                self.greeted |= line == b"hi"
                if line.isdigit():
                    peer.say(bytes(int(line)))

            def end(self):
                rig.ended.append(self.greeted)

        return Dialogue()

    def add(self, task):
        self.task = task

    def watch(self, fd, reader, for_writing=False):
        self.files[fd] = reader, for_writing

    def unwatch(self, fd):
        self.files.pop(fd, None)

    def clock(self):
        return self.now

    def wake(self):
        pass

    def turn(self):
        for fd, (reader, _) in self.files.copy().items():
            if fd in self.files:
                reader(self.now)
        return self.task(self.now)

    def connect(self, first=b""):
        client = self._stack.enter_context(socket.socket(socket.AF_UNIX))
        client.connect(self.listener.getsockname())
        client.setblocking(False)
        client.sendall(first)
        self.turn(), self.turn()
        return client


def is_open(client):
    try:
        while client.recv(1 << 20):
            pass
    except BlockingIOError:
        return True
    except ConnectionError:
        pass
    return False


@pytest.fixture
def serve():
    with ExitStack() as stack:
        yield lambda **limits: Rig(stack, **limits)


def test_lines_are_the_same_however_they_are_cut(serve):
    client = (rig := serve()).connect()
    for part in (b"o", b"n", b"e\ntwo\n\nth", b"ree\nunfinished"):
        client.sendall(part), rig.turn()
    client.close(), rig.turn()
    assert (rig.heard, rig.ended, len(rig.files)) == ([b"one", b"two", b"", b"three"], [False], 1)


@pytest.mark.parametrize("end", [b"", b"\nnext\n"])
@pytest.mark.parametrize("length, stays", [(9, True), (10, False)])
def test_a_line_that_is_too_long_is_the_last(serve, end, length, stays):
    client = (rig := serve(longest_line=9)).connect(b"hi\n" + b"x" * length + end)
    assert (is_open(client), len(rig.heard)) == (stays, 3 if stays and end else 1)


@pytest.mark.parametrize(
    "first, length, stays", [(b"", 1 << 14, True), (b"", 1 + (1 << 14), False), (b"hi\n", 20_000, True)]
)
def test_only_a_peer_that_has_greeted_may_have_a_long_line(serve, first, length, stays):
    client = (rig := serve()).connect(first + b"x" * length)
    rig.turn()
    assert is_open(client) == stays


def test_a_long_answer_goes_out_as_the_peer_takes_it(serve):
    client, received = (rig := serve()).connect(b"%d\n" % (1 << 17)), b""
    rig.turn()
    assert [for_writing for _, for_writing in rig.files.values()] == [False, True]
    while len(received) < 1 << 17:
        received += client.recv(1 << 20)
        rig.turn()
    assert received == bytes(1 << 17) and not any(for_writing for _, for_writing in rig.files.values())


def test_a_peer_that_leaves_too_much_unread_is_dropped(serve):
    assert not is_open(serve().connect(b"%d\n" % (1 + (1 << 17))))


def test_what_a_peer_sent_before_it_left_is_still_heard(serve):
    client = (rig := serve()).connect()
    client.sendall(b"hi\n5\n" + b"x" * 17_000 + b"\nlast\n"), client.close()
    for _ in range(3):
        rig.turn()
    assert (rig.heard[-1], rig.ended) == (b"last", [True])


def test_a_newcomer_pushes_out_the_oldest_stranger_and_never_one_that_has_greeted(serve):
    rig = serve()
    clients = [rig.connect(first) for first in (b"hi\n", b"", b"", b"hi\n")]
    assert list(map(is_open, clients)) == [True, False, True, True]
    clients += [rig.connect(b"hi\n"), rig.connect(b"hi\n")]
    assert list(map(is_open, clients)) == [True, False, False, True, True, False]
    rig.server.close()
    assert not any(map(is_open, clients)) and not rig.files


@pytest.mark.parametrize("lines, pause", [(95, math.inf), (96, 0.096), (196, 10.196)])
def test_a_peer_may_send_ten_seconds_worth_at_once_and_then_waits(serve, lines, pause):
    client = (rig := serve(lines_a_second=10)).connect(b"\n" * lines)
    client.sendall(b"more")
    due = rig.task(rig.now)
    assert due == pytest.approx(rig.now + pause, abs=1e-6)
    if due < math.inf:
        client.sendall(b"\n")
        rig.now = due - 0.001
        assert (rig.turn(), len(rig.heard)) == (due, lines)
        rig.now = due
        rig.turn(), rig.turn()
        assert rig.heard[lines:] == [b"more"]

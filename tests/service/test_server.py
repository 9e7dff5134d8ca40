"""`hd44780 serve`, on a free port of the loopback address."""

import signal
import socket
import sys
import threading
import time
from contextlib import ExitStack, suppress

import pytest

from hd44780 import connect
from hd44780.cli import main
from hd44780.service.lcdproc import server
from hd44780.service.lcdproc.screens import ClientScreen

from real_time import soon

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="real displays are on Linux")

SCREEN = b"hello\nscreen_add s\nscreen_set s -heartbeat off\nwidget_add s w string\nwidget_set s w 1 1 %s\n"


@pytest.fixture
def serving(monkeypatch):
    """Runs the command on this thread, as its signals need, and the test's clients on another."""

    def serving(clients, *arguments):
        def listen(host, port, real=server.listen):
            listener = real(host, port)
            threading.Thread(target=run, args=[listener.getsockname()]).start()
            return listener

        def run(address):
            try:
                with ExitStack() as stack:
                    clients(lambda: stack.enter_context(socket.create_connection(address, 20)))
            except BaseException as error:
                errors.append(error)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM)

        errors = []
        monkeypatch.setattr(server, "listen", listen)
        assert main(["serve", "--listen", "127.0.0.1:0", *arguments]) == 0
        if errors:
            raise errors[0]

    return serving


def until(client, wanted):
    return any(line == wanted for line in client.makefile("rb", buffering=0))


def test_a_line_may_come_in_any_pieces_and_a_script_shares_the_display_too(serving, panel):
    def clients(open_socket):
        client = open_socket()
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in (SCREEN % "Łódź".encode()).replace(b"\n", b"\r\n"):
            client.send(bytes([byte]))
        assert soon(lambda: panel.shows("Łódź"))
        with connect() as guest:
            guest.notify("message")
            assert panel.shows("message")
            guest.dismiss()
        assert panel.shows("Łódź")
        client.close()
        assert soon(lambda: ":" in panel.lines[0])

    serving(clients)
    assert panel.shows() and not panel.backlight


@pytest.mark.parametrize(
    "sent",
    [
        b"POST / HTTP/1.1\r\nHost: x\r\n\r\n" + SCREEN % b"web",
        b"\x16\x03\x01\x02\n" + SCREEN % b"tls",
        b"hello\n" + b"x" * 20_000,
        b"hello\n" + b"junk\n" * 200,
        b"hello\n" * 200_000,
    ],
    ids=["post", "tls", "long line", "junk", "never reads"],
)
def test_a_bad_client_is_dropped_and_the_others_go_on(serving, panel, caplog, sent):
    def clients(open_socket):
        good, bad = open_socket(), open_socket()
        good.sendall(SCREEN % b"good")
        with suppress(ConnectionError):
            bad.sendall(sent)
            assert not until(bad, b"success\n")
        good.sendall(b"noop\n")
        assert until(good, b"noop complete\n") and soon(lambda: panel.shows("good"))

    serving(clients)
    assert not caplog.records


def test_a_client_that_is_too_fast_is_slowed_and_kept(serving, panel, monkeypatch):
    def clients(open_socket):
        fast, began = open_socket(), time.monotonic()
        fast.sendall(SCREEN % b"kept")
        for _ in range(100):
            fast.sendall(b"noop\n")
            assert until(fast, b"noop complete\n")
        assert time.monotonic() - began > 0.15 and soon(lambda: panel.shows("kept"))

    monkeypatch.setattr("hd44780.runtime.line_server._BURST", 0)
    serving(clients)


def test_a_screen_that_takes_long_to_draw_is_not_drawn_for_every_line(serving, panel, monkeypatch):
    def slowly(screen, *arguments, draw=ClientScreen.draw):
        draws.append(time.sleep(0.02))
        return draw(screen, *arguments)

    def clients(open_socket):
        client = open_socket()
        client.sendall(SCREEN % b"0" + b"noop\n")
        assert until(client, b"noop complete\n")
        for count in range(101):
            client.sendall(b"widget_set s w 1 1 %d\nnoop\n" % count)
            assert until(client, b"noop complete\n")
        client.sendall(b"screen_set s -priority hidden\n")
        assert until(client, b"ignore s\n")
        client.sendall(b"screen_set s -priority info\n")
        assert soon(lambda: panel.shows("100")) and len(draws) < 50

    draws = []
    monkeypatch.setattr(ClientScreen, "draw", slowly)
    serving(clients)


def test_connections_that_never_speak_make_room_for_a_client(serving, panel):
    def clients(open_socket):
        first, *_ = (open_socket() for _ in range(70))
        open_socket().sendall(SCREEN % b"late")
        assert soon(lambda: panel.shows("late")) and first.recv(1) == b""

    serving(clients)


def test_it_serves_a_simulated_display_too(serving, glass):
    def clients(open_socket):
        open_socket().sendall(SCREEN % b"virtual")
        assert soon(lambda: glass.shows("virtual"))

    serving(clients, "-d", "pcf8574")


def test_a_port_in_use_is_reported_before_the_display_is_touched(panel, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--listen", f"127.0.0.1:{taken.getsockname()[1]}"]) == 1
    assert "Stop LCDd" in capsys.readouterr().err

import _thread
import math
import socket
import threading
import time
from contextlib import closing
from types import SimpleNamespace

import pytest

from hd44780 import Display
from hd44780.runtime.line_server import LineServer
from hd44780.runtime.scheduler import ThreadScheduler, VirtualScheduler
from hd44780.sim import Simulator
from hd44780.transport import Transport

from real_time import soon


@pytest.fixture
def scheduler():
    with closing(ThreadScheduler(Transport())) as scheduler:
        yield scheduler


@pytest.mark.parametrize("error", [ValueError, SystemExit])
def test_a_task_that_fails_is_logged_once_and_tried_again_and_the_others_go_on(scheduler, caplog, error):
    tries, turns = [], []

    def failing(now):
        tries.append(now)
        if len(tries) < 3:
            raise error
        return math.inf

    scheduler.add(failing)
    scheduler.add(lambda now: turns.append(now) or now + 0.001)
    assert soon(lambda: len(tries) >= 3)
    assert len(caplog.records) == 1 and turns[0] < tries[1] and tries[1] - tries[0] > 0.09


def test_one_that_fails_to_read_its_file_does_not_spin(scheduler, caplog):
    tries, turns = [], []
    ours, theirs = socket.socketpair()
    with ours, theirs:
        theirs.send(b"never read")
        scheduler.add(task := lambda now: tries.append(now) or 1 / 0)
        scheduler.watch(ours.fileno(), task)
        scheduler.add(lambda now: turns.append(now) or math.inf)
        assert soon(lambda: len(tries) > 1)
        scheduler.close()
    assert tries[1] - tries[0] > 0.09 and len(caplog.records) == 1 and len(turns) < 20 * len(tries)


def test_a_short_callback_has_ended_before_the_task_goes_on_but_ran_on_another_thread(scheduler, monkeypatch):
    monkeypatch.setattr("hd44780.runtime.scheduler._CALLBACK_HEAD_START", 20)
    names = []

    def task(now):
        scheduler.remove(task)
        for call in (scheduler.call_back, lambda note: note()):
            call(lambda: names.append(threading.current_thread().name))
        return math.inf

    scheduler.add(task)
    assert soon(lambda: names == ["hd44780 callback", "hd44780 scheduler"])


def test_a_request_that_fails_costs_only_its_own_connection(scheduler, caplog):
    class Divide:
        greeted = True

        def __init__(self, peer):
            self.hear, self.end = lambda line: peer.say(b"%d\n" % (12 // int(line))), lambda: None

    listener = socket.create_server(("127.0.0.1", 0))
    server = LineServer(scheduler, listener, Divide, line_end=b"\n", longest_line=9, most_peers=2)
    good, bad = (socket.create_connection(listener.getsockname(), 20) for _ in range(2))
    with closing(server), good, bad:
        bad.sendall(b"0\n")
        assert bad.recv(9) == b""
        good.sendall(b"4\n")
        assert good.recv(9) == b"3\n" and "ZeroDivisionError" in caplog.text


def test_a_simulator_reaches_a_display_through_any_wrapper_and_no_other_display():
    class Wrapped(Transport):
        width = 4

        def send(self, steps, enable):
            glass.send(steps, enable)

        def clock(self):
            return glass.clock()

        def pass_time(self, seconds):
            glass.pass_time(seconds)

    glass = Simulator()
    lcd, other = Display(Wrapped()), Display(Simulator())
    glass.press("up")
    lcd.notify("brief", seconds=1)
    glass.advance(1)
    assert (lcd.wait_for_key(0), other.wait_for_key(0), glass.shows()) == ("up", None, True)


def test_a_signal_that_does_not_interrupt_a_wait_is_still_handled(scheduler, monkeypatch):
    monkeypatch.setattr("hd44780.runtime.scheduler._SIGNAL_CHECK_EVERY", 0.05)
    (lock := threading.Lock()).acquire()
    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.1, _thread.interrupt_main).start()  # it marks the signal, and wakes nobody
        scheduler.wait(lock, began + 20, yields=False)
    assert time.monotonic() - began < 10


def test_an_idle_wait_wakes_at_most_four_times_a_second(scheduler):
    naps = []

    class Held:
        def acquire(self, timeout):
            naps.append(timeout)
            return False

    scheduler.clock = lambda: sum(naps)
    assert not scheduler.wait(Held(), 60, yields=False)
    assert sum(naps) == 60 and 12 <= len(naps) <= 240


@pytest.mark.parametrize("until, naps", [(-1, [0]), (0, [0]), (0.125, [0.125])])
def test_a_short_wait_is_no_longer_than_was_asked(scheduler, until, naps):
    asked = []
    scheduler.clock = lambda: 0
    assert not scheduler.wait(
        SimpleNamespace(acquire=lambda timeout: asked.append(timeout)), until, yields=False
    )
    assert asked == naps


def test_a_file_that_can_be_written_wakes_the_tasks_but_not_its_reader(scheduler):
    turns, reads = [], []
    ours, theirs = socket.socketpair()
    with ours, theirs:
        scheduler.add(lambda now: turns.append(now) or math.inf)
        scheduler.watch(ours.fileno(), reads.append, for_writing=True)
        assert soon(lambda: len(turns) > 100) and not reads
        scheduler.watch(ours.fileno(), lambda now: reads.append(ours.recv(9)))
        theirs.send(b"x")
        assert soon(lambda: reads == [b"x"])
        scheduler.close()


def test_upkeep_comes_once_a_second_for_as_long_as_a_task_waits():
    glass, times = Simulator(), []
    scheduler = VirtualScheduler(
        glass, lambda now: 2.5 if now < 2.5 else math.inf, upkeep=lambda: times.append(glass.clock())
    )
    for until in (5, 9):
        while glass.clock() < until:
            scheduler.pass_time(until)
        scheduler.add(lambda now: 6.5 if 5 <= now < 6.5 else math.inf)
    assert times == pytest.approx([1, 2, 6])


def test_a_signal_handler_that_interrupts_the_threads_start_starts_no_second_one(scheduler, monkeypatch):
    def socketpair(real=socket.socketpair):
        starts.append(len(starts))
        if len(starts) == 1:
            scheduler.wake()
        return real()

    starts, ran = [], threading.Event()
    monkeypatch.setattr(socket, "socketpair", socketpair)
    scheduler.add(lambda now: ran.set() or now + 60)
    assert ran.wait(20) and starts == [0]

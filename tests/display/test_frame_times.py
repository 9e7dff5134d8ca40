"""When a loop renders, by the transport's clock, and how its thread ends."""

import atexit
import threading

import pytest


def frames(lcd, begin, work=lambda count: None, **options):
    times, done = [], threading.Event()

    def render(t):
        times.append(t)
        work(len(times))
        if len(times) == 4:
            lcd.stop()
            done.set()

    begin(render, **options)
    assert done.wait(5)
    return times


@pytest.mark.parametrize("begin", ["run", "start"])
def test_four_frames_a_second_by_default(lcd, begin):
    assert frames(lcd, getattr(lcd, begin)) == pytest.approx([0, 0.25, 0.5, 0.75])


@pytest.mark.parametrize("begin", ["run", "start"])
def test_a_slow_frame_skips_those_it_missed_and_keeps_the_beat(lcd, glass, begin):
    times = frames(lcd, getattr(lcd, begin), lambda count: glass.advance(1.2 * (count == 2)), interval=0.5)
    assert times == pytest.approx([0, 0.5, 2, 2.5])


def test_the_end_of_the_program_stops_the_thread_and_waits_for_it(lcd, monkeypatch):
    at_exit, threads, rendering = [], [], threading.Event()
    monkeypatch.setattr(atexit, "register", at_exit.append)
    monkeypatch.setattr(atexit, "unregister", lambda call: call in at_exit and at_exit.remove(call))
    lcd.start(lambda t: threads.append(threading.current_thread()) or rendering.set())
    assert rendering.wait(5) and threads[0].daemon  # or Python would wait for it before any handler ran
    at_exit[0]()
    assert (threads[0].is_alive(), at_exit) == (False, [])

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from hd44780 import Display, LCDError, widgets

from benches import Tap, trimmed


def test_run_renders_at_each_interval_of_the_transports_clock(lcd, glass):
    times = []

    def render(t):
        times.append(round(t, 3))
        if len(times) == 2:
            glass.advance(1.1)  # a slow frame: the ones it overran are skipped
        if len(times) == 4:
            lcd.stop()
        return None if len(times) == 3 else ["frame", str(len(times))]

    lcd.run(render, 0.5)
    assert (times, trimmed(glass)) == ([0, 0.5, 2, 2.5], ["frame", "4"])


def test_only_the_long_row_moves(glass):
    tap = Tap(glass)
    lcd, rows = Display(tap), set()

    def render(t):
        rows.add(tuple(glass.lines))
        if t > 6:
            lcd.stop()
        return [widgets.marquee(text, 16, t) for text in ("short", "A title far too long for it")]

    lcd.run(render)
    assert {first.strip() for first, _ in rows} == {"", "short"}
    assert len(rows) == 13


def test_an_idle_program_is_repaired_by_start(glass):
    healed = threading.Event()
    lcd = Display(tap := Tap(glass))
    lcd.show("Łódź")
    glass.power_cycle()
    tap.after_byte = lambda: trimmed(glass) == ["Łódź"] and healed.set()
    lcd.start()
    assert healed.wait(20)
    lcd.close()
    assert "hd44780" not in [thread.name for thread in threading.enumerate()]


def test_an_exception_ends_run_and_after_start_stop_raises_it(lcd):
    with pytest.raises(ZeroDivisionError):
        lcd.run(lambda t: 1 / 0)
    began = threading.Event()
    lcd.start(lambda t: began.set() or 1 / 0)
    began.wait(20)
    with pytest.raises(ZeroDivisionError):
        lcd.stop()
    lcd.stop()


def test_one_loop_at_a_time(lcd):
    lcd.start()
    with pytest.raises(LCDError, match=r"stop\(\)"):
        lcd.run()


def test_render_runs_outside_the_lock_and_no_frame_follows_stop(lcd, glass):
    rendering, go_on = threading.Event(), threading.Event()
    lcd.start(lambda t: (rendering.set(), go_on.wait(20), "late")[-1])
    rendering.wait(20)
    with lcd.batch():
        lcd.stop()  # as in a signal handler that interrupts an update: joining would deadlock
        lcd.show("bye")
    go_on.set()
    lcd.stop()
    assert trimmed(glass) == ["bye"]


def test_stop_does_not_wait_for_ever_for_a_render_that_is_blocked(lcd, glass, monkeypatch):
    monkeypatch.setattr("hd44780.display.loop.LONGEST_JOIN", 0.01)
    rendering, go_on = threading.Event(), threading.Event()
    lcd.start(lambda t: (rendering.set(), go_on.wait(), "late")[-1])
    rendering.wait(20)
    thread = lcd._loop._thread
    lcd.stop()
    lcd.show("bye")
    go_on.set()
    thread.join()
    assert trimmed(glass) == ["bye"]


@pytest.mark.lcd(size="20x4")
def test_four_threads_each_write_their_own_row(lcd, glass):
    def count(row):
        for number in range(500):
            lcd.write_at(row, 0, f"{'ąęćł'[row]} {number}")

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(count, range(4)))
    assert trimmed(glass) == ["ą 499", "ę 499", "ć 499", "ł 499"]


def test_what_ends_a_started_loop_is_logged(lcd, caplog):
    lcd.start(lambda t: {}["sensor"], on_key=print)
    assert caplog.messages == ["The display's loop has ended: KeyError('sensor')"]
    with pytest.raises(KeyError):
        lcd.stop()

"""The display's own tests, with a guest as `lcd`. Time stands still but for `glass.advance`."""

import inspect
import math
import sys
import threading
import time

import pytest
from display import test_cursor, test_display, test_keys, test_messages

from hd44780 import connect
from hd44780.display.display import engine_of

from real_time import install

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="real displays are on Linux")

DIFFERENT = {
    # A guest's messages outlast it, and the owner does not wait for its batch.
    test_messages.test_an_open_batch_delays_the_end_and_close_brings_it_forward,
    # It cannot read.
    test_cursor.test_the_cursor_stays_through_writes_uploads_reads_and_repairs,
    # The owner's picture returns.
    test_display.test_closing_with_clear_blanks_and_darkens,
    # The node has one controller.
    test_display.test_on_a_40x4_glyphs_reach_both_controllers_and_one_cursor_shows,
    # These wait in virtual time.
    test_keys.test_repairs_go_on_while_the_program_waits,
    test_keys.test_in_virtual_time_a_started_loop_with_keys_moves_only_with_the_test,
}
for module in (test_cursor, test_display, test_keys, test_messages):
    for name, test in vars(module).items():
        takes_lcd = name.startswith("test_") and "lcd" in inspect.signature(test).parameters
        if takes_lcd and test not in DIFFERENT and "glass.at(" not in inspect.getsource(test):
            globals()[name] = test


def settle(*displays):
    """Until each scheduler has had its turn at the news of the others."""
    for scheduler in [engine_of(lcd).scheduler for lcd in displays] * 4:
        done = threading.Event()
        scheduler.add(task := lambda now, done=done: done.set() or math.inf)
        assert done.wait(20)
        scheduler.remove(task)


@pytest.fixture
def marked(request):
    marker = request.node.get_closest_marker("lcd")
    return {"size": "16x2"} | (marker.kwargs if marker else {})


@pytest.fixture
def glass(marked, monkeypatch, tmp_path):
    return install(monkeypatch, tmp_path, tuple(map(int, marked["size"].split("x"))))


@pytest.fixture
def lcd(marked, glass, monkeypatch):
    def advance(seconds):
        now[0] += seconds
        settle(owner, guest)

    def press(*keys):
        engine_of(guest).keys.listen()  # a simulator's keys, unlike real ones, need no reader
        for key in keys:
            owner.press(key)
            settle(owner, guest)

    now = [time.monotonic()]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(glass, "advance", advance)
    monkeypatch.setattr(glass, "press", press)
    with connect(share=True, **marked | {"clear": True}) as owner, connect(**marked) as guest:
        guest.show()  # alone, the glass is blank from the start
        yield guest

import contextlib
import itertools
import os
import signal
import sys
import threading
from types import SimpleNamespace

import pytest

from hd44780 import DeviceError, Display
from hd44780.sim import Simulator
from hd44780.transport import Step, Transport

from benches import Bench, Tap, trimmed


def ctrl_c_at_call(count, work):
    """Raises where Python does: as the driver's `count`th function begins. Returns the exception."""
    calls = itertools.count(1)

    def trace(frame, event, argument):
        name = frame.f_globals.get("__name__", "")
        ours = name == "contextlib" or (name.startswith("hd44780") and not name.startswith("hd44780.sim"))
        if ours and frame.f_code.co_name != "__del__" and next(calls) == count:
            raise KeyboardInterrupt

    sys.settrace(trace)
    try:
        work()
    except KeyboardInterrupt as error:
        return error  # with its traceback, as a handler that is still running has it
    finally:
        sys.settrace(None)


def from_another_thread(work):
    (thread := threading.Thread(target=work, daemon=True)).start()
    thread.join(20)


def test_ctrl_c_at_any_point_of_a_batch_leaves_the_display_free():
    def work():
        with lcd.batch():
            lcd.write("x")

    for count in itertools.count(1):
        lcd = Display(glass := Simulator(8, 1))
        if not (kept := ctrl_c_at_call(count, work)):
            break
        from_another_thread(lambda lcd=lcd: lcd.show("free"))
        assert trimmed(glass) == ["free"], (count, kept)
    assert count > 20


def test_ctrl_c_at_any_point_of_run_lets_another_loop_run():
    for count in itertools.count(1):
        lcd = Display(glass := Simulator(8, 1))
        if not ctrl_c_at_call(count, lambda lcd=lcd: lcd.run(lambda t: lcd.stop())):
            break
        lcd.run(lambda t, lcd=lcd: (lcd.stop(), "again")[1])
        assert trimmed(glass) == ["again"]
    assert count > 10


def test_ctrl_c_within_close_still_leaves_the_last_picture_and_frees_the_lines():
    for count in itertools.chain(range(2, 30), itertools.count(30, 7)):  # 1 is before close() has begun
        bench = Bench("parallel4-gpiod", 8, 1)
        lcd = bench.open()
        lcd.show("o")
        if not ctrl_c_at_call(count, lambda lcd=lcd: lcd.close(clear=True)):
            break
        assert (trimmed(bench.glass), bench.gpiod.requested) == ([""], []), count
    assert count > 50


def test_a_batch_also_serves_an_exit_stack_and_as_a_decorator(lcd, glass):
    @lcd.batch()
    def add(text):
        before = glass.lines
        lcd.write(text)
        assert glass.lines == before

    with contextlib.ExitStack() as stack:
        stack.enter_context(lcd.batch())
        add("a")
        assert trimmed(glass) == [""]
    add("b")
    assert trimmed(glass) == ["ab"]


class Recorded(Transport):
    """A display that all processes share: a file of the bytes sent, each with its own write."""

    def __init__(self, path):
        self.path, self._fd = path, os.open(path, os.O_WRONLY | os.O_APPEND | os.O_CREAT)

    def send(self, steps, enable):
        for step in steps:
            for byte in step.data:
                os.write(self._fd, bytes([step.rs, byte]))

    def seen(self):
        glass, record = Simulator(width=8), self.path.read_bytes()
        glass.send(
            [Step(record[at + 1 : at + 2], record[at] > 0, 0.01) for at in range(0, len(record), 2)], 0
        )
        return trimmed(glass)


def forked(work):
    """Returns a function that waits for the child, and gives whether it succeeded."""
    if not (child := os.fork()):
        threading.Timer(20, os._exit, [2]).start()
        try:
            work()
            os._exit(0)
        finally:
            os._exit(1)
    return lambda: os.waitpid(child, 0)[1] == 0


@pytest.fixture(params=["memfd", "no memfd"])
def shared(request, tmp_path, monkeypatch):
    if sys.platform != "linux":
        pytest.skip("real displays are on Linux")
    if request.param == "no memfd":
        monkeypatch.delattr(os, "memfd_create", raising=False)
    with Display(Recorded(tmp_path / "bus")) as lcd:
        yield lcd


def test_parent_and_child_take_turns(shared):
    shared.show("parent °")
    assert forked(lambda: shared.show("child é", "was here"))()
    assert shared.transport.seen() == ["child é", "was here"]
    shared.show("parent °")
    assert shared.transport.seen() == ["parent °"]


def test_children_that_write_at_once_never_interleave(shared):
    def count(text):
        for turn in range(50):
            shared.show(f"{text} {turn}", text)

    waits = [forked(lambda text=text: count(text)) for text in ("one é", "other ü")]
    assert all(wait() for wait in waits)
    assert shared.transport.seen() in (["one é 49", "one é"], ["other ü 49", "other ü"])


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_inherits_neither_another_threads_lock_nor_its_loop(shared):
    inside, done = threading.Event(), threading.Event()

    def render(t):
        with shared.batch():
            inside.set()
            done.wait(20)

    shared.start(render)
    inside.wait(20)
    assert forked(lambda: shared.run(lambda t: (shared.stop(), "child")[1]))()
    assert shared.transport.seen() == ["child"]
    done.set()


def test_a_child_that_has_stopped_in_mid_update_is_an_error_and_its_death_frees_the_display(
    shared, monkeypatch
):
    monkeypatch.setattr("hd44780.runtime.forks._LONGEST_TURN", 0.01)
    if not (child := os.fork()):
        shared.transport.send = lambda steps, enable: signal.raise_signal(signal.SIGSTOP)
        shared.show("child")
        os._exit(0)
    try:
        os.waitpid(child, os.WUNTRACED)
        with pytest.raises(DeviceError, match="forked process"):
            shared.show("parent")
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
    shared.flush()
    assert shared.transport.seen() == ["parent"]


def test_a_transport_is_closed_once_though_its_send_has_a_bug(glass):
    closed, lcd = [], Display(tap := Tap(glass))
    lcd.show("x")
    tap.after_byte, tap.close = lambda: 1 / 0, lambda: closed.append(True)
    with pytest.raises(ZeroDivisionError):
        lcd.close(clear=True)
    assert closed == [True]


def test_an_idle_process_leaves_the_glass_to_the_one_that_drew_last(shared):
    shared.show("parent")
    assert forked(lambda: shared.show("child"))()
    shared.wait_for_key(0.001)
    assert shared.transport.seen() == ["child"]
    shared.flush()
    assert shared.transport.seen() == ["parent"]


def test_a_message_stays_with_the_parent(shared):
    shared.notify("message", seconds=None)
    assert forked(lambda: shared.show("child"))()
    assert shared.transport.seen() == ["child"]
    shared.flush()
    assert shared.transport.seen() == ["message"]


def test_a_process_that_has_the_glass_back_sends_only_differences_again(shared):
    assert forked(lambda: shared.show("child"))()
    shared.show("parent")
    before = shared.transport.path.stat().st_size
    shared.show("parents")
    assert shared.transport.path.read_bytes()[before:] == b"\0\x86\1s"


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_first_fork_waits_for_another_threads_update(shared, monkeypatch):
    def send(steps, enable):
        sending.set(), waited_for.wait(20)
        Recorded.send(shared.transport, steps, enable)

    sending, waited_for = threading.Event(), threading.Event()
    clock = SimpleNamespace(monotonic=lambda: 0, sleep=lambda seconds: waited_for.set())
    monkeypatch.setattr("hd44780.display.painting.updater.time", clock)
    shared.transport.send = send
    (thread := threading.Thread(target=shared.show, args=["whole"])).start()
    assert sending.wait(20)
    wait = forked(lambda: shared.transport.seen().index("whole"))
    waited_for.set(), thread.join()
    assert wait()


def test_a_message_ends_with_a_program_that_never_closes(shared, monkeypatch):
    hooks = []
    monkeypatch.setattr(
        "hd44780.runtime.scheduler.atexit",
        SimpleNamespace(register=hooks.append, unregister=lambda hook: None),
    )
    shared.show("picture")
    shared.notify("message", seconds=600)
    hooks[-1]()
    assert shared.transport.seen() == ["picture"]

"""The keyboard on a real terminal, with each read at a time that the test names."""

import math
import os
import select
import signal
import sys

import pytest

from hd44780.display.keys import Repeat
from hd44780.terminal.keyboard import Keyboard

termios = pytest.importorskip("termios")

UP, DOWN = b"\x1b[A", b"\x1b[B"


class Typist:
    """Stands in for the scheduler too. A held key is noted as (key, the number of its repeat)."""

    def __init__(self, typing, terminal):
        self.typing, self.terminal, self.now, self.keys, self.readers = typing, terminal, 100.0, [], {}
        self.watch, self.unwatch, self.wakes = self.readers.__setitem__, self.readers.pop, []

    def add(self, task):
        self.task = task

    def wake(self):
        self.wakes.append(self.now)

    def press(self, key):
        self.keys.append((key, key.number) if isinstance(key, Repeat) else key)

    def type(self, keystrokes, after=1.0):
        self.now += after
        os.write(self.typing, keystrokes)
        assert select.select([self.terminal], [], [], 20)[0]
        self.readers[self.terminal](self.now)

    @property
    def echoes(self):
        return bool(termios.tcgetattr(self.terminal)[3] & termios.ECHO)


@pytest.fixture
def typist(monkeypatch):
    typist = Typist(*os.openpty())
    with open(typist.terminal) as stdin, open(typist.typing, "wb"):
        monkeypatch.setattr(sys, "stdin", stdin)
        typist.keyboard = Keyboard()
        typist.keyboard.listen(typist, typist.press, ())
        yield typist
        typist.keyboard.close()


def test_an_arrow_at_the_terminals_own_pace_is_held_and_counts_as_a_button_would(typist):
    for pause in (1, *[0.033] * 6, 1, 0.033):
        typist.type(UP, pause)
    assert typist.keys == ["up", *(("up", number) for number in (1, 1, 2, 2, 2, 3)), "up", ("up", 1)]


@pytest.mark.parametrize("pause, held", [(0.014, False), (0.016, True), (0.047, True), (0.049, False)])
def test_a_paste_is_faster_than_that_and_a_finger_slower(typist, pause, held):
    typist.type(DOWN), typist.type(DOWN, pause)
    assert typist.keys == ["down", ("down", 1) if held else "down"]


@pytest.mark.parametrize(
    "first, then, keys",
    [
        (UP, DOWN, ["up", "down"]),
        (b"\n", b"\n", ["select", "select"]),
        (b"a", b"a", ["a", "a"]),
        (UP, UP * 2, ["up", ("up", 1), "up"]),
    ],
)
def test_no_other_key_is_taken_for_held(typist, first, then, keys):
    typist.type(first), typist.type(then, 0.033)
    assert typist.keys == keys


@pytest.mark.parametrize("parts", [(b"\x1b", b"[A"), (b"\x1b[", b"A"), (b"\x1b", b"O", b"A")])
def test_an_arrow_may_arrive_in_parts(typist, parts):
    for part in parts:
        typist.type(part, 0.01)
        typist.task(typist.now + 0.009)
    assert typist.keys == ["up"] and typist.task(typist.now + 1) == math.inf


@pytest.mark.parametrize("typed, keys", [(b"a\x1b", ["a", "back"]), (b"a\x1b[1;", ["a"])])
def test_what_stays_unfinished_for_50_ms_is_esc_or_nothing(typist, typed, keys):
    typist.type(typed)
    due = typist.task(typist.now + 0.049)
    assert (due, typist.keys) == (pytest.approx(typist.now + 0.05), ["a"])
    assert (typist.task(due), typist.keys) == (math.inf, keys)
    typist.type(b"A")
    assert typist.keys == [*keys, "A"]


def test_bytes_that_are_no_text_are_no_keys(typist):
    typist.type(b"\xffx\xc3y")
    assert typist.keys == ["x", "y"]


@pytest.mark.parametrize("read", [lambda fd, count: b"", lambda fd, count: os.close(-1)])
def test_a_terminal_that_has_hung_up_is_no_longer_read(typist, monkeypatch, read):
    with monkeypatch.context() as hung_up:
        hung_up.setattr(os, "read", read)
        typist.type(b"x")
    assert (typist.keys, typist.readers) == ([], {})
    typist.unwatch = lambda fd: None


def test_ctrl_z_gives_the_terminal_back_until_the_job_is_in_the_foreground_again(typist, monkeypatch):
    def stop(number):
        stopped.append((number, signal.getsignal(number), typist.echoes, dict(typist.readers)))

    stopped, handler, foreground = [], signal.getsignal(signal.SIGTSTP), {typist.terminal: os.getpgrp() + 1}
    monkeypatch.setattr(signal, "raise_signal", stop)
    monkeypatch.setattr(os, "tcgetpgrp", foreground.__getitem__)
    handler(signal.SIGTSTP, None)
    assert stopped == [(signal.SIGTSTP, signal.SIG_DFL, True, {})]
    assert typist.wakes and signal.getsignal(signal.SIGTSTP) is handler
    assert typist.task(200) == 200.5 and typist.echoes
    foreground[typist.terminal] = os.getpgrp()
    assert typist.task(200.5) == math.inf and not typist.echoes
    typist.type(b"x")
    assert typist.keys == ["x"]


def test_a_closed_keyboard_never_takes_the_terminal_again(typist):
    typist.keyboard.close()
    typist.task(200)
    assert typist.echoes and not typist.readers and signal.getsignal(signal.SIGTSTP) == signal.SIG_DFL

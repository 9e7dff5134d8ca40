"""The keyboard as the keys of the terminal's display."""

import atexit
import math
import os
import re
import signal
import sys
import threading
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from ..display.keys import ARROWS, Repeat
from ..display.keys.queue import KeySource, Press
from ..runtime.scheduler import Scheduler

_KEYS = {b"\n": "select", b"\r": "select", b"\x1b": "back", b"+": "next", b"-": "previous"}
_KEYS |= {b"\x7f": "delete", b"\b": "delete"}  # terminals differ on what Backspace sends
_KEYS |= {
    start + letter: key
    for start in (b"\x1b[", b"\x1bO")
    for letter, key in {b"A": "up", b"B": "down", b"C": "right", b"D": "left"}.items()
}
# F1 to F5 on Linux's console, other escape sequences, or a character in UTF-8
_KEYSTROKE = rb"(?s)\x1b\[\[[A-E]|\x1b\[[0-?]*[ -/]*[@-~]|\x1bO[@-~]|.[\x80-\xbf]{0,3}"
_UNFINISHED = rb"\x1b(?:\[[0-?]{0,16}|O)?\Z"
_ESCAPE_WAIT = 0.05  # Esc alone, or the start of an arrow that arrives in two parts?
_AUTO_REPEAT = (0.015, 0.048)  # a terminal does not say that a key is held, but no finger taps at this pace
# By default these end or stop the process with no clean-up.
_SIGNALS = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGINT")
_RETRY = 0.5

_changing = threading.RLock()
_takers: set["Keyboard"] = set()  # those that have the terminal now
_usual: dict[int, Any] = {}  # its settings from before the first of them


class Keyboard(KeySource):
    """While it listens, the terminal neither echoes nor waits for Enter."""

    def __init__(self) -> None:
        self._fd, self._process = -1, os.getpid()
        self._unfinished, self._read_at = b"", 0.0
        self._last, self._repeats = "", 0
        self._handled: list[int] = []
        self._is_there = os.name == "posix" and bool(sys.stdin) and sys.stdin.isatty()
        # Now, since only the main thread may set handlers, and any thread may be the first to ask for keys.
        for name in _SIGNALS if self._is_there else ():
            self._handle(getattr(signal, name))

    def listen(self, scheduler: Scheduler, press: Press, wired: Collection[str]) -> None:
        if self._is_there:
            self._fd, self.scheduler, self._press = sys.stdin.fileno(), scheduler, press
            atexit.register(self.close)
            self._take_terminal()
            scheduler.add(self._step)

    def close(self) -> None:
        self.restore_terminal()
        self._fd = -1
        atexit.unregister(self.close)
        for number in self._handled:
            if signal.getsignal(number) is _give_way and not _takers:
                with suppress(ValueError):  # from another thread; the handler then only does the default
                    signal.signal(number, signal.SIG_DFL)

    def _handle(self, number: int) -> None:
        """Only where the program has no handler of its own."""
        if signal.getsignal(number) == signal.SIG_DFL:
            with suppress(ValueError):
                signal.signal(number, _give_way)
                self._handled.append(number)

    def _take_terminal(self) -> None:
        import termios
        import tty

        with _changing:
            if self._fd >= 0 and self not in _takers and not self._in_background():
                _usual.setdefault(self._fd, termios.tcgetattr(self._fd))
                _takers.add(self)
                tty.setcbreak(self._fd, termios.TCSANOW)
                self.scheduler.watch(self._fd, self._read)

    def _in_background(self) -> bool:
        """A job in the background is stopped if it touches its terminal."""
        with suppress(OSError):  # it is not the controlling terminal
            return os.tcgetpgrp(self._fd) != os.getpgrp()
        return False

    def restore_terminal(self) -> None:
        with _changing:
            if self not in _takers or os.getpid() != self._process:
                return
            import termios

            self.scheduler.unwatch(self._fd)
            _takers.discard(self)
            if not _takers:
                with suppress(termios.error):  # the window has been closed
                    termios.tcsetattr(self._fd, termios.TCSANOW, _usual.pop(self._fd))

    def _read(self, now: float) -> None:
        typed = b""
        with suppress(OSError):
            typed = os.read(self._fd, 1024)
        if not typed:
            self.scheduler.unwatch(self._fd)
        gap, self._read_at = now - self._read_at, now
        typed = self._unfinished + typed
        cut = re.search(_UNFINISHED, typed)
        self._unfinished = cut[0] if cut else b""
        for key in filter(None, map(_key_of, re.findall(_KEYSTROKE, typed.removesuffix(self._unfinished)))):
            held = key == self._last and key in ARROWS and _AUTO_REPEAT[0] < gap < _AUTO_REPEAT[1]
            self._last = key
            self._repeats = self._repeats + 1 if held else 0
            gap = 0  # the rest came with this one
            # A terminal repeats three times as fast as a button does.
            self._press(Repeat(key, self._repeats // 3 + 1) if held else key)

    def _step(self, now: float) -> float:
        self._take_terminal()  # the job may be back in the foreground, of which no signal need tell
        if self._unfinished and now >= self._read_at + _ESCAPE_WAIT:
            unfinished, self._unfinished = self._unfinished, b""
            if unfinished in _KEYS:
                self._press(_KEYS[unfinished])
        if self._unfinished:
            return self._read_at + _ESCAPE_WAIT
        return math.inf if self in _takers else now + _RETRY


def _key_of(keystroke: bytes) -> str | None:
    char = keystroke.decode(errors="replace")
    return char if char.isalnum() or char in ".,*#" else _KEYS.get(keystroke)


def _give_way(number: int, frame: object) -> None:
    """Restore the terminal, and then do what the signal does by default."""
    with _changing:
        keyboards = list(_takers)
        for keyboard in keyboards:
            keyboard.restore_terminal()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
        signal.signal(number, _give_way)  # it was Ctrl-Z, and the program goes on
    for keyboard in keyboards:
        keyboard.scheduler.wake()

"""The keyboard as the keys of the terminal's display."""

from __future__ import annotations

import atexit
import math
import os
import re
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..display.buttons import ARROWS, Repeat
from ..display.helper import Helper

_KEYS = {b"\n": "select", b"\r": "select", b"\x1b": "back", b"+": "next", b"-": "previous"} | {
    start + letter: key
    for start in (b"\x1b[", b"\x1bO")
    for letter, key in {b"A": "up", b"B": "down", b"C": "right", b"D": "left"}.items()
}
_KEYSTROKE = rb"(?s)\x1b\[[0-?]*[ -/]*[@-~]|\x1bO[@-~]|."
_UNFINISHED = rb"\x1b(?:\[[0-?]{0,16}|O)?\Z"
_ESCAPE_WAIT = 0.05  # Esc alone, or the start of an arrow that arrives in two parts?
_AUTO_REPEAT = (0.015, 0.048)  # a terminal does not say that a key is held, but no finger taps at this pace
# By default these end or stop the process with no clean-up.
_SIGNALS = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGINT")


class Keyboard:
    """While it listens, the terminal neither echoes nor waits for Enter."""

    def __init__(self) -> None:
        self._fd, self._process = -1, os.getpid()
        self._usual: Any = None  # the terminal's settings, while they are changed
        self._unfinished, self._read_at = b"", 0.0
        self._last, self._repeats = "", 0
        self._handled: list[int] = []

    def listen(self, helper: Helper, press: Callable[[str], None]) -> None:
        if os.name != "posix" or not sys.stdin or not sys.stdin.isatty():
            return
        self._fd, self._helper, self._press = sys.stdin.fileno(), helper, press
        atexit.register(self.close)
        for number in (getattr(signal, name) for name in _SIGNALS):
            self._handle(number, self._give_way)
        self._handle(signal.SIGCONT, lambda number, frame: self._take_terminal())
        helper.tasks.append(self._finish_escape)
        self._take_terminal()

    def close(self) -> None:
        self._restore_terminal()
        self._fd = -1
        atexit.unregister(self.close)
        for number in self._handled:
            if getattr(signal.getsignal(number), "keyboard", None) is self:
                with suppress(ValueError):  # from another thread; the handler then only does the default
                    signal.signal(number, signal.SIG_DFL)

    def _handle(self, number: int, handler: Callable[[int, Any], None]) -> None:
        """Only where the program has no handler of its own, and only the main thread may."""

        def ours(number: int, frame: Any) -> None:
            handler(number, frame)

        ours.keyboard = self  # type: ignore[attr-defined]
        if signal.getsignal(number) == signal.SIG_DFL:
            with suppress(ValueError):
                signal.signal(number, ours)
                self._handled.append(number)

    def _give_way(self, number: int, frame: object) -> None:
        self._restore_terminal()
        ours = signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
        signal.signal(number, ours)  # it was Ctrl-Z, and the program goes on
        self._take_terminal()

    def _take_terminal(self) -> None:
        import termios
        import tty

        if self._fd < 0 or self._usual or self._in_background():
            return
        self._usual = termios.tcgetattr(self._fd)
        tty.setcbreak(self._fd, termios.TCSANOW)
        self._helper.readers[self._fd] = self._read
        self._helper.poke()

    def _in_background(self) -> bool:
        """A job in the background is stopped if it touches its terminal."""
        with suppress(OSError):  # it is not the controlling terminal
            return os.tcgetpgrp(self._fd) != os.getpgrp()
        return False

    def _restore_terminal(self) -> None:
        if self._usual and os.getpid() == self._process:
            import termios

            self._helper.readers.pop(self._fd, None)
            with suppress(termios.error):  # the window has been closed
                termios.tcsetattr(self._fd, termios.TCSANOW, self._usual)
            self._usual = None

    def _read(self) -> None:
        typed = b""
        with suppress(OSError):
            typed = os.read(self._fd, 1024)
        if not typed:
            self._helper.readers.pop(self._fd, None)
        gap, self._read_at = time.monotonic() - self._read_at, time.monotonic()
        typed = self._unfinished + typed
        cut = re.search(_UNFINISHED, typed)
        self._unfinished = cut[0] if cut else b""
        for key in filter(None, map(_KEYS.get, re.findall(_KEYSTROKE, typed.removesuffix(self._unfinished)))):
            held = key == self._last and key in ARROWS and _AUTO_REPEAT[0] < gap < _AUTO_REPEAT[1]
            self._last, self._repeats, gap = key, self._repeats + 1 if held else 0, 0
            # A terminal repeats three times as fast as a button does.
            self._press(Repeat(key, self._repeats // 3 + 1) if held else key)

    def _finish_escape(self, now: float) -> float:
        if self._unfinished and now >= self._read_at + _ESCAPE_WAIT:
            unfinished, self._unfinished = self._unfinished, b""
            if unfinished in _KEYS:
                self._press(_KEYS[unfinished])
        return self._read_at + _ESCAPE_WAIT if self._unfinished else math.inf

"""Lines that are redrawn in place at the foot of a TTY, below whatever else the program prints."""

import os
import sys
import threading
import time
from collections.abc import Sequence
from functools import cache
from typing import Any

_TYPING_TIME = 0.5  # seconds; in the REPL, after a longer pause the user may have typed below the picture
_PATIENCE = 0.1  # for the lock: its holder may be stopped in a signal handler, and never let go


class Footer:
    """Wraps the `write` of stdout and stderr, to redraw itself below each line that the program prints."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._write, self._process = stream, stream.write, os.getpid()
        self._lock = threading.Lock()
        self._blocks: dict[object, list[str]] = {}
        self._hooks: list[tuple[Any, Any, Any]] = []
        self._drawn, self._drawn_at = 0, 0.0  # how many lines are on the screen, and since when
        self._stale = self._mid_line = False
        sys.addaudithook(self._audit)

    def draw(self, owner: object, lines: list[str]) -> None:
        """Never waits. If another thread holds the lock, that thread draws these lines when it lets go."""
        if not self._hooks:
            self._hooks = [self._hook(each) for each in (self._stream, sys.stderr) if each and each.isatty()]
        if hasattr(sys, "ps1") and time.monotonic() - self._drawn_at > _TYPING_TIME:
            self._let_go()
        self._blocks[owner], self._stale = lines, True
        self._catch_up()

    def release(self, owner: object) -> None:
        """Stops redrawing this owner's lines. They stay on the screen, as ordinary output does."""
        lines = self._blocks.pop(owner, None)
        if hasattr(sys, "ps1") or (self._drawn and not self._stale and not self._blocks):
            self._let_go()
        elif lines and self._lock.acquire(timeout=_PATIENCE):
            try:
                self._redraw(above=lines)
            finally:
                self._lock.release()
        while self._hooks and not self._blocks:
            stream, ours, theirs = self._hooks.pop()
            if stream.write is ours:
                stream.write = theirs

    def _audit(self, event: str, arguments: object) -> None:
        if event == "builtins.input":
            self._let_go()

    def _let_go(self) -> None:
        """A prompt and its answer bypass `write`, so the picture's place is lost. Draw the next one below."""
        self._blocks, self._drawn, self._stale = {}, 0, False

    def _catch_up(self) -> None:
        while self._stale and self._lock.acquire(blocking=False):
            try:
                self._redraw()
            finally:
                self._lock.release()

    def _redraw(self, above: Sequence[str] = ()) -> None:
        self._stale = False
        lines = [line for block in list(self._blocks.values()) for line in block]
        start = "\n" if self._mid_line else self._up()
        self._drawn, self._drawn_at, self._mid_line = len(lines), time.monotonic(), False
        # Wrapping is off meanwhile, since a wrapped line would throw the count of lines out.
        text = "".join(f"{line}\x1b[K\n" for line in (*above, *lines))
        self._write(f"{start}\x1b[?7l{text}\x1b[J\x1b[?7h")
        self._stream.flush()

    def _up(self) -> str:
        return f"\x1b[{self._drawn}A\r" if self._drawn else "\r"

    def _hook(self, stream: Any) -> tuple[Any, Any, Any]:
        theirs = stream.write

        def write(text: str) -> Any:
            if text and hasattr(sys, "ps1"):
                self._let_go()
            ours = text and self._blocks and os.getpid() == self._process
            if not ours or not self._lock.acquire(timeout=_PATIENCE):
                return theirs(text)
            try:
                if self._drawn:
                    self._write(self._up() + "\x1b[J")
                    self._stream.flush()
                self._drawn, self._mid_line = 0, not text.endswith("\n")
                self._stale |= not self._mid_line
                count = theirs(text)
                stream.flush()
            finally:
                self._lock.release()
            self._catch_up()
            return count

        stream.write = write
        return stream, write, theirs


footer_of = cache(Footer)  # displays on one TTY share it

"""Lines that are redrawn in place at the foot of a TTY, below whatever else the program prints."""

from __future__ import annotations

import sys
import threading
import time
from typing import Any

_TYPING_TIME = 0.5  # seconds


class Footer:
    """It stands in for the streams' `write`, since a count of lines is right only if nobody else adds any."""

    def __init__(self) -> None:
        self._stream, self._write = sys.stdout, sys.stdout.write
        self._lock = threading.RLock()
        self._lines: list[str] = []
        self._drawn, self._drawn_at = 0, 0.0
        self._mid_line = False
        self._hooks = [
            self._hook(stream) for stream in (sys.stdout, sys.stderr) if stream and stream.isatty()
        ]

    def draw(self, lines: list[str]) -> None:
        with self._lock:
            if hasattr(sys, "ps1") and time.monotonic() - self._drawn_at > _TYPING_TIME:
                self._drawn = 0  # the interactive prompt writes past the streams
            start = "\n" if self._mid_line else self._up()
            self._lines, self._drawn, self._drawn_at = lines, len(lines), time.monotonic()
            self._mid_line = False
            # Wrapping is off meanwhile, since a wrapped line would throw the count of lines out.
            self._write(f"{start}\x1b[?7l" + "".join(f"{line}\x1b[K\n" for line in lines) + "\x1b[J\x1b[?7h")
            self._stream.flush()

    def close(self) -> None:
        """The last lines stay where they are."""
        with self._lock:
            self._lines, self._drawn = [], 0
            while self._hooks:
                stream, ours, theirs = self._hooks.pop()
                if stream.write is ours:
                    stream.write = theirs

    def _up(self) -> str:
        return f"\x1b[{self._drawn}A\r" if self._drawn else "\r"

    def _hook(self, stream: Any) -> tuple[Any, Any, Any]:
        theirs = stream.write

        def write(text: str) -> Any:
            with self._lock:
                if text and hasattr(sys, "ps1"):
                    self._lines, self._drawn = (
                        [],
                        0,
                    )  # the picture stays as history, and the next is drawn anew
                if not text or not self._lines:
                    return theirs(text)
                if self._drawn:
                    self._write(self._up() + "\x1b[J")
                    self._stream.flush()
                self._drawn, self._mid_line = 0, not text.endswith("\n")
                count = theirs(text)
                stream.flush()
                if not self._mid_line:
                    self.draw(self._lines)
                return count

        stream.write = write
        return stream, write, theirs

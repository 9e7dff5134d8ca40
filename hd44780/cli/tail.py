"""`hd44780 tail`"""

from __future__ import annotations

import threading
from argparse import ArgumentParser, Namespace

from ..spec import connect
from . import reading

_INTERVAL = 0.05  # about as fast as the liquid crystal follows
_MOST_WAITING = 1 << 17  # characters


def configure(parser: ArgumentParser) -> None:
    pass


def run(arguments: Namespace) -> None:
    waiting, lock = "", threading.Lock()

    def write_what_waits(t: float) -> None:
        nonlocal waiting
        with lock:
            text, waiting = waiting, ""
        lcd.write(text)

    with connect(arguments.device) as lcd:
        lcd.start(write_what_waits, _INTERVAL)
        for text in reading.standard_input():
            with lock:
                waiting = _newest(waiting + text, lcd.rows)
        lcd.stop()
        write_what_waits(0)


def _newest(text: str, rows: int) -> str:
    """Whatever comes before that many lines would scroll off at once."""
    skipped, *kept = text.rsplit("\n", rows + 1)
    return "\n".join([skipped if len(kept) <= rows else "", *kept])[-_MOST_WAITING:]

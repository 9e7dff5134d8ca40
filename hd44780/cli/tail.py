"""`hd44780 tail`"""

from __future__ import annotations

import re
import threading
from argparse import ArgumentParser, Namespace

from ..display.teletype import newest
from ..opening.connecting import connect
from . import reading

_INTERVAL = 0.05  # about as fast as the liquid crystal follows
_MOST_WAITING = 1 << 17  # characters
_ERASED_ROW = r"(?<=[^\r\n])(?:\r\x1b\[[02]?K|\x1b\[2K\r)"  # how a progress line makes room for the next


def configure(parser: ArgumentParser) -> None:
    pass


def run(arguments: Namespace) -> None:
    waiting, last, lock = "", "\n", threading.Lock()
    writer: list[threading.Thread] = []

    def write_what_waits(t: float) -> None:
        nonlocal waiting, last
        writer[:] = [threading.current_thread()]
        with lock:
            text, waiting = last + waiting, ""
        last = text[-1]
        lcd.write(re.sub(_ERASED_ROW, "\r" + " " * lcd.cols + "\r", text)[1:])

    with connect(arguments.device) as lcd:
        lcd.start(write_what_waits, _INTERVAL)
        for text in reading.standard_input():
            if writer and not writer[0].is_alive():
                break  # stop() raises the reason
            with lock:
                waiting = newest(waiting + text, lcd.rows)[-_MOST_WAITING:]
        lcd.stop()
        write_what_waits(0)

"""`hd44780 tail`"""

import threading
from argparse import Namespace

from ..display.picture import Picture
from ..display.picture.teletype import typed
from ..opening.connecting import connect
from ..opening.request import request_for
from . import reading
from .access import unshared

_INTERVAL = 0.05  # about as fast as the liquid crystal follows


def run(arguments: Namespace) -> None:
    """Input is typed onto a picture as fast as it comes, and the display's loop shows the newest."""
    loop_thread: threading.Thread | None = None  # a Display cannot be asked whether its loop has ended

    def newest(t: float) -> list[str] | None:
        nonlocal loop_thread
        loop_thread = threading.current_thread()
        return None if picture is blank else picture.lines

    with connect(arguments.device, **unshared(request_for(arguments.device, {}))) as lcd:
        picture = blank = Picture.blank(lcd.cols, lcd.rows)
        lcd.start(newest, _INTERVAL)
        try:
            for text in filter(None, reading.standard_input()):
                if loop_thread and not loop_thread.is_alive():
                    break  # stop() raises the reason
                picture = typed(picture, text, row_escapes=True)
        finally:
            lcd.stop()
        if picture is not blank:
            lcd.show(picture.lines)

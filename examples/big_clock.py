"""A clock in big digits, until Ctrl-C."""

import time
from contextlib import suppress

from hd44780 import connect, widgets


def render(t):
    now = time.strftime("%H") + widgets.blink(":", t) + time.strftime("%M")
    lines = widgets.big(now, rows=4 if lcd.rows == 4 else 2)
    return [widgets.fit(line, lcd.cols, align="center") for line in lines]


with connect() as lcd, suppress(KeyboardInterrupt):
    lcd.run(render)

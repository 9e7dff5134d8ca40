"""A status page of your own, until Ctrl-C; not for Windows. `hd44780 status` does this with no code."""

import os
import shutil
import time
from collections import deque
from contextlib import suppress

from hd44780 import connect, widgets

loads = deque(maxlen=40)


def render(t):
    loads.append(os.getloadavg()[0])
    disk = shutil.disk_usage("/")
    pages = [
        [
            widgets.spread("Load", f"{loads[-1]:.2f}", width=lcd.cols),
            widgets.sparkline(loads, lcd.cols, low=0),
        ],
        [
            widgets.spread("Disk", time.strftime("%H:%M"), width=lcd.cols),
            widgets.bar(disk.used / disk.total, lcd.cols),
        ],
    ]
    return widgets.pages(pages, t)


with connect() as lcd, suppress(KeyboardInterrupt):
    lcd.run(render, interval=1)

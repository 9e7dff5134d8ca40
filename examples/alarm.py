"""An alarm over a status page, while the disk is nearly full. A key silences it. Ctrl-C ends the script."""

import shutil
from contextlib import suppress

from hd44780 import connect, widgets

LIMIT = 0.9
was_full = False


def render(t):
    global was_full
    disk = shutil.disk_usage("/")
    used = disk.used / disk.total
    if used > LIMIT and not was_full:  # only once, so that a key can end it
        lcd.notify("⚠ Disk is full", "Press any key", seconds=None, priority=1, id="disk")
    if used <= LIMIT:
        lcd.dismiss("disk")
    was_full = used > LIMIT
    return [f"Disk {used:.0%}", widgets.bar(used, lcd.cols)]


with connect(optional=True) as lcd, suppress(KeyboardInterrupt):
    lcd.run(render, interval=1, on_key=lambda key: None)

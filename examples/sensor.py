"""A DS18B20's reading, or another file's, with a line of its history. Ctrl-C ends it."""

import sys
from collections import deque
from contextlib import suppress
from glob import glob
from pathlib import Path

from hd44780 import connect, widgets

PATTERN = sys.argv[1] if sys.argv[1:] else "/sys/bus/w1/devices/28-*/temperature"
history = deque(maxlen=40)


def render(t):
    try:
        history.append(int(Path(glob(PATTERN)[0]).read_text()) / 1000)
    except (IndexError, OSError, ValueError):
        return "No sensor"
    return [
        widgets.spread("🌡", f"{history[-1]:.1f} °C", width=lcd.cols),
        widgets.sparkline(history, lcd.cols),
    ]


with connect() as lcd, suppress(KeyboardInterrupt):
    lcd.run(render, interval=2)

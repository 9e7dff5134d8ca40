"""A thermostat with a knob, an alarm and settings that last. Try it with the arrows, Enter and Esc.

On a Pi: HD44780_DEVICE=pcf8574,size=16x2,knob_a=5,knob_b=6,select=13
"""

import math
import time

from hd44780 import connect
from hd44780.menu import Choice, Menu, Number, Toggle

target = Number("Target", 21.0, low=5, high=30, step=0.5, unit="°C", name="target")
mode = Choice("Mode", ["Auto", "Heat", "Off"], name="mode")
alarm = Toggle("Enabled", True, name="alarm")
limit = Number("Limit", 26, low=10, high=40, unit="°C", name="limit")
menu = Menu("Thermostat", [target, mode, Menu("Alarm", [alarm, limit])], file="thermostat.json")


def celsius():
    """A room that warms up and cools down. Put your own sensor here."""
    return 23 - 4 * math.cos(time.time() % 180 / 180 * math.tau)


def heating():
    return mode.value == "Heat" or (mode.value == "Auto" and celsius() < target.value)


with connect(optional=True, sleep_after=30) as lcd:
    menu.start(
        lcd, lambda t: [f"{celsius():.1f} → {target.value:.1f} °C", "Heating" if heating() else "Idle"]
    )
    was_hot = False
    while True:  # switch your relay by heating() here
        hot = alarm.value and celsius() > limit.value
        if hot and not was_hot:
            lcd.notify("⚠ Too hot!", "Press any key", seconds=None, priority=1, id="hot")
        elif not hot:
            lcd.dismiss("hot")
        was_hot = hot
        time.sleep(1)

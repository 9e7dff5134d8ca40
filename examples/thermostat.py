"""A thermostat with a knob, a menu, an alarm and a light that sleeps. Try it with the arrows, Enter and Esc.

On a Pi: HD44780_DEVICE=pcf8574,size=16x2,knob_a=5,knob_b=6,select=13
"""

import math
from contextlib import suppress
from itertools import count

from hd44780 import connect
from hd44780.menu import Choice, Menu, Number, Toggle

target = Number("Target", 21.0, low=5, high=30, step=0.5, unit="°C")
mode = Choice("Mode", ["Auto", "Heat", "Off"])
alarm, limit = Toggle("Enabled", True), Number("Limit", 26, low=10, high=40, unit="°C")
menu = Menu("Thermostat", [target, mode, Menu("Alarm", [alarm, limit])])


def read_sensor(seconds):
    """A room that warms up and cools down. Put your own sensor here."""
    return 23 - 4 * math.cos(seconds / 30)


def main():
    celsius, was_hot = read_sensor(0), False

    def home(t):
        heating = mode.value == "Heat" or (mode.value == "Auto" and celsius < target.value)
        return [f"{celsius:.1f} → {target.value:.1f} °C", "Heating" if heating else "Idle"]

    # With `background`, no call raises while the display is away, so a loose wire cannot stop the control.
    with connect(sleep_after=30, background=True) as lcd, suppress(KeyboardInterrupt):
        menu.start(lcd, home)
        for seconds in count():  # this goes on while the menu is open
            celsius = read_sensor(seconds)
            hot = alarm.value and celsius > limit.value
            if hot and not was_hot:
                lcd.notify("⚠ Too hot!", "Press any key", seconds=None, priority=1, id="hot")
            elif not hot:
                lcd.dismiss("hot")
            was_hot = hot
            lcd.wait_for_key(1)  # the menu has the keys, so this is a sleep that a test can skip


if __name__ == "__main__":
    main()

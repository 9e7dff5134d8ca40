"""Flashing the screen, as in the RS data sheet: the display goes off and on, and its RAM keeps the text."""

import time

from hd44780 import Controller, connect

with connect() as lcd:
    lcd.show("WARNING")
    chip = Controller(lcd.transport)
    for on in [False, True] * 3:
        time.sleep(0.4)
        chip.display_control(display=on)
    lcd.repair()  # hands the chip back

"""A menu. In a terminal the keyboard drives it; on a Pi, the buttons or the knob that the spec names."""

from contextlib import suppress

from hd44780 import connect
from hd44780.menu import Action, Menu, Number, Toggle

target = Number("Target", 21, low=5, high=30, unit="°C")
fan = Toggle("Fan")
menu = Menu("Settings", [target, fan, Action("Quit", lambda: lcd.stop())])

with connect() as lcd, suppress(KeyboardInterrupt):
    menu.run(lcd, home=lambda t: [f"Target {target.value} °C", "Press select"])

"""Adafruit's backpack in I2C mode."""

from hd44780 import connect

with connect("mcp23008,size=16x2") as lcd:
    lcd.show("Hello, world!", "21.5 °C ♥")

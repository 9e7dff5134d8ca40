"""Adafruit's RGB plate."""

from hd44780 import connect

with connect("mcp23017,size=16x2") as lcd:
    lcd.show("Hello, world!", "21.5 °C ♥")

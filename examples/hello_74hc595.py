"""Adafruit's backpack in SPI mode."""

from hd44780 import connect

with connect("74hc595,size=16x2") as lcd:
    lcd.show("Hello, world!", "21.5 °C ♥")

"""The common I2C backpack, at 0x27 or 0x3f."""

from hd44780 import connect

with connect("pcf8574,size=16x2") as lcd:
    lcd.show("Hello, world!", "21.5 °C ♥")

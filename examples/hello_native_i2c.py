"""A Winstar module with its own I2C port."""

from hd44780 import connect

with connect("native-i2c,address=0x3c,size=20x4") as lcd:
    lcd.show("Hello, world!", "21.5 °C ♥")

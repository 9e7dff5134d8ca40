"""A Winstar module with its own SPI port, and RS on GPIO 25."""

from hd44780 import connect

with connect("native-spi,rs=25,size=16x2") as lcd:
    lcd.show("Hello, world!", "21.5 °C ♥")

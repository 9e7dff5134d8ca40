"""Four data lines on GPIO, with R/W grounded."""

from hd44780 import connect

with connect("parallel,rs=25,e=24,d4=23,d5=17,d6=18,d7=22,size=16x2") as lcd:
    lcd.show("Hello, world!", "21.5 °C ♥")

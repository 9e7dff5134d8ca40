"""Your own characters. The examples without a spec open $HD44780_DEVICE, or else the terminal."""

from hd44780 import Glyph, connect

GHOST = Glyph("""
    .###.
    #####
    #.#.#
    #####
    #####
    #####
    #.#.#
""")
SMILE = Glyph([0b00000, 0b01010, 0b00000, 0b10001, 0b01110])

with connect() as lcd:
    lcd.define("👻", GHOST)  # takes a slot only while it is shown
    lcd.upload(0, SMILE)  # the classic way: slot 0 is pinned, and chr(0) shows it
    lcd.show("Boo! 👻👻👻", "Just kidding \x00")

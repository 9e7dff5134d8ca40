"""The 5x10 font on a one-row display: letters with tails in ROM A00, and a glyph of eleven rows."""

from hd44780 import Controller, connect

with connect(size="16x1", font="5x10") as lcd:
    chip = Controller(lcd.transport, two_line=False, font="5x10")
    chip.set_cgram_address(16)  # a tall glyph takes 16 bytes, so this is the second, shown by code 2
    chip.write([4, 4, 4, 4, 4, 4, 4, 21, 14, 4, 0])
    chip.set_ddram_address(0)
    chip.write(b"Tails: \xe7\xea\xf0\xf1\xf9 \x02")

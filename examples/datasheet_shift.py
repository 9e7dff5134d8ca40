"""Display shift, as in Sharp's manual: text beyond the glass slides into view without being rewritten."""

import time

from hd44780 import Controller, connect

with connect(size="16x2") as lcd:
    chip = Controller(lcd.transport)
    chip.set_ddram_address(0)
    chip.write(b"SHARP LCD UNIT LM16251")
    for _ in range(6):
        time.sleep(0.3)
        chip.shift_display(-1)

"""The instruction set: each opcode, then its bits."""

CLEAR = 0x01
HOME = 0x02

ENTRY_MODE = 0x04
INCREMENT, AUTO_SHIFT = 0x02, 0x01

DISPLAY_CONTROL = 0x08
DISPLAY_ON, CURSOR_ON, BLINK_ON = 0x04, 0x02, 0x01

SHIFT = 0x10
WHOLE_DISPLAY, RIGHT = 0x08, 0x04

FUNCTION_SET = 0x20
EIGHT_BIT, TWO_LINE, TALL_FONT = 0x10, 0x08, 0x04

SET_CGRAM_ADDRESS = 0x40
SET_DDRAM_ADDRESS = 0x80

BUSY = 0x80  # in the status byte


def is_clear_or_home(byte: int) -> bool:
    return 0 < byte < ENTRY_MODE


def display_control(display: bool, cursor: bool, blink: bool) -> int:
    return DISPLAY_CONTROL | DISPLAY_ON * display | CURSOR_ON * cursor | BLINK_ON * blink

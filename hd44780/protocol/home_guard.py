"""Return Home on an early HD44780A may lose four cells, which the host must write again.

See Table 16 of Sharp's dot-matrix LCD manual.
"""

from __future__ import annotations

from . import instructions as op


class HomeGuard:
    """Follows the address counter through all that is sent, to know what those cells hold."""

    def __init__(self, two_line: bool) -> None:
        self._ring = [*range(0x28), *range(0x40, 0x68)] if two_line else [*range(0x50)]
        self.at_risk = (0x23, 0x27, 0x63, 0x67) if two_line else (0x43, 0x47, 0x4B, 0x4F)
        self.cells: dict[int, int] = {}
        self.entry_mode = op.ENTRY_MODE | op.INCREMENT
        self._place: int | None = None  # in the ring; None in CGRAM

    def instruction(self, byte: int) -> None:
        if byte >= op.SET_CGRAM_ADDRESS:
            address = byte - op.SET_DDRAM_ADDRESS
            self._place = self._ring.index(address) if address in self._ring else None
        elif byte & 0xF8 == op.SHIFT:
            self._step(byte & op.RIGHT)
        elif byte & 0xFC == op.ENTRY_MODE:
            self.entry_mode = byte
        elif 0 < byte < op.ENTRY_MODE:
            self._place = 0
            if byte == op.CLEAR:
                self.cells = dict.fromkeys(self.at_risk, ord(" "))
                self.entry_mode |= op.INCREMENT

    def data(self, data: bytes) -> None:
        """Bytes written or read."""
        for byte in data:
            if self._place is not None and self._ring[self._place] in self.at_risk:
                self.cells[self._ring[self._place]] = byte
            self._step(self.entry_mode & op.INCREMENT)

    def _step(self, forward: int) -> None:
        if self._place is not None:
            self._place = (self._place + (1 if forward else -1)) % len(self._ring)

"""What the host must remember of a controller, worked out from the steps that it was sent."""

from collections.abc import Iterable

from ..transport.base import Step
from . import instructions as op
from .pacing import BlindStep


class Tracker:
    """Follows the address counter, for reads and for the faulty Return Home of an early HD44780A.

    That may lose the four cells in `at_risk`, which the host must write again: see Table 16 of Sharp's
    dot-matrix LCD manual.
    """

    def __init__(self, two_line: bool) -> None:
        self._ring = [*range(0x28), *range(0x40, 0x68)] if two_line else [*range(0x50)]
        self._place: int | None = None  # of the counter in the ring; None in CGRAM
        self.at_risk = (0x23, 0x27, 0x63, 0x67) if two_line else (0x43, 0x47, 0x4B, 0x4F)
        self.cells: dict[int, int] = {}  # the codes in the cells at risk, where they are known
        self.entry_mode = op.ENTRY_MODE | op.INCREMENT
        self.ram = op.SET_DDRAM_ADDRESS  # the opcode that addresses the RAM that the counter is in
        self.may_read = False  # only an address instruction loads the chip's output register

    def follow(self, steps: Iterable[Step]) -> None:
        for step in steps:
            if isinstance(step, BlindStep):
                continue  # start-up and other instruction sets, which leave the counter alone
            if step.rs:
                self.transferred(step.data)
                self.may_read = False
            else:
                self._instructed(step.data[0])

    def transferred(self, data: bytes) -> None:
        """Moves the counter past bytes that were written or read."""
        for byte in data:
            if self._place is not None and self._ring[self._place] in self.at_risk:
                # Replaced, not changed: Sequencer makes shallow copies of the tracker.
                self.cells = self.cells | {self._ring[self._place]: byte}
            self._step(self.entry_mode & op.INCREMENT)

    def _instructed(self, byte: int) -> None:
        self.may_read = byte >= op.SET_CGRAM_ADDRESS
        if self.may_read:
            address = byte - op.SET_DDRAM_ADDRESS
            self.ram = op.SET_CGRAM_ADDRESS if address < 0 else op.SET_DDRAM_ADDRESS
            self._place = self._ring.index(address) if address in self._ring else None
        elif byte & 0xF8 == op.SHIFT:
            self._step(byte & op.RIGHT)
        elif byte & 0xFC == op.ENTRY_MODE:
            self.entry_mode = byte
        elif op.is_clear_or_home(byte):
            self.ram, self._place = op.SET_DDRAM_ADDRESS, 0
            if byte == op.CLEAR:
                self.cells = dict.fromkeys(self.at_risk, ord(" "))
                self.entry_mode |= op.INCREMENT

    def _step(self, forward: int) -> None:
        if self._place is not None:
            self._place = (self._place + (1 if forward else -1)) % len(self._ring)

"""The module as it is sold: one or two controllers, the glass that they drive, and a light."""

from ..transport.base import RGB
from ..transport.clock import Clock
from .chip import ChipModel
from .snapshot import Snapshot

AFTER_A_FAULT = " (after an injected fault)"
_MOST_VIOLATIONS = 1000


class Panel:
    def __init__(
        self, size: tuple[int, int], rom: str, model: type[ChipModel], split: bool | None, clock: Clock
    ) -> None:
        (self._cols, self._rows), self._rom, self._split, self.clock = size, rom, split, clock
        self.chips = [model(clock, self.violate) for _ in range(2 if self._cols * self._rows > 80 else 1)]
        for chip in self.chips:
            chip.rows = self._rows // len(self.chips)
        self.light: RGB = (1.0, 1.0, 1.0)
        self.violations: list[str] = []
        self.after_fault = False  # violations are then no mistake of the driver's

    def resize(self, size: tuple[int, int]) -> None:
        """Of a panel with one controller."""
        self._cols, self._rows = size

    def violate(self, what: str) -> None:
        if len(self.violations) < _MOST_VIOLATIONS:
            excuse = AFTER_A_FAULT if self.after_fault else ""
            self.violations.append(f"At {self.clock.now():.6f} s, {what}{excuse}")

    def snapshot(self) -> Snapshot:
        codes, cursor, owner = [], None, self.chips[0]
        for row in range(self._rows):
            chip, addresses = self._addresses(row)
            codes.append(bytes(0x20 if address is None else chip.ddram[address] for address in addresses))
            if (chip.underline or chip.blink) and not chip.in_cgram and chip.address in addresses:
                cursor, owner = (row, addresses.index(chip.address)), chip
        height = 11 if owner.tall_font and not owner.two_line else 8
        cgram = tuple(bytes(chip.cgram) for chip in self.chips)
        return Snapshot(
            self._rom, height, tuple(codes), cgram, cursor, owner.underline, owner.blink, self.light
        )

    def _addresses(self, row: int) -> tuple[ChipModel, list[int | None]]:
        """The controller of a row, and the address that each of its cells shows."""
        which, line = divmod(row, self._rows // len(self.chips))
        chip, cols = self.chips[which], self._cols
        split = self._split
        if split is None:  # a 16x1 is usually wired as two lines of 8
            split = (cols, self._rows) == (16, len(self.chips)) and chip.two_line
        if not chip.lit:
            return chip, [None] * cols
        if split:
            return chip, [chip.address_at(*divmod(col, cols // 2), cols) for col in range(cols)]
        return chip, [chip.address_at(line, col, cols) for col in range(cols)]

"""The size of the glass, where nobody states it: 16x2, until the script writes to the lower rows."""

import os
from typing import Any

from ..compat import lcddriver
from ..compat.emulation import Base
from ..display.options import DEFAULT_SIZE
from ..opening.request import VARIABLE, Request
from .glass import Glass
from .judge import Judge
from .patching import Patches


class Sizer:
    def __init__(self, glass: Glass, device: Request) -> None:
        self._glass = glass
        self._is_stated = bool(device.size or glass.marked.size)
        self.has_grown = self.has_cropped = False

    def fit(self, chip: Judge) -> None:
        if self._may_grow():
            self.has_cropped = chip.has_text_off_a_16x2
            if chip.has_four_rows != self.has_grown:
                self.has_grown = chip.has_four_rows
                self._glass.resize((20, 4) if self.has_grown else DEFAULT_SIZE)

    def follow_lcddriver(self, patches: Patches) -> None:
        """`compat.lcddriver` states no size either. It gets a 20x4, and the glass grows once it must."""
        glass, chip = self._glass, Judge(self._glass.timeline, lambda violation: None)
        chip.two_line = True

        def hear(rs: bool, *codes: int) -> None:
            for code in codes:
                chip.write(rs, code & 0xFF)
            self.fit(chip)

        def open_larger(lcd: Any, place: object, spec: str, **options: Any) -> None:
            if spec != os.environ.get(VARIABLE) or not self._may_grow():
                return Base._open(lcd, place, spec, **options)  # noqa: SLF001
            with Patches() as meanwhile:
                meanwhile.set(glass, "stated", glass.stated._replace(size=glass.size))
                Base._open(lcd, place, spec, size="20x4", **options)  # noqa: SLF001
            lcd._memory.hear = hear  # noqa: SLF001

        patches.set(lcddriver.lcd, "_open", open_larger)

    def _may_grow(self) -> bool:
        return not self._is_stated and (self.has_grown or self._glass.size == DEFAULT_SIZE)

"""A transport with a model of the display behind it."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .. import checks
from ..display.picture import Backlight
from ..display.settings import parse_size
from ..errors import ConfigError
from ..text.charset import ROMS
from ..text.glyph import Glyph
from ..transport.base import RGB, Step, Transport
from ..transport.clock import Clock
from .chip import ChipModel
from .clock import VirtualClock
from .frame import Frame
from .relatives import MODELS

AFTER_A_FAULT = " (after an injected fault)"
_MOST_VIOLATIONS = 1000
_MOST_FRAMES = 400  # of a GIF


class Simulator(Transport):
    """The slowest controller that the datasheets allow, on a virtual clock.

    `split` says whether one row is wired as two halves; by default a 16x1 suits either mode.
    `width` is the number of data lines: 4, or 8 for a serial `chip`.
    """

    readable = True

    def __init__(
        self,
        cols: int = 16,
        rows: int = 2,
        *,
        rom: str = "A00",
        chip: str = "hd44780",
        split: bool | None = None,
        width: int | None = None,
    ) -> None:
        self._cols, self._rows = self.size = parse_size((cols, rows))
        self._rom = checks.choice("rom", rom, ROMS)
        self.chip = checks.choice("chip", chip, MODELS)
        self._split = None if split is None else checks.flag("split", split)
        model = MODELS[self.chip]
        if width not in (None, 4, 8):
            raise ConfigError(f"width is the number of data lines, 4 or 8, not {width!r}.")
        self.width = width or (8 if model.serial else 4)
        self.enables = 2 if cols * rows > 80 else 1
        self._has_e_line = not model.serial
        self._clock = self._new_clock()
        self.violations: list[str] = []
        self._after_fault = self._updating = False
        self._chips = [model(self._clock, self._violate) for _ in range(self.enables)]
        self._light: RGB = (1.0, 1.0, 1.0)
        self._film: deque[tuple[float, Frame]] = deque(maxlen=_MOST_FRAMES)

    @property
    def lines(self) -> list[str]:
        """What a person would read off the glass."""
        return self._frame().lines()

    @property
    def codes(self) -> list[bytes]:
        """The character codes on the glass, row by row."""
        return list(self._frame().codes)

    def glyph_at(self, row: int, col: int) -> Glyph | None:
        """The CGRAM glyph in a cell, or `None` where it shows a ROM character."""
        row, col = (
            checks.integer("row", row, 0, self._rows - 1),
            checks.integer("col", col, 0, self._cols - 1),
        )
        rows = self._frame().glyph_at(row, col)
        return None if rows is None else Glyph(rows)

    @property
    def cursor(self) -> tuple[int, int] | None:
        """Where a cursor shows, if one does."""
        return self._frame().cursor

    @property
    def backlight(self) -> Backlight:
        """A bool when off or fully on, a float when dimmed, else (r, g, b)."""
        red, green, blue = self._light
        if not red == green == blue:
            return self._light
        return bool(red) if red in (0, 1) else red

    def advance(self, seconds: float) -> None:
        self._clock.wait(checks.number("seconds", seconds, 0))

    def glitch(self, nibble: int = 0) -> None:
        """A stray pulse on E with `nibble` on the data lines. On a 4-bit bus the chip is then out of step."""
        lines = checks.integer("nibble", nibble, 0, 15) << 4
        self._after_fault = True
        for chip in self._chips:
            if not chip.eight_bit and chip.pending is None:
                chip.pending = lines
            elif not chip.busy:
                chip.strobe(False, lines | chip.unwired)
        self._changed()

    def power_cycle(self) -> None:
        """The display loses power, and comes back blank and busy with its reset."""
        self._after_fault = True
        for chip in self._chips:
            chip.power_on()
        self._changed()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the glass as a `.png`, or the last 400 pictures as a `.gif`."""
        from . import image

        image.save(os.fspath(path), self._frame(), self._film)

    def __str__(self) -> str:
        return "\n".join(self._frame().boxed())

    def send(self, steps: Sequence[Step], enable: int = 0) -> None:
        chip, wait = self._chips[enable], self._clock.wait
        for step in steps:
            if not step.data:
                wait(step.wait)
            for byte in step.data:
                if self.width == 8:
                    chip.strobe(step.rs, byte)
                else:
                    chip.strobe(step.rs, byte & 0xF0 | chip.unwired)
                    if not step.nibble:
                        chip.strobe(step.rs, byte << 4 & 0xF0 | chip.unwired)
                wait(step.wait)
        self._changed()

    def read(self, rs: bool, enable: int = 0) -> int:
        chip, byte = self._chips[enable], 0
        for _ in range(8 // self.width):
            byte = byte << self.width | chip.offer(rs) >> 8 - self.width
            chip.end_read(rs)
        self._clock.wait(2e-6)  # so that polling gets somewhere
        return byte

    def set_backlight(self, rgb: RGB) -> None:
        self._light = rgb
        self._changed()

    def reset(self) -> None:
        self._after_fault &= any(chip.busy for chip in self._chips)

    def _new_clock(self) -> Clock:
        return VirtualClock()

    def _violate(self, what: str) -> None:
        if len(self.violations) < _MOST_VIOLATIONS:
            self.violations.append(f"At {self.clock():.6f} s, {what}{AFTER_A_FAULT * self._after_fault}")

    @contextmanager
    def _one_picture(self) -> Iterator[None]:
        self._updating = True
        try:
            yield
        finally:
            self._updating = False
        self._changed()

    def _changed(self) -> None:
        if self._updating:
            return
        frame = self._frame()
        if not self._film or frame != self._film[-1][1]:
            if self._film and frame.cgram == self._film[-1][1].cgram:
                frame = frame._replace(cgram=self._film[-1][1].cgram)  # one copy serves
            self._film.append((self.clock(), frame))
            self._show(frame)

    def _show(self, frame: Frame) -> None:
        """A new picture has appeared."""

    def _addresses(self, row: int) -> tuple[ChipModel, list[int | None]]:
        chip, cols = self._chips[row * self.enables // self._rows], self._cols
        split = (self.size == (16, 1) and chip.two_line) if self._split is None else self._split
        if not chip.lit:
            return chip, [None] * cols
        if split:
            return chip, [chip.address_at(*divmod(col, cols // 2), cols) for col in range(cols)]
        line = row % (self._rows // self.enables)
        return chip, [chip.address_at(line, col, cols) for col in range(cols)]

    def _frame(self) -> Frame:
        codes, cursor, owner = [], None, self._chips[0]
        for row in range(self._rows):
            chip, addresses = self._addresses(row)
            codes.append(bytes(0x20 if address is None else chip.ddram[address] for address in addresses))
            if (chip.underline or chip.blink) and not chip.in_cgram and chip.address in addresses:
                cursor, owner = (row, addresses.index(chip.address)), chip
        height = 11 if owner.tall_font and not owner.two_line else 8
        cgram = tuple(bytes(chip.cgram) for chip in self._chips)
        return Frame(
            self._rom, height, tuple(codes), cgram, cursor, owner.underline, owner.blink, self._light
        )


def model_options(display: dict[str, Any]) -> dict[str, Any]:
    """The panel that a `Display` with these options expects."""
    options = {key: display[key] for key in ("rom", "split") if display.get(key) is not None}
    if isinstance(display.get("chip"), str):
        options["chip"] = display["chip"]
    return options

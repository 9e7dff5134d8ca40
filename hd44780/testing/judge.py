"""A typical chip that judges what a script's own driver sends it. Nobody sees its glass."""

import string
from functools import cache

from ..sim.chip import ChipModel
from ..sim.relatives import MODELS

# What drivers send most. On four lines, a lone nibble of the initialisation reads as 2F or 3F.
_USUAL = bytes.fromhex("01 02 06 08 0C 0E 0F 14 18 1C 20 28 2A 2C 2F 30 32 33 38 39 3C 3F 40 80 94 C0 D4")
_TEXT_SCORES = {
    **dict.fromkeys(f" .:{string.ascii_letters}{string.digits}".encode(), 2),
    **dict.fromkeys((*range(0x10), *range(0xA0, 0x100)), 1),  # glyphs, and other alphabets
    **dict.fromkeys((*range(0x10, 0x20), *range(0x80, 0xA0)), -2),  # blank in most ROMs
}
_SLOW_ONES = {0x01: "Clear", 0x02: "Return Home"}
_LOWER_ROWS = 0x14  # where rows 2 and 3 of a 20x4 start, within each line of DDRAM


class Judge(ChipModel):
    instruction_time = data_time = 37e-6
    clear_time = 1.52e-3
    lenient = True

    width: int | None = None  # the data lines that are wired; None for a serial controller
    score = 0  # rises with each byte that makes sense, and falls with each that does not
    missed = ""  # describes the first byte that came too early
    was_lit = _is_set_up = False
    _has_shifted = _in_lower_rows = _wrote_lower_rows = _wrote_far = False
    _known: frozenset[int] = frozenset()  # a repeated instruction is no further evidence
    _latest, _latest_at = (False, 0), 0.0
    _began_at = 0.0  # when the first half of the present byte came

    @property
    def has_four_rows(self) -> bool:
        """A script that shifts the display may keep text there, to scroll it in."""
        return self._wrote_lower_rows and not self._has_shifted

    @property
    def has_text_off_a_16x2(self) -> bool:
        return self._wrote_far and not self._wrote_lower_rows and not self._has_shifted

    def strobe(self, rs: bool, lines: int) -> None:
        self._began_at = self._clock.now() if self.pending is None else self._began_at
        super().strobe(rs, lines)

    def end_read(self, rs: bool) -> None:
        """A driver that reads has waited for the busy flag."""
        self._busy_until = -1.0

    def write(self, rs: bool, byte: int) -> None:
        came_at = self._began_at if self.width else self._clock.now()
        # A chip that is in 4-bit mode already takes parts of an initialisation for Return Home.
        initialises = not rs and (byte == 3 or byte >> 5 == 1 or (byte, self._latest) == (2, (False, 3)))
        if came_at < self._busy_until and not initialises and not self.missed:
            gap, needed = (round((each - self._latest_at) * 1e6) for each in (came_at, self._busy_until))
            earlier = _name(*self._latest)
            self.missed = f"{_name(rs, byte)} came {gap} us after {earlier}, which takes {needed} us"
        super().write(rs, byte)
        self._latest, self._latest_at = (rs, byte), self._clock.now()
        self.was_lit |= self.lit and self._is_set_up
        if initialises:
            self._busy_until = min(self._busy_until, self._latest_at + self.instruction_time)

    def _execute(self, byte: int) -> float:
        if byte in _USUAL and byte not in self._known:
            self._known |= {byte}
            self.score += 3
        elif byte not in _USUAL and not self._is_an_address(byte):
            self.score -= 4
        self._is_set_up |= byte >> 5 == 1
        self._has_shifted |= byte >> 3 == 3
        if byte in _SLOW_ONES or (byte & 0x80 and byte & 0x3F <= _LOWER_ROWS):
            # A later address leaves it as it is, since some drivers step over spaces that way.
            self._in_lower_rows = byte & 0x3F == _LOWER_ROWS
        return super()._execute(byte)

    def _is_an_address(self, byte: int) -> bool:
        """Of a cell, or of a glyph's first row."""
        return self._exists(byte & 0x7F) if byte & 0x80 else byte & 0xC7 == 0x40

    def _store(self, byte: int) -> float:
        if not self._is_set_up or self.width == (4 if self.eight_bit else 8):
            self.score -= 6
        elif self.in_cgram:
            self.score += 3 if byte < 0x20 else -4
        else:
            self.score += _TEXT_SCORES.get(byte, 0)
        if not self.in_cgram and byte != 0x20:
            self._wrote_far |= self.address & 0x3F >= 16
            self._wrote_lower_rows |= (
                self._in_lower_rows and self.two_line and self.address & 0x3F >= _LOWER_ROWS
            )
        self._has_shifted |= self.auto_shift
        return super()._store(byte)


@cache
def judge_for(chip: str) -> type[Judge]:
    """A relative's own instructions do not reach the `Judge`, and so do not count against it."""
    model = MODELS[chip]
    return Judge if model is ChipModel else type(model.__name__, (model, Judge), {})


def _name(rs: bool, byte: int) -> str:
    if not rs:
        return _SLOW_ONES.get(byte, f"instruction {byte:#04x}")
    return f"the character {chr(byte)!r}" if 0x20 <= byte < 0x7F else f"the code {byte:#04x}"

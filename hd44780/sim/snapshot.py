"""The glass at one instant, and how a person would read it."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from ..text import charset, font, roms
from ..text.glyph import Rows, padded
from ..transport.base import RGB

_UNREADABLE = (21, 10) * 4


class Snapshot(NamedTuple):
    rom: str
    height: int  # dots in a cell: 8 or 11
    codes: tuple[bytes, ...]
    cgram: tuple[bytes, ...]  # of each controller
    cursor: tuple[int, int] | None
    underline: bool
    blink: bool
    light: RGB

    def glyph_at(self, row: int, col: int) -> Rows | None:
        code, cgram = self.codes[row][col], self.cgram[row * len(self.cgram) // len(self.codes)]
        if code >= 0x10:
            return None
        start = (code & 7 if self.height == 8 else code & 6) * 8
        return tuple(byte & 31 for byte in cgram[start : start + self.height])

    def lines(self) -> list[str]:
        lines = []
        for row, codes in enumerate(self.codes):
            line = ""
            for col in range(len(codes)):
                line += self._reading(row, col, line[-1:])
            lines.append(line)
        return lines

    def reads_as(self, rows: Sequence[Sequence[str | None]], defined: Mapping[str, Rows]) -> bool:
        """Whether each cell shows that character, in any shape that it can have with a slot free."""
        lines = self.lines()
        for row, cells in enumerate(rows):
            for col, cell in enumerate(cells):
                if row >= len(lines) or col >= len(lines[row]):
                    seen: set[object] = {" "}
                else:
                    seen = {lines[row][col], self.glyph_at(row, col) or self.codes[row][col]}
                looks = (charset.look(cell or " ", rom, self.height) for rom in (None, self.rom))
                if not seen & {cell, defined.get(cell or " "), *looks}:
                    return False
        return True

    def dots(self, row: int, col: int) -> Rows:
        """A cell's dots, with the cursor. A blinking cursor is drawn lit."""
        rows = self.glyph_at(row, col)
        if rows is None:
            char = roms.character(self.rom, self.codes[row][col])
            known = char != roms.UNKNOWN and charset.drawn(char, self.rom, self.height)
            rows = known or padded(_UNREADABLE, self.height)
        if self.cursor != (row, col):
            return rows
        return (31,) * self.height if self.blink else (*rows[:-1], 31)

    def boxed(self) -> list[str]:
        edge = "─" * len(self.codes[0])
        return [f"┌{edge}┐", *(f"│{line}│" for line in self.lines()), f"└{edge}┘"]

    def _reading(self, row: int, col: int, before: str) -> str:
        rows = self.glyph_at(row, col)
        if rows is not None:
            return _characters(self.rom, self.height).get(rows, roms.UNKNOWN)
        char = roms.character(self.rom, self.codes[row][col])
        # Shapes that stand for two characters are read by their neighbour.
        if char == "ﾟ" and not "ｦ" <= before <= "ﾝ":
            return "°"
        if char == "･" and not "ｦ" <= before <= "ﾟ":
            return "·"
        if char == "β" and before.isalpha() and before < "\u0250":
            return "ß"
        return "µ" if char == "μ" else char


@cache
def _characters(rom: str, height: int) -> dict[Rows | None, str]:
    """The character for each bitmap of the font. A match on this ROM's baseline wins."""
    chars = font.characters()
    return {
        charset.drawn(char, baseline, height): char for baseline in (None, rom) for char in reversed(chars)
    }

"""What each cell looks like on one display, given its ROM and the user's own glyphs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from enum import IntEnum
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from . import charset
from .cells import SLOTS, Row
from .glyph import Rows
from .words import Word, find_words, script

Look = int | Rows | None  # a code, rows that need a slot, or nothing for a cell that is not ours
Codes = list[int | None]


class Claim(IntEnum):
    """Who gets a slot first."""

    DEFINITION = 0
    VITAL = 1  # it would be a ?, or a Latin letter among those of another script
    LETTER = 2
    FULL_BLOCK = 3
    BLOCK = 4


class Line(NamedTuple):
    """A row, and all that can be known of it without the other rows."""

    cells: Row
    codes: Codes  # with None for a cell that needs a slot
    needs: dict[str, Rows]  # the cells that need a slot
    words: tuple[Word, ...] = ()  # in Cyrillic, Greek or Hebrew
    columns: tuple[int, ...] = ()  # of their letters
    has_hebrew: bool = False

    @property
    def others(self) -> set[str]:
        """The cells outside those words that need a slot."""
        return self.needs.keys() & {cell for col, cell in enumerate(self.cells) if col not in self.columns}


class Looks:
    def __init__(
        self,
        rom: str | None,
        height: int,
        code_step: int,
        uploads: Mapping[int, Rows],
        definitions: Mapping[str, Rows],
    ) -> None:
        self.rom, self.height, self.code_step = rom, height, code_step
        self.uploads, self.definitions = uploads, definitions
        #: The codes of the cells that can change without any effect on others.
        self.plain: dict[str | None, int] = {
            cell: code for cell, code in charset.SHARED.items() if cell not in definitions
        }
        self.look = lru_cache(maxsize=512)(self._look)
        self.rank = lru_cache(maxsize=512)(self._rank)
        self.line = lru_cache(maxsize=32)(self._line)

    def defined(self, cell: str) -> Rows | None:
        """An emoji's definition also serves for it with a skin tone."""
        return self.definitions.get(cell) or self.definitions.get(cell[0])

    def stand_in(self, cell: str) -> int:
        return charset.stand_in(cell[0] if self.defined(cell) else cell, self.rom)

    def glyphs(self, cells: Iterable[str]) -> set[Rows]:
        """What these cells need in slots."""
        return {look for look in map(self.look, cells) if isinstance(look, tuple)}

    def can_draw(self, cells: Iterable[str]) -> bool:
        return all(charset.own_look(cell, self.rom, self.height) for cell in cells)

    def _look(self, cell: str | None) -> Look:
        if cell is None:
            return None
        if cell[0] in SLOTS and ord(cell[0]) in self.uploads and cell not in self.definitions:
            return ord(cell[0]) * self.code_step
        return self.defined(cell) or self.plain.get(cell) or charset.look(cell, self.rom, self.height)

    def _rank(self, cell: str) -> tuple[Claim, bool, bool]:
        """Its claim, whether it has a stand-in, and whether that is its whole spelling. The least wins."""
        defined = self.defined(cell)
        if charset.is_block(cell) and not defined:
            return Claim.FULL_BLOCK if cell == "█" else Claim.BLOCK, True, True
        replaceable = self.stand_in(cell) != charset.UNKNOWN
        claim = Claim.LETTER if replaceable and not script(cell) else Claim.VITAL
        return Claim.DEFINITION if defined else claim, replaceable, not charset.is_spelt_in_part(cell)

    def _line(self, cells: Row) -> Line:
        special = {cell: self.look(cell) for cell in dict.fromkeys(cells) if cell and cell not in self.plain}
        codes = [look if isinstance(look, int) else None for look in map(self.look, cells)]
        needs = {cell: look for cell, look in special.items() if isinstance(look, tuple)}
        scripts = {script(cell) for cell in filter(script, special) if not self.defined(cell)}
        if not scripts:
            return Line(cells, codes, needs)
        found = find_words(cells, self.defined)
        words = tuple(tuple(word.values()) for word in found)
        return Line(cells, codes, needs, words, tuple(chain.from_iterable(found)), "h" in scripts)

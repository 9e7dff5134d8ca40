"""What each cell looks like on one display, given its ROM and the user's own glyphs."""

from collections.abc import Collection, Iterable, Mapping
from enum import IntEnum
from functools import lru_cache
from itertools import chain, filterfalse
from typing import NamedTuple

from . import charset
from .cells import SLOTS, Row
from .glyph import Rows
from .words import Word, find_words, script

Codes = dict[str | None, int]
NO_CODE = 0x08  # codes 8 to 15 repeat the slots, and are never sent


class Precedence(IntEnum):
    """Who gets a slot first."""

    DEFINITION = 0
    VITAL = 1  # it would be a ?, or a Latin letter among those of another script
    LETTER = 2
    FULL_BLOCK = 3
    BLOCK = 4


class Line(NamedTuple):
    """A row, and all that can be known of it without the other rows."""

    cells: Row
    codes: Codes  # of the cells that are not plain, and need no slot
    needs: dict[str, Rows]  # the cells that need one
    others: Collection[str]  # those of them that are outside words
    words: tuple[Word, ...] = ()  # in Cyrillic, Greek or Hebrew
    columns: tuple[int, ...] = ()  # of their letters
    has_hebrew: bool = False


class Looks:
    def __init__(
        self,
        rom: str | None,
        height: int,
        code_step: int,
        uploaded: Collection[int],
        definitions: Mapping[str, Rows],
    ) -> None:
        self.rom, self.height, self.code_step = rom, height, code_step
        self.uploaded, self.definitions = uploaded, definitions
        self.free_slots = [slot for slot in range(len(SLOTS) // code_step) if slot not in uploaded]
        #: The codes of the cells that can change without any effect on others.
        self.plain: Codes = {cell: code for cell, code in charset.SHARED.items() if cell not in definitions}
        self.look = lru_cache(maxsize=512)(self._look)
        self.rank = lru_cache(maxsize=512)(self._rank)
        self.can_draw = lru_cache(maxsize=256)(self._can_draw)
        self.line = lru_cache(maxsize=128)(self._line)
        self._sorted_out = lru_cache(maxsize=64)(self._sort_out)

    def defined(self, cell: str) -> Rows | None:
        """An emoji's definition also serves for it with a skin tone."""
        return self.definitions.get(cell) or self.definitions.get(cell[0])

    def stand_in(self, cell: str) -> int:
        return charset.stand_in(cell[0] if self.defined(cell) else cell, self.rom)

    def glyphs(self, cells: Iterable[str]) -> set[Rows]:
        """What these cells need in slots."""
        return {look for look in map(self.look, cells) if isinstance(look, tuple)}

    def _can_draw(self, cells: Word) -> bool:
        return all(charset.own_look(cell, self.rom, self.height) for cell in cells)

    def _look(self, cell: str) -> int | Rows:
        """A code, or rows that need a slot."""
        if cell[0] in SLOTS and ord(cell[0]) in self.uploaded and cell not in self.definitions:
            return ord(cell[0]) * self.code_step
        return self.defined(cell) or self.plain.get(cell) or charset.look(cell, self.rom, self.height)

    def _rank(self, cell: str) -> tuple[Precedence, bool, bool]:
        """A sort key for slots, lowest first: precedence, has a stand-in, the stand-in spells it whole."""
        defined = self.defined(cell)
        if charset.is_block(cell) and not defined:
            return Precedence.FULL_BLOCK if cell == "█" else Precedence.BLOCK, True, True
        replaceable = self.stand_in(cell) != charset.UNKNOWN
        precedence = Precedence.LETTER if replaceable and not script(cell) else Precedence.VITAL
        if defined:
            precedence = Precedence.DEFINITION
        return precedence, replaceable, not charset.is_spelt_in_part(cell)

    def _line(self, cells: Row) -> Line:
        special = tuple(dict.fromkeys(filterfalse(self.plain.__contains__, cells)))
        codes, needs, scripts = self._sorted_out(special)
        if not scripts:
            return Line(cells, codes, needs, needs)
        found = find_words(cells, self.defined)
        words, columns = tuple(tuple(word.values()) for word in found), tuple(chain.from_iterable(found))
        others = needs.keys() & (cells[col] for col in set(range(len(cells))).difference(columns))
        return Line(cells, codes, needs, others, words, columns, "h" in scripts)

    def _sort_out(self, cells: Row) -> tuple[Codes, dict[str, Rows], set[str]]:
        """The cells that have a code, those that need a slot, and the scripts of their words."""
        looks = {cell: self.look(cell) for cell in cells if cell}
        codes: Codes = {cell: look for cell, look in looks.items() if isinstance(look, int)}
        needs = {cell: look for cell, look in looks.items() if isinstance(look, tuple)}
        scripts = {script(cell) for cell in filter(script, looks) if not self.defined(cell)}
        return codes | {None: NO_CODE}, needs, scripts

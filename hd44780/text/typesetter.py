"""From one controller's rows to its codes and glyphs: words are spelt, laid out, and given slots."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count
from typing import NamedTuple

from .cells import SLOTS, Row
from .direction import laid_out
from .glyph import Rows
from .ladder import Ladder, Spelling
from .looks import Codes, Line, Looks
from .slots import Allocation, Group


class Page(NamedTuple):
    codes: list[Codes]  # of each row, left to right
    glyphs: dict[int, Rows]  # what each slot in use must hold
    orders: dict[int, list[int]]  # for a row with Hebrew, which column is shown at each place

    def place(self, row: int, col: int) -> int:
        return self.orders[row].index(col) if row in self.orders else col


class Typesetter:
    """With `shares`, each row has slots of its own, so that another program can rewrite just one row."""

    def __init__(self, rom: str | None, height: int, slots: int, *, shares: bool) -> None:
        self._rom, self._height, self._slots, self._shares = rom, height, slots, shares
        self._code_step = len(SLOTS) // slots
        self._looks = Looks(rom, height, self._code_step, {}, {})
        self._spellings: dict[int, Spelling] = {}

    def page(
        self,
        rows: Sequence[Row],
        uploads: Mapping[int, Rows],
        definitions: Mapping[str, Rows],
        loaded: Mapping[int, Rows],
        sent: Iterable[int | None],
    ) -> Page:
        """`loaded` is what the slots hold, least recently used first. `sent` are the codes on the glass."""
        if (uploads, definitions) != (self._looks.uploads, self._looks.definitions):
            self._looks = Looks(self._rom, self._height, self._code_step, uploads, definitions)
        return self._set(rows, self._looks, uploads, loaded, sent)

    def _set(
        self,
        rows: Sequence[Row],
        looks: Looks,
        uploads: Mapping[int, Rows],
        loaded: Mapping[int, Rows],
        sent: Iterable[int | None],
    ) -> Page:
        written, groups = list(map(looks.line, rows)), self._groups(rows, uploads)
        showing = {code // self._code_step for code in _SLOT_CODES.intersection(sent)}
        # Where rows have shares, a bar or a sign may hold a slot that another row's words counted on.
        for withheld in count():
            spellings = self._spell(written, groups, looks, withheld)
            lines, orders = list(written), {}
            for row, spelling in spellings.items():
                cells = _respelt(written[row], spelling)
                if written[row].has_hebrew:
                    cells, orders[row] = laid_out(rows[row], cells)
                lines[row] = looks.line(cells)
            allocation = Allocation(lines, groups, looks, loaded, showing)
            letters = (cell for spelling in spellings.values() for word in spelling.shown for cell in word)
            if not spellings or looks.glyphs(letters) <= set(allocation.glyphs.values()):
                break
        self._spellings = {
            row: past._replace(written=(), shown=()) for row, past in self._spellings.items()
        } | spellings
        codes = [
            list(map(table.get, line.cells, line.codes))
            for line, table in zip(lines, allocation.codes, strict=True)
        ]
        return Page(codes, {**uploads, **allocation.glyphs}, orders)

    def _groups(self, rows: Sequence[Row], uploads: Mapping[int, Rows]) -> list[Group]:
        def free(start: int, stop: int) -> list[int]:
            return [slot for slot in range(start, stop) if slot not in uploads]

        if not self._shares:
            return [Group(range(len(rows)), free(0, self._slots))]
        share = self._slots // len(rows)
        return [
            Group([row], free(row * share, (row + 1) * share), lends=None not in cells)
            for row, cells in enumerate(rows)
        ]

    def _spell(
        self, lines: list[Line], groups: list[Group], looks: Looks, withheld: int
    ) -> dict[int, Spelling]:
        """For each row that has words. Groups that lend pool their slots, and any other keeps to its own."""
        spellings: dict[int, Spelling] = {}
        if not any(line.words for line in lines):
            return spellings
        for pool in [
            [group for group in groups if group.lends],
            *([group] for group in groups if not group.lends),
        ]:
            pooled = {row: lines[row] for group in pool for row in group.rows}
            slots = max(0, sum(len(group.share) for group in pool) - withheld)
            ladder = Ladder(looks, slots, chain.from_iterable(line.others for line in pooled.values()))
            spellings |= ladder.spell(
                {row: line.words for row, line in pooled.items() if line.words}, self._spellings
            )
        return spellings


_SLOT_CODES = frozenset(range(len(SLOTS)))


def _respelt(line: Line, spelling: Spelling) -> Row:
    letters = dict(zip(line.columns, chain.from_iterable(spelling.shown), strict=True))
    return tuple(map(letters.get, count(), line.cells))

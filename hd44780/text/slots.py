"""Handing the CGRAM slots to what a picture needs."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from . import charset
from .glyph import Rows
from .looks import Claim, Line, Looks

# Stripes carry the meaning of big digits and triple bars, and would round to nothing.
_STRIPES = {"🬂": '"', "▀": '"', "🬋": "-", "🬎": "=", "🬹": "=", "🬰": "=", "☰": "#"}
# These are stripes only beside their kin, and otherwise the steps of a sparkline.
_LOW_STRIPES = {"▂": "🬂🬋🬎🬹🬰☰", "▄": "▀"}


class Group(NamedTuple):
    """Rows, and the slots that they have the first right to."""

    rows: Sequence[int]
    share: Sequence[int]
    lends: bool = True  # other groups may take what it leaves


class Allocation:
    """`loaded` is what the slots hold, least recently used first; `showing` are those on the glass."""

    def __init__(
        self,
        lines: Sequence[Line],
        groups: Sequence[Group],
        looks: Looks,
        loaded: Mapping[int, Rows],
        showing: Collection[int],
    ) -> None:
        self._lines, self._looks, self._loaded, self._showing = lines, looks, loaded, showing
        #: What each slot in use must hold.
        self.glyphs: dict[int, Rows] = {}
        needs = [_needs(lines[row] for row in group.rows) for group in groups]
        self._needs = _needs(lines)
        for group, need in zip(groups, needs, strict=True):
            self._give(need, group.share)
        if len(groups) > 1:
            # Last slot first: a later program that rewrites one row fills its share from the front.
            self._lend([slot for group in groups if group.lends for slot in group.share][::-1])
        #: For each row, the code of each cell that needs a slot.
        self.codes: list[dict[str | None, int]] = []
        for group, need in zip(groups, needs, strict=True):
            self.codes += [self._codes(need, group.share)] * len(group.rows)

    def _give(self, needs: Mapping[str, Rows], slots: Iterable[int]) -> None:
        free = [slot for slot in slots if slot not in self.glyphs]
        winners = dict.fromkeys(needs.values())
        if len(winners) > len(free):
            winners = dict.fromkeys(
                [*dict.fromkeys(map(needs.__getitem__, self._ranked(needs)))][: len(free)]
            )
        for slot in free:  # what is loaded stays put
            if (rows := self._loaded.get(slot)) in winners:
                self.glyphs[slot] = rows
                del winners[rows]
        if winners:  # the rest go where they disturb least
            age = {slot: place for place, slot in enumerate(self._loaded)}
            free = [slot for slot in free if slot not in self.glyphs]
            free.sort(key=lambda slot: (slot in self._showing, age.get(slot, -1)))
            self.glyphs.update(zip(free, winners, strict=False))

    def _ranked(self, needs: Mapping[str, Rows]) -> list[str]:
        on_glass = set(map(self._loaded.get, self._showing))
        cells = list(chain.from_iterable(line.cells for line in self._lines if line.needs))
        # A slot for ê also serves an ệ that has none.
        cells += [fewer for cell in needs for fewer in charset.with_fewer_marks(cell)[:1]]

        def rank(cell: str) -> tuple[int, ...]:
            claim, replaceable, spelt_whole = self._looks.rank(cell)
            return claim, replaceable, needs[cell] not in on_glass, spelt_whole, -cells.count(cell)

        return sorted(needs, key=rank)

    def _lend(self, lent: list[int]) -> None:
        left_over = {cell: rows for cell, rows in self._needs.items() if rows not in self.glyphs.values()}
        for slot in lent:  # when slots are short, a glyph that two rows have loaded gives one up
            short = len(set(left_over.values())) > len(set(lent) - self.glyphs.keys())
            if short and list(self.glyphs.values()).count(self.glyphs.get(slot, ())) > 1:
                del self.glyphs[slot]
        self._give(left_over, lent)

    def _codes(self, needs: Mapping[str, Rows], share: Sequence[int]) -> dict[str | None, int]:
        own_last = sorted(self.glyphs, key=share.__contains__)
        available = {self.glyphs[slot]: slot * self._looks.code_step for slot in own_last}
        return {
            cell: available[rows] if rows in available else self._without_slot(cell, available)
            for cell, rows in needs.items()
        }

    def _without_slot(self, cell: str, available: Mapping[Rows, int]) -> int:
        looks = self._looks
        if looks.rank(cell)[0] <= Claim.LETTER:
            for look in map(looks.look, () if looks.defined(cell) else charset.with_fewer_marks(cell)):
                if isinstance(look, tuple) and look in available:
                    return available[look]
            return looks.stand_in(cell)
        if cell in _STRIPES or self._needs.keys() & _LOW_STRIPES.get(cell, ""):
            return charset.SHARED[_STRIPES.get(cell, "_")]
        full = charset.look("█", looks.rom, looks.height)
        showable = {
            (0,) * looks.height: charset.SPACE,
            (31,) * looks.height: full if isinstance(full, int) else ord("#"),
        }
        for other, rows in self._needs.items():
            if charset.is_block(other) and rows in available:
                showable[rows] = available[rows]
        return showable[_nearest(self._needs[cell], tuple(showable))]


def _needs(lines: Iterable[Line]) -> dict[str, Rows]:
    needs: dict[str, Rows] = {}
    for line in lines:
        needs |= line.needs
    return needs


@lru_cache(maxsize=64)
def _nearest(block: Rows, blocks: tuple[Rows, ...]) -> Rows:
    """The one that differs in the fewest dots."""
    return min(blocks, key=lambda rows: sum((a ^ b).bit_count() for a, b in zip(rows, block, strict=True)))

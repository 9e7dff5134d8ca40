"""Handing the CGRAM slots to what a picture needs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from . import charset
from .cells import SLOTS
from .glyph import Rows

_DEFINITION, _LETTER, _FULL_BLOCK, _BLOCK = range(4)  # who wins under pressure
# Stripes carry the meaning of big digits and triple bars, and would round to nothing.
_STRIPES = {"🬂": '"', "▀": '"', "🬋": "-", "🬎": "=", "🬹": "=", "🬰": "=", "☰": "#"}
# These are stripes only beside their kin, and otherwise the steps of a sparkline.
_LOW_STRIPES = {"▂": "🬂🬋🬎🬹🬰☰", "▄": "▀"}


class Group(NamedTuple):
    """Cells, and the slots that they have the first right to."""

    cells: Sequence[str | None]
    share: Collection[int]
    lends: bool = True  # other groups may take what it leaves


class Allocation(NamedTuple):
    codes: list[dict[str | None, int | None]]  # for each group, the code of each of its cells
    glyphs: dict[int, Rows]  # what each slot in use must hold


class Allocator:
    def __init__(self, rom: str | None, height: int, code_step: int) -> None:
        self._rom, self._height, self._code_step = rom, height, code_step

    def allocate(
        self,
        groups: Sequence[Group],
        uploads: Mapping[int, Rows],
        definitions: Mapping[str, Rows],
        loaded: Mapping[int, Rows],
        showing: Collection[int],
    ) -> Allocation:
        """`loaded` is what the slots hold, least recently used first; `showing` are those on the glass."""
        result = Allocation([], dict(uploads))
        needs: list[dict[str, Rows]] = []
        for group in groups:
            codes: dict[str | None, int | None] = {None: None}
            needs.append({})
            for cell in dict.fromkeys(group.cells):
                if cell is None:
                    continue
                look = _defined(cell, definitions) or charset.SHARED.get(cell)
                if cell[0] in SLOTS and ord(cell[0]) in uploads:
                    look = ord(cell[0]) * self._code_step
                elif look is None:
                    look = charset.look(cell, self._rom, self._height)
                if isinstance(look, int):
                    codes[cell] = look
                else:
                    needs[-1][cell] = look
            result.codes.append(codes)
        if any(needs):
            self._share_out(groups, needs, result, definitions, loaded, showing)
        return result

    def _share_out(
        self,
        groups: Sequence[Group],
        needs: list[dict[str, Rows]],
        result: Allocation,
        definitions: Mapping[str, Rows],
        loaded: Mapping[int, Rows],
        showing: Collection[int],
    ) -> None:
        age = {slot: place for place, slot in enumerate(loaded)}
        on_glass = {loaded.get(slot) for slot in showing}
        counts = Counter(chain.from_iterable(group.cells for group in groups))
        given: dict[int, Rows] = {}

        def rank(cell: str, rows: Rows) -> tuple[int, bool, bool, bool, int]:
            kind = _kind(cell, definitions)
            lost = kind <= _LETTER and charset.stand_in(cell, self._rom) == charset.UNKNOWN
            misread = kind <= _LETTER and charset.is_spelt_in_part(cell)
            return kind, not lost, rows not in on_glass, not misread, -counts[cell]

        def give(wanted: Iterable[tuple[str, Rows]], slots: Iterable[int]) -> None:
            free = [slot for slot in slots if slot not in result.glyphs]
            wanted = list(wanted)
            if len({rows for _, rows in wanted}) > len(free):
                wanted.sort(key=lambda need: rank(*need))
            winners = list(dict.fromkeys(rows for _, rows in wanted))[: len(free)]
            # What is loaded stays put. The rest go where they disturb least.
            free.sort(key=lambda slot: (slot in showing, age.get(slot, -1)))
            for rows in sorted(winners, key=lambda rows: rows not in map(loaded.get, free)):
                slot = next((slot for slot in free if loaded.get(slot) == rows), free[0])
                free.remove(slot)
                given[slot] = result.glyphs[slot] = rows

        for group, need in zip(groups, needs, strict=True):
            give(need.items(), group.share)
        if len(groups) > 1:
            left_over = [item for need in needs for item in need.items() if item[1] not in given.values()]
            # Last slot first: a later program that rewrites one row fills its share from the front.
            lent = [slot for group in groups if group.lends for slot in group.share][::-1]
            for slot in lent:  # when slots are short, a glyph that two rows have loaded gives one up
                short = len({rows for _, rows in left_over}) > len(set(lent) - result.glyphs.keys())
                if short and list(given.values()).count(given.get(slot, ())) > 1:
                    del given[slot], result.glyphs[slot]
            give(left_over, lent)

        blocks = {rows for need in needs for cell, rows in need.items() if charset.is_block(cell)}
        strokes = _STRIPES | {low: "_" for low, kin in _LOW_STRIPES.items() if counts.keys() & kin}
        for group, need, codes in zip(groups, needs, result.codes, strict=True):
            own_last = sorted(given, key=lambda slot: slot in group.share)
            available = {given[slot]: slot * self._code_step for slot in own_last}
            for cell, rows in need.items():
                if rows in available:
                    codes[cell] = available[rows]
                elif cell in strokes:
                    codes[cell] = charset.SHARED[strokes[cell]]
                elif _kind(cell, definitions) > _LETTER:
                    codes[cell] = self._nearest(rows, {b: c for b, c in available.items() if b in blocks})
                else:
                    codes[cell] = charset.stand_in(cell, self._rom)

    def _nearest(self, block: Rows, showable: dict[Rows, int]) -> int:
        """The code of the block that differs in the fewest dots. `#` is the last resort for a full one."""
        full = charset.look("█", self._rom, self._height)
        showable = {
            (0,) * self._height: charset.SPACE,
            (31,) * self._height: full if isinstance(full, int) else ord("#"),
            **showable,
        }
        return showable[
            min(showable, key=lambda rows: sum((a ^ b).bit_count() for a, b in zip(rows, block, strict=True)))
        ]


def _defined(cell: str, definitions: Mapping[str, Rows]) -> Rows | None:
    """An emoji's definition also serves for it with a skin tone."""
    return definitions.get(cell) or definitions.get(cell[0])


def _kind(cell: str, definitions: Mapping[str, Rows]) -> int:
    if _defined(cell, definitions):
        return _DEFINITION
    return _LETTER if not charset.is_block(cell) else _FULL_BLOCK if cell == "█" else _BLOCK

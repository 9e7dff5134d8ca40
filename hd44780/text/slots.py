"""Handing the CGRAM slots to what a picture needs."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain, filterfalse, islice
from typing import NamedTuple

from . import charset
from .glyph import Rows
from .looks import Codes, Line, Looks, Precedence

# Stripes carry the meaning of big digits and triple bars, and would round to nothing.
_STRIPES = {"🬂": '"', "▀": '"', "🬋": "-", "🬎": "=", "🬹": "=", "🬰": "=", "☰": "#"}
# These count as stripes only if one of the listed blocks is shown too. Otherwise they are a sparkline's.
_LOW_STRIPES = {"▂": "🬂🬋🬎🬹🬰☰", "▄": "▀"}
# When slots are short, stripes keep theirs. A sparkline keeps every other level, so that none is far out.
_BLOCK_ORDER = {**dict.fromkeys(_STRIPES, -3), "▂": -2, "▄": -2, "▆": -1, "▃": 1, "▅": 1, "▇": 1}


class Group(NamedTuple):
    """Some rows, and the slots that are theirs before any are lent."""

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
        self._needs = _needs(lines)
        if len(groups) == 1:
            self._give(self._needs, groups[0].share)
        else:
            for group in groups:
                self._give(_needs(lines[row] for row in group.rows), group.share)
            # Last slot first: a later program that rewrites one row fills its share from the front.
            self._lend([slot for group in groups if group.lends for slot in group.share][::-1])
        #: The codes of each row.
        self.codes: list[bytes] = []
        for group in groups:
            table = self._table(group.share)
            for row in group.rows:
                table |= lines[row].codes
                self.codes.append(bytes(map(table.__getitem__, lines[row].cells)))

    def _give(self, needs: Mapping[str, Rows], slots: Sequence[int]) -> None:
        """Puts the best ranked of `needs` in `slots`, which are all free."""
        winners = dict.fromkeys(needs.values())
        if len(winners) > len(slots):
            best_first = dict.fromkeys(map(needs.__getitem__, self._ranked(needs)))
            winners = dict.fromkeys(islice(best_first, len(slots)))
        # What is loaded stays put. The rest go to empty slots, and then to those unused for longest.
        spare = list(filterfalse(self._loaded.__contains__, slots))
        for slot, rows in self._loaded.items():
            if slot in slots and rows in winners:
                self.glyphs[slot] = rows
                del winners[rows]
            elif slot in slots:
                spare.append(slot)
        self.glyphs.update(zip(spare, winners, strict=False))

    def _ranked(self, needs: Mapping[str, Rows]) -> list[str]:
        on_glass = set(map(self._loaded.get, self._showing))
        counts = Counter(chain.from_iterable(line.cells for line in self._lines if line.needs))
        # A slot for ê also serves an ệ that has none.
        counts.update(fewer for cell in needs for fewer in charset.with_fewer_marks(cell)[:1])

        def rank(cell: str) -> tuple[int, ...]:
            precedence, replaceable, spelt_whole = self._looks.rank(cell)
            is_new = needs[cell] not in on_glass
            return precedence, replaceable, _BLOCK_ORDER.get(cell, 0), is_new, spelt_whole, -counts[cell]

        return sorted(needs, key=rank)

    def _lend(self, lent: list[int]) -> None:
        left_over = {cell: rows for cell, rows in self._needs.items() if rows not in self.glyphs.values()}
        for slot in lent:  # when slots are short, a glyph that two rows have loaded gives one up
            short = len(set(left_over.values())) > len(set(lent) - self.glyphs.keys())
            if short and list(self.glyphs.values()).count(self.glyphs.get(slot, ())) > 1:
                del self.glyphs[slot]
        self._give(left_over, [slot for slot in lent if slot not in self.glyphs])

    def _table(self, share: Sequence[int]) -> Codes:
        """The code of each plain cell and each that needs a slot. For a glyph in two slots, `share` wins."""
        table = self._looks.plain.copy()
        available: dict[Rows, int] = {}
        for slot, rows in self.glyphs.items():
            if slot in share or rows not in available:
                available[rows] = slot * self._looks.code_step
        for cell, rows in self._needs.items():
            code = available.get(rows)
            table[cell] = self._without_slot(cell, available) if code is None else code
        return table

    def _without_slot(self, cell: str, available: Mapping[Rows, int]) -> int:
        looks = self._looks
        if looks.rank(cell)[0] <= Precedence.LETTER:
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
    """The one of `blocks` that differs in the fewest dots."""
    return min(blocks, key=lambda rows: sum((a ^ b).bit_count() for a, b in zip(rows, block, strict=True)))

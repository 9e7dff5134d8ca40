"""From one controller's rows to its codes and glyphs: words are spelt, laid out, and given slots."""

from collections.abc import Collection, Mapping, Sequence, Set
from itertools import chain, compress, count
from operator import attrgetter, ne
from typing import TYPE_CHECKING, NamedTuple

from .cells import SLOTS, Row
from .glyph import Rows
from .looks import Line, Looks
from .slots import Allocation, Group
from .words import script

if TYPE_CHECKING:
    from .ladder import Spelling


class Typeset(NamedTuple):
    rows: Sequence[Row]  # as written
    codes: list[bytes]  # of each row, left to right
    glyphs: dict[int, Rows]  # what each slot in use must hold, apart from uploads
    orders: dict[int, tuple[int, ...]]  # for a row with Hebrew, which column is shown at each place


class Typesetter:
    """With `slots_by_row`, each row has its own slots, so that another program can rewrite just one row."""

    def __init__(self, rom: str | None, height: int, slots: int, *, slots_by_row: bool) -> None:
        self._rom, self._height, self._slots, self._slots_by_row = rom, height, slots, slots_by_row
        self._code_step = len(SLOTS) // slots
        self._looks = Looks(rom, height, self._code_step, set(), {})
        self._page: Typeset | None = None
        self._spellings: dict[int, Spelling] = {}  # of each row that has ever had words

    def page(
        self,
        rows: Sequence[Row],
        uploaded: Set[int],
        definitions: Mapping[str, Rows],
        loaded: Mapping[int, Rows],
        showing: Collection[int],
    ) -> Typeset:
        """`loaded` is what the slots hold, least recently used first. `showing` are those on the glass."""
        if (uploaded, definitions) != (self._looks.uploaded, self._looks.definitions):
            self._page = None
            self._looks = Looks(self._rom, self._height, self._code_step, set(uploaded), definitions)
        self._page = (self._page and self._corrected(self._page, rows)) or self._set(rows, loaded, showing)
        return self._page

    def _corrected(self, page: Typeset, rows: Sequence[Row]) -> Typeset | None:
        """The last page with its changed cells replaced, if they are all plain and so affect no others."""
        plain, codes = self._looks.plain, page.codes.copy()
        for row, old in enumerate(page.rows):
            if old == (new := rows[row]):
                continue
            corrected, has_words = bytearray(codes[row]), row in self._spellings
            for col in compress(count(), map(ne, old, new)):
                if old[col] not in plain or new[col] not in plain or row in page.orders:
                    return None
                if has_words and "g" in map(script, new[max(0, col - 1) : col + 2]):
                    return None  # beside a Latin letter, a Greek one is a symbol
                corrected[col] = plain[new[col]]
            codes[row] = bytes(corrected)
        return Typeset(rows, codes, page.glyphs, page.orders)

    def _set(self, rows: Sequence[Row], loaded: Mapping[int, Rows], showing: Collection[int]) -> Typeset:
        looks = self._looks
        written, groups = list(map(looks.line, rows)), self._groups(rows)
        has_words = any(map(attrgetter("words"), written))
        # With slots by row, a bar or a sign may take a slot that another row's words were spelt for.
        # Then spell again with one slot fewer, until every letter has one.
        for withheld in count():
            spellings = self._spell(written, groups, withheld) if has_words else {}
            lines, orders = written.copy(), {}
            for row, spelling in spellings.items():
                cells = _respelt(written[row], spelling)
                if written[row].has_hebrew:
                    from .direction import laid_out

                    cells, orders[row] = laid_out(rows[row], cells)
                lines[row] = looks.line(cells)
            allocation = Allocation(lines, groups, looks, loaded, showing)
            if not self._slots_by_row or _letters(spellings, looks) <= set(allocation.glyphs.values()):
                break
        for row in self._spellings.keys() - spellings.keys():
            spellings[row] = self._spellings[row]._replace(written=(), shown=())
        self._spellings = spellings
        return Typeset(rows, allocation.codes, allocation.glyphs, orders)

    def _groups(self, rows: Sequence[Row]) -> list[Group]:
        free = self._looks.free_slots
        if not self._slots_by_row:
            return [Group(range(len(rows)), free)]
        share = self._slots // len(rows)
        return [
            Group(range(row, row + 1), [slot for slot in free if slot // share == row], None not in cells)
            for row, cells in enumerate(rows)
        ]

    def _spell(self, lines: list[Line], groups: list[Group], withheld: int) -> "dict[int, Spelling]":
        """Spells each row that has words. Groups that lend pool their slots; the others use their own."""
        from .ladder import Ladder  # late, like the font: most programs never need it

        spellings: dict[int, Spelling] = {}
        lenders = [group for group in groups if group.lends]
        for pool in [lenders, *([group] for group in groups if not group.lends)]:
            pooled = {row: lines[row] for group in pool for row in group.rows}
            slots = max(0, sum(len(group.share) for group in pool) - withheld)
            ladder = Ladder(self._looks, slots, chain.from_iterable(line.others for line in pooled.values()))
            words = {row: line.words for row, line in pooled.items() if line.words}
            spellings |= ladder.spell(words, self._spellings)
        return spellings


def _respelt(line: Line, spelling: "Spelling") -> Row:
    letters = dict(zip(line.columns, chain.from_iterable(spelling.shown), strict=True))
    return tuple(map(letters.get, count(), line.cells))


def _letters(spellings: "Mapping[int, Spelling]", looks: Looks) -> set[Rows]:
    """The glyphs that these words need."""
    return looks.glyphs(cell for spelling in spellings.values() for word in spelling.shown for cell in word)

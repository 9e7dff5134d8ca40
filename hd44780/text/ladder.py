"""Spelling whole words so that their letters fit the slots, and so that the picture stays calm.

The rungs are: as written; in capitals; with near twins for some capitals; some words in Latin letters.
"""

from collections.abc import Iterable, Mapping, Sequence
from heapq import nlargest
from itertools import chain, pairwise
from operator import add
from typing import NamedTuple

from .glyph import Rows
from .looks import Looks, Precedence
from .words import NEAR_TWINS, Word, in_capitals, in_latin, with_twins

Words = tuple[Word, ...]  # of one row
Screen = dict[int, Words]  # by row
Pairs = frozenset[tuple[str, str]]  # of neighbouring letters; they identify a text after it has scrolled

_MOST_CHOICES = 200  # that the search keeps open; a screen of real words has fewer
_MOST_GAINED = 3  # letters in one frame


class Spelling(NamedTuple):
    """How a row's words are shown, and what is remembered of the text that they are part of."""

    first: Pairs  # of the text's first frame, to which a marquee returns
    last: Pairs  # of its latest frame
    written: Words = ()  # empty once the row has no words
    shown: Words = ()
    capitals: bool = False  # once a text has needed capitals it keeps them, so that it does not flicker
    moves: bool = False

    def goes_on_as(self, pairs: Pairs) -> bool:
        if not self.written and not self.moves and pairs == self.last:
            return False  # still text that has been away starts afresh
        return _alike(pairs, self.first) or _alike(pairs, self.last)


class _Worth(NamedTuple):
    """The gain from showing a word in its own script. Fields are compared in this order."""

    still: int  # 1 on an unchanged row, which must not lose its slots to one that scrolls
    words: int
    calm: int  # 1 unless the word already shows in Latin
    letters: int


class Ladder:
    """Spells rows that share `slots`. `others` are the cells outside words that also need a slot."""

    def __init__(self, looks: Looks, slots: int, others: Iterable[str]) -> None:
        self._looks, self._slots = looks, slots
        self._precedences = {cell: looks.rank(cell)[0] for cell in others}

    def spell(self, rows: Screen, before: Mapping[int, Spelling]) -> dict[int, Spelling]:
        """`before` has the last result for each row that has ever had words."""
        rows = {row: tuple(map(self._drawable, words)) for row, words in rows.items()}
        pairs = {row: frozenset(pairwise(chain.from_iterable(words))) for row, words in rows.items()}
        # The look of each row whose words have not changed.
        kept = {row: past.shown for row, past in before.items() if past.written == rows.get(row)}
        pasts = {row: before[row] if row in kept else _past_of(row, pairs[row], before) for row in rows}
        has_news = None in pasts.values()
        if has_news:
            kept = self._without_needless_latin(rows, kept)
        start_in_capitals = any(past and past.capitals for past in pasts.values())
        shown = self._in_own_letters(rows, kept, start_in_capitals) or self._squeezed(
            rows, kept, has_news, on_glass={word for past in before.values() for word in past.shown}
        )
        spellings = {}
        for row, words in rows.items():
            past = pasts[row] or Spelling(pairs[row], pairs[row])
            capitals, moves = past.capitals or shown[row] != words, past.moves or pairs[row] != past.last
            spellings[row] = Spelling(past.first, pairs[row], words, shown[row], capitals, moves)
        return spellings

    def _without_needless_latin(self, rows: Screen, kept: Screen) -> Screen:
        """Drops rows in Latin from `kept` if all fits without: a half-replaced screen may have forced it."""
        native = {row: look for row, look in kept.items() if set(map(in_latin, rows[row])).isdisjoint(look)}
        if native == kept:
            return kept
        tightest = {row: tuple(map(with_twins, words)) for row, words in self._in_capitals(rows).items()}
        return native if self._fits(tightest, Precedence.VITAL) else kept

    def _in_own_letters(self, rows: Screen, kept: Screen, start_in_capitals: bool) -> Screen | None:
        """The first two rungs: first with slots left for bars, even if that needs capitals, then without."""
        capitals = self._in_capitals(rows)
        screens = [capitals | kept, capitals]
        if not start_in_capitals:
            screens.insert(0, rows | kept)
        for precedence in (Precedence.BLOCK, Precedence.LETTER):
            for screen in screens:
                if self._fits(screen, precedence):
                    return self._restored(screen, kept, precedence)
        return None

    def _squeezed(self, rows: Screen, kept: Screen, has_news: bool, on_glass: set[Word]) -> Screen:
        """The last two rungs: near twins, and Latin letters for the words that still do not fit."""
        staying_latin = {(row, word) for row in kept for word in rows[row] if in_latin(word) in kept[row]}
        worths = [
            (
                self._capitals(word),
                _Worth(row in kept and not has_news, 1, in_latin(word) not in on_glass, len(word)),
            )
            for row, words in rows.items()
            for word in words
            if (row, word) not in staying_latin
        ]
        glyphs = self._best_glyphs(worths)
        twins = [letter for letter in NEAR_TWINS if not self._looks.glyphs([letter]) <= glyphs]

        def spelt(row: int, word: Word) -> Word:
            form = with_twins(self._capitals(word), twins)
            is_native = self._looks.glyphs(form) <= glyphs and (row, word) not in staying_latin
            return form if is_native else in_latin(word)

        screen = {row: tuple(spelt(row, word) for word in words) for row, words in rows.items()}
        return self._restored(screen, kept, Precedence.VITAL)

    def _best_glyphs(self, worths: Sequence[tuple[Word, _Worth]]) -> set[Rows]:
        """The glyphs that fit and show the greatest worth of words. Spare slots replace near twins."""
        taken, room = self._taken(Precedence.VITAL)
        choices: dict[frozenset[Rows], tuple[int, ...]] = {frozenset(): _Worth(0, 0, 0, 0)}
        for word, worth in worths:
            needed = self._looks.glyphs(with_twins(word)) - taken
            for glyphs, total in list(choices.items()):
                if len(more := glyphs | needed) <= room:
                    choices[more] = max(choices.get(more, ()), tuple(map(add, total, worth)))
            if len(choices) > _MOST_CHOICES:
                leading = nlargest(_MOST_CHOICES, choices.items(), lambda item: (item[1], -len(item[0])))
                choices = dict(leading)
        best = taken | max(choices, key=lambda glyphs: (choices[glyphs], -len(glyphs)))
        in_use = {cell for word, _ in worths if self._looks.glyphs(with_twins(word)) <= best for cell in word}
        for letter in NEAR_TWINS:
            if letter in in_use and len(best - taken) < room:
                best |= self._looks.glyphs([letter])
        return best

    def _restored(self, screen: Screen, kept: Screen, precedence: Precedence) -> Screen:
        """Gives each unchanged row its old spelling back, if that still fits."""
        for row, words in kept.items():
            if screen[row] != words and self._fits(screen | {row: words}, precedence):
                screen = screen | {row: words}
        return screen

    def _fits(self, screen: Screen, precedence: Precedence) -> bool:
        taken, room = self._taken(precedence)
        return len(self._looks.glyphs(set(chain(*chain(*screen.values())))) - taken) <= room

    def _taken(self, precedence: Precedence) -> tuple[set[Rows], int]:
        """The glyphs of the other cells of at least this precedence, and the slots that they leave."""
        glyphs = self._looks.glyphs(cell for cell, own in self._precedences.items() if own <= precedence)
        return (glyphs, self._slots - len(glyphs)) if len(glyphs) <= self._slots else (set(), 0)

    def _in_capitals(self, rows: Screen) -> Screen:
        return {row: tuple(map(self._capitals, words)) for row, words in rows.items()}

    def _capitals(self, word: Word) -> Word:
        return form if self._looks.can_draw(form := in_capitals(word)) else word

    def _drawable(self, word: Word) -> Word:
        return word if self._looks.can_draw(word) else in_latin(word)


def _past_of(row: int, pairs: Pairs, before: Mapping[int, Spelling]) -> Spelling | None:
    """The earlier spelling that this row continues: its own, or another row's in a list that scrolls."""
    nearest_first = (before[other] for other in sorted(before, key=lambda other: abs(other - row)))
    return next((past for past in nearest_first if past.goes_on_as(pairs)), None)


def _alike(one: Pairs, other: Pairs) -> bool:
    """Whether half the pairs are shared, or one has only gained a few, as text does that scrolls in."""
    slack = _MOST_GAINED if one <= other or other <= one else 0
    return len(one ^ other) <= 2 * len(one & other) + slack

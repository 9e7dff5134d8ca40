"""Laying out a row that has Hebrew in it: the part of Unicode's bidirectional rules that one row needs."""

import re
import unicodedata
from functools import lru_cache

from .cells import Row
from .charset import is_block
from .words import script

# A row is matched as a string of roles: R is a Hebrew letter, S one that is spelt in Latin, L any other
# letter, N part of a number, and # a cell that never moves: a block, or another program's. In a number, 0 is
# a digit, - its sign, : a separator and % a unit's sign.
_ROLES = {"L": "L", "EN": "0", "ES": "-", "CS": ":", "ET": "%"}
_SIGNS = dict(zip(" ([{)]}℃℉", " ((()))%%", strict=True))
# Padding stays where it is. In a row that is full but for a space at its edge, as a scrolling one is, that
# space turns with the text, which would otherwise jump.
_STRETCH = r"\A ?[^ #][^#]*[^ #] ?\Z|[^ #](?:[^#]*[^ #])?"
_NUMBER = r"(?:(?<![RL0])-)?%*0+(?:[-:]0+)*(?: ?%+(?!0))?L*"  # with sign and unit, as in -2.5 °C
# A run takes in both brackets of a pair, or neither.
_LEFTWARDS = r"[RS](?:[^L()]*?(?:[RSN]|\([^L()]*\)))*"
_RIGHTWARDS = r"L(?:[^RS()]*?(?:[LN]|\([^RS()]*\)))*|N+|S(?:[ ?]?S)*"

_PAIRS = ["()", "[]", "{}", "<>", "«»", "‹›", "≤≥"]
_MIRRORED: dict[str | None, str] = {pair[side]: pair[1 - side] for pair in _PAIRS for side in (0, 1)}


@lru_cache(maxsize=16)
def laid_out(written: Row, spelt: Row) -> tuple[Row, tuple[int, ...]]:
    """The cells of `spelt` from left to right, and the column that each had.

    The direction comes from the letters as `written`, so spelling a word in Latin does not move it.
    """
    roles = "".join(
        "S" if role == "R" and not script(cell) else role
        for role, cell in zip(_roles(written), spelt, strict=True)
    )
    placed = [(col, False) for col in range(len(spelt))]  # and whether it is mirrored
    for start, stop in _spans(_STRETCH, roles, 0, len(roles)):
        from_right = re.match("[^L]*[RS]", roles[start:stop])
        for low, high in [(start, stop)] if from_right else _spans(_LEFTWARDS, roles, start, stop):
            # Turn what runs rightwards first, so that turning the whole puts it back.
            for first, last in [*_spans(_RIGHTWARDS, roles, low, high), (low, high)]:
                placed[first:last] = [(col, not mirrored) for col, mirrored in reversed(placed[first:last])]
    cells = (_MIRRORED.get(spelt[col], spelt[col]) if mirrored else spelt[col] for col, mirrored in placed)
    return tuple(cells), tuple(col for col, _ in placed)


def _spans(pattern: str, roles: str, start: int, stop: int) -> list[tuple[int, int]]:
    return [found.span() for found in re.compile(pattern).finditer(roles, start, stop)]


def _roles(cells: Row) -> str:
    return re.sub(_NUMBER, lambda number: "N" * len(number[0]), "".join(map(_role, cells)))


@lru_cache(maxsize=256)
def _role(cell: str | None) -> str:
    if cell is None or is_block(cell):
        return "#"
    if script(cell) == "h":
        return "R"
    return _SIGNS.get(cell) or _ROLES.get(unicodedata.bidirectional(cell[0]), "?")

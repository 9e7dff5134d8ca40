"""Words in Cyrillic, Greek and Hebrew: where they are in a row, and their other spellings."""

import re
import unicodedata
from collections.abc import Callable, Collection
from functools import lru_cache
from itertools import pairwise

from . import charset
from .cells import Row, raw

Word = tuple[str, ...]  # its letters

# Capitals that pass for a Latin letter or a digit, the least like it first.
NEAR_TWINS = {"Ч": "4", "Б": "6", "З": "3", "Ь": "b", "У": "Y"}

_SCRIPTS = {"CYRILLIC": "c", "GREEK": "g", "HEBREW": "h"}
# A row is matched as a string of roles: a script's letter, l for any other letter, ' and . as themselves.
# Greek letters are also symbols, as in 5 μA or 10 Ω, which capitals would falsify. So one on its own is a
# word only in a row of Greek text, and never beside a Latin letter.
_GREEK_TEXT, _SYMBOL = r"g\.?g", r"(?<=l)g(?!g)|(?<!g)g(?=l)"
_APOSTROPHES = "'’ʼ\u05f3\u05f4"
# A letter has one cell, and for these the start of anyascii's spelling is not the best.
_SPELLINGS = {"й": "j", "х": "h", "ц": "c", "ю": "u", "я": "a", "є": "e", "χ": "h"}
_SPELLINGS |= {"\u05d0": "a", "\u05d1": "b", "\u05e2": "e", "\u05e4": "p"}  # alef, bet, ayin, pe


@lru_cache(maxsize=1024)
def script(cell: str | None) -> str:
    """`c`, `g` or `h` for a letter of the three scripts, else nothing."""
    if cell is None or not cell[0].isalpha():
        return ""
    return _SCRIPTS.get(unicodedata.name(cell[0], "").partition(" ")[0], "")


def find_words(row: Row, is_defined: Callable[[str], object]) -> list[dict[int, str]]:
    """Each word's letters, by column. A user-defined letter is left out, so it is never respelt."""
    cells = [cell or " " for cell in row]
    roles = "".join(["'" if script(cell) and is_defined(cell) else _role(cell) for cell in cells])
    if "g" in roles:
        for col in (col for col, pair in enumerate(pairwise(cells)) if pair == ("μ", "Ω")):
            roles = f"{roles[:col]}ll{roles[col + 2 :]}"
        roles = re.sub(_SYMBOL if re.search(_GREEK_TEXT, roles) else "g", "l", roles)
    spans = (range(*found.span()) for found in re.finditer(r"[cgh](?:'*[cgh])*", roles))
    return [{col: cells[col] for col in span if roles[col] != "'"} for span in spans]


@lru_cache(maxsize=256)
def in_capitals(word: Word) -> Word:
    """Greek capitals carry no accents. A unit's prefix stays small, or milli would become mega."""
    if word[0] in "мμ" and word[1:] and word[1].isupper():
        return word[0], *in_capitals(word[1:])
    bare = (unicodedata.normalize("NFD", cell)[0] if script(cell) == "g" else cell for cell in word)
    return tuple(cell.upper() for cell in bare)


def with_twins(word: Word, letters: Collection[str] = NEAR_TWINS) -> Word:
    """Replaces `letters` by their near twins, unless the word would then read as a number."""
    if all(cell in letters and NEAR_TWINS[cell].isdigit() for cell in word):
        return word
    return tuple(raw(ord(NEAR_TWINS[cell])) if cell in letters else cell for cell in word)


@lru_cache(maxsize=256)
def in_latin(word: Word) -> Word:
    """Transliterates by sound. The result is raw codes, which need no slot whatever the user has defined."""
    return tuple(raw(charset.SHARED.get(_latin_letter(cell[0]), charset.UNKNOWN)) for cell in word)


@lru_cache(maxsize=1024)
def _role(cell: str) -> str:
    if cell in _APOSTROPHES:
        return "'"
    return script(cell) or ("l" if cell.isalpha() else "." if cell == "." else " ")


def _latin_letter(letter: str) -> str:
    from anyascii import anyascii

    spelling = _SPELLINGS.get(letter.lower()) or anyascii(letter)[:1].lower() or "'"
    return spelling.upper() if letter.isupper() else spelling

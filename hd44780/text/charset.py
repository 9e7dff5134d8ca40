"""How one cell is shown: by a ROM code, by a glyph of the font, or by a stand-in."""

import unicodedata
from functools import cache, lru_cache
from itertools import combinations

from .cells import FIRST_RAW, SLOTS
from .glyph import HEIGHT, Rows, padded

ROMS = ("A00", "A02", "EW", "Cyrillic")
# What all four have in common. ASCII text needs no table beyond this one.
SHARED = {chr(code): code for code in range(0x20, 0x7B) if code != 0x5C}
SPACE, UNKNOWN = SHARED[" "], SHARED["?"]

_RESTYLED = ("<wide>", "<narrow>", "<small>", "<font>")
_VOWEL_MARKS = "\u0302\u0306\u031b"  # circumflex, breve and horn make another letter, so they outlast a tone
_MOST_MARKS = 3


def is_block(cell: str) -> bool:
    return "▀" <= cell <= "▟" or "\U0001fb00" <= cell <= "\U0001fb3b" or cell == "☰"


def look(cell: str, rom: str | None, height: int) -> int | Rows:
    """A code, or rows that need a slot."""
    return own_look(cell, rom, height) or stand_in(cell, rom)


@lru_cache(maxsize=1024)
def own_look(cell: str, rom: str | None, height: int) -> int | Rows | None:
    """The cell's code or rows, with as many marks as can be shown. None if ROM and font both lack it."""
    if cell in SLOTS:
        return SPACE  # nothing has been uploaded
    for forms in map(_forms, (cell, *with_fewer_marks(cell))):
        if code := _rom_code(forms, rom):
            return code
        for form in forms:
            if rows := drawn(form, rom, height):
                return rows
    base = _base(cell)
    return own_look(base, rom, height) if base != cell else None


@lru_cache(maxsize=1024)
def stand_in(cell: str, rom: str | None) -> int:
    """The code to show where no slot is left."""
    if cell in SLOTS:
        return SPACE
    base = _base(cell)
    forms = [form for one in (cell, *with_fewer_marks(cell), base) for form in _forms(one)]
    if code := _rom_code(forms, rom):
        return code
    if "\u0338" in unicodedata.normalize("NFD", cell):
        return UNKNOWN  # without its stroke, a sign such as ≠ says the opposite
    spelling = _spelling(base)
    # Z for Ж still reads within a word. Z for 中, f for ﬁ, or the colon of ":bell:" would mislead.
    letters = sum(map(str.isalpha, unicodedata.normalize("NFKC", base)))
    if unicodedata.category(base[0]) in ("Lu", "Ll") and letters == 1:
        spelling = spelling[:1]
    return (_rom_code([spelling], rom) if len(spelling) == 1 else None) or UNKNOWN


@lru_cache(maxsize=1024)
def with_fewer_marks(cell: str) -> tuple[str, ...]:
    """The steps between a letter and its base, best first: ê and then ẹ for ệ."""
    base, *rest = list(unicodedata.normalize("NFD", cell))
    marks = list(filter(unicodedata.combining, rest[:_MOST_MARKS]))
    marks.sort(key=lambda mark: mark not in _VOWEL_MARKS)
    fewer = (kept for count in range(len(marks) - 1, 0, -1) for kept in combinations(marks, count))
    return tuple(unicodedata.normalize("NFC", base + "".join(kept)) for kept in fewer)


def is_spelt_in_part(cell: str) -> bool:
    """Whether the stand-in is only the start of a spelling, as s is for ß, and so may be misread."""
    return len(_spelling(_base(cell))) > 1


def _spelling(cell: str) -> str:
    from anyascii import anyascii

    return anyascii(cell)


def drawn(char: str, rom: str | None, height: int) -> Rows | None:
    """The font's glyph, fitted to the ROM's baseline and the cell's height."""
    from . import font

    rows = font.glyph(char)
    if rows is None:
        return None
    if is_block(char):
        return tuple(rows[(2 * row + 1) * HEIGHT // (2 * height)] for row in range(height))
    rows = padded(rows, height)
    return (0, *rows[:-1]) if rom == "A02" and not rows[-1] else rows  # its letters sit a row lower


def _rom_code(forms: list[str], rom: str | None) -> int | None:
    from . import roms

    if 0x10 <= ord(forms[0][0]) - FIRST_RAW <= 0xFF:
        return ord(forms[0][0]) - FIRST_RAW
    table = roms.codes(rom) if rom else SHARED
    return next((table[form] for form in forms if form in table), None)


def _forms(cell: str) -> list[str]:
    """The cell, then what looks the same."""
    from .lookalikes import LOOKALIKES

    plain = _half_width_kana().get(cell, cell)
    if len(plain) == 1 and unicodedata.decomposition(plain).startswith(_RESTYLED):
        return [cell, plain, LOOKALIKES.get(plain, plain), unicodedata.normalize("NFKC", plain)]
    return [cell, plain, LOOKALIKES.get(plain, plain)]


def _base(cell: str) -> str:
    """A letter without its accents, or the first of a joined emoji."""
    first = unicodedata.normalize("NFD", cell)[0]
    if first.isalpha() and not "\u1100" <= first <= "\u11ff":  # the first jamo is not a syllable's base
        return first
    is_flag = "\U0001f1e6" <= first <= "\U0001f1ff"
    return cell if is_flag or "\u0338" in cell else cell[0]


@cache
def _half_width_kana() -> dict[str, str]:
    table = {unicodedata.normalize("NFKC", chr(code)): chr(code) for code in range(0xFF61, 0xFFA0)}
    rare_and_usual = zip("ヮヵヶヰヱ゛゜", "ワカケイエ\u3099\u309a", strict=True)
    table |= {rare: table[usual] for rare, usual in rare_and_usual}
    return table | {chr(ord(kana) - 0x60): half for kana, half in table.items() if "ァ" <= kana <= "ヶ"}

"""Text to codes by RPLCD's charmaps, given as their differences from our own charts of the ROMs."""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from ...text import roms
from ...text.cells import SLOTS
from ...text.charset import SPACE

CR, LF = -1, -2


class Charmap(NamedTuple):
    rom: str
    lacks: str  # characters that our chart has, and RPLCD's does not
    adds: dict[int, str]  # further characters for a code
    pairs: tuple[tuple[str, int], ...] = ()  # two characters for one code


CHARMAPS = {
    "A00": Charmap(
        "A00",
        "\xb5ß·θ",
        {0xA0: "\u3000", 0xDE: "゛", 0xDF: "゜", 0xEB: "¤", 0xED: "Ⱡ", 0xF2: "ϴ", 0xF4: "\u2126", 0xF6: "∑"}
        | {0xFF: "■"},
        (("⁻¹", 0xE9), ("x\u0304", 0xF8)),
    ),
    "A02": Charmap(
        "A02",
        "ГΠ♫↵Θ⏸‘°₧\xb5Ø",
        {0x17: "↲", 0x94: "∑", 0x99: "θ", 0x9A: "\u2126", 0x9D: "♡❤", 0xA0: "‖", 0xAF: "´", 0xB0: "ᴼ"}
        | {0xB5: "\u03bc", 0xD8: "Φ"},
    ),
    "ST0B": Charmap(
        "EW",
        "▔\xb5ГПФ∼₧ˋ‾↵·□▬",
        {0x1C: "₌", 0x1D: "˷", 0x60: "‘", 0xA7: "Я", 0xB3: "`", 0xBF: "⁻", 0xC4: "↲", 0xCD: "●", 0xD5: "◿"}
        | dict(enumerate("𝐑↤𝐅⇥☐━🅂🄿", 0xF8)),
    ),
}
_IN_ALL = {CR: "\r", LF: "\n", ord("-"): "\u2010\u2011\u2012\u2013\u2014\u2015"} | dict(enumerate(SLOTS))


def encode(text: Iterable[object], name: str) -> list[int]:
    """What has no code becomes a space."""
    if not isinstance(text, Iterable):
        raise TypeError(f"Text must be str, not {type(text).__name__}. Format it first, as in f'{{value}}'.")
    if not isinstance(text, str):
        text = "".join(char if isinstance(char, str) and len(char) == 1 else " " for char in text)
    table, pattern = _table(name)
    return [table.get(piece, SPACE) for piece in pattern.findall(text)]


@cache
def _table(name: str) -> tuple[dict[str, int], re.Pattern[str]]:
    rom, lacks, adds, pairs = CHARMAPS[name]
    table = {char: code for char, code in roms.codes(rom).items() if char not in lacks}
    table |= {char: code for code, chars in (_IN_ALL | adds).items() for char in chars}
    return table | dict(pairs), re.compile("|".join([*dict(pairs), "."]), re.DOTALL)

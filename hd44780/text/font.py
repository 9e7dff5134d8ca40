"""Bitmaps of 5x8 dots for characters that a display's ROM may lack. The art is in font.txt."""

import os
import unicodedata
from functools import cache, reduce
from operator import or_

from .glyph import HEIGHT
from .lookalikes import LOOKALIKES


def glyph(char: str) -> tuple[int, ...] | None:
    """Return the 8 rows of an NFC character, top first with bit 4 on the left, or None if it has none."""
    return _font().get(LOOKALIKES.get(char, char))


def characters() -> list[str]:
    """Return every character that has a bitmap of its own. No two of those bitmaps are alike."""
    return list(_font())


@cache
def _font() -> dict[str, tuple[int, ...]]:
    with open(os.path.join(os.path.dirname(__file__), "font.txt"), encoding="utf-8") as file:
        return _parse(file.read())


def _parse(text: str) -> dict[str, tuple[int, ...]]:
    dots = {f"{n:05b}".replace("0", ".").replace("1", "#"): n for n in range(32)}
    art: dict[str, tuple[int, ...]] = {}
    recipes = []
    lines = enumerate(text.split("\n"), 1)
    for number, line in lines:
        words = line.split()
        if not words or words[0].startswith(";"):
            continue
        if words[0] == ":":
            names = [_name(word, number) for word in words[1:]]
            rows = []
            for row in range(number + 1, number + 1 + HEIGHT):
                cells = next(lines, (row, ""))[1].split()
                if len(cells) != len(names) or not all(map(dots.__contains__, cells)):
                    raise _error(row, f"expected {len(names)} group(s) of five '#' or '.'")
                rows.append([dots[cell] for cell in cells])
            for name, bitmap in zip(names, zip(*rows, strict=True), strict=True):
                if name in art:
                    raise _error(number, f"{name!r} is drawn twice")
                art[name] = bitmap
        elif words[0].partition(".")[0] == "compose":
            recipes += [(number, char, words[0].removeprefix("compose")) for char in "".join(words[1:])]
        else:
            raise _error(number, "expected ':', 'compose' or a ';' comment")

    glyphs = {name: rows for name, rows in art.items() if len(name) == 1 and not unicodedata.combining(name)}
    for number, char, variant in recipes:
        if char in art:
            continue
        if char in glyphs:
            raise _error(number, f"{char!r} is composed twice")
        letter, *marks = list(unicodedata.normalize("NFD", char))
        if not marks:
            raise _error(number, f"{char!r} is not a letter with marks")
        together = "".join(marks)
        parts = [LOOKALIKES.get(letter, letter) + variant, *([together] if together in art else marks)]
        if missing := [part for part in parts if part not in art]:
            raise _error(number, f"{char!r} needs art for {missing[0]!a}")
        glyphs[char] = tuple(reduce(or_, layers) for layers in zip(*map(art.__getitem__, parts), strict=True))
    return glyphs


def _name(word: str, number: int) -> str:
    if len(word) == 1 or (word[1] == "." and word[2:].isalpha()):
        return word
    if word.startswith("U+"):
        try:
            return "".join(chr(int(code, 16)) for code in word[2:].split("+"))
        except (ValueError, OverflowError):
            pass
    raise _error(number, f"{word!r} is not a character, a code like U+0020 or a variant like A.squat")


def _error(number: int, problem: str) -> ValueError:
    return ValueError(f"font.txt, line {number}: {problem}")

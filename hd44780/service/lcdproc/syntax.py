"""The words of a client's line, and their values. A line is read as Latin-1, so ids keep their bytes."""

import re
from collections.abc import Collection

from ... import decoding

_MOST_WORDS = 64
_LARGEST = 1 << 31
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
_WORD = re.compile(
    r"""[ \t]*+ (?=[^ \t])
    ((?:[^ \t"{\\]|\\.)*+)  # plain text, then perhaps a quote, whose end also ends the word
    (?: "((?:[^"\\]|\\.)*+)" | \{((?:[^}\\]|\\.)*+)\} | (?=[ \t]|\Z) )""",
    re.VERBOSE | re.DOTALL,
)


class Refused(Exception):
    """The client gets `huh?` and this reason, which never repeats its words."""


def split(line: str) -> list[str]:
    words, start = [], 0
    while found := _WORD.match(line, start):
        word, start = "".join(found.groups("")), found.end()
        words.append(
            re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), word)
            if "\\" in word
            else word
        )
        if len(words) > _MOST_WORDS:
            raise Refused("Too many words")
    if line[start:].strip(" \t"):
        raise Refused("A quote is not closed, or a backslash ends the line")
    return words


def exactly(count: int, words: list[str], usage: str) -> list[str]:
    if len(words) != count:
        raise Refused(f"Usage: {usage}")
    return words


text = decoding.utf_8_or_latin_1


def number(word: str) -> int:
    """From its leading digits: 3.7 is 3, and x is 0."""
    found = re.match(r"\s*([-+]?[0-9]{1,12})", word)
    return max(-_LARGEST, min(_LARGEST, int(found[1]))) if found else 0


def whole(word: str) -> int:
    if not re.fullmatch(r"[-+]?(?:[0-9]{1,10}|0[xX][0-9a-fA-F]{1,8})", word):
        raise Refused("A whole number is needed")
    return int(word, 16 if "x" in word.lower() else 10)


def coordinate(word: str) -> int:
    if not re.match("[0-9]", word):
        raise Refused("A coordinate must start with a digit")
    return number(word)


def one_of(word: str, choices: Collection[str]) -> str:
    if word not in choices:
        raise Refused(f"The value must be one of: {' '.join(choices)}"[:80])
    return word

"""Splitting text into cells: one for each grapheme, with all that is not text left out."""

import re
import unicodedata
from functools import lru_cache
from itertools import accumulate, chain, islice, pairwise

from .. import checks

Row = tuple[str | None, ...]  # None: a cell that belongs to another program

SLOTS = "\0\1\2\3\4\5\6\7"  # chr(n) shows what was uploaded to slot n
VOICING = "\u3099\u309a"  # the ROM has these as characters, so they take a cell
FIRST_RAW = 0x10FE00  # in the last private plane, clear of icon fonts

# Patterns are compiled on first need, by re's own cache.
LINE_BREAK = r"\r\n|[\n\r\v\f\x85\u2028\u2029]"
_ESCAPE = (
    r"\x1b\[[0-?]*[ -/]*[@-~]?"  # CSI: colours and movement
    # Strings: titles and links. The 8-bit forms need their parameters, since wrongly decoded text has
    # those characters too.
    r"|(?:\x1b[]PX^_]|\x9d[0-9]++;)[^\x07\x1b\x9c\n]*(?:\x07|\x9c|\x1b\\)?"
    r"|\x9b[0-?]++[@-~]"
    r"|\x1b[ -/]*[0-~]?"
)
UNFINISHED_ESCAPE = r"\x1b(?:\[[0-?]*[ -/]*|[]PX^_][^\x07\x1b\x9c\n]*\x1b?|[ -/]*)\Z"

_JOINER = "\u200d"
_LONGEST_REMEMBERED = 200  # characters
_LONGEST_CELL = 32  # code points; normalising a longer run of marks takes quadratic time
# The first range that fits gives a character its role. Besides these, m is a mark and x anything else.
_ROLES = (
    (_JOINER, _JOINER, "j"),
    ("\U0001f3fb", "\U0001f3ff", "s"),  # skin tones
    ("\U0001f300", "\U0001faff", "e"),  # emoji
    ("\u2190", "\u2bff", "e"),
    ("\U0001f1e6", "\U0001f1ff", "f"),  # half a flag
    ("\u1100", "\u115f", "h"),  # the head of a Hangul syllable
    ("\u1160", "\u11ff", "t"),  # and its tail
)
_CLUSTER = r"[es](?:[ms]|j++[es]?)*+|(?:fj*+f|[ht][jt]*+|.)[mj]*+"

_MOST_ALONE = 2048
_alone: set[str] = set()  # characters that have been seen to stand alone, so text of these needs no splitting


def raw(*codes: int) -> str:
    """Text that stands for these character codes, whatever the ROM shows for them."""
    checked = [checks.integer("A character code", code, 0, 0xFF) for code in codes]
    return "".join(SLOTS[code % 8] if code < 0x10 else chr(FIRST_RAW + code) for code in checked)


def check_text(text: object) -> str:
    if isinstance(text, str):
        return text
    if isinstance(text, bytes | bytearray | memoryview):
        raise TypeError("Text must be str, not bytes. Decode it, or use hd44780.raw(*codes) for ROM codes.")
    raise TypeError(f"Text must be str, not {type(text).__name__}. Format it first, as in f'{{value}}'.")


def without_escapes(text: str) -> str:
    return re.sub(_ESCAPE, "", text) if any(start in text for start in "\x1b\x9b\x9d") else text


def split_lines(text: str, most: int = 0) -> list[str]:
    """The first `most` lines, or all."""
    return re.split(LINE_BREAK, without_escapes(text), maxsplit=most)[: most or None]


def cells(text: str, limit: int | None = None) -> list[str]:
    """The first `limit` cells, each in NFC. Tabs and line breaks are spaces."""
    head = check_text(text)[: None if limit is None else limit + 1]
    if (head.isascii() and head.isprintable()) or _alone.issuperset(head):
        return list(head[:limit])
    text = without_escapes(text)
    length = len(text) if limit is None else 2 * limit + _LONGEST_CELL
    # One cell more than is wanted proves that the last wanted one is whole.
    while len(found := _segment(text[:length])) <= (limit or 0) + 2 and length < len(text):
        length *= 16
    return found[:limit]


def row_of(text: str, width: int) -> Row:
    """The text as exactly `width` cells. A line that a program shows again and again is split only once."""
    is_short = type(text) is str and len(text) <= _LONGEST_REMEMBERED
    return _remembered_row(text, width) if is_short else _row(text, width)


def _row(text: str, width: int) -> Row:
    found = cells(text, width)
    return tuple(found) + (" ",) * (width - len(found))


_remembered_row = lru_cache(maxsize=128)(_row)


def joined(found: list[str]) -> str:
    text = "".join(found)
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def _segment(text: str) -> list[str]:
    """Each distinct character and cluster is looked at once, so a long text goes at a regex's speed."""
    present = set(text)
    changes = {ord(char): kept for char in present if (kept := _cleaned(char)) != char}
    if changes:
        text = text.replace("\r\n", "\n").translate(changes)
        present = set(text)
    if all(map(_stands_alone, present)):
        _alone.update(islice(present, max(0, _MOST_ALONE - len(_alone))))
        return list(text)
    roles = {ord(char): _role(char) for char in present}
    edges = accumulate(map(len, re.findall(_CLUSTER, text.translate(roles))), initial=0)
    clusters = [text[start:stop] for start, stop in pairwise(edges)]
    finished = {cluster: _finished(cluster) for cluster in set(clusters)}
    return list(chain.from_iterable(map(finished.__getitem__, clusters)))


@lru_cache(maxsize=1024)
def _stands_alone(char: str) -> bool:
    """Whether the character is a whole cell, unchanged, in a text of only such characters."""
    return _cleaned(char) == char and _role(char) in "xeh" and _finished(char) == (char,)


def _cleaned(char: str) -> str:
    category = unicodedata.category(char)
    if char in "\t\n\r\v\f\x85\u2028\u2029":
        return " "
    if category == "Cs":
        return "\ufffd"
    is_selector = "\ufe00" <= char <= "\ufe0f" or "\U000e0100" <= char <= "\U000e01ef"
    invisible = is_selector or category in ("Cc", "Cf")
    return "" if invisible and char not in SLOTS + _JOINER else char


@lru_cache(maxsize=1024)
def _role(char: str) -> str:
    """The letter that stands for this character in `_CLUSTER`."""
    first = unicodedata.normalize("NFD", char)[0]
    if unicodedata.category(first)[0] == "M":
        return "m"
    return next((role for low, high, role in _ROLES if low <= first <= high), "x")


@lru_cache(maxsize=1024)
def _finished(cluster: str) -> tuple[str, ...]:
    """A cluster as its cells: one, then any voicing marks. Marks without a base take none."""
    head = cluster[:_LONGEST_CELL]
    joining = "".join(char for char, after in pairwise(head + " ") if char != _JOINER or _role(after) in "es")
    parts = unicodedata.normalize("NFD", joining)
    body = "".join(char for char in parts if char not in VOICING)
    voicing = tuple(char for char in parts if char in VOICING)
    return (unicodedata.normalize("NFC", body), *voicing) if body and _role(body[0]) != "m" else voicing

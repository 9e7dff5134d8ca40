"""Splitting text into cells: one for each grapheme, with all that is not text left out."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from .. import checks

SLOTS = "\0\1\2\3\4\5\6\7"  # chr(n) shows what was uploaded to slot n
VOICING = "\u3099\u309a"  # the ROM has these as characters, so they take a cell
FIRST_RAW = 0x10FE00  # in the last private plane, clear of icon fonts

# Patterns are compiled on first need, by re's own cache.
LINE_BREAK = r"\r\n|[\n\r\v\f\x85\u2028\u2029]"
_ESCAPE = (
    r"(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]?"  # CSI: colours and movement
    r"|(?:\x1b[]PX^_]|[\x90\x9d])[^\x07\x1b\x9c\n]*(?:\x07|\x9c|\x1b\\)?"  # strings: titles and links
    r"|\x1b[ -/]*[0-~]?"
)
UNFINISHED_ESCAPE = r"\x1b(?:\[[0-?]*[ -/]*|[]PX^_][^\x07\x1b\x9c\n]*\x1b?|[ -/]*)\Z"

_JOINER = "\u200d"
_LONGEST_CELL = 32  # code points; normalising a longer run of marks takes quadratic time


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
    return re.sub(_ESCAPE, "", text) if any(start in text for start in "\x1b\x90\x9b\x9d") else text


def split_lines(text: str, most: int = 0) -> list[str]:
    """The first `most` lines, or all."""
    return re.split(LINE_BREAK, without_escapes(text), maxsplit=most)[: most or None]


def cells(text: str, limit: int | None = None) -> list[str]:
    """The first `limit` cells, each in NFC. Tabs and line breaks are spaces."""
    head = check_text(text)[: None if limit is None else limit + 1]
    if head.isascii() and head.isprintable():
        return list(head[:limit])
    text = without_escapes(text)
    length = len(text) if limit is None else 2 * limit + _LONGEST_CELL
    # One cell more than is wanted proves that the last wanted one is whole.
    while len(found := _segment(text[:length])) <= (limit or 0) + 2 and length < len(text):
        length *= 16
    return found[:limit]


def joined(found: list[str]) -> str:
    text = "".join(found)
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def _segment(text: str) -> list[str]:
    present = set(text)
    changes = {ord(char): kept for char in present if (kept := _cleaned(char)) != char}
    if changes:
        text = text.replace("\r\n", "\n").translate(changes)
    if not any(map(_needs_context, present)):
        return list(text)
    if len(text) > 1000:
        text = _without_floods(text, present)
    clusters: list[str] = []
    last, joining = "", False
    for char in text:
        if char == _JOINER:
            joining = bool(last) and _is_emoji(last[0])
        elif _extends(last, char):
            last += char if len(last) < _LONGEST_CELL else ""
        elif joining and _is_emoji(char):
            last += _JOINER + char if len(last) < _LONGEST_CELL else ""
            joining = False
        else:
            clusters += _finished(last)
            last, joining = char, False
    return [*clusters, *_finished(last)]


def _without_floods(text: str, present: set[str]) -> str:
    """Cuts the runs that one cell cannot hold, at a regex's speed and not at the loop's."""
    marks, emoji = ("".join(filter(kind, present)) or _JOINER for kind in (_is_mark, _is_emoji))
    for unit in (f"[{marks}]", _JOINER, f"(?:{_JOINER}[{emoji}])"):
        text = re.sub(f"({unit}{{{_LONGEST_CELL}}}){unit}++", r"\1", text)
    return text


def _cleaned(char: str) -> str:
    category = unicodedata.category(char)
    if char in "\t\n\r\v\f\x85\u2028\u2029":
        return " "
    if category == "Cs":
        return "\ufffd"
    is_selector = "\ufe00" <= char <= "\ufe0f" or "\U000e0100" <= char <= "\U000e01ef"
    invisible = is_selector or category in ("Cc", "Cf")
    return "" if invisible and char not in SLOTS + _JOINER else char


def _needs_context(char: str) -> bool:
    return char >= "\u0300" and (
        char == _JOINER
        or _is_mark(char)
        or _is_jamo_tail(char)
        or "\U0001f1e6" <= char <= "\U0001f3ff"  # flags and skin tones
        or _finished(char) != (char,)
    )


def _is_mark(char: str) -> bool:
    return unicodedata.category(char)[0] == "M"


def _is_jamo_tail(char: str) -> bool:
    return "\u1160" <= char <= "\u11ff"


def _is_flag_half(text: str) -> bool:
    return len(text) == 1 and "\U0001f1e6" <= text <= "\U0001f1ff"


def _is_emoji(char: str) -> bool:
    return "\u2190" <= char <= "\u2bff" or "\U0001f300" <= char <= "\U0001faff"


def _extends(last: str, char: str) -> bool:
    if char < "\u0300":
        return False
    if _is_jamo_tail(char):
        return "\u1100" <= last[-1:] <= "\u11ff" or "\uac00" <= last[-1:] <= "\ud7a3"
    if "\U0001f3fb" <= char <= "\U0001f3ff":
        return bool(last) and _is_emoji(last[0])
    return _is_mark(char) or (_is_flag_half(char) and _is_flag_half(last))


@lru_cache(maxsize=256)
def _finished(cluster: str) -> tuple[str, ...]:
    """A cluster as its cells: one, then any voicing marks. Marks without a base take none."""
    if cluster.isascii():
        return tuple(cluster)
    parts = unicodedata.normalize("NFD", cluster)
    body = "".join(char for char in parts if char not in VOICING)
    voicing = tuple(char for char in parts if char in VOICING)
    return (unicodedata.normalize("NFC", body), *voicing) if body and not _is_mark(body[0]) else voicing

"""Text from the shell, however it was saved."""

from __future__ import annotations

import codecs
import os
import select
import sys
import time
from collections.abc import Iterator
from typing import Any

from ..decoding import OR_WINDOWS_1252
from ..text.cells import SLOTS

_CHUNK = 1 << 16
# The encoding is judged from so many bytes, or from what comes in so long.
_SAMPLE, _SAMPLE_SECONDS = 200, 0.2
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, which it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NO_SLOTS = dict.fromkeys(map(ord, SLOTS))  # nothing is uploaded here, so a bell is only a bell


def argument(text: str) -> str:
    """Python keeps the bytes of an argument that is not in the locale's encoding as surrogates."""
    if any("\udc80" <= char <= "\udcff" for char in text):
        text = os.fsencode(text).decode("utf-8", OR_WINDOWS_1252)
    return text.translate(_NO_SLOTS)


def standard_input() -> Iterator[str]:
    """Text as it arrives: UTF-8 with Windows-1252 where that fails, or UTF-16 or UTF-32."""
    if sys.stdin is None:
        return
    source = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)  # a buffer gives "nothing yet" as the end
    chunk, ended = _head(source)
    encoding = _encoding(chunk)
    decoder = codecs.getincrementaldecoder(encoding)(OR_WINDOWS_1252 if encoding == "utf-8" else "replace")
    while chunk:
        yield decoder.decode(chunk).translate(_NO_SLOTS)
        chunk = b"" if ended else _read(source)
    yield decoder.decode(b"", final=True)


def _read(source: Any) -> bytes:
    while (chunk := source.read(_CHUNK)) is None:  # another program has made it non-blocking
        _has_input(source, None)
    return bytes(chunk)


def _has_input(source: Any, within: float | None) -> bool:
    try:
        return bool(select.select([source], [], [], within)[0])
    except (OSError, ValueError):  # it is no file, and so never makes us wait
        return True


def _head(source: Any) -> tuple[bytes, bool]:
    """Enough to judge the encoding by, however it is cut into reads, and whether the input has ended."""
    head, give_up = b"", None
    while len(head) < _SAMPLE:
        if head.strip(b"\0") and not any(bom.startswith(head) for bom in _BOMS):
            give_up = give_up or time.monotonic() + _SAMPLE_SECONDS
            if not _has_input(source, max(0, give_up - time.monotonic())):
                break
        if not (more := _read(source)):
            return head, True
        head += more
        # A log that was emptied under its writer starts with NULs. Dropping them by fours keeps any
        # encoding's units aligned.
        head = head[(len(head) - len(head.lstrip(b"\0"))) // 4 * 4 :]
    return head, False


def _encoding(head: bytes) -> str:
    for bom, encoding in _BOMS.items():
        if head.startswith(bom):
            return encoding
    # Without a BOM, UTF-16 shows by the high bytes of Latin, Greek and Cyrillic text, which are 0 to 4.
    pairs = [pair for pair in zip(head[0:_SAMPLE:2], head[1:_SAMPLE:2], strict=False) if any(pair)]
    for encoding, high in (("utf-16-le", 1), ("utf-16-be", 0)):
        if 2 * sum(pair[high] <= 4 for pair in pairs) > len(pairs) > 1:
            return encoding
    return "utf-8"  # its BOM takes no cell

"""Text from the shell, however it was saved."""

from __future__ import annotations

import codecs
import os
import sys
from collections.abc import Iterator

from ..text.cells import SLOTS

_CHUNK = 1 << 16
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, which it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NO_SLOTS = dict.fromkeys(map(ord, SLOTS))  # nothing is uploaded here, so a bell is only a bell


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("hd44780-cp1252", _as_windows_1252)


def argument(text: str) -> str:
    """Python keeps the bytes of an argument that is not in the locale's encoding as surrogates."""
    if any("\udc80" <= char <= "\udcff" for char in text):
        text = os.fsencode(text).decode("utf-8", "hd44780-cp1252")
    return text.translate(_NO_SLOTS)


def standard_input() -> Iterator[str]:
    """Text as it arrives: UTF-8 with Windows-1252 where that fails, or UTF-16 or UTF-32."""
    if sys.stdin is None:
        return
    read = sys.stdin.buffer.read1  # type: ignore[union-attr]  # it is a BufferedReader
    chunk = read(_CHUNK)
    while 0 < len(chunk) < 4 and any(bom.startswith(chunk) for bom in _BOMS) and (more := read(_CHUNK)):
        chunk += more
    encoding = _encoding(chunk)
    decoder = codecs.getincrementaldecoder(encoding)("hd44780-cp1252" if encoding == "utf-8" else "replace")
    while chunk:
        yield decoder.decode(chunk).translate(_NO_SLOTS)
        chunk = read(_CHUNK)
    yield decoder.decode(b"", final=True)


def _encoding(head: bytes) -> str:
    for bom, encoding in _BOMS.items():
        if head.startswith(bom):
            return encoding
    # Without a BOM, UTF-16 shows by the high bytes of Latin, Greek and Cyrillic text, which are 0 to 4.
    for encoding, high in (("utf-16-le", head[1:200:2]), ("utf-16-be", head[0:200:2])):
        if 2 * sum(byte <= 4 for byte in high) > len(high) > 1:
            return encoding
    return "utf-8"  # its BOM takes no cell

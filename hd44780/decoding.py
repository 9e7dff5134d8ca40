"""Every rule by which a user's bytes become text. They should be UTF-8, and are often Windows-1252."""

import codecs
import os

SAMPLE = 200  # bytes at the start of a stream, from which its encoding is judged

_OR_WINDOWS_1252 = "hd44780-cp1252"  # the name of an error handler
_UTF_16_BOMS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
_UTF_32_BOMS = (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_OR_WINDOWS_1252, _as_windows_1252)


def line(data: bytes) -> str:
    """A line that a field has read."""
    return data.decode("utf-8-sig", _OR_WINDOWS_1252)


def argument(text: str) -> str:
    """A command's argument. Python keeps bytes that are not in the locale's encoding as surrogates."""
    if any("\udc80" <= char <= "\udcff" for char in text):
        return os.fsencode(text).decode("utf-8", _OR_WINDOWS_1252)
    return text


def utf_8_or_latin_1(word: str) -> str:
    """An LCDproc client's word, which was read as Latin-1. It is UTF-8 only if all of it can be."""
    try:
        return word.encode("latin-1").decode()
    except UnicodeError:
        return word


def file_encoding(data: bytes) -> str:
    """The config file's encoding. These codecs keep a BOM, so that an edit can write it back."""
    return _UTF_16_BOMS.get(data[:2], "utf-8")


def file_text(data: bytes) -> str:
    """The config file, however an editor has saved it."""
    text = data.decode(file_encoding(data), _OR_WINDOWS_1252).removeprefix("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def may_become_a_bom(head: bytes) -> bool:
    return any(bom.startswith(head) for bom in (*_UTF_32_BOMS, *_UTF_16_BOMS))


def stream_decoder(head: bytes) -> codecs.IncrementalDecoder:
    """For standard input, which starts with `head`."""
    encoding = _stream_encoding(head)
    return codecs.getincrementaldecoder(encoding)(_OR_WINDOWS_1252 if encoding == "utf-8" else "replace")


def _stream_encoding(head: bytes) -> str:
    if head.startswith(_UTF_32_BOMS):  # first, since one of them starts with UTF-16's
        return "utf-32"
    if head[:2] in _UTF_16_BOMS:
        return "utf-16"
    # Without a BOM, UTF-16 shows by the high bytes of Latin, Greek and Cyrillic text, which are 0 to 4.
    pairs = [pair for pair in zip(head[0:SAMPLE:2], head[1:SAMPLE:2], strict=False) if any(pair)]
    for encoding, high in (("utf-16-le", 1), ("utf-16-be", 0)):
        if len(pairs) > 1 and sum(pair[high] <= 4 for pair in pairs) > len(pairs) / 2:
            return encoding
    return "utf-8"  # a BOM may stay, since it takes no cell

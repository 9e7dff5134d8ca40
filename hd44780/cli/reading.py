"""Text from the shell, however it was saved."""

import select
import sys
import time
from collections.abc import Iterator
from typing import Any

from .. import decoding
from ..text.cells import SLOTS

_CHUNK = 1 << 16
_SAMPLE_SECONDS = 0.2  # after so long, the encoding is judged from what has come
# chr(0) to chr(7) would show uploaded glyphs. The shell uploads none, so they are dropped as controls.
_NO_SLOTS = dict.fromkeys(map(ord, SLOTS))


def argument(text: str) -> str:
    return decoding.argument(text).translate(_NO_SLOTS)


def standard_input() -> Iterator[str]:
    """Text as it arrives: UTF-8 with Windows-1252 where that fails, or UTF-16 or UTF-32."""
    if sys.stdin is None:
        return
    # Unbuffered, since on a non-blocking pipe a buffer cannot tell "nothing yet" from the end.
    source = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
    chunk, ended = _head(source)
    decoder = decoding.stream_decoder(chunk)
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
    """Reads enough to judge the encoding by. Returns those bytes, and whether the input has ended."""
    head, give_up = b"", None
    while len(head) < decoding.SAMPLE:
        if head.strip(b"\0") and not decoding.may_become_a_bom(head):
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

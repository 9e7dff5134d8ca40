"""Reading bytes that should be UTF-8, and are often Windows-1252."""

from __future__ import annotations

import codecs

OR_WINDOWS_1252 = "hd44780-cp1252"  # the name of an error handler


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(OR_WINDOWS_1252, _as_windows_1252)

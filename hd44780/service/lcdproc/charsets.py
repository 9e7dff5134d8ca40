"""How clients' bytes are read: as UTF-8 or else Latin-1, by a codec, or as the display's own codes."""

import codecs
from collections.abc import Iterable

from ...display.picture import Row
from ...text.cells import raw
from ...text.charset import SHARED

_ASCII = bytes(range(0x20, 0x7F))
# Printable ASCII is the protocol's syntax too, so it becomes ROM codes only when it is drawn.
_ROM = "".join(chr(code) if code < 0x10 or code in _ASCII else raw(code) for code in range(0x100))
_ROM_BACKWARDS = {ord(char): code for code, char in enumerate(_ROM)}


class Charset:
    """A named one is turned into UTF-8 as a line arrives, and back as one leaves."""

    def __init__(self, name: str | None, rom: str | None) -> None:
        self._rom = rom
        self.choose(name)

    def choose(self, name: str | None) -> None:
        self._name = name
        # Clients draw with these, and their bars need the slots. Every ROM but the Cyrillic one has them.
        as_codes = set() if self._rom else set("{|}")
        if name == "rom":
            as_codes = set(_ASCII.decode()) - SHARED.keys()
        self._rom_codes: dict[str | None, str] = {char: raw(ord(char)) for char in as_codes}

    def as_drawn(self, rows: Iterable[Iterable[str | None]]) -> tuple[Row, ...]:
        return tuple(tuple(self._rom_codes.get(cell, cell) for cell in row) for row in rows)

    def incoming(self, line: bytes) -> bytes:
        if self._name == "rom":
            return codecs.charmap_decode(line, "strict", _ROM)[0].encode()
        return line.decode(self._name, "replace").encode(errors="replace") if self._name else line

    def outgoing(self, line: bytes) -> bytes:
        if self._name == "rom":
            return line.decode(errors="replace").translate(_ROM_BACKWARDS).encode("latin-1", "replace")
        return line.decode(errors="replace").encode(self._name, "replace") if self._name else line

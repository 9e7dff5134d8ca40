"""A user's own character, dot by dot."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import Any

from .. import checks
from ..errors import ConfigError

Rows = tuple[int, ...]

WIDTH, HEIGHT, TALL_HEIGHT = 5, 8, 11
_DOTS, _BLANKS = "#X", ". _-·"


class Glyph:
    """Art, in which `#` or `X` is a dot and `.` is none, or row numbers whose bit 4 is the left dot.

    The numbers may be text, as a glyph editor prints them. It has 8 rows, or 11 for the 5x10 font. Missing
    bottom rows are blank.
    """

    __slots__ = ("_rows",)

    def __init__(self, art: "str | Iterable[int] | Iterable[str] | Glyph") -> None:
        if isinstance(art, Glyph):
            art = art.rows
        elif not isinstance(art, Iterable):
            raise ConfigError(f"A glyph is art or a sequence of row numbers, not {checks.echo(art)}.")
        given: list[Any] = _lines(art) if isinstance(art, str) else list(islice(art, TALL_HEIGHT + 1))
        # Art has no digits.
        if all(isinstance(row, str) for row in given) and re.search("[0-9]", text := "\n".join(given)):
            from .pasted import row_numbers

            given = row_numbers(text)
        rows = tuple(_row(index, row) for index, row in enumerate(given[: TALL_HEIGHT + 1]))
        if not 0 < len(rows) <= TALL_HEIGHT:
            raise ConfigError(
                f"A glyph has 1 to 8 rows, or up to 11 for the 5x10 font, not {'more' if rows else 0}."
            )
        self._rows = padded(rows, HEIGHT if len(rows) <= HEIGHT else TALL_HEIGHT)

    @property
    def rows(self) -> Rows:
        """The rows as numbers, top first, with bit 4 as the left dot."""
        return self._rows

    def __eq__(self, other: object) -> bool:
        return self._rows == other._rows if isinstance(other, Glyph) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._rows)

    def __repr__(self) -> str:
        return f"Glyph({self._rows})"

    def __str__(self) -> str:
        return "\n".join(f"{row:05b}".replace("0", ".").replace("1", "#") for row in self._rows)


def padded(rows: Rows, height: int) -> Rows:
    return rows + (0,) * (height - len(rows))


def _lines(art: str) -> list[str]:
    lines = art.removeprefix("\ufeff").splitlines()
    if art.strip() and lines and not lines[-1].strip():
        lines.pop()  # the indent of the closing quotes
    return [line for line in lines if line.strip() or len(line) == WIDTH]


def _row(index: int, row: object) -> int:
    if not isinstance(row, str):
        return checks.integer(f"Row {index} of a glyph", row, 0, 0xFF) & 0x1F  # the chip ignores the rest
    art = row if len(row) == WIDTH else row.strip()
    if len(art) != WIDTH or art.strip(_DOTS + _BLANKS):
        raise ConfigError(
            f"Row {index} of a glyph is {checks.echo(row)}. Draw 5 places a row, with # for a dot and "
            ". (not a space) for none."
        )
    return sum(1 << place for place, dot in enumerate(reversed(art)) if dot in _DOTS)

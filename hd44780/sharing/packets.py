"""What crosses the channel: a line of JSON each, and only data. Whatever arrives is checked."""

import json
from collections.abc import Hashable, Iterable
from typing import Any

from .. import checks
from ..display.options import Options
from ..display.picture import CURSOR_STYLES, Picture, Row, check_backlight
from ..text.cells import cells
from ..text.glyph import Glyph, Rows, padded

VERSION = 1
MOST_GUESTS = 32
LONGEST = 1 << 20  # bytes in a packet
MALFORMED = (ValueError, TypeError, LookupError, AttributeError, RecursionError)  # what a bad packet raises

Packet = dict[str, Any]


def encoded(packet: Packet) -> bytes:
    return json.dumps(packet, separators=(",", ":")).encode() + b"\n"


def decoded(line: bytes) -> Packet:
    return dict(json.loads(line))


def plain_id(id: Hashable) -> str | float | None:
    """An id that JSON can carry, and that another program can repeat."""
    return id if id is None or isinstance(id, str | int | float) else repr(id)


def from_look(picture: Picture, pages: Iterable[tuple[Row, ...]]) -> Packet:
    """These pages, with the picture's cursor and those of its glyphs that they use."""
    pages = list(pages)
    used = {part for page in pages for row in page for cell in row if cell for part in (cell, cell[0])}
    return {
        "pages": pages,
        "definitions": {cell: picture.definitions[cell] for cell in used & picture.definitions.keys()},
        "uploads": list(picture.uploads.items()),
        "cursor": [*picture.cursor, picture.cursor_style],
        "visible": picture.visible,
        "backlight": picture.backlight,
        "contrast": picture.contrast,
    }


def to_look(packet: Packet, options: Options) -> tuple[Picture, tuple[tuple[Row, ...], ...]]:
    def glyph(rows: Any) -> Rows:
        return padded(Glyph(list(map(int, rows))).rows, options.glyph_height)[: options.glyph_height]

    def row(given: list[str | None]) -> Row:
        if len(given) != options.cols:
            raise ValueError("a row of the wrong length")
        return tuple(cell if cell is None else [*cells(cell[:64], 1), " "][0] for cell in given)

    pages = tuple(tuple(map(row, page)) for page in packet["pages"])
    if any(len(page) != options.rows for page in pages):
        raise ValueError("a page of the wrong height")
    cursor_row, cursor_col, style = packet["cursor"]
    has_contrast = packet["contrast"] is not None and options.profile.contrast is not None
    look = Picture(
        pages[0],
        backlight=check_backlight(packet["backlight"]),
        contrast=checks.number("contrast", packet["contrast"], 0, 1) if has_contrast else None,
        uploads={
            checks.integer("slot", slot, 0, options.slots - 1): glyph(rows)
            for slot, rows in packet["uploads"]
        },
        definitions={cell: glyph(rows) for cell, rows in packet["definitions"].items()},
        row=checks.integer("row", cursor_row, 0, options.rows - 1),
        col=checks.integer("col", cursor_col, 0, options.cols - 1),
        cursor_style=checks.choice("cursor_style", style, CURSOR_STYLES),
        visible=checks.flag("visible", packet["visible"]),
    )
    return look, pages

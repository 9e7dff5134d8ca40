"""Text at the cursor, as on a terminal."""

from __future__ import annotations

import re

from ..text.cells import UNFINISHED_ESCAPE, cells, without_escapes
from .picture import Picture

_CONTROLS = r"([\b\t\n\v\f\r\x85\u2028\u2029])"
_TAB = 8
_LONGEST_ESCAPE = 512


def typed(picture: Picture, text: str) -> Picture:
    text = picture.unfinished + text
    cut = re.search(UNFINISHED_ESCAPE, text[-_LONGEST_ESCAPE:])
    unfinished = cut[0] if cut else ""
    text = newest(without_escapes(text.removesuffix(unfinished)), len(picture.rows))
    text = text[max(0, text.rfind("\f")) :]
    head = _Head(picture)
    for index, piece in enumerate(re.split(_CONTROLS, text)):
        if index % 2:
            head.control(piece)
        elif piece:
            head.print(piece)
    return picture._replace(
        rows=tuple(map(tuple, head.rows)), row=head.row, col=head.col, unfinished=unfinished
    )


def newest(text: str, rows: int) -> str:
    """Without what would scroll off at once, wherever the cursor starts."""
    _, *kept = text.rsplit("\n", 2 * rows)
    return text if len(kept) < 2 * rows else "\n".join(["", *kept])


class _Head:
    def __init__(self, picture: Picture) -> None:
        self.rows = [list(row) for row in picture.rows]
        self.row, self.col, self.cols = picture.row, picture.col, len(picture.rows[0])

    def print(self, text: str) -> None:
        before = self.rows[self.row][self.col - 1] if self.col and self.row < len(self.rows) else None
        if before and not text[0].isascii():  # an accent may arrive in a later call than its letter
            self.col -= 1
            text = before + text
        found = cells(text)
        done = max(0, len(found) // self.cols - 2 * len(self.rows)) * self.cols  # these would scroll off
        while done < len(found):
            if self.col == self.cols:
                self.control("\n")
            self._scroll()
            part = found[done : done + self.cols - self.col]
            self.rows[self.row][self.col : self.col + len(part)] = part
            self.col += len(part)
            done += len(part)

    def control(self, char: str) -> None:
        if char == "\r":
            self.col = 0
        elif char == "\b":
            self.col = max(0, self.col - 1)
        elif char == "\t":
            self.col = min(self.cols, self.col + _TAB - self.col % _TAB)
        elif char == "\f":
            self.rows = [[" "] * self.cols for _ in self.rows]
            self.row = self.col = 0
        else:
            self._scroll()
            self.row, self.col = self.row + 1, 0

    def _scroll(self) -> None:
        if self.row == len(self.rows):
            if not all(map(all, self.rows)):  # an earlier program's cells are unknown: they scroll as blanks
                self.rows = [[cell or " " for cell in row] for row in self.rows]
            self.rows = [*self.rows[1:], [" "] * self.cols]
            self.row -= 1

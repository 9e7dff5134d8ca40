"""Text at the cursor, as on a terminal."""

import operator
import re
from collections.abc import Callable
from functools import reduce
from typing import Any

from ...text.cells import UNFINISHED_ESCAPE, cells, without_escapes
from . import Picture

_NEW_LINES = "\n\v\x85\u2028\u2029"
_CONTROLS = f"\b\t\f\r{_NEW_LINES}"
_TAB = 8
_JOINER = "\u200d"

# The escapes with which a progress line makes room for the next. Each is replaced by one character first:
# a surrogate, which decoded input never holds.
_ERASE_RIGHT, _ERASE_LEFT, _ERASE_ROW = _ERASERS = "\ud800\ud801\ud802"
_ROW_ESCAPES: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"\x1b\[0?[KJ]": _ERASE_RIGHT,
    r"\x1b\[1K": _ERASE_LEFT,
    r"\x1b\[2K": _ERASE_ROW,
    r"\x1b\[[01]?G": "\r",
    r"\x1b\[([0-9]{0,4})D": lambda left: "\b" * min(int(left[1] or 0) or 1, 40),
    r"\x1b\[(?:2J|H|1;1H)": "\f",
}

_END_OF_LINE = 2048  # characters; of a longer line, only so many at each end can matter to the glass
_MOST_MEASURED = 1000  # with more different characters between those ends, each counts as one cell


def typed(picture: Picture, text: str, *, row_escapes: bool = False) -> Picture:
    """`row_escapes` honours the escapes that erase or go back.

    The result is the same however the text is cut into calls, but for cells that only the middle of a very
    long line has written.
    """
    text, unfinished = _split_off_unfinished(picture.unfinished + text)
    for pattern, replacement in _ROW_ESCAPES.items() if row_escapes else ():
        text = re.sub(pattern, replacement, text)
    text = without_escapes(text)
    text = text[max(0, text.rfind("\f")) :]
    for char in _NEW_LINES[1:]:
        text = text.replace(char, "\n")
    head = _PrintHead(picture, _CONTROLS + _ERASERS * row_escapes)
    # Earlier lines would scroll off, wherever the cursor starts.
    first, *rest = text.rsplit("\n", 2 * len(picture.rows))
    if len(rest) < 2 * len(picture.rows):
        head.type_line(first)
    for line in rest:
        head.control("\n")
        head.type_line(line)
    rows = tuple(map(tuple, head.rows))
    return picture._replace(rows=rows, row=head.row, col=head.col, unfinished=unfinished)


def _split_off_unfinished(text: str) -> tuple[str, str]:
    """The text, and an escape or a joiner at its end that the next call may complete."""
    # An unfinished escape holds two ESCs at most: its own, and half of a string's terminator.
    before_last = text.rfind("\x1b", 0, max(0, text.rfind("\x1b")))
    cut = re.compile(UNFINISHED_ESCAPE).search(text, max(0, before_last)) if "\x1b" in text else None
    text, escape = (text[: cut.start()], cut[0]) if cut else (text, "")
    if len(escape) > 16:
        escape = escape[:8] + escape[-8:]  # it is dropped in the end, so its middle need not be kept
    return text.removesuffix(_JOINER), _JOINER * text.endswith(_JOINER) + escape


class _PrintHead:
    def __init__(self, picture: Picture, controls: str) -> None:
        self.rows = [list(row) for row in picture.rows]
        self.row, self.col, self.cols = picture.row, picture.col, len(picture.rows[0])
        self._controls = controls

    def type_line(self, line: str) -> None:
        if len(line) > 2 * _END_OF_LINE:
            self._type(line[:_END_OF_LINE])
            self._skip(line[_END_OF_LINE:-_END_OF_LINE])
            line = line[-_END_OF_LINE:]
        self._type(line)

    def control(self, char: str) -> None:
        if char == "\f":
            self.rows, self.row = [[" "] * self.cols for _ in self.rows], 0
        elif char == "\n":
            self._scroll()
            self.row += 1
        elif char in _ERASERS and self.row < len(self.rows):
            start = self.col if char == _ERASE_RIGHT else 0
            stop = min(self.cols, self.col + 1) if char == _ERASE_LEFT else self.cols
            self.rows[self.row][start:stop] = " " * (stop - start)
        self.col = self._col_after(self.col, char)

    def _col_after(self, col: int, char: str) -> int:
        """`char` is a control, or `x` for a cell."""
        if char == "x":
            return col % self.cols + 1
        if char == "\t":
            return min(self.cols, col + _TAB - col % _TAB)
        if char == "\b":
            return max(0, col - 1)
        return col if char in _ERASERS else 0

    def _type(self, text: str) -> None:
        for index, piece in enumerate(re.split(f"([{self._controls}])", text)):
            if index % 2:
                self.control(piece)
            elif piece:
                self._print(piece)

    def _skip(self, text: str) -> None:
        """Move only the column."""
        text = text[max(0, text.rfind("\r")) :]
        text = re.sub(f"[^{self._controls}]", "x", text) if len(set(text)) > _MOST_MEASURED else text
        kinds = {ord(char): char if char in self._controls else "x" * len(cells(char)) for char in set(text)}
        # columns[c][char] is the entry of the column after `char`, so reduce() needs no loop in Python.
        columns: list[dict[str, Any]] = [{"col": col} for col in range(self.cols + 1)]
        for col, moves in enumerate(columns):
            moves |= {char: columns[self._col_after(col, char)] for char in f"x{self._controls}"}
        self.col = reduce(operator.getitem, text.translate(kinds), columns[self.col])["col"]

    def _print(self, text: str) -> None:
        before = self.rows[self.row][self.col - 1] if self.col and self.row < len(self.rows) else None
        if before and not text[0].isascii():  # an accent may arrive in a later call than its letter
            self.col -= 1
            text = before + text
        found, done = cells(text), 0
        while done < len(found):
            if self.col == self.cols:
                self.control("\n")
            self._scroll()
            part = found[done : done + self.cols - self.col]
            self.rows[self.row][self.col : self.col + len(part)] = part
            self.col += len(part)
            done += len(part)

    def _scroll(self) -> None:
        if self.row == len(self.rows):
            if not all(map(all, self.rows)):  # an earlier program's cells are unknown: they scroll as blanks
                self.rows = [[cell or " " for cell in row] for row in self.rows]
            self.rows = [*self.rows[1:], [" "] * self.cols]
            self.row -= 1

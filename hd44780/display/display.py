"""The `Display`: every call edits the wanted picture, and one flush sends the difference."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import AbstractContextManager
from itertools import islice
from typing import Any, Self

from .. import checks
from ..errors import ConfigError, LCDError, NotSupportedError
from ..protocol.chips import Chip
from ..protocol.controller import check_transport
from ..text.cells import SLOTS, cells, check_text, joined, split_lines
from ..text.glyph import Glyph, Rows, padded
from ..transport.base import CANNOT_READ, Transport
from .loop import Frame, Loop, Render
from .picture import CURSOR_STYLES, Backlight, Picture, check_backlight
from .session import Session
from .settings import DEFAULT_SIZE, Settings
from .teletype import typed


class Display:
    """Text on a character LCD. Any call is safe from any thread and from a signal handler.

    The size defaults to the transport's, else 16x2. `docs/reference.md` describes the options.
    """

    __slots__ = ("__weakref__", "_loop", "_session", "_settings", "_transport")

    def __init__(
        self,
        transport: Transport,
        cols: int | None = None,
        rows: int | None = None,
        *,
        chip: str | Chip | None = None,
        rom: str | None = None,
        split: bool | None = None,
        font: str = "5x8",
        clear: bool = True,
        backlight: Backlight = True,
        repair_every: float | None = 10.0,
    ) -> None:
        check_transport(transport)
        usual_cols, usual_rows = transport.size or DEFAULT_SIZE
        settings = self._settings = Settings(
            (usual_cols if cols is None else cols, usual_rows if rows is None else rows),
            transport.enables,
            transport.width,
            transport.chip,
            chip=chip,
            rom=rom,
            split=split,
            font=font,
            clear=clear,
            repair_every=repair_every,
        )
        blank = ((" " if clear else None,) * settings.cols,) * settings.rows
        picture = Picture(blank, check_backlight(backlight), settings.profile.contrast, uploads={})
        self._transport, transport._chip_in_use = transport, settings.profile
        self._loop: Loop | None = None
        self._session = Session(transport, settings, picture)
        self.flush()

    def show(self, *lines: str | Iterable[str]) -> None:
        """Replace the picture. A sole argument may be a list, or is split at its line breaks."""
        cols, count = self.cols, self.rows
        texts: Iterable[Any] = lines
        if len(lines) == 1 and isinstance(lines[0], str):
            texts = split_lines(lines[0], count)
        elif (
            len(lines) == 1 and isinstance(lines[0], Iterable) and not isinstance(lines[0], bytes | bytearray)
        ):
            texts = lines[0]
        found = [cells(text, cols) for text in islice(texts, count)]
        found += [[]] * (count - len(found))
        rows = tuple((*row, *" " * (cols - len(row))) for row in found)
        self._set(rows=rows, unfinished="")

    def write_at(self, row: int, col: int, text: str) -> None:
        """Overwrite part of a row, clipped at its edge. The cursor stays."""
        row, col = self._position(row, col)
        found = cells(text, self.cols - col)
        self._session.edit(lambda picture: picture.overwritten(row, col, found))

    def write(self, text: str) -> int:
        """Write at the cursor as on a terminal, so that `print(..., file=lcd)` works."""
        check_text(text)
        self._session.edit(lambda picture: typed(picture, text))
        return len(text)

    def flush(self) -> None:
        """Send what is owed, a due repair included."""
        self._session.edit(lambda picture: picture)

    def clear(self) -> None:
        """Blank the picture and home the cursor."""
        self._session.edit(Picture.cleared)

    def home(self) -> None:
        self.cursor = (0, 0)

    def batch(self) -> AbstractContextManager[None]:
        """`with lcd.batch():` holds the lock and flushes once, at the end."""
        return self._session.batch()

    def define(self, char: str, glyph: Glyph) -> None:
        """From now on `char` looks like `glyph`. Any number may be defined."""
        found = cells(char, 2)
        if len(found) != 1 or found[0][0] in SLOTS or char[0] < " ":
            raise ConfigError(
                f"define takes one printable character of one cell, not {char[:20]!r}. "
                "For a slot, use upload."
            )
        self._session.define(found[0], self._rows_of(glyph))

    def upload(self, slot: int, glyph: Glyph) -> None:
        """Pin a glyph in a CGRAM slot, which `chr(slot)` then shows."""
        upload = {checks.integer("slot", slot, 0, self._settings.slots - 1): self._rows_of(glyph)}
        self._session.edit(lambda picture: picture._replace(uploads=picture.uploads | upload))

    @property
    def lines(self) -> list[str]:
        """The wanted picture."""
        return [joined([cell or " " for cell in row]) for row in self._session.picture.rows]

    @property
    def cols(self) -> int:
        return self._settings.cols

    @property
    def rows(self) -> int:
        return self._settings.rows

    @property
    def transport(self) -> Transport:
        return self._transport

    @property
    def cursor(self) -> tuple[int, int]:
        """(row, col), from 0."""
        return self._session.picture.cursor

    @cursor.setter
    def cursor(self, position: tuple[int, int]) -> None:
        if not isinstance(position, tuple | list) or len(position) != 2:
            raise ConfigError(f"cursor must be (row, col), not {position!r}.")
        row, col = self._position(*position)
        self._set(row=row, col=col, unfinished="")

    @property
    def cursor_style(self) -> str:
        """`"hidden"`, `"underline"`, `"blink"` or `"both"`."""
        return self._session.picture.cursor_style

    @cursor_style.setter
    def cursor_style(self, style: str) -> None:
        self._set(cursor_style=checks.choice("cursor_style", style, CURSOR_STYLES))

    @property
    def visible(self) -> bool:
        return self._session.picture.visible

    @visible.setter
    def visible(self, visible: bool) -> None:
        self._set(visible=checks.flag("visible", visible))

    @property
    def backlight(self) -> Backlight:
        """A bool, 0..1 or (r, g, b). The wiring shows the nearest that it can."""
        return self._session.picture.backlight

    @backlight.setter
    def backlight(self, value: Backlight) -> None:
        self._set(backlight=check_backlight(value))

    @property
    def contrast(self) -> float | None:
        """0..1, or `None` where a trimmer sets it."""
        return self._session.picture.contrast

    @contrast.setter
    def contrast(self, value: float) -> None:
        if self.contrast is None:
            raise NotSupportedError(
                f"The {self._settings.profile.name} has no contrast instruction. Turn the trimmer on V0."
            )
        self._set(contrast=checks.number("contrast", value, 0, 1))

    def read_back(self) -> list[bytes]:
        """The visible codes as the chip holds them, where the wiring reads."""
        if not self._transport.readable:
            raise NotSupportedError(CANNOT_READ)
        return self._session.read()

    def repair(self) -> None:
        """Resynchronise from any state, and restore modes, glyphs, text and backlight."""
        self._session.repair()

    def run(self, render: Render | None = None, interval: float = 0.25) -> None:
        """Show `render(t)` every `interval` seconds until `stop()`. With no `render`, only repair."""
        self._new_loop(render, interval).run(self._present)

    def start(self, render: Render | None = None, interval: float = 0.25) -> None:
        """`run` on a thread."""
        self._new_loop(render, interval).start(self._present)

    def stop(self) -> None:
        """End the loop. After `start`, this raises what ended it early."""
        if self._loop:
            self._loop.stop(wait=not self._session.held_here())  # the loop may be waiting for that lock

    def close(self, clear: bool = False) -> None:
        """Stop the loop and release the bus. The picture stays, unless `clear` blanks it and the light."""
        try:
            self.stop()
        finally:
            self._session.close(lambda picture: picture.blanked() if clear else picture)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Display {self.cols}x{self.rows} on {type(self._transport).__name__}>"

    def _set(self, **fields: Any) -> None:
        self._session.edit(lambda picture: picture._replace(**fields))

    def _position(self, row: int, col: int) -> tuple[int, int]:
        return checks.integer("row", row, 0, self.rows - 1), checks.integer("col", col, 0, self.cols - 1)

    def _rows_of(self, glyph: Glyph) -> Rows:
        rows, height = Glyph(glyph).rows, self._settings.glyph_height
        if len(rows) > height:
            raise ConfigError("This glyph has more than 8 rows. Shorten it, or use font=5x10 on one row.")
        return padded(rows, height)

    def _new_loop(self, render: Render | None, interval: float) -> Loop:
        loop = Loop(self._transport, render, interval)

        def install() -> None:
            self._session.check_open()
            if self._loop and not self._loop.stopped:
                raise LCDError("This display already has a loop. Call stop() first.")
            self.stop()  # raises what ended the last one, if nobody has asked yet
            self._loop = loop

        self._session.locked(install)
        return loop

    def _present(self, loop: Loop, frame: Frame) -> None:
        def present() -> None:
            if loop.cancelled or self._session.closing:
                return
            if frame is None:
                self.flush()
            else:
                self.show(frame)

        self._session.locked(present)

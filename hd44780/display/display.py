"""The `Display`: every call edits the wanted picture, and one flush sends the difference."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any, Self

from .. import checks
from ..errors import ConfigError, LCDError, NotSupportedError
from ..protocol.chips import Chip
from ..text.cells import SLOTS, cells, check_text
from ..text.glyph import Glyph, Rows, padded
from ..transport.base import CANNOT_READ, Transport, check_transport
from .held_log import HeldLog
from .loop import Loop, Render, Rendered
from .painter import Painter
from .picture import CURSOR_STYLES, Backlight, Picture, as_rows, check_backlight
from .settings import DEFAULT_SIZE, Settings
from .teletype import typed
from .updater import Edit, Updater


class Display:
    """Text on a character LCD. Any call is safe from any thread and from a signal handler.

    The size defaults to the transport's, else 16x2. `docs/reference.md` describes the options.
    """

    __slots__ = ("__weakref__", "_loop", "_settings", "_transport", "_updater")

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
        slow: float = 1,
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
            slow=slow,
        )
        picture = Picture.blank(settings.cols, settings.rows, " " if clear else None)._replace(
            backlight=check_backlight(backlight), contrast=settings.profile.contrast
        )
        self._transport, log = transport, HeldLog()
        self._loop: Loop | None = None
        self._updater = Updater(picture, Painter(transport, settings, log), log)
        self.flush()

    def show(self, *lines: str | Iterable[str]) -> None:
        """Replace the picture. A sole argument may be a list, or is split at its line breaks."""
        self._updater.edit(self._showing(lines))

    def write_at(self, row: int, col: int, text: str) -> None:
        """Overwrite part of a row, clipped at its edge. The cursor stays."""
        row, col = self._position(row, col)
        found = cells(text, self.cols - col)
        self._updater.edit(lambda picture: picture.overwritten(row, col, found))

    def write(self, text: str) -> int:
        """Write at the cursor as on a terminal, so that `print(..., file=lcd)` works."""
        check_text(text)
        self._updater.edit(lambda picture: typed(picture, text))
        return len(text)

    def flush(self) -> None:
        """Send what is owed, a due repair included."""
        self._updater.edit(lambda picture: picture)

    def clear(self) -> None:
        """Blank the picture and home the cursor."""
        self._updater.edit(Picture.cleared)

    def home(self) -> None:
        """Move the cursor to the top left."""
        self.cursor = (0, 0)

    def batch(self) -> AbstractContextManager[None]:
        """`with lcd.batch():` holds the lock and flushes once, at the end."""
        return self._updater.batch()

    def define(self, char: str, glyph: Glyph) -> None:
        """From now on `char` looks like `glyph`. Any number may be defined."""
        found = cells(char, 2)
        if len(found) != 1 or found[0][0] in SLOTS or char[0] < " ":
            raise ConfigError(
                f"define takes one printable character of one cell, not {checks.echo(char)}. "
                "For a slot, use upload."
            )
        new = {found[0]: self._rows_of(glyph)}
        self._updater.edit(lambda picture: picture._replace(definitions={**picture.definitions, **new}))

    def upload(self, slot: int, glyph: Glyph) -> None:
        """Pin a glyph in a CGRAM slot, which `chr(slot)` then shows."""
        upload = {checks.integer("slot", slot, 0, self._settings.slots - 1): self._rows_of(glyph)}
        self._updater.edit(lambda picture: picture._replace(uploads={**picture.uploads, **upload}))

    @property
    def lines(self) -> list[str]:
        """The wanted picture."""
        return self._updater.picture.lines

    @property
    def cols(self) -> int:
        """The number of columns."""
        return self._settings.cols

    @property
    def rows(self) -> int:
        """The number of rows."""
        return self._settings.rows

    @property
    def transport(self) -> Transport:
        """What the display runs on."""
        return self._transport

    @property
    def cursor(self) -> tuple[int, int]:
        """(row, col), from 0."""
        return self._updater.picture.cursor

    @cursor.setter
    def cursor(self, position: tuple[int, int]) -> None:
        if not isinstance(position, tuple | list) or len(position) != 2:
            raise ConfigError(f"cursor must be (row, col), not {checks.echo(position)}.")
        row, col = self._position(*position)
        self._set(row=row, col=col, unfinished="")

    @property
    def cursor_style(self) -> str:
        """`"hidden"`, `"underline"`, `"blink"` or `"both"`."""
        return self._updater.picture.cursor_style

    @cursor_style.setter
    def cursor_style(self, style: str) -> None:
        self._set(cursor_style=checks.choice("cursor_style", style, CURSOR_STYLES))

    @property
    def visible(self) -> bool:
        """Whether the text shows. While it is hidden, it is kept and can be edited."""
        return self._updater.picture.visible

    @visible.setter
    def visible(self, visible: bool) -> None:
        self._set(visible=checks.flag("visible", visible))

    @property
    def backlight(self) -> Backlight:
        """A bool, 0..1 or (r, g, b). The wiring shows the nearest that it can."""
        return self._updater.picture.backlight

    @backlight.setter
    def backlight(self, value: Backlight) -> None:
        self._set(backlight=check_backlight(value))

    @property
    def contrast(self) -> float | None:
        """0..1, or `None` where a trimmer sets it."""
        return self._updater.picture.contrast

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
        return self._updater.read()

    def repair(self) -> None:
        """Resynchronise from any state, and restore modes, glyphs, text and backlight."""
        self._updater.edit(lambda picture: picture._replace(repairs=picture.repairs + 1))

    def run(self, render: Render | None = None, interval: float = 0.25) -> None:
        """Show `render(t)` every `interval` seconds until `stop()`. With no `render`, only repair."""
        loop = Loop(self._transport, render, interval)
        try:
            self._install(loop)
            loop.run(self._present)
        finally:
            loop.stopped = True

    def start(self, render: Render | None = None, interval: float = 0.25) -> None:
        """`run` on a thread."""
        loop = Loop(self._transport, render, interval)
        try:
            self._install(loop)
            loop.start(self._present)
        except BaseException:
            loop.stopped = True
            raise

    def stop(self) -> None:
        """End the loop. After `start`, this raises what ended it early."""
        if self._loop:
            self._loop.stop(wait=not self._updater.held_here())  # the loop may be waiting for that lock

    def close(self, clear: bool = False) -> None:
        """Stop the loop and release the bus. The picture stays, unless `clear` blanks it and the light."""

        def closed(picture: Picture) -> Picture:
            return (picture.blanked() if clear else picture)._replace(closed=True)

        try:
            self.stop()
            self._updater.edit(closed, closing=True)
        except BaseException:  # Ctrl-C, or what ended the loop: no later call would finish the job
            self._updater.edit(closed, closing=True)
            self.stop()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Display {self.cols}x{self.rows} on {type(self._transport).__name__}>"

    def _set(self, **fields: Any) -> None:
        self._updater.edit(lambda picture: picture._replace(**fields))

    def _showing(self, lines: tuple[Any, ...]) -> Edit:
        rows = as_rows(lines, self.cols, self.rows)
        return lambda picture: picture._replace(rows=rows, unfinished="")

    def _position(self, row: int, col: int) -> tuple[int, int]:
        return checks.integer("row", row, 0, self.rows - 1), checks.integer("col", col, 0, self.cols - 1)

    def _rows_of(self, glyph: Glyph) -> Rows:
        rows, height = Glyph(glyph).rows, self._settings.glyph_height
        if len(rows) > height:
            raise ConfigError("This glyph has more than 8 rows. Shorten it, or use font=5x10 on one row.")
        return padded(rows, height)

    def _install(self, loop: Loop) -> None:
        with self._updater.lock:
            self._updater.check_open()
            if self._loop and not self._loop.stopped:
                raise LCDError("This display already has a loop. Call stop() first.")
            self.stop()  # raises what ended the last one, if nobody has asked yet
            self._loop = loop

    def _present(self, loop: Loop, rendered: Rendered) -> None:
        edit = None if rendered is None else self._showing((rendered,))
        # Asked under the lock, so that no frame follows what another thread shows after stop().
        self._updater.edit(lambda picture: edit(picture) if edit and not loop.cancelled else picture)

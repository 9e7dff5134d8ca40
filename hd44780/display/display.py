"""The `Display`: every call edits the wanted picture, and one flush sends the difference."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, Self

from .. import checks
from ..errors import ConfigError, LCDError, NotSupportedError
from ..protocol.chips import Chip
from ..protocol.records import record_of
from ..runtime.held_log import HeldLog
from ..text.cells import SLOTS, cells, check_text
from ..text.glyph import Glyph, Rows, padded
from ..transport.base import CANNOT_READ, Transport, check_transport
from .engine import Engine
from .keys import check_key
from .options import DEFAULT_SIZE, Options
from .painting.updater import AnyPainter, Updater
from .picture import CURSOR_STYLES, Backlight, Picture, check_backlight, showing
from .picture.messages import message, paged
from .picture.teletype import typed

if TYPE_CHECKING:
    from .loop import Loop, OnKey, Render


class Display:
    """Text on a character LCD. Any call is safe from any thread and from a signal handler.

    The size defaults to the transport's, else 16x2. `docs/reference.md` describes the options.
    """

    __slots__ = ("__weakref__", "_engine", "_loop", "_options", "_transport", "_updater")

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
        sleep_after: float | None = None,
        pass_waking_key: bool = False,
        background: bool = False,
    ) -> None:
        check_transport(transport)
        usual_cols, usual_rows = transport.size or DEFAULT_SIZE
        options = self._options = Options(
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
            sleep_after=sleep_after,
            pass_waking_key=pass_waking_key,
            background=background,
        )
        picture = Picture.blank(options.cols, options.rows, " " if clear else None)._replace(
            backlight=check_backlight(backlight), contrast=options.profile.contrast
        )
        self._transport = transport
        self._loop: Loop | None = None
        self._assemble(picture)
        self._engine.begin()

    def show(self, *lines: str | Iterable[str]) -> None:
        """Replace the picture. A sole argument may be a list, or is split at its line breaks."""
        self._updater.edit(showing(lines, self._updater.picture))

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
        """Send what is owed, a due repair included. With `background`, this is the call that waits."""
        self._updater.flush()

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
        upload = {checks.integer("slot", slot, 0, self._options.slots - 1): self._rows_of(glyph)}
        self._updater.edit(lambda picture: picture._replace(uploads={**picture.uploads, **upload}))

    @property
    def lines(self) -> list[str]:
        """The wanted picture."""
        return self._updater.picture.lines

    @property
    def cols(self) -> int:
        """The number of columns."""
        return self._options.cols

    @property
    def rows(self) -> int:
        """The number of rows."""
        return self._options.rows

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
                f"The {self._options.profile.name} has no contrast instruction. Turn the trimmer on V0."
            )
        self._set(contrast=checks.number("contrast", value, 0, 1))

    def read_back(self) -> list[bytes]:
        """The visible codes as the chip holds them, where the wiring reads."""
        if not self._transport.readable:
            raise NotSupportedError(record_of(self._transport).refusal or CANNOT_READ)
        return self._updater.read()

    def repair(self) -> None:
        """Resynchronise from any state, and restore modes, glyphs, text and backlight."""
        self._updater.edit(Picture.repaired)

    def notify(
        self,
        *lines: str | Iterable[str],
        seconds: float | None = 5.0,
        priority: int = 0,
        id: Hashable = None,
        backlight: Backlight | None = True,
        on_dismiss: Callable[[], object] | None = None,
    ) -> None:
        """Show a message over the picture for `seconds`, or with `None` until it is dismissed.

        A sole string is wrapped by words, and what does not fit is paged. The highest priority shows, and
        the newest among equals. The same `id` replaces. A key ends the top one, and calls its `on_dismiss`.
        """
        pages, now = paged(lines, self.cols, self.rows), self._transport.clock()
        layer = message(pages, now, seconds=seconds, priority=priority, id=id, backlight=backlight)
        checks.function("on_dismiss", on_dismiss)
        if on_dismiss:
            from ..runtime.coroutines import Tasks

            tasks, call_back = Tasks(), self._engine.scheduler.call_back
            tasks.check("on_dismiss", on_dismiss)
            layer = layer._replace(on_dismiss=lambda: tasks.follow(on_dismiss(), call_back))
        self._engine.post(layer)

    def dismiss(self, id: Hashable = None) -> None:
        """End the message with this `id`, or all of them."""
        self._engine.dismiss(id)

    def press(self, key: str) -> None:
        """Add a key, as if it had been pressed. Any string will do."""
        self._engine.press(check_key(key))

    def wait_for_key(self, timeout: float | None = None) -> str | None:
        """The next key, or `None` after `timeout` seconds or `close()`. Repairs go on meanwhile."""
        in_loop = self._loop and self._loop.runs_here
        return self._engine.keys.wait(self._deadline(timeout), self._loop if in_loop else None)

    async def next_key(self, timeout: float | None = None) -> str | None:
        """`wait_for_key` for asyncio. Cancelling it loses no key."""
        from .keys.awaiting import next_key

        return await next_key(self._engine.keys, self._engine.scheduler, self._deadline(timeout))

    def run(
        self, render: Render | None = None, interval: float = 0.25, *, on_key: OnKey | None = None
    ) -> None:
        """Show `render(t)` every `interval` seconds until `stop()`. With no `render`, only repair.

        `on_key(key)` is called for each key, on the same thread, and a frame follows at once.
        """
        self._begin_loop(render, interval, on_key, on_thread=False)

    def start(
        self, render: Render | None = None, interval: float = 0.25, *, on_key: OnKey | None = None
    ) -> None:
        """`run` on a thread."""
        self._begin_loop(render, interval, on_key, on_thread=True)

    def stop(self) -> None:
        """End the loop. After `start`, this raises what ended it early."""
        if self._loop:
            self._loop.stop()

    def close(self, clear: bool = False) -> None:
        """End the loop and any messages, and release the bus. `clear` blanks the picture and the light."""
        try:
            self.stop()
            self._engine.close(clear)
        except BaseException:  # Ctrl-C, or what ended the loop: no later call would finish the job
            self._engine.close(clear)
            self.stop()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Display {self.cols}x{self.rows} on {type(self._transport).__name__}>"

    def _assemble(self, picture: Picture) -> None:
        from .painting.painter import Painter  # a guest has no use for it, nor for all that it loads

        log = HeldLog()
        self._updater = self._new_updater(picture, Painter(self._transport, self._options, log), log)
        self._engine = Engine(self._transport, self._options, self._updater)

    def _new_updater(self, picture: Picture, painter: AnyPainter, log: HeldLog) -> Updater:
        if not self._options.background:
            return Updater(picture, painter, log)
        from .painting.background import BackgroundUpdater

        return BackgroundUpdater(picture, painter, log)

    def _set(self, **fields: Any) -> None:
        self._updater.edit(lambda picture: picture._replace(**fields))

    def _deadline(self, timeout: float | None) -> float:
        seconds = math.inf if timeout in (None, math.inf) else max(0, checks.number("timeout", timeout))
        return self._transport.clock() + seconds

    def _position(self, row: int, col: int) -> tuple[int, int]:
        return checks.integer("row", row, 0, self.rows - 1), checks.integer("col", col, 0, self.cols - 1)

    def _rows_of(self, glyph: Glyph) -> Rows:
        rows, height = Glyph(glyph).rows, self._options.glyph_height
        if len(rows) > height:
            raise ConfigError("This glyph has more than 8 rows. Shorten it, or use font=5x10 on one row.")
        return padded(rows, height)

    def _begin_loop(
        self, render: Render | None, interval: float, on_key: OnKey | None, *, on_thread: bool
    ) -> None:
        from .loop import Loop

        loop = Loop(self._engine, self._updater, render, interval, on_key, blocks=not on_thread)
        try:
            with self._updater.lock:
                self._updater.check_open()
                if self._loop and not self._loop.stopped:
                    raise LCDError("This display already has a loop. Call stop() first.")
                self.stop()  # raises what ended the last one, if nobody has asked yet
                self._loop = loop
            (loop.start if on_thread else loop.run)()
        except BaseException:
            loop.end()
            raise


def loop_of(lcd: Display) -> Loop:
    """The loop that runs or ran last, for the menu that it runs."""
    assert lcd._loop  # noqa: SLF001
    return lcd._loop  # noqa: SLF001


def engine_of(lcd: Display) -> Engine:
    """For the layers above. It is no member, which users would rely on."""
    return lcd._engine  # noqa: SLF001

"""A copy of what one controller was last sent, so that only the difference need be sent."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ..protocol import instructions as op
from ..protocol.sequencer import Sequencer
from ..text.charset import SPACE
from ..text.glyph import Rows
from ..text.typesetter import Page, Typesetter
from ..transport.base import Transport
from .picture import CURSOR_STYLES, Picture
from .settings import Settings

Image = list[int | None]  # the code at each DDRAM address; None is unknown, or not ours
_NOTHING: Image = [None] * 0x80


class ChipMirror:
    def __init__(self, transport: Transport, settings: Settings, enable: int) -> None:
        self._transport, self._settings, self._enable = transport, settings, enable
        self._segments = [segment for segment in settings.segments if segment.enable == enable]
        self._first_row, self._last_row = self._segments[0].row, self._segments[-1].row
        # In the controller's order, so that a 20x4 is two runs: rows 0 and 2, then 1 and 3.
        self._addresses = sorted(
            segment.address + offset
            for segment in self._segments
            for offset in range(segment.stop - segment.start)
        )
        self._typesetter = Typesetter(
            settings.rom, settings.glyph_height, settings.slots, shares=not settings.clear
        )
        self._steps = self._new_sequencer()
        self._sent = _NOTHING
        self._loaded: dict[int, Rows] = {}  # least recently used first
        self._uploads: Mapping[int, Rows] = {}
        self._control: int | None = None  # the last Display On/Off Control
        self._cursor: int | None = None  # its address
        self._contrast: float | None = None

    def _new_sequencer(self) -> Sequencer:
        settings = self._settings
        return Sequencer(
            self._transport,
            settings.profile,
            two_line=settings.two_line,
            tall_font=settings.tall_font,
            enable=self._enable,
        )

    def restart(self, picture: Picture, *, clear: bool, pause: float, cold: bool, asking: bool) -> None:
        """Initialise the controller, and paint with no trust in what it was sent before."""
        self._steps = self._new_sequencer()  # the old one may hold steps of an update that failed
        self._steps.start(clear=clear, pause=pause, cold=cold, contrast=picture.contrast)
        if asking:
            self._steps.expect_prompt_answer()
        self._control, self._contrast = None, picture.contrast
        if clear:
            self._sent = [SPACE if address in self._addresses else None for address in range(0x80)]
        self.paint(picture, trusted=clear)

    def paint(self, picture: Picture, *, trusted: bool = True) -> None:
        wanted, page = self._encode(picture)
        glyphs = page.glyphs
        known, loaded = (self._sent, self._loaded) if trusted else (_NOTHING, {})
        to_load = {slot: rows for slot, rows in glyphs.items() if loaded.get(slot) != rows}
        cursor = self._address_of(page, *picture.cursor)
        underline, blink = CURSOR_STYLES["hidden" if cursor is None else picture.cursor_style]
        control = op.display_control(picture.visible, underline, blink)

        if to_load:
            known = self._vacate(to_load, picture, wanted, known)
            self._load(to_load)
        wrote = self._write(wanted, known)
        left_in_cgram = to_load and not wrote
        cursor_astray = wrote or cursor != self._cursor or control != self._control
        if left_in_cgram or ((underline or blink) and cursor_astray):
            self._point_at(cursor or 0)
        if control != self._control:
            self._steps.instruct(control)
        if picture.contrast is not None and picture.contrast != self._contrast:
            self._steps.set_contrast(picture.contrast)
        self._steps.send()

        self._sent, self._uploads = wanted, picture.uploads
        self._loaded = {slot: rows for slot, rows in loaded.items() if slot not in glyphs} | glyphs
        self._control, self._cursor, self._contrast = control, cursor, picture.contrast

    def read(self) -> Iterator[tuple[int, bytes]]:
        """(row, codes) for each segment, left to right."""
        for segment in self._segments:
            self._point_at(segment.address)
            yield segment.row, self._steps.read(segment.stop - segment.start)
        self._point_at(self._cursor or 0)
        self._steps.send()

    def _encode(self, picture: Picture) -> tuple[Image, Page]:
        """The codes that DDRAM must hold, and the page that they come from."""
        rows = picture.rows[self._first_row : self._last_row + 1]
        page = self._typesetter.page(rows, picture.uploads, picture.definitions, self._loaded, self._sent)
        image = _NOTHING.copy()
        for _, address, row, start, stop in self._segments:
            image[address : address + stop - start] = page.codes[row - self._first_row][start:stop]
        return image, page

    def _vacate(self, to_load: dict[int, Rows], picture: Picture, wanted: Image, known: Image) -> Image:
        """Take a slot's old cells off the glass before it changes shape. Returns what is known after."""
        changing = {
            slot * self._settings.code_step
            for slot, rows in to_load.items()
            # Uploading to a slot again is how a user animates the cells that show it.
            if rows != self._loaded.get(slot) and not (slot in self._uploads and slot in picture.uploads)
        }
        interim = known.copy()
        for address in self._addresses if changing else ():
            if wanted[address] is not None and self._sent[address] in (None, *changing):
                interim[address] = SPACE if wanted[address] in changing else wanted[address]
        self._write(interim, known)
        return interim

    def _load(self, glyphs: dict[int, Rows]) -> None:
        code_step = self._settings.code_step
        for slot, rows in sorted(glyphs.items()):
            if code_step > 1 or slot - 1 not in glyphs:  # else the address counter is there already
                self._steps.instruct(op.SET_CGRAM_ADDRESS | slot * code_step * 8)
            self._steps.write(bytes(rows))

    def _write(self, wanted: Image, known: Image) -> bool:
        """Whether anything differed. A gap is written again where that is cheaper than an address."""
        runs: list[list[int]] = []
        for address in self._addresses:
            if wanted[address] == known[address]:
                continue
            gap = wanted[runs[-1][1] : address] if runs else _NOTHING
            if len(gap) <= self._transport.address_cost and None not in gap:
                runs[-1][1] = address + 1
            else:
                runs.append([address, address + 1])
        for start, stop in runs:
            self._point_at(start)
            self._steps.write(bytes(wanted[start:stop]))  # type: ignore[arg-type]  # runs hold no None
        return bool(runs)

    def _point_at(self, address: int) -> None:
        self._steps.instruct(op.SET_DDRAM_ADDRESS | address)

    def _address_of(self, page: Page, row: int, col: int) -> int | None:
        """None on the other controller."""
        for segment in self._segments:
            if (
                segment.row == row
                and segment.start <= (place := page.place(row - self._first_row, col)) < segment.stop
            ):
                return segment.address + place - segment.start
        return None

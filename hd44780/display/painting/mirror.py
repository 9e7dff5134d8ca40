"""A copy of what one controller was last sent, so that only the difference need be sent."""

import re
from collections.abc import Iterator, Mapping

from ...protocol import instructions as op
from ...protocol.sequencer import Sequencer
from ...text.charset import SPACE
from ...text.glyph import Rows
from ...text.looks import NO_CODE
from ...text.typesetter import Typeset, Typesetter
from ...transport.base import Transport
from ..options import Options
from ..picture import CURSOR_STYLES, Picture

Image = bytes  # the code at each DDRAM address; NO_CODE is unknown, or not ours
_ADDRESSES = 0x80
_UNKNOWN = bytes([NO_CODE])
_NOTHING = _UNKNOWN * _ADDRESSES
# Its halves differ, and every layout has it. A 4-bit bus that is out of step rarely reads as this.
_TELLING_ADDRESS = 0x12


class ChipMirror:
    def __init__(self, transport: Transport, options: Options, enable: int) -> None:
        self._transport, self._options, self._enable = transport, options, enable
        self._segments = [segment for segment in options.segments if segment.enable == enable]
        self._rows = slice(self._segments[0].row, self._segments[-1].row + 1)
        # For each segment: its addresses, and its row and columns on the page.
        self._spans = [
            (slice(address, address + stop - start), row - self._rows.start, slice(start, stop))
            for _, address, row, start, stop in self._segments
        ]
        # Finds runs in the XOR of two images. A gap is written again where that is cheaper than an address.
        longest_gap = int(min(transport.address_cost, _ADDRESSES))
        self._runs = re.compile(rb"[^\0](?:\0{0,%d}[^\0])*" % longest_gap)
        self._typesetter = Typesetter(
            options.rom, options.glyph_height, options.slots, slots_by_row=not options.clear
        )
        self._steps = self._new_sequencer()
        self._sent = _NOTHING
        self._loaded: dict[int, Rows] = {}  # least recently used first
        self._glyphs: dict[int, Rows] = {}  # those of them that are in use
        self._uploads: Mapping[int, Rows] = {}
        self._control: int | None = None  # the last Display On/Off Control
        self._cursor: int | None = None  # its address, while it shows
        self._contrast: float | None = None
        self._address = 0  # where the counter points, unless it has wrapped
        self._row_ends = {addresses.stop for addresses, _, _ in self._spans}

    def _new_sequencer(self) -> Sequencer:
        options = self._options
        return Sequencer(
            self._transport,
            options.profile,
            two_line=options.two_line,
            tall_font=options.tall_font,
            enable=self._enable,
        )

    def restart(
        self, picture: Picture, *, clear: bool, pause: float, cold: bool, probably_away: bool
    ) -> None:
        """Initialise the controller, and paint with no trust in what it was sent before."""
        self._steps = self._new_sequencer()  # the old one may hold steps of an update that failed
        self._steps.start(clear=clear, pause=pause, cold=cold, contrast=picture.contrast)
        if probably_away:
            self._steps.expect_absence()
        self._control, self._contrast, self._address = None, picture.contrast, 0
        if clear:
            self._sent = self._image([bytes([SPACE]) * self._options.cols] * len(picture.rows))
        self.paint(picture, trusted=clear)

    def paint(self, picture: Picture, *, trusted: bool = True) -> bool:
        """Returns whether anything was sent."""
        page = self._typesetter.page(
            picture.rows[self._rows], picture.uploads.keys(), picture.definitions, self._loaded, self._glyphs
        )
        wanted, glyphs = self._image(page.codes), {**picture.uploads, **page.glyphs}
        known, loaded = (self._sent, self._loaded) if trusted else (_NOTHING, {})
        to_load = {}
        if glyphs != self._glyphs or not trusted:
            loaded = loaded.copy()
            for slot, rows in glyphs.items():
                if loaded.pop(slot, None) != rows:
                    to_load[slot] = rows
                loaded[slot] = rows  # last, as the most recently used
        cursor = None if picture.cursor_style == "hidden" else self._address_of(page, *picture.cursor)
        underline, blink = CURSOR_STYLES["hidden" if cursor is None else picture.cursor_style]
        control = op.display_control(picture.visible, underline, blink)

        if to_load:
            known = self._vacate(to_load, picture, wanted, known)
            self._load(to_load)
        wrote = (picture.may_wipe and trusted and self._wipe(wanted, known)) or self._write(wanted, known)
        left_in_cgram = to_load and not wrote
        cursor_astray = wrote or cursor != self._cursor or control != self._control
        if left_in_cgram or ((underline or blink) and cursor_astray):
            self._point_at(cursor or 0)
        if control != self._control:
            self._steps.instruct(control)
        if picture.contrast is not None and picture.contrast != self._contrast:
            self._steps.set_contrast(picture.contrast)
        sent = self._steps.send()

        self._sent, self._uploads = wanted, picture.uploads
        self._loaded, self._glyphs = loaded, glyphs
        self._control, self._cursor, self._contrast = control, cursor, picture.contrast
        return sent

    def is_in_step(self) -> bool:
        """Whether the address counter is where the last update has left it. It costs one status read."""
        if self._address in self._row_ends:  # from there chips wrap in different ways
            self._point_at(_TELLING_ADDRESS)
        return self._steps.settled_status() == self._address

    def read(self) -> Iterator[tuple[int, bytes]]:
        """(row, codes) for each segment, left to right."""
        for segment in self._segments:
            self._point_at(segment.address)
            yield segment.row, self._steps.read(segment.stop - segment.start)
        self._point_at(self._cursor or 0)
        self._steps.send()

    def _image(self, codes: list[bytes]) -> Image:
        image = bytearray(_NOTHING)
        for addresses, row, cols in self._spans:
            image[addresses] = codes[row][cols]
        return bytes(image)

    def _vacate(self, to_load: dict[int, Rows], picture: Picture, wanted: Image, known: Image) -> Image:
        """Take a slot's old cells off the glass before it changes shape. Returns what is known after."""
        changing = {
            slot * self._options.code_step
            for slot, rows in to_load.items()
            # Uploading to a slot again is how a user animates the cells that show it.
            if rows != self._loaded.get(slot) and not (slot in self._uploads and slot in picture.uploads)
        }
        interim, stale = bytearray(known), {NO_CODE, *changing}
        for addresses, _, _ in self._spans if changing else ():
            if stale.isdisjoint(self._sent[addresses]):
                continue
            for address, code in enumerate(self._sent[addresses], addresses.start):
                if code in stale:
                    interim[address] = SPACE if wanted[address] in changing else wanted[address]
        self._write(vacated := bytes(interim), known)
        return vacated

    def _load(self, glyphs: dict[int, Rows]) -> None:
        code_step = self._options.code_step
        for slot in sorted(glyphs):
            if code_step > 1 or slot - 1 not in glyphs:  # else the address counter is there already
                self._steps.instruct(op.SET_CGRAM_ADDRESS | slot * code_step * 8)
            self._steps.write(bytes(glyphs[slot]))

    def _wipe(self, wanted: Image, known: Image) -> bool:
        """Send Clear Display, if all is to be blank and spaces would take longer. Returns whether it did."""
        profile, blanks = self._options.profile, wanted.count(SPACE)
        if not self._options.clear or blanks + wanted.count(NO_CODE) < _ADDRESSES:
            return False
        cell_time = self._transport.cell_time(profile.instruction_time)
        if (blanks - known.count(SPACE)) * cell_time <= profile.clear_time:
            return False
        self._steps.clear()
        self._address = 0
        return True

    def _write(self, wanted: Image, known: Image) -> bool:
        """Whether anything was sent. By address, a 20x4 is two runs: rows 0 and 2, then 1 and 3."""
        if wanted == known:
            return False
        differences = (int.from_bytes(wanted) ^ int.from_bytes(known)).to_bytes(_ADDRESSES)
        wrote = False
        for run in self._runs.finditer(differences):
            address, stop = run.span()
            for part in wanted[address:stop].split(_UNKNOWN):  # a gap may hold cells that are not ours
                if part:
                    self._point_at(address)
                    self._steps.write(part)
                    self._address += len(part)
                    wrote = True
                address += len(part) + 1
        return wrote

    def _point_at(self, address: int) -> None:
        self._steps.instruct(op.SET_DDRAM_ADDRESS | address)
        self._address = address

    def _address_of(self, page: Typeset, row: int, col: int) -> int | None:
        """None on the other controller."""
        row -= self._rows.start
        place = page.orders[row].index(col) if row in page.orders else col
        for addresses, own_row, cols in self._spans:
            if own_row == row and cols.start <= place < cols.stop:
                return int(addresses.start + place - cols.start)
        return None

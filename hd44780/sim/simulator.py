"""A transport with a model of the display behind it."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from .. import checks
from ..display.keys import check_key
from ..display.options import THREE_ROWS, parse_size
from ..display.picture import Backlight, as_rows
from ..errors import ConfigError, NotSupportedError
from ..protocol.records import record_of
from ..text.charset import ROMS
from ..text.glyph import Glyph, Rows
from ..transport.base import RGB, Step, Transport
from ..transport.clock import Clock
from .panel import Panel
from .relatives import MODELS
from .snapshot import Snapshot
from .virtual_clock import VirtualClock

_LONGEST_FILM = 400  # pictures of a GIF


class Simulator(Transport):
    """The slowest controller that the datasheets allow, on a virtual clock.

    `split` says whether one row is wired as two halves; by default a 16x1 suits either mode.
    `width` is the number of data lines: 4, or 8 for a serial `chip`.
    """

    readable = True
    size: tuple[int, int]

    def __init__(
        self,
        cols: int = 16,
        rows: int = 2,
        *,
        rom: str = "A00",
        chip: str = "hd44780",
        split: bool | None = None,
        width: int | None = None,
    ) -> None:
        self.size = parse_size((cols, rows))
        rom, self.chip = checks.choice("rom", rom, ROMS), checks.choice("chip", chip, MODELS)
        split = None if split is None else checks.flag("split", split)
        model = MODELS[self.chip]
        if rows == 3 and (model is not MODELS["st7036"] or cols > 16):
            raise ConfigError(THREE_ROWS)
        if width not in (None, 4, 8):
            raise ConfigError(f"width is the number of data lines, 4 or 8, not {checks.echo(width)}.")
        self.width, self.has_enable_line = width or (8 if model.serial else 4), not model.serial
        self._clock = self._new_clock()
        self._panel = Panel(self.size, rom, model, split, self._clock)
        self.enables = len(self._panel.chips)
        record_of(self).shows_noise = True  # as on most wirings, which cannot read
        self._updating = False
        self._film: deque[tuple[float, Snapshot]] = deque(maxlen=_LONGEST_FILM)

    @property
    def violations(self) -> list[str]:
        """The first 1,000 breaches of the datasheets."""
        return self._panel.violations

    @violations.setter
    def violations(self, violations: list[str]) -> None:
        self._panel.violations = violations

    @property
    def lines(self) -> list[str]:
        """What a person would read off the glass."""
        return self._panel.snapshot().lines()

    @property
    def codes(self) -> list[bytes]:
        """The character codes on the glass, row by row."""
        return list(self._panel.snapshot().codes)

    def glyph_at(self, row: int, col: int) -> Glyph | None:
        """The CGRAM glyph in a cell, or `None` where it shows a ROM character."""
        row, col = (
            checks.integer("row", row, 0, self.size[1] - 1),
            checks.integer("col", col, 0, self.size[0] - 1),
        )
        rows = self._panel.snapshot().glyph_at(row, col)
        return None if rows is None else Glyph(rows)

    @property
    def cursor(self) -> tuple[int, int] | None:
        """Where a cursor shows, if one does."""
        return self._panel.snapshot().cursor

    @property
    def backlight(self) -> Backlight:
        """A bool when off or fully on, a float when dimmed, else (r, g, b)."""
        red, green, blue = self._panel.light
        if not red == green == blue:
            return self._panel.light
        return bool(red) if red in (0, 1) else red

    def shows(self, *lines: str | Iterable[str]) -> bool:
        """Whether the glass reads as these lines, whatever the padding and look-alikes. The rest is blank."""
        defined: dict[str, Rows] = {}
        for engine in self._clock.engines():
            defined |= engine.picture.definitions
        return self._panel.snapshot().reads_as(as_rows(lines, self.size[0] + 1, self.size[1] + 1), defined)

    def advance(self, seconds: float) -> None:
        """Let virtual time pass. What is due meanwhile happens within this call."""
        self._clock.advance(checks.number("seconds", seconds, 0))

    def at(self, seconds: float, call: Callable[[], object]) -> None:
        """Call `call()` when that much more virtual time has passed."""
        self._virtual_clock().at(checks.number("seconds", seconds, 0), checks.function("call", call))

    def press(self, *keys: str) -> None:
        """As if these keys were pressed on the hardware. They wait for a display, if none is open."""
        clock = self._virtual_clock()
        clock.waiting_keys += list(map(check_key, keys))
        clock.deliver_keys()

    def glitch(self, nibble: int = 0) -> None:
        """A stray pulse on E with `nibble` on the data lines. On a 4-bit bus the chip is then out of step."""
        lines = checks.integer("nibble", nibble, 0, 15) << 4
        self._panel.after_fault = True
        for chip in self._panel.chips:
            if not chip.eight_bit and chip.pending is None:
                chip.pending = lines
            elif not chip.busy:
                chip.strobe(False, lines | chip.unwired)
        self._changed()

    def power_cycle(self) -> None:
        """The display loses power, and comes back blank and busy with its reset."""
        self._panel.after_fault = True
        for chip in self._panel.chips:
            chip.power_on()
        self._changed()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the glass as a `.png`, or the last 400 pictures as a `.gif`."""
        from . import image

        image.save(os.fspath(path), self._panel.snapshot(), self._film)

    def __str__(self) -> str:
        return "\n".join(self._panel.snapshot().boxed())

    def send(self, steps: Sequence[Step], enable: int = 0) -> None:
        chip, wait = self._panel.chips[enable], self._clock.wait
        for step in steps:
            if not step.data:
                wait(step.wait)
            for byte in step.data:
                if self.width == 8:
                    chip.strobe(step.rs, byte)
                else:
                    chip.strobe(step.rs, byte & 0xF0 | chip.unwired)
                    if not step.nibble:
                        chip.strobe(step.rs, byte << 4 & 0xF0 | chip.unwired)
                wait(step.wait)
        self._changed()

    def read(self, rs: bool, enable: int = 0) -> int:
        chip, byte = self._panel.chips[enable], 0
        for _ in range(8 // self.width):
            byte = byte << self.width | chip.offer(rs) >> 8 - self.width
            chip.end_read(rs)
        self._clock.wait(2e-6)  # or a loop that polls the busy flag would never see it clear
        return byte

    def set_backlight(self, rgb: RGB) -> None:
        self._panel.light = rgb
        self._changed()

    def reset(self) -> None:
        self._panel.after_fault &= any(chip.busy for chip in self._panel.chips)

    def clock(self) -> float:
        return self._clock.reading()

    def pass_time(self, seconds: float) -> None:
        self._clock.pass_time(seconds)

    def _new_clock(self) -> Clock:
        return VirtualClock()

    def _virtual_clock(self) -> VirtualClock:
        if not isinstance(self._clock, VirtualClock):
            raise NotSupportedError("The terminal runs in real time. Use lcd.press(), or the kind sim.")
        return self._clock

    @contextmanager
    def one_picture(self) -> Iterator[None]:
        self._updating = True
        try:
            yield
        finally:
            self._updating = False
        self._changed()

    def _changed(self) -> None:
        if self._updating:
            return
        snapshot = self._panel.snapshot()
        if not self._film or snapshot != self._film[-1][1]:
            if self._film and snapshot.cgram == self._film[-1][1].cgram:
                snapshot = snapshot._replace(cgram=self._film[-1][1].cgram)  # shared, to save memory
            self._film.append((self.clock(), snapshot))
            self._show(snapshot)

    def _show(self, snapshot: Snapshot) -> None:
        """A new picture has appeared."""


def panel_of(glass: Simulator) -> Panel:
    """The model behind a simulator, for the stand-in buses. It is no member, which users would rely on."""
    return glass._panel  # noqa: SLF001

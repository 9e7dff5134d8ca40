"""One controller's whole instruction set, with its arguments checked."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, Self

from .. import checks
from ..errors import ConfigError, NotSupportedError, on_device
from ..transport.base import CANNOT_READ, Transport, check_transport
from . import instructions as op
from .chips import Chip, check_font, profile_for
from .records import profile_in_use, record_of
from .sequencer import Sequencer

_MOST_REPEATS = 10_000  # of a shift or a read; all of RAM is 144 bytes


class Status(NamedTuple):
    busy: bool
    address: int


class Controller:
    """One chip; a 40x4 has two, told apart by `enable`.

    It works alone, or beside a display as `Controller(lcd.transport)` with `lcd.repair()` afterwards.
    """

    def __init__(
        self,
        transport: Transport,
        *,
        chip: str | Chip | None = None,
        two_line: bool = True,
        font: str = "5x8",
        enable: int = 0,
    ) -> None:
        check_transport(transport)
        if refusal := record_of(transport).refusal:
            raise NotSupportedError(refusal)
        self._transport = transport
        profile = self._profile = profile_for(chip, profile_in_use(transport))
        self._two_line, tall = checks.flag("two_line", two_line), check_font(font, profile)
        if tall and two_line:
            raise ConfigError("The 5x10 font exists only in one-line mode. Pass two_line=False.")
        enable = checks.integer("enable", enable, 0, transport.enables - 1)
        self._sequencer = Sequencer(
            transport, profile, two_line=self._two_line, tall_font=tall, enable=enable
        )
        self._batches = 0

    def initialize(self, clear: bool = True) -> None:
        """Initialise by instruction, from any state.

        With `clear`, it follows the datasheet and ends blank, with the display off on a parallel chip.
        Without, it keeps the picture, and undoes a shift with Return Home.
        """
        profile = self._profile
        self._sequencer.send()
        on_device(self._transport.reset)
        with self.batch():
            self._sequencer.start(
                clear=clear, pause=profile.power_on_time, cold=True, contrast=profile.contrast
            )

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Hand everything to the transport at once, at the end. After an exception none of it is sent."""
        mark = self._sequencer.mark()
        self._batches += 1
        try:
            yield
        except BaseException:
            self._sequencer.discard(mark)
            raise
        finally:
            self._batches -= 1
        self._send()

    def clear(self) -> None:
        """Clear Display: blank all of DDRAM, undo a shift, and go to address 0."""
        with self.batch():
            self._sequencer.clear()

    def home(self) -> None:
        """Return Home: undo a shift, and go to address 0."""
        with self.batch():
            self._sequencer.home()

    def entry_mode(self, increment: bool = True, shift: bool = False) -> None:
        """Entry Mode Set: which way the address moves after each byte, and whether the display follows."""
        self.instruction(op.ENTRY_MODE | op.INCREMENT * bool(increment) | op.AUTO_SHIFT * bool(shift))

    def display_control(self, display: bool = True, cursor: bool = False, blink: bool = False) -> None:
        """Display On/Off Control: the text, the underline cursor and the blinking block."""
        self.instruction(op.display_control(bool(display), bool(cursor), bool(blink)))

    def move_cursor(self, n: int) -> None:
        """Move the cursor by `n` cells. Positive is right."""
        self._shift(op.SHIFT, n)

    def shift_display(self, n: int) -> None:
        """Shift all rows by `n` cells. Positive is right."""
        self._shift(op.SHIFT | op.WHOLE_DISPLAY, n)

    def set_ddram_address(self, a: int) -> None:
        """Point the address counter at a cell."""
        address = checks.integer("A DDRAM address", a, 0, 0x7F)
        exists = address & 0x3F < 0x28 if self._two_line else address < 0x50
        if not exists and not self._profile.row_starts:
            ranges = "0x00-0x27 and 0x40-0x67" if self._two_line else "0x00-0x4f"
            raise ConfigError(f"There is no DDRAM address {address:#04x} in this mode. Use {ranges}.")
        self.instruction(op.SET_DDRAM_ADDRESS | address)

    def set_cgram_address(self, a: int) -> None:
        """Point the address counter at a glyph's row: eight times its slot, plus the row."""
        self.instruction(op.SET_CGRAM_ADDRESS | checks.integer("A CGRAM address", a, 0, 0x3F))

    def write(self, data: bytes | Iterable[int]) -> None:
        """Write codes or glyph rows at the address counter."""
        if isinstance(data, str | int):
            raise TypeError(
                f"write takes bytes, such as b'text', not {type(data).__name__}. Display takes str."
            )
        if not isinstance(data, bytes):
            data = bytes(checks.integer("A data byte", byte, 0, 0xFF) for byte in data)
        if data:
            self._sequencer.write(data)
            self._send()

    def read(self, count: int) -> bytes:
        """Read from the address counter on, in the RAM whose address was set last."""
        count = checks.integer("count", count, 0, _MOST_REPEATS)
        self._check_readable()
        return self._sequencer.read(count)

    def status(self) -> Status:
        """The busy flag and the address counter."""
        self._check_readable()
        byte = self._sequencer.status()
        return Status(bool(byte & op.BUSY), byte & ~op.BUSY)

    def instruction(self, byte: int) -> None:
        """Send any instruction as it is, with its busy time."""
        self._sequencer.instruct(checks.integer("An instruction", byte, 0, 0xFF))
        self._send()

    def close(self) -> None:
        """Close the transport."""
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _shift(self, opcode: int, n: int) -> None:
        for _ in range(abs(checks.integer("A shift", n, -_MOST_REPEATS, _MOST_REPEATS))):
            self._sequencer.instruct(opcode | op.RIGHT * (n > 0))
        self._send()

    def _send(self) -> None:
        if not self._batches:
            self._sequencer.send()

    def _check_readable(self) -> None:
        if not self._transport.readable:
            raise NotSupportedError(CANNOT_READ)

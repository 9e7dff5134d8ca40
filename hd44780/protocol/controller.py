"""One controller's whole instruction set."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, Self

from .. import checks
from ..errors import ConfigError, NotSupportedError
from ..transport.base import CANNOT_READ, Step, Transport
from . import instructions as op
from .chips import HITACHI_RESYNC, Chip, Data, Profile, check_font, profile_for
from .home_guard import HomeGuard
from .pacing import Pacer, on_device


class Status(NamedTuple):
    busy: bool
    address: int


def check_transport(transport: object) -> None:
    if not hasattr(transport, "_one_picture"):  # not isinstance, so that a proxy for one will do
        raise ConfigError(
            f"{transport!r} is not a transport. To open a display by name, use connect(); "
            "for a bus of your own, subclass hd44780.transport.Transport."
        )


class Controller:
    """One chip; a 40x4 has two, told apart by `enable`.

    It works alone, or beside a display as `Controller(lcd.transport)` with `lcd.repair()` afterwards.
    """

    def __init__(
        self,
        transport: Transport,
        *,
        chip: str | Chip | Profile | None = None,
        two_line: bool = True,
        font: str = "5x8",
        enable: int = 0,
    ) -> None:
        check_transport(transport)
        self._transport = transport
        profile = self._profile = profile_for(chip, transport._chip_in_use or transport.chip)
        self._two_line, tall = checks.flag("two_line", two_line), check_font(font, profile)
        if tall and two_line:
            raise ConfigError("The 5x10 font exists only in one-line mode. Pass two_line=False.")
        self._function = (
            op.FUNCTION_SET
            | op.EIGHT_BIT * (transport.width == 8)
            | op.TWO_LINE * two_line
            | op.TALL_FONT * tall
            | profile.function_bits
        )
        self._pacer = Pacer(transport, checks.integer("enable", enable, 0, transport.enables - 1))
        self._wait = profile.times.instruction_time
        self._guard = HomeGuard(two_line) if profile.faulty_home else None
        self._batches = 0
        self._ram = op.SET_DDRAM_ADDRESS  # the one that the address counter points into
        self._may_read = False

    def initialize(self, clear: bool = True) -> None:
        """Initialise by instruction, from any state.

        With `clear`, it follows the datasheet and ends blank, with the display off on a parallel chip.
        Without, it keeps the picture, and undoes a shift with Return Home.
        """
        self._pacer.send()
        on_device(self._transport.reset)
        self._start(
            clear, pause=self._profile.times.power_on_time, cold=True, contrast=self._profile.contrast
        )

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Hand everything to the transport at once, at the end. After an exception none of it is sent."""
        queued = self._pacer.queued
        self._batches += 1
        try:
            yield
        except BaseException:
            self._pacer.discard(keep=queued)
            raise
        finally:
            self._batches -= 1
        self._send()

    def clear(self) -> None:
        with self.batch():
            self._instruct(op.CLEAR)
            if self._guard:
                self.home()

    def home(self) -> None:
        with self.batch():
            if self._guard:
                self._guarded_home(self._guard)
            else:
                self._instruct(op.HOME)

    def entry_mode(self, increment: bool = True, shift: bool = False) -> None:
        self.instruction(op.ENTRY_MODE | op.INCREMENT * bool(increment) | op.AUTO_SHIFT * bool(shift))

    def display_control(self, display: bool = True, cursor: bool = False, blink: bool = False) -> None:
        bits = op.DISPLAY_ON * bool(display) | op.CURSOR_ON * bool(cursor) | op.BLINK_ON * bool(blink)
        self.instruction(op.DISPLAY_CONTROL | bits)

    def move_cursor(self, n: int) -> None:
        """Positive is right."""
        self._shift(op.SHIFT, n)

    def shift_display(self, n: int) -> None:
        """Positive is right."""
        self._shift(op.SHIFT | op.WHOLE_DISPLAY, n)

    def set_ddram_address(self, a: int) -> None:
        address = checks.integer("A DDRAM address", a, 0, 0x7F)
        exists = address & 0x3F < 0x28 if self._two_line else address < 0x50
        if not exists and not self._profile.four_rows:
            ranges = "0x00-0x27 and 0x40-0x67" if self._two_line else "0x00-0x4f"
            raise ConfigError(f"There is no DDRAM address {address:#04x} in this mode. Use {ranges}.")
        self._instruct(op.SET_DDRAM_ADDRESS | address)
        self._send()

    def set_cgram_address(self, a: int) -> None:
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
            self._pacer.add(Step(data, True, self._wait))
            self._may_read = False
            if self._guard:
                self._guard.data(data)
            self._send()

    def read(self, count: int) -> bytes:
        """Read from the address counter on, in the RAM whose address was set last."""
        count = checks.integer("count", count, 0)
        self._check_readable()
        if not self._may_read:  # only an address instruction loads the chip's output register
            self._pacer.add(Step(b"", False, self._wait), blind=True)
            self._instruct(self._ram | self.status().address)
        data = bytes(self._pacer.read(True, self._wait) for _ in range(count))
        if self._guard:
            self._guard.data(data)
        return data

    def status(self) -> Status:
        self._check_readable()
        byte = self._pacer.read(False)
        return Status(bool(byte & op.BUSY), byte & ~op.BUSY)

    def instruction(self, byte: int) -> None:
        """Send any instruction as it is, with its busy time."""
        self._instruct(checks.integer("An instruction", byte, 0, 0xFF))
        self._send()

    def close(self) -> None:
        """Close the transport."""
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _start(self, clear: bool, *, pause: float, cold: bool, contrast: float | None) -> None:
        """`pause` is what is left of the chip's reset. A `cold` chip's own supply may need time too."""
        profile, transport = self._profile, self._transport
        wait = max(self._wait, profile.start_wait)

        def blind(byte: int, least: float = 0, nibble: bool = False) -> None:
            self._pacer.add(Step(bytes([byte]), False, max(wait, least), nibble), blind=True)

        with self.batch():
            # Out of step, the last bytes may have made a Clear.
            pause = max(pause, profile.times.clear_time)
            self._pacer.add(Step(b"", False, pause), blind=True)
            if transport.width == 4:
                for nibble, least in (*profile.resync, (2, 0)):
                    blind(nibble << 4, least, nibble=True)
            elif transport._has_e_line or not profile.serial:
                # With N and F in the low half, a healthy display never passes through one-line mode.
                for _, least in HITACHI_RESYNC:
                    blind(self._function, least)
            for byte in profile.escape:
                blind(byte)
            blind(self._function)
            if profile.extras:
                self._recite(profile.extras(self._function, contrast or 0))
                if cold and profile.supply_wait:
                    self._pacer.add(Step(b"", False, profile.supply_wait), blind=True)
            if clear:
                self._instruct(op.DISPLAY_CONTROL | op.DISPLAY_ON * profile.starts_visible, wait)
                self._instruct(op.CLEAR, profile.first_clear_wait)
            self._instruct(op.ENTRY_MODE | op.INCREMENT, wait)
            if self._guard or not clear:
                self.home()

    def _set_contrast(self, contrast: float) -> None:
        assert self._profile.contrast_recipe
        self._recite(self._profile.contrast_recipe(self._function, contrast))
        self._send()

    def _recite(self, recipe: list[int]) -> None:
        for byte in recipe:
            self._pacer.add(Step(bytes([byte]), isinstance(byte, Data), self._wait), blind=True)

    def _guarded_home(self, guard: HomeGuard) -> None:
        for address in guard.at_risk if self._transport.readable else ():
            self._instruct(op.SET_DDRAM_ADDRESS | address)
            self.read(1)
        self._instruct(op.HOME)
        self._instruct(op.HOME)  # the first may leave the display shifted
        mode = guard.entry_mode
        self._instruct(mode & ~op.AUTO_SHIFT)
        for address, code in list(guard.cells.items()):
            self._instruct(op.SET_DDRAM_ADDRESS | address)
            self.write(bytes([code]))
        self._instruct(mode)
        self._instruct(op.SET_DDRAM_ADDRESS)

    def _shift(self, opcode: int, n: int) -> None:
        for _ in range(abs(checks.integer("A shift", n))):
            self._instruct(opcode | op.RIGHT * (n > 0))
        self._send()

    def _instruct(self, byte: int, least_wait: float = 0) -> None:
        long = 0 < byte < op.ENTRY_MODE
        wait = max(self._profile.times.clear_time if long else self._wait, least_wait)
        self._pacer.add(Step(bytes([byte]), False, wait))
        self._may_read = byte >= op.SET_CGRAM_ADDRESS
        if long or self._may_read:
            in_cgram = byte & 0xC0 == op.SET_CGRAM_ADDRESS
            self._ram = op.SET_CGRAM_ADDRESS if in_cgram else op.SET_DDRAM_ADDRESS
        if self._guard:
            self._guard.instruction(byte)

    def _send(self) -> None:
        if not self._batches:
            self._pacer.send()

    def _check_readable(self) -> None:
        if not self._transport.readable:
            raise NotSupportedError(CANNOT_READ)

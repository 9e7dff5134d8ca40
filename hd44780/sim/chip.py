"""An HD44780 as its datasheet describes it. It shares no constant with the driver that it checks."""

from collections.abc import Callable

from ..transport.clock import Clock

_NOISE = bytes((index * 73 + 11) % 251 for index in range(64))  # CGRAM wakes up with junk


class ChipModel:
    # The slowest clone, an S6A0070, at 190 kHz.
    instruction_time, data_time, clear_time, reset_time = 55.4e-6, 61.1e-6, 2.175e-3, 0.040
    address_lag = 7.9e-6
    unwired = 0x0F  # on a 4-bit bus, the chip's own pull-ups hold DB0-DB3 high
    serial = False
    rows = 2  # of the panel that it is bonded to
    lenient = False  # a byte that comes too early is noted, but still taken

    def __init__(self, clock: Clock, violate: Callable[[str], None]) -> None:
        self._clock, self._violate = clock, violate
        self.reset_fails = False  # a slow supply: only initialisation by instruction works
        self.power_on()
        self._busy_until = -1.0

    def power_on(self) -> None:
        self.ddram, self.cgram = bytearray(b" " * 0x80), bytearray(_NOISE)
        self.address = self._old_address = self.shift = 0
        self.in_cgram = self.auto_shift = self.display_on = self.underline = self.blink = False
        self.increment = self.eight_bit = True
        self.two_line = self.tall_font = False
        self.pending: int | None = None  # the first half of a 4-bit transfer
        self._output, self._output_valid = 0, False
        self._slow_steps = [4.1e-3, 100e-6] if self.reset_fails else []
        self._busy_until = self._clock.now() + self.reset_time

    @property
    def busy(self) -> bool:
        return self._clock.now() < self._busy_until

    @property
    def lit(self) -> bool:
        return self.display_on

    @property
    def own_lines(self) -> tuple[range, int] | None:
        """The lines' starts and their length, if each row has a line of DDRAM to itself."""
        return None

    def address_at(self, line: int, offset: int, cols: int) -> int | None:
        """The DDRAM address that a place on the glass shows. Lines 2 and 3 are lines 0 and 1 continued."""
        if self.own_lines:
            starts, length = self.own_lines
            return starts[line] + (offset + self.shift) % length if line < len(starts) else None
        if not self.two_line:
            return None if line % 2 else (line // 2 * cols + offset + self.shift) % 80
        return line % 2 * 0x40 + (line // 2 * cols + offset + self.shift) % 40

    def strobe(self, rs: bool, lines: int) -> None:
        """E falls with R/W low."""
        if self.eight_bit:
            self.write(rs, lines)
        elif self.pending is None:
            if self.busy:
                self._violate(f"half a byte ({lines >> 4:X}) was written while the chip was busy")
            self.pending = lines & 0xF0
        else:
            byte, self.pending = self.pending | lines >> 4, None
            self.write(rs, byte)

    def write(self, rs: bool, byte: int) -> None:
        if self.busy:
            what = f"{'data' if rs else 'instruction'} {byte:02X}"
            if not self.lenient:
                early = (self._busy_until - self._clock.now()) * 1e6
                self._violate(f"{what} came {early:.0f} us early, and was dropped")
                return
            self._violate(f"{what} came while the chip was busy")
        self._old_address = self.address
        takes = self._store(byte) if rs else self._execute(byte)
        if not rs:
            self._old_address = self.address
        self._busy_until = self._clock.now() + max(takes, self._slow_steps.pop(0) if self._slow_steps else 0)

    def offer(self, rs: bool) -> int:
        """The data lines while E and R/W are high."""
        if self.pending is not None and not self.eight_bit:
            return self._output << 4 & 0xF0
        if rs:
            self._output = (self.cgram if self.in_cgram else self.ddram)[self.address]
        else:
            lagging = self._clock.now() < self._busy_until + self.address_lag
            self._output = self.busy << 7 | (self._old_address if lagging else self.address)
        return self._output

    def end_read(self, rs: bool) -> None:
        """E falls with R/W high."""
        if not self.eight_bit:
            self.pending = 0xF0 if self.pending is None else None
        if rs and self.pending is None:
            if self.busy or not self._output_valid:
                self._violate("data was read while the chip was busy, or with no address set before it")
            self._old_address, self._busy_until = self.address, self._clock.now() + self.data_time
            self._step(self.increment)

    def _store(self, byte: int) -> float:
        self._output_valid = False
        if self.in_cgram:
            self.cgram[self.address] = byte
        else:
            if not self._exists(self.address):
                self._violate(f"data was written at {self.address:02X}, which is outside DDRAM")
            self.ddram[self.address] = byte
            if self.auto_shift:
                self.shift += 1 if self.increment else -1
        self._step(self.increment)
        return self.data_time

    def _execute(self, byte: int) -> float:
        self._output_valid = byte >= 0x40 or byte & 0xF8 == 0x10
        if byte & 0x80:
            self.address, self.in_cgram = byte & 0x7F, False
            # A resynchronisation's first nibble may complete any byte that ends in 3 or 0.
            stray = not self.eight_bit and byte & 0x0F in (0, 3)
            if not self._exists(self.address) and not stray:
                self._violate(f"address {self.address:02X} is outside DDRAM")
        elif byte & 0x40:
            self.address, self.in_cgram = byte & 0x3F, True
        elif byte & 0x20:
            self._function_set(byte)
        elif byte & 0x18 == 0x18:
            self.shift += -1 if byte & 0x04 else 1
        elif byte & 0x10:
            self._step(bool(byte & 0x04))
        elif byte & 0x08:
            self.display_on, self.underline, self.blink = bool(byte & 4), bool(byte & 2), bool(byte & 1)
        elif byte & 0x04:
            self.increment, self.auto_shift = bool(byte & 2), bool(byte & 1)
        elif byte:
            self._home(clear=byte == 1)
            return self.clear_time
        return self.instruction_time

    def _function_set(self, byte: int) -> None:
        self.eight_bit, self.two_line, self.tall_font = bool(byte & 0x10), bool(byte & 8), bool(byte & 4)
        self.pending = None

    def _home(self, clear: bool) -> None:
        self.address = self.shift = 0
        self.in_cgram = False
        if clear:
            self.ddram[:], self.increment = b" " * 0x80, True

    def _exists(self, address: int) -> bool:
        if self.own_lines:
            return any(0 <= address - start < self.own_lines[1] for start in self.own_lines[0])
        return address & 0x3F < 0x28 if self.two_line else address < 0x50

    def _step(self, forward: bool) -> None:
        following = self.address + (1 if forward else -1)
        if self.in_cgram:
            self.address = following % 64
        elif self.own_lines:
            self.address = following & 0x7F
        elif self.two_line:
            self.address = {0x28: 0x40, 0x68: 0x00, 0x3F: 0x27, -1: 0x67}.get(following, following & 0x7F)
        else:
            self.address = following % 80

"""The port expanders on sale, each a few facts on top of `Expander`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar

from .. import checks
from ..errors import ConfigError
from . import i2c, pinmaps
from .expander import Expander, mask


class _I2CExpander(Expander):
    _prefix = b""  # the register that states are written to

    def _connect(self, bus: Any, addresses: Sequence[int], hz: int | None) -> None:
        addresses = [i2c.check_address("address", address) for address in addresses]
        with self._opening():
            self._bus = self._own(i2c.Bus(bus, hz))
            self._address = self._bus.find(addresses)
        self._clock = self._bus.clock
        self._state_time = self._bus.byte_time * self._port_bits / 8

    def _write(self, states: Sequence[int]) -> None:
        size = self._port_bits // 8
        stream = bytes(states) if size == 1 else b"".join(state.to_bytes(size, "little") for state in states)
        room = (self._bus.largest_transfer - len(self._prefix)) // size * size
        for start in range(0, len(stream), room):
            self._bus.write(self._address, self._prefix + stream[start : start + room])


class PCF8574(_I2CExpander):
    """The common I2C backpack. With no `address` it is looked for at 0x27, then at 0x3f.

    `rs`, `rw`, `e`, `e2`, `d4`..`d7` or `data`, `light` and `light_active_low` override the pin map.
    """

    _pin_maps = pinmaps.PCF8574_MAPS
    _spare_high = True  # it has no direction register: a high line is an input

    def __init__(
        self,
        *,
        address: int | None = None,
        bus: Any = 1,
        pinmap: str = "common",
        read: bool = False,
        hz: int | None = None,
        **bits: Any,
    ) -> None:
        super().__init__(pinmap, bits)
        self.readable = checks.flag("read", read)
        if self.readable and self._pins.rw is None:
            raise ConfigError("read needs the R/W line, and this pin map has none. Give rw=, or drop read.")
        self._connect(bus, (0x27, 0x3F) if address is None else (address,), hz)

    def _latched(self) -> int | None:
        if self._address in i2c.NEVER_READ and not self.readable:
            return None  # it might be a native controller after all
        return self._bus.read(self._address, 1)[0]

    def _read(self, rs: bool, enable: int) -> int:
        pins = self._pins
        # A high line is only a weak pull-up, which the display can pull down.
        listen = self._rest | mask((*pins.data, pins.rw, pins.rs if rs else None))
        byte = 0
        for _ in range(2):
            self._write([listen, listen | self._enable_bits[enable]])
            port = self._bus.read(self._address, 1)[0]
            byte = byte << 4 | self._nibbles.index(port & mask(pins.data))
        self._transfer([listen, self._rest], 0)
        return byte


class _MCP230xx(_I2CExpander):
    _any_mode_to_known: ClassVar[tuple[bytes, ...]] = ()
    _byte_mode: bytes  # IOCON with SEQOP, so that the register pointer stays on the port
    _directions = b"\x00"  # IODIR

    def __init__(
        self,
        *,
        address: int = 0x20,
        bus: Any = 1,
        pinmap: str = "adafruit",
        hz: int | None = None,
        **bits: Any,
    ) -> None:
        super().__init__(pinmap, bits)
        self._connect(bus, (address,), hz)

    def _write(self, states: Sequence[int]) -> None:
        # After an unnoticed power cut a stream would run through every register, and could
        # turn a button's pin into an output.
        self._bus.write(self._address, self._byte_mode)
        super()._write(states)

    def _set_up(self) -> None:
        for write in self._any_mode_to_known:
            self._bus.write(self._address, write)
        self._write([self._rest])  # the latch first, so that E is low when it becomes an output
        inputs = self._spare.to_bytes(self._port_bits // 8, "little")
        self._bus.write(self._address, self._directions + inputs)

    def _latched(self) -> int | None:
        self._bus.write(self._address, self._prefix)
        return int.from_bytes(self._bus.read(self._address, self._port_bits // 8), "little")


class MCP23008(_MCP230xx):
    """Adafruit's backpack in I2C mode. Takes the same overrides as `PCF8574`."""

    _pin_maps = pinmaps.MCP23008_MAPS
    _byte_mode = b"\x05\x20"
    _prefix = b"\x0a"  # OLAT


class MCP23017(_MCP230xx):
    """Adafruit's RGB plate. In overrides, bits 0-7 are port A and 8-15 port B.

    It stays in BANK=0, where programs that read the buttons expect it, so states go out as A, B pairs.
    """

    _pin_maps = pinmaps.MCP23017_MAPS
    _port_bits = 16
    # Register 05 is IOCON with BANK=1, and GPINTENB, whose reset value is 0, with BANK=0.
    _any_mode_to_known = (b"\x05\x00",)
    _byte_mode = b"\x0a\x20"
    _prefix = b"\x14"  # OLATA


class HC595(Expander):
    """Adafruit's backpack in SPI mode. Takes the same overrides as `PCF8574`."""

    _pin_maps = pinmaps.HC595_MAPS
    _longest_padding = 0.0  # every state is a system call, so waiting is cheaper
    _last_pulse: int | None = None

    def __init__(
        self, *, bus: Any = 0, device: int = 0, pinmap: str = "adafruit", hz: int = 1_000_000, **bits: Any
    ) -> None:
        from . import spi

        super().__init__(pinmap, bits)
        hz = round(checks.number("hz", hz, 10_000, 10_000_000))  # two states must outlast E's 1.4 us cycle
        self._spi = self._own(spi.Port(bus, device, mode=0, hz=hz))
        self._clock, self._state_time = self._spi.clock, 8 / hz

    def _set_up(self) -> None:
        self._spi.configure()

    def _write(self, states: Sequence[int]) -> None:
        # Chip select is the latch, so each state is a transfer. `writebytes` keeps the GIL.
        enables = sum(self._enable_bits)
        for state in states:
            if state & enables:
                self._last_pulse = state
            self._spi.spidev.writebytes([state])

    def _latched(self) -> int | None:
        return self._last_pulse  # if E is high, this is the state; if not, writing it with E low does no harm

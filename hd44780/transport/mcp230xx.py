"""Microchip's MCP23008 and MCP23017, which are on Adafruit's boards."""

from collections.abc import Sequence
from typing import Any, ClassVar

from .i2c_expander import RegisterExpander
from .pinmaps import PinMap

SEQOP = 0x20  # in IOCON: the register pointer stays on the port instead of running on


class _MCP230xx(RegisterExpander):
    _addresses = (0x20,)
    _direction_register = 0x00  # IODIR
    _iocon: ClassVar[int]
    _key_registers: ClassVar[tuple[int, int, int]]  # IPOL, GPPU and GPIO
    _buttons: ClassVar[dict[str, int]] = {}  # a board's keys: the bit that each pulls low

    def __init__(
        self,
        *,
        address: int = 0x20,
        bus: Any = 1,
        pinmap: str = "adafruit",
        hz: int | None = None,
        mux: int | None = None,
        channel: int | None = None,
        **bits: Any,
    ) -> None:
        super().__init__(address=address, bus=bus, pinmap=pinmap, hz=hz, mux=mux, channel=channel, **bits)
        self._find_keys()

    def _find_keys(self) -> None:
        self._key_bits = {name: 1 << bit for name, bit in self._buttons.items() if self._spare >> bit & 1}
        self.key_names, self._always_inputs = frozenset(self._key_bits), sum(self._key_bits.values())

    def held_keys(self) -> frozenset[str]:
        self._check_open()
        _, pull_ups, pins = self._key_registers
        low = ~self._read_register(pins) & self._always_inputs
        # A power cut takes the pull-ups away, and a floating pin may then read as pressed.
        if low and ~self._read_register(pull_ups) & self._always_inputs:
            self._set_up_keys()
            return frozenset()
        return frozenset(name for name, bit in self._key_bits.items() if low & bit)

    def _set_up(self) -> None:
        super()._set_up()
        if self.key_names:
            self._set_up_keys()

    def _set_up_keys(self) -> None:
        inverted, pull_ups, _ = self._key_registers
        self._write_register(inverted, self._read_register(inverted) & ~self._always_inputs)
        self._write_register(pull_ups, self._read_register(pull_ups) | self._always_inputs)

    def _write(self, states: Sequence[int]) -> None:
        # A power cut that nobody noticed has cleared SEQOP. A stream would then run through every
        # register, and could turn a button's pin into an output.
        self._bus.write(self._address, bytes([self._iocon, SEQOP]))
        super()._write(states)


class MCP23008(_MCP230xx):
    """Adafruit's backpack in I2C mode. Takes the same overrides as `PCF8574`."""

    _pin_maps: ClassVar = {"adafruit": PinMap(rs=1, e=2, data=(3, 4, 5, 6), lights=(7,))}
    _iocon = 0x05
    _output_register = 0x0A  # OLAT
    _key_registers = (0x01, 0x06, 0x09)


class MCP23017(_MCP230xx):
    """Adafruit's RGB plate. In overrides, bits 0-7 are port A and 8-15 port B.

    It stays in BANK=0, where programs that read the buttons expect it, so states go out as A, B pairs.
    """

    _pin_maps: ClassVar = {
        "adafruit": PinMap(rs=15, rw=14, e=13, data=(12, 11, 10, 9), lights=(6, 7, 8), light_active_low=True)
    }
    _port_bits = 16
    _iocon = 0x0A
    _output_register = 0x14  # OLATA
    _key_registers = (0x02, 0x0C, 0x12)

    def _set_up(self) -> None:
        # An earlier program may have left BANK=1, where register 05 is IOCON and this selects BANK=0.
        # With BANK=0 it is GPINTENB, and 0 is its reset value.
        self._bus.write(self._address, b"\x05\x00")
        super()._set_up()

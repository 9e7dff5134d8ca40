"""Microchip's MCP23008 and MCP23017, which are on Adafruit's boards."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar

from .i2c_expander import RegisterExpander
from .pinmaps import PinMap

_SEQOP = 0x20  # in IOCON: the register pointer stays on the port instead of running on


class _MCP230xx(RegisterExpander):
    _addresses = (0x20,)
    _direction_register = 0x00  # IODIR
    _iocon: ClassVar[int]

    def __init__(
        self,
        *,
        address: int = 0x20,
        bus: Any = 1,
        pinmap: str = "adafruit",
        hz: int | None = None,
        **bits: Any,
    ) -> None:
        super().__init__(address=address, bus=bus, pinmap=pinmap, hz=hz, **bits)

    def _write(self, states: Sequence[int]) -> None:
        # A power cut that nobody noticed has cleared SEQOP. A stream would then run through every
        # register, and could turn a button's pin into an output.
        self._bus.write(self._address, bytes([self._iocon, _SEQOP]))
        super()._write(states)


class MCP23008(_MCP230xx):
    """Adafruit's backpack in I2C mode. Takes the same overrides as `PCF8574`."""

    _pin_maps: ClassVar = {"adafruit": PinMap(rs=1, e=2, data=(3, 4, 5, 6), lights=(7,))}
    _iocon = 0x05
    _output_register = 0x0A  # OLAT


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

    def _set_up(self) -> None:
        # An earlier program may have left BANK=1, where register 05 is IOCON and this selects BANK=0.
        # With BANK=0 it is GPINTENB, and 0 is its reset value.
        self._bus.write(self._address, b"\x05\x00")
        super()._set_up()

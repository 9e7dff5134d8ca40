"""Microchip's MCP23S17, an MCP23017 on SPI, which is on the PiFace Control and Display."""

from collections.abc import Sequence
from typing import Any, ClassVar

from .. import checks
from ..errors import DeviceError
from . import spi
from .expander import Expander
from .mcp230xx import MCP23017, SEQOP
from .pinmaps import PinMap

_OPCODE, _READ = 0x40, 1  # its address pins are ignored while IOCON.HAEN is 0


class _Registers:
    """What `MCP23017` asks of an I2C bus, with the opcode in place of the address."""

    largest_transfer = 4095

    def __init__(self, port: spi.Port) -> None:
        self._spidev = port.spidev

    def write(self, opcode: int, data: bytes) -> None:
        self._spidev.writebytes2(bytes([opcode]) + data)

    def read(self, opcode: int, count: int, register: int) -> bytes:
        return bytes(self._spidev.xfer2([opcode | _READ, register, *bytes(count)])[2:])


class MCP23S17(MCP23017):
    """An MCP23017 on SPI, wired as on a PiFace Control and Display. Takes the same overrides."""

    _places = staticmethod(spi.places)
    _pin_maps: ClassVar = {"piface": PinMap(rs=14, rw=13, e=12, data=(8, 9, 10, 11), lights=(15,))}
    _address = _OPCODE

    def __init__(
        self, *, bus: Any = 0, device: int = 0, pinmap: str = "piface", hz: int = 1_000_000, **bits: Any
    ) -> None:
        Expander.__init__(self, pinmap, bits)
        self._find_keys()
        hz = round(checks.number("hz", hz, 10_000, 10_000_000))
        with self._opening():
            self._spi = self._own(spi.Port(bus, device, mode=0, hz=hz))
            self._spi.configure()
        self._bus = _Registers(self._spi)
        self._clock, self._state_time = self._spi.clock, 16 / hz

    def lost_power(self) -> bool | None:
        return super().lost_power() or not self._answers()

    def _set_up(self) -> None:
        self._spi.configure()
        super()._set_up()

    def _write(self, states: Sequence[int]) -> None:
        super()._write(states)
        if not self._answers():
            raise DeviceError(
                "No answer from an MCP23S17 on SPI. Check its power and MISO, and the chip select: "
                "a PiFace is on device=1."
            )

    def _answers(self) -> bool:
        """SPI acknowledges nothing, so read back what every write puts in IOCON."""
        return self._read_register(self._iocon) & 0xFF == SEQOP

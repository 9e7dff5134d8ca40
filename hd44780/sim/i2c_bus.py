"""A stand-in I2C bus that fails on demand."""

import errno
import os
from collections.abc import Mapping
from typing import Any

from .. import checks
from . import boards
from .simulator import Simulator, panel_of
from .smbus_calls import SMBusCalls

_BOARDS = {
    "pcf8574": boards.PCF8574Model,
    "mcp23008": boards.MCP23008Model,
    "mcp23017": boards.MCP23017Model,
    "native-i2c": boards.NativeI2CModel,
}


class I2CBus(SMBusCalls):
    """Pass it as `bus=`. It leads through a model of the `kind` of board to `glass`, in wire time.

    `others` are further devices: the registers of each, by its address.
    """

    def __init__(
        self,
        glass: Simulator,
        kind: str = "pcf8574",
        *,
        address: int | None = None,
        hz: int = 100_000,
        others: Mapping[int, bytes | bytearray] | None = None,
    ) -> None:
        board = _BOARDS[checks.choice("kind of board", kind, _BOARDS)](panel_of(glass))
        self._glass, self.virtual_clock = glass, panel_of(glass).clock
        self.stated_hz = checks.integer("hz", hz, 1000)
        self._devices: dict[int, boards.Board] = {board.address if address is None else address: board}
        self._others = {
            checks.integer("An address", at, 0, 0x7F): boards.Registers(data)
            for at, data in (others or {}).items()
        }
        self._plugged = True
        self._fails_in = 0
        self._transfers = self._bytes = 0

    def fail_after(self, count: int) -> None:
        """The `count`th data byte from now is not acknowledged; those before it arrive."""
        self._fails_in = checks.integer("count", count, 1)

    def unplug(self) -> None:
        """Nothing answers until `replug`."""
        self._plugged = False

    def replug(self) -> None:
        """The board and the display come back, having lost power."""
        self._glass.power_cycle()
        for board in self._devices.values():
            board.power_on()
        self._plugged = True

    def i2c_rdwr(self, *messages: Any) -> None:
        """As `smbus2.SMBus` has it."""
        self._transfers += 1
        for message in messages:
            self._clocks(10)  # start, address, acknowledge
            board = (self._plugged and self._devices.get(message.addr)) or self._others.get(message.addr)
            if board is None:
                raise _no_answer()
            board.start()
            for index, byte in enumerate(bytes(message)):
                self._clocks(9)
                if self._fails_in:
                    self._fails_in -= 1
                    if not self._fails_in:
                        panel_of(self._glass).after_fault = True
                        raise _no_answer()
                if message.flags & 1:
                    message.buf[index] = bytes([board.answer()])
                else:
                    board.receive(byte)
        self.virtual_clock.wait(1 / self.stated_hz)

    def _clocks(self, count: int) -> None:
        self._bytes += 1
        self.virtual_clock.wait(count / self.stated_hz)


def _no_answer() -> OSError:
    return OSError(errno.EIO, os.strerror(errno.EIO))

"""Stands in for the modules `smbus` and `smbus2`."""

import enum
from collections.abc import Iterator
from typing import Any

from ..sim.smbus_calls import Message, SMBusCalls
from .wires import Wires


class _Message(Message):
    stands_in = True

    @property
    def len(self) -> int:
        return len(self.buf)

    def __iter__(self) -> Iterator[int]:
        return iter(bytes(self))


class _Functions(enum.IntFlag):
    I2C = 0x00000001
    SMBUS_QUICK = 0x00010000
    SMBUS_EMUL = 0x0EFF0008


def members(wires: Wires) -> dict[str, Any]:
    class SMBus(SMBusCalls):
        stands_in, pec, funcs = True, 0, _Functions.I2C | _Functions.SMBUS_EMUL

        def __init__(self, bus: int | str | None = None, force: bool = False) -> None:
            """Every bus leads to the same devices."""

        def open(self, bus: int | str) -> None:
            pass

        def enable_pec(self, enable: bool = True) -> None:
            self.pec = int(enable)

        def i2c_rdwr(self, *messages: Any) -> None:
            for message in messages:
                if not message.flags & 1:
                    wires.write(message.addr, bytes(message))
                    continue
                for index, byte in enumerate(wires.read(message.addr, len(message))):
                    message.buf[index] = bytes([byte])

    return {"SMBus": SMBus, "i2c_msg": _Message, "I2cFunc": _Functions}

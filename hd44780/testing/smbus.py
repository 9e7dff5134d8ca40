"""Stands in for the modules `smbus`, `smbus2`, `Adafruit_PureIO.smbus` and `spidev`."""

import enum
import errno
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Self

from ..sim.smbus_calls import Message, SMBusCalls
from .wires import Wires

_NOT_OPEN = "The bus is not open. Give SMBus its number, and use it only until close()."
_NOT_IN_SMBUS = ("i2c_rdwr", "enable_pec")


class _Message(Message):
    @property
    def len(self) -> int:
        return len(self.buf)

    def __iter__(self) -> Iterator[int]:
        return iter(bytes(self))


class _Functions(enum.IntFlag):
    I2C = 0x00000001
    SMBUS_QUICK = 0x00010000
    SMBUS_EMUL = 0x0EFF0008


def members(wires: Wires) -> dict[str, dict[str, Any]]:
    class SMBus(SMBusCalls):
        """smbus2's. Every bus leads to the same devices."""

        pec, funcs = 0, _Functions.I2C | _Functions.SMBUS_EMUL

        def __init__(self, bus: int | str | None = None, force: bool = False) -> None:
            self._is_open = bus is not None

        def open(self, bus: int | str) -> None:
            self._is_open = True

        def close(self) -> None:
            self._is_open = False

        def enable_pec(self, enable: bool = True) -> None:
            self.pec = int(enable)

        def block_process_call(self, i2c_addr: int, register: int, data: Sequence[int]) -> list[int]:
            self.write_block_data(i2c_addr, register, data)
            return self.read_block_data(i2c_addr, register)

        def i2c_rdwr(self, *messages: Any) -> None:
            if not self._is_open:
                raise OSError(errno.EBADF, _NOT_OPEN)
            for message in messages:
                if not message.flags & 1:
                    wires.write(message.addr, bytes(message))
                    continue
                for index, byte in enumerate(wires.read(message.addr, len(message))):
                    message.buf[index] = bytes([byte])

    class PureIO(SMBus):
        def write_bytes(self, addr: int, buf: Sequence[int]) -> None:
            wires.write(addr, bytes(buf))

        def read_bytes(self, addr: int, number: int) -> bytes:
            return wires.read(addr, number)

        def read_i2c_block_data(self, addr: int, cmd: Any, length: int = 32) -> Any:  # type: ignore[override]
            return bytearray(self._ask(addr, [cmd] if isinstance(cmd, int) else cmd, length))

    class InC:
        """The calls of smbus2 that the older module has. It takes no keywords, and blocks only as lists."""

        pec = 0

        def __init__(self, bus: int = -1) -> None:
            self._bus = SMBus(None if bus == -1 else bus)

    for name in dir(SMBus):
        if callable(call := getattr(SMBus, name)) and not name.startswith(("_", *_NOT_IN_SMBUS)):
            setattr(InC, name, _as_in_c(call))

    class SpiDev:
        max_speed_hz, mode, bits_per_word = 500_000, 0, 8

        def _ignore(self, *arguments: object) -> None:
            pass

        __init__ = __exit__ = open = close = _ignore

        def __enter__(self) -> Self:
            return self

        def readbytes(self, count: int) -> list[int]:
            return [0] * count

        def xfer(self, data: list[int], *options: int) -> list[int]:
            wires.write_spi(data)
            return [0] * len(data)

        xfer2 = xfer3 = writebytes = writebytes2 = xfer

    smbus2 = {"SMBus": SMBus, "i2c_msg": _Message, "I2cFunc": _Functions}
    return {
        **dict.fromkeys(("smbus2", "smbus2.smbus2"), smbus2),
        "smbus": {"SMBus": InC},
        "Adafruit_PureIO": {},
        "Adafruit_PureIO.smbus": {"SMBus": PureIO},
        "spidev": {"SpiDev": SpiDev},
    }


def _as_in_c(call: Callable[..., object]) -> Callable[..., object]:
    def method(self: Any, /, *arguments: Any) -> object:
        if call.__name__.startswith(("write_block", "write_i2c", "block")):
            if not isinstance(arguments[-1], list):
                raise TypeError(f"smbus takes a block as a list, not as {type(arguments[-1]).__name__}.")
            if len(arguments[-1]) > 32:
                raise OverflowError(f"A block has at most 32 bytes, not {len(arguments[-1])}.")
        return call(self._bus, *arguments)

    return method

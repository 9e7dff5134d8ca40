"""The calls of `smbus2.SMBus`, each as the I2C messages that it stands for."""

from collections.abc import Sequence
from typing import Any, Self

_LONGEST_BLOCK = 32


class Message:
    """As much of smbus2's `i2c_msg` as a bus needs. smbus2 itself does not load on every system."""

    def __init__(self, address: int, data: Sequence[int], *, reads: bool = False) -> None:
        self.addr, self.flags, self.buf = address, int(reads), [bytes([byte & 0xFF]) for byte in data]

    @classmethod
    def read(cls, address: int, length: int) -> Self:
        return cls(address, bytes(length), reads=True)

    @classmethod
    def write(cls, address: int, buf: str | Sequence[int]) -> Self:
        return cls(address, buf.encode("latin-1") if isinstance(buf, str) else buf)

    def __bytes__(self) -> bytes:
        return b"".join(self.buf)

    def __len__(self) -> int:
        return len(self.buf)


class SMBusCalls:
    _message_type = Message  # for the driver, where smbus2 does not load

    def i2c_rdwr(self, *messages: Any) -> None:
        raise NotImplementedError

    def write_quick(self, i2c_addr: int, force: bool | None = None) -> None:
        """Send the address alone."""
        self.i2c_rdwr(Message(i2c_addr, []))

    def read_byte(self, i2c_addr: int, force: bool | None = None) -> int:
        """Read a byte, from no particular register."""
        self.i2c_rdwr(answer := Message(i2c_addr, [0], reads=True))
        return bytes(answer)[0]

    def write_byte(self, i2c_addr: int, value: int, force: bool | None = None) -> None:
        """Write a byte, to no particular register."""
        self.i2c_rdwr(Message(i2c_addr, [value]))

    def read_byte_data(self, i2c_addr: int, register: int, force: bool | None = None) -> int:
        """Read a register."""
        return self._ask(i2c_addr, [register], 1)[0]

    def write_byte_data(self, i2c_addr: int, register: int, value: int, force: bool | None = None) -> None:
        """Write a register."""
        self.i2c_rdwr(Message(i2c_addr, [register, value]))

    def read_word_data(self, i2c_addr: int, register: int, force: bool | None = None) -> int:
        """Read two bytes, the low one first."""
        return int.from_bytes(self._ask(i2c_addr, [register], 2), "little")

    def write_word_data(self, i2c_addr: int, register: int, value: int, force: bool | None = None) -> None:
        """Write two bytes, the low one first."""
        self.i2c_rdwr(Message(i2c_addr, [register, value, value >> 8]))

    def process_call(self, i2c_addr: int, register: int, value: int, force: bool | None = None) -> int:
        """Write a word, and read one."""
        return int.from_bytes(self._ask(i2c_addr, [register, value, value >> 8], 2), "little")

    def read_i2c_block_data(
        self, i2c_addr: int, register: int, length: int = _LONGEST_BLOCK, force: bool | None = None
    ) -> list[int]:
        """Read up to 32 bytes."""
        return list(self._ask(i2c_addr, [register], _checked(length)))

    def write_i2c_block_data(
        self, i2c_addr: int, register: int, data: Sequence[int], force: bool | None = None
    ) -> None:
        """Write up to 32 bytes."""
        _checked(len(data))
        self.i2c_rdwr(Message(i2c_addr, [register, *data]))

    def read_block_data(self, i2c_addr: int, register: int, force: bool | None = None) -> list[int]:
        """Read a count, and that many bytes."""
        count, *data = self._ask(i2c_addr, [register], 1 + _LONGEST_BLOCK)
        return data[:count]

    def write_block_data(
        self, i2c_addr: int, register: int, data: Sequence[int], force: bool | None = None
    ) -> None:
        """Write a count, and that many bytes."""
        self.i2c_rdwr(Message(i2c_addr, [register, _checked(len(data)), *data]))

    def close(self) -> None:
        """Nothing needs closing."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _ask(self, address: int, question: Sequence[int], count: int) -> bytes:
        self.i2c_rdwr(Message(address, question), answer := Message(address, [0] * count, reads=True))
        return bytes(answer)


def _checked(length: int) -> int:
    if length > _LONGEST_BLOCK:
        raise ValueError(f"A block has at most {_LONGEST_BLOCK} bytes, not {length}.")
    return length

"""What the port expanders on I2C share. Each chip subclasses one of these, and adds its facts."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from . import i2c
from .claim import Place
from .expander import Expander


class I2CExpander(Expander):
    """A chip that takes a stream of port states in one transfer, low byte first."""

    _addresses: ClassVar[Sequence[int]]  # where it is looked for if none is given
    _output_register: ClassVar[int | None] = None  # None if the states need no register's number first
    _bus: Any  # an `i2c.Bus`, or an object with the same `write` and `read`
    _search: i2c.Search

    def __init__(
        self,
        *,
        address: int | None = None,
        bus: Any = 1,
        pinmap: str | None = None,
        hz: int | None = None,
        mux: int | None = None,
        channel: int | None = None,
        **bits: Any,
    ) -> None:
        super().__init__(pinmap, bits)
        addresses = self._addresses if address is None else [i2c.check_address("address", address)]
        with self._opening():
            opened = self._own(i2c.Bus(bus, hz, mux, channel))
            if address is None or self._output_register is not None:
                opened.require_i2c()
            self._bus, self._search = opened, i2c.Search(opened, addresses, self._optional)
        self._clock, self._state_time = opened.clock, opened.byte_time * self._state_size

    @classmethod
    def _places(cls, wiring: Mapping[str, Any]) -> list[Place]:
        return i2c.places(wiring, cls._addresses)

    @property
    def _state_size(self) -> int:
        return self._port_bits // 8

    @property
    def _address(self) -> int:
        return self._search.address()

    def _write(self, states: Sequence[int]) -> None:
        size = self._state_size
        prefix = b"" if self._output_register is None else bytes([self._output_register])
        stream = bytes(states) if size == 1 else b"".join(state.to_bytes(size, "little") for state in states)
        room = (self._bus.largest_transfer - len(prefix)) // size * size
        for start in range(0, len(stream), room):
            self._bus.write(self._address, prefix + stream[start : start + room])


class RegisterExpander(I2CExpander):
    """A chip with an output latch, and a direction register in which 1 means input.

    Its register pointer must stay on the latch during a transfer, or alternate between two ports' latches.
    """

    _output_register: ClassVar[int]
    _direction_register: ClassVar[int]
    _always_inputs = 0  # spare pins that are not the program's to drive

    def lost_power(self) -> bool | None:
        self._check_open()
        inputs = self._read_register(self._direction_register)
        return bool(inputs & self._enable_bits[0])  # after a power cut, every pin is an input, E too

    def _write(self, states: Sequence[int]) -> None:
        # The spare pins are the program's, and it may have set one since the last write.
        theirs = self._spare and self._read_register(self._output_register) & self._spare
        super()._write([state | theirs for state in states] if theirs else states)

    def _set_up(self) -> None:
        self._write([self._rest])  # the latch first, so that E is low when it becomes an output
        inputs = self._read_register(self._direction_register) & self._spare | self._always_inputs
        self._write_register(self._direction_register, inputs)

    def _latched(self) -> int | None:
        return self._read_register(self._output_register)

    def _write_register(self, register: int, value: int) -> None:
        self._bus.write(self._address, bytes([register]) + value.to_bytes(self._state_size, "little"))

    def _read_register(self, register: int) -> int:
        return int.from_bytes(self._bus.read(self._address, self._state_size, register), "little")

"""Stands in for Blinka, the modules through which Adafruit's CircuitPython libraries reach a Pi."""

import time
from dataclasses import dataclass
from enum import Enum
from typing import Any, Self

from .header import Header

_ALIASES = {"SDA": 2, "SCL": 3, "CE1": 7, "CE0": 8, "MISO": 9, "MOSI": 10, "SCLK": 11, "SCK": 11}
_ALIASES |= {"TX": 14, "TXD": 14, "RX": 15, "RXD": 15, "MISO_1": 19, "MOSI_1": 20, "SCLK_1": 21, "SCK_1": 21}

Direction = Enum("Direction", "INPUT OUTPUT")
DriveMode = Enum("DriveMode", "PUSH_PULL OPEN_DRAIN")
Pull = Enum("Pull", {"DOWN": 0, "UP": 1})


@dataclass(frozen=True)
class Pin:
    id: int


class _Resource:
    """A pin or a bus. Only a bus is ever locked."""

    _is_locked = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()

    def deinit(self) -> None:
        pass

    def try_lock(self) -> bool:
        was_locked, self._is_locked = self._is_locked, True
        return not was_locked

    def unlock(self) -> None:
        self._is_locked = False


def members(header: Header) -> dict[str, dict[str, Any]]:
    wires = header.wires

    class DigitalInOut(_Resource):
        drive_mode = DriveMode.PUSH_PULL

        def __init__(self, pin: Pin) -> None:
            self._line = pin.id
            self.switch_to_input()

        def switch_to_output(self, value: object = False, drive_mode: object = DriveMode.PUSH_PULL) -> None:
            header.write({self._line: bool(value)})

        def switch_to_input(self, pull: Pull | None = None) -> None:
            if pull not in (None, *Pull):
                raise AttributeError(f"A pull is Pull.UP, Pull.DOWN or None, not {pull!r}.")
            self._pull = pull
            header.make_input(self._line, pull.value if pull else None)

        def deinit(self) -> None:
            header.release(self._line)

        @property
        def direction(self) -> Direction:
            return Direction.OUTPUT if header.is_output(self._line) else Direction.INPUT

        @direction.setter
        def direction(self, direction: Direction) -> None:
            if not isinstance(direction, Direction):
                raise AttributeError(f"A direction is Direction.INPUT or OUTPUT, not {direction!r}.")
            (self.switch_to_output if direction is Direction.OUTPUT else self.switch_to_input)()

        @property
        def value(self) -> bool:
            return bool(header.read(self._line))

        @value.setter
        def value(self, value: object) -> None:
            self._must_be(Direction.OUTPUT)
            self.switch_to_output(value)

        @property
        def pull(self) -> Pull | None:
            self._must_be(Direction.INPUT)
            return self._pull

        @pull.setter
        def pull(self, pull: Pull | None) -> None:
            self._must_be(Direction.INPUT)
            self.switch_to_input(pull)

        def _must_be(self, direction: Direction) -> None:
            if self.direction is not direction:
                raise AttributeError(f"D{self._line} is not an {direction.name.lower()}. Set its direction.")

    class PWMOut(_Resource):
        def __init__(
            self, pin: Pin, *, frequency: float = 500, duty_cycle: float = 0, variable_frequency: bool = False
        ) -> None:
            self._line = pin.id
            self.frequency = frequency
            self._set_duty_cycle(duty_cycle)

        def _set_duty_cycle(self, duty_cycle: float) -> None:
            if not 0 <= duty_cycle <= 0xFFFF:
                raise ValueError(f"A duty cycle runs from 0 to 65535, not {duty_cycle}.")
            self._duty_cycle = duty_cycle
            header.pwm(self._line, duty_cycle / 0xFFFF)

        duty_cycle = property(lambda self: int(self._duty_cycle), _set_duty_cycle)

    class I2C(_Resource):
        def __init__(self, scl: Pin, sda: Pin, frequency: int = 100_000) -> None:
            if [getattr(pin, "id", pin) for pin in (scl, sda)] not in ([3, 2], [1, 0]):
                raise ValueError(f"There is no I2C on {scl} and {sda}. Give board.SCL, then board.SDA.")

        def scan(self) -> list[int]:
            return [wires.address]

        def writeto(self, address: int, buffer: Any, *, start: int = 0, end: int | None = None) -> None:
            data = buffer.encode("latin-1") if isinstance(buffer, str) else bytes(buffer)
            wires.write(address, data[start:end])

        def readfrom_into(self, address: int, buffer: Any, *, start: int = 0, end: int | None = None) -> None:
            buffer[start:end] = wires.read(address, len(buffer[start:end]))

        def writeto_then_readfrom(self, address: int, out_buffer: Any, in_buffer: Any, **span: Any) -> None:
            self.writeto(address, out_buffer, start=span.get("out_start", 0), end=span.get("out_end"))
            self.readfrom_into(address, in_buffer, start=span.get("in_start", 0), end=span.get("in_end"))

    class SPI(_Resource):
        def __init__(self, clock: Pin, MOSI: Pin | None = None, MISO: Pin | None = None) -> None:
            self.frequency = 100_000

        def configure(
            self, baudrate: int = 100_000, polarity: int = 0, phase: int = 0, bits: int = 8
        ) -> None:
            self.frequency = baudrate

        def write(self, buf: Any, start: int = 0, end: int | None = None) -> None:
            wires.write_spi(buf[start:end])

        def readinto(self, buf: Any, start: int = 0, end: int | None = None, write_value: int = 0) -> None:
            buf[start:end] = bytes(len(buf[start:end]))

        def write_readinto(self, buffer_out: Any, buffer_in: Any, **span: Any) -> None:
            self.readinto(buffer_in, span.get("in_start", 0), span.get("in_end"))

    pins = {name: Pin(line) for name, line in ({f"D{line}": line for line in range(28)} | _ALIASES).items()}
    buses = {"I2C": lambda: I2C(Pin(3), Pin(2)), "SPI": lambda: SPI(Pin(11))}
    return {
        "board": {**pins, **buses, "board_id": "RASPBERRY_PI_3B"},
        "busio": {"I2C": I2C, "SPI": SPI},
        "digitalio": {each.__name__: each for each in (DigitalInOut, Direction, DriveMode, Pull)},
        "microcontroller": {"Pin": Pin, "delay_us": lambda delay: time.sleep(delay / 1e6)},
        "microcontroller.pin": {**pins, "Pin": Pin},
        "micropython": {"const": lambda value: value, "native": lambda function: function},
        "pwmio": {"PWMOut": PWMOut},
    }

"""Stands in for the module `lgpio`, and has what `pigpio` shares with it."""

import time
from collections import defaultdict
from collections.abc import Callable, Container, Sequence
from functools import partialmethod
from itertools import count, zip_longest
from operator import index
from typing import Any

from .header import LINES, Header, Watch

_IS_OUTPUT = 2  # in the mode of a line
_EDGES = {1: (1,), 2: (0,), 3: (0, 1)}  # the levels at which each ends
_CHIPS = (0, 4)  # Raspberry Pi OS links gpiochip4, the Pi 5's old name, to gpiochip0
CONSTANTS = {"OFF": 0, "LOW": 0, "CLEAR": 0, "ON": 1, "HIGH": 1, "SET": 1, "TIMEOUT": 2, "exceptions": True}


class error(Exception):
    @property
    def value(self) -> str:
        return str(self)


def check(name: str, value: Any, allowed: Container[int]) -> int:
    if index(value) not in allowed:
        raise error(f"bad {name}: {value}")
    return index(value)


def _encoded(data: Any) -> Any:
    return data.encode("latin-1") if isinstance(data, str) else data


class Handles:
    """The calls for I2C and SPI, which are the same in both libraries."""

    def __init__(self, header: Header, bus: Any) -> None:
        """`bus` is an open stand-in for `Adafruit_PureIO`'s."""
        self._header, self._bus = header, bus
        self._handles: dict[int, tuple[str, Any]] = {}
        self._numbers = count()

    def _open(self, kind: str, target: object = None) -> int:
        self._handles[handle := next(self._numbers)] = kind, target
        return handle

    def _target(self, kind: str, handle: int) -> Any:
        if self._handles.get(handle, ("",))[0] != kind:
            raise error("unknown handle")
        return self._handles[handle][1]

    def _close(self, kind: str, handle: int) -> int:
        self._target(kind, handle)
        del self._handles[handle]
        return 0

    def _i2c(self, name: str, handle: int, *arguments: Any) -> Any:
        try:
            answer = getattr(self._bus, name)(self._target("i2c", handle), *map(_encoded, arguments))
        except (OSError, ValueError) as failure:
            raise error(f"I2C {'read' if 'read' in name else 'write'} failed") from failure
        return (len(answer), bytearray(answer)) if isinstance(answer, Sequence) else answer or 0

    def i2c_open(self, i2c_bus: int, i2c_address: int, i2c_flags: int = 0) -> int:
        return self._open("i2c", check("I2C address", i2c_address, range(0x80)))

    def i2c_write_quick(self, handle: int, bit: int) -> Any:
        return self._i2c("write_quick", handle)

    def spi_open(self, *arguments: int) -> int:
        return self._open("spi")

    def spi_xfer(self, handle: int, data: Sequence[int]) -> tuple[int, bytearray]:
        self._target("spi", handle)
        self._header.wires.write_spi(_encoded(data))
        return len(data), bytearray(len(data))

    def spi_write(self, handle: int, data: Sequence[int]) -> int:
        return self.spi_xfer(handle, data)[0]

    i2c_close, spi_close = partialmethod(_close, "i2c"), partialmethod(_close, "spi")
    i2c_read_device, i2c_write_device = partialmethod(_i2c, "read_bytes"), partialmethod(_i2c, "write_bytes")


for _what in ("byte", "byte_data", "word_data", "block_data", "i2c_block_data"):
    for _name in (f"read_{_what}", f"write_{_what}"):
        setattr(Handles, f"i2c_{_name}", partialmethod(Handles._i2c, _name))  # noqa: SLF001


class Lgpio(Handles):
    SET_ACTIVE_LOW, SET_OPEN_DRAIN, SET_OPEN_SOURCE = 4, 8, 16
    SET_PULL_UP, SET_PULL_DOWN, SET_PULL_NONE = 32, 64, 128
    RISING_EDGE, FALLING_EDGE, BOTH_EDGES = _EDGES
    GROUP_ALL = 2**64 - 1
    error = error

    def __init__(self, header: Header, bus: Any) -> None:
        super().__init__(header, bus)
        self._claims: dict[int, tuple[int, int]] = {}  # the handle and the flags of each line
        self._groups: dict[int, Sequence[int]] = {}  # by their first line
        # The levels that each line reports. Its watches share the set, since a callback may come first.
        self._alerts: dict[int, set[int]] = defaultdict(set)

    def gpiochip_open(self, gpiochip: int) -> int:
        if index(gpiochip) not in _CHIPS:
            raise error("can not open gpiochip")
        return self._open("chip")

    def gpiochip_close(self, handle: int) -> int:
        for line in [line for line, (holder, _) in self._claims.items() if holder == handle]:
            self.gpio_free(handle, line)
        return self._close("chip", handle)

    def gpio_get_chip_info(self, handle: int) -> list[object]:
        self._target("chip", handle)
        return [0, len(LINES), "gpiochip0", "pinctrl-bcm2835"]

    def gpio_get_mode(self, handle: int, gpio: int) -> int:
        return self._flags(handle, gpio) | _IS_OUTPUT * self._header.is_output(gpio)

    def gpio_claim_input(self, handle: int, gpio: int, lFlags: int = 0) -> int:
        self._claim(handle, gpio, lFlags)
        pull = 1 if lFlags & self.SET_PULL_UP else 0 if lFlags & self.SET_PULL_DOWN else None
        self._header.make_input(gpio, pull)
        return 0

    def gpio_claim_alert(
        self, handle: int, gpio: int, eFlags: int, lFlags: int = 0, notify_handle: Any = None
    ) -> int:
        self.gpio_claim_input(handle, gpio, lFlags)
        self._alerts[gpio].update(level ^ self._inverts(handle, gpio) for level in _EDGES.get(eFlags, ()))
        return 0

    def gpio_claim_output(self, handle: int, gpio: int, level: int = 0, lFlags: int = 0) -> int:
        self._claim(handle, gpio, lFlags)
        return self.gpio_write(handle, gpio, level)

    def group_claim_output(
        self, handle: int, gpio: Sequence[int], levels: Sequence[int] = (), lFlags: int = 0
    ) -> int:
        for line, level in zip_longest(gpio, levels[: len(gpio)], fillvalue=0):
            self.gpio_claim_output(handle, line, level, lFlags)
            self._groups[gpio[0]] = list(gpio)
        return 0

    def gpio_free(self, handle: int, gpio: int) -> int:
        self._flags(handle, gpio)
        for line in self._groups.pop(gpio, [gpio]):
            self._claims.pop(line, None)
            self._alerts[line].clear()
            self._header.release(line)
        return 0

    group_free = gpio_free

    def gpio_read(self, handle: int, gpio: int) -> int:
        return self._inverts(handle, gpio) ^ self._header.read(gpio)

    def gpio_write(self, handle: int, gpio: int, level: int) -> int:
        """A line that is no output becomes one, as in the original."""
        self._header.write({gpio: self._inverts(handle, gpio) ^ bool(index(level))})
        return 0

    def group_write(self, handle: int, gpio: int, group_bits: int, group_mask: int = -1) -> int:
        lines = self._groups[check("group leader", gpio, self._groups)]
        levels = {line: group_bits >> bit & 1 for bit, line in enumerate(lines) if group_mask >> bit & 1}
        self._header.write({line: self._inverts(handle, line) ^ level for line, level in levels.items()})
        return len(lines)

    def tx_pwm(self, handle: int, gpio: int, pwm_frequency: float, pwm_duty_cycle: float, *more: int) -> int:
        self._flags(handle, gpio)
        if pwm_frequency and not (0.1 <= pwm_frequency <= 10_000 and 0 <= pwm_duty_cycle <= 100):
            raise error("bad PWM: the frequency runs from 0.1 to 10000, and the duty cycle from 0 to 100")
        self._header.pwm(gpio, pwm_duty_cycle / 100 if pwm_frequency else None)
        return 0

    def gpio_set_debounce_micros(self, handle: int, gpio: int, debounce_micros: int) -> int:
        """Simulated contacts do not bounce."""
        self._flags(handle, gpio)
        return 0

    def callback(
        self, handle: int, gpio: int, edge: int = 1, func: Callable[..., object] | None = None
    ) -> Watch:
        """As in the original, it is the alert that chooses the edges."""
        watch = self._header.watch(gpio, self._alerts[gpio])
        if func:
            watch.callbacks.append(lambda _: func(0, gpio, self.gpio_read(handle, gpio), time.monotonic_ns()))
        return watch

    def _claim(self, handle: int, line: int, flags: int) -> None:
        self._flags(handle, line)
        self._claims[line] = handle, flags
        self._alerts[line].clear()

    def _flags(self, handle: int, line: int) -> int:
        self._target("chip", handle)
        holder, flags = self._claims.get(check("GPIO number", line, LINES), (handle, 0))
        if holder != handle:
            raise error("GPIO busy")
        return flags

    def _inverts(self, handle: int, line: int) -> int:
        return int(bool(self._flags(handle, line) & self.SET_ACTIVE_LOW))

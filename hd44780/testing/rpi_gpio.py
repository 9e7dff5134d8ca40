"""Stands in for the module `RPi.GPIO`, on a Pi 3B."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

from ..transport.gpio.header import bcm_number
from .wires import Wires

BOARD, BCM, OUT, IN = 10, 11, 0, 1
PUD_OFF, PUD_DOWN, PUD_UP, RISING, FALLING, BOTH = 20, 21, 22, 31, 32, 33
_CONSTANTS = {
    **{"BOARD": BOARD, "BCM": BCM, "OUT": OUT, "IN": IN, "LOW": 0, "HIGH": 1, "UNKNOWN": -1},
    **{"PUD_OFF": PUD_OFF, "PUD_DOWN": PUD_DOWN, "PUD_UP": PUD_UP},
    **{"RISING": RISING, "FALLING": FALLING, "BOTH": BOTH},
    **{"SERIAL": 40, "SPI": 41, "I2C": 42, "HARD_PWM": 43},
    **{"VERSION": "0.7.1", "RPI_REVISION": 3},
}
_INFO = {
    **{"P1_REVISION": 3, "REVISION": "a02082", "TYPE": "Pi 3 Model B"},
    **{"MANUFACTURER": "Sony", "PROCESSOR": "BCM2837", "RAM": "1G"},
}
_CALLS = (
    *("setmode", "getmode", "setwarnings", "setup", "output", "input", "cleanup", "gpio_function"),
    *("add_event_detect", "add_event_callback", "remove_event_detect", "event_detected", "wait_for_edge"),
)
_LOOK_EVERY = 0.01

Channels = int | Sequence[int]


class _Watch:
    def __init__(self, channel: int, edge: int, bouncetime: int | None) -> None:
        self.channel, self.edge, self.rest = channel, edge, (bouncetime or 0) / 1000
        self.callbacks: list[Callable[[int], object]] = []
        self.seen, self.seen_at = False, -math.inf


class GPIO:
    def __init__(self, wires: Wires) -> None:
        self._wires = wires
        self._mode: int | None = None
        self._levels = self._outputs = 0
        self._pulls: dict[int, int] = {}  # of every line that is set up
        self._watches: dict[int, _Watch] = {}
        self._buttons = {bcm_number(key, pin) for key, pin in wires.device.pins.items()}
        self._closed: set[int] = set()
        self._duties: dict[int, float] = {}

    def members(self) -> dict[str, Any]:
        gpio = self

        class PWM:
            stands_in = True

            def __init__(self, channel: int, frequency: float) -> None:
                self._line = gpio._output_line(channel)
                self.ChangeFrequency(frequency)

            def ChangeFrequency(self, frequency: float) -> None:
                if frequency <= 0:
                    raise ValueError(f"A frequency is above 0, not {frequency}.")

            def start(self, dutycycle: float) -> None:
                if not 0 <= dutycycle <= 100:
                    raise ValueError(f"A duty cycle runs from 0 to 100, not {dutycycle}.")
                gpio._duties[self._line] = dutycycle / 100
                gpio._settle()

            ChangeDutyCycle = start

            def stop(self) -> None:
                gpio._duties.pop(self._line, None)
                gpio._settle()

        calls = {name: getattr(self, name) for name in _CALLS}
        return _CONSTANTS | calls | {"RPI_INFO": dict(_INFO), "PWM": PWM}

    def switch(self, line: int, closed: bool) -> None:
        """A button pulls its line away from where it rests."""
        before = self._level(line)
        (self._closed.add if closed else self._closed.discard)(line)
        watch, now = self._watches.get(line), time.monotonic()
        edges = (BOTH, FALLING if before else RISING) if before != self._level(line) else ()
        if watch and watch.edge in edges and now - watch.seen_at >= watch.rest:
            watch.seen, watch.seen_at = True, now
            for callback in watch.callbacks:
                callback(watch.channel)

    def setmode(self, mode: int) -> None:
        if mode not in (BOARD, BCM) or self._mode not in (None, mode):
            raise ValueError("The mode is GPIO.BOARD or GPIO.BCM, and stays the same until GPIO.cleanup().")
        self._mode = mode

    def getmode(self) -> int | None:
        return self._mode

    def setwarnings(self, state: bool) -> None:
        pass

    def setup(
        self, channel: Channels, direction: int, pull_up_down: int = PUD_OFF, initial: int = -1
    ) -> None:
        if direction not in (IN, OUT):
            raise ValueError(f"A direction is GPIO.IN or GPIO.OUT, not {direction!r}.")
        for line in map(self._line, _each(channel)):
            self._pulls[line] = pull_up_down
            self._outputs = _with_bit(self._outputs, line, direction == OUT)
            if initial != -1:
                self._levels = _with_bit(self._levels, line, initial)
            self._settle()

    def output(self, channel: Channels, value: Channels) -> None:
        channels = _each(channel)
        values = value if isinstance(value, list | tuple) else [value] * len(channels)
        if len(values) != len(channels):
            raise RuntimeError(f"There are {len(channels)} channels, but {len(values)} values.")
        self._wires.poll()
        for line, level in zip(map(self._output_line, channels), values, strict=True):
            self._levels = _with_bit(self._levels, line, level)
            self._settle()

    def input(self, channel: int) -> int:
        if (line := self._line(channel)) not in self._pulls:
            raise RuntimeError(f"Channel {channel} is not set up. Call GPIO.setup() first.")
        self._wires.poll()
        return self._level(line)

    def gpio_function(self, channel: int) -> int:
        return OUT if self._outputs >> self._line(channel) & 1 else IN

    def cleanup(self, channel: Channels | None = None) -> None:
        """The display's lines keep their levels, so that the glass stays as the script left it."""
        for line in list(self._pulls) if channel is None else map(self._line, _each(channel)):
            self._outputs = _with_bit(self._outputs, line, False)
            self._pulls.pop(line, None)
            self._watches.pop(line, None)
        self._mode = None if channel is None else self._mode

    def add_event_detect(
        self, channel: int, edge: int, callback: Any = None, bouncetime: int | None = None
    ) -> None:
        line = self._line(channel)
        if line not in self._pulls or self._outputs >> line & 1 or line in self._watches:
            raise RuntimeError(f"Channel {channel} must be set up as an input, and not be watched already.")
        self._watches[line] = _Watch(channel, edge, bouncetime)
        if callback:
            self.add_event_callback(channel, callback)

    def add_event_callback(self, channel: int, callback: Callable[[int], object]) -> None:
        if (line := self._line(channel)) not in self._watches:
            raise RuntimeError(f"Channel {channel} is not watched. Call GPIO.add_event_detect() first.")
        self._watches[line].callbacks.append(callback)

    def remove_event_detect(self, channel: int) -> None:
        self._watches.pop(self._line(channel), None)

    def event_detected(self, channel: int) -> bool:
        self._wires.poll()
        if not (watch := self._watches.get(self._line(channel))):
            return False
        seen, watch.seen = watch.seen, False
        return seen

    def wait_for_edge(
        self, channel: int, edge: int, bouncetime: int | None = None, timeout: int | None = None
    ) -> int | None:
        give_up = math.inf if timeout in (None, -1) else time.monotonic() + (timeout or 0) / 1000
        self.add_event_detect(channel, edge, bouncetime=bouncetime)
        watch = self._watches[self._line(channel)]
        try:
            while not watch.seen and time.monotonic() < give_up:
                time.sleep(_LOOK_EVERY)
            return channel if watch.seen else None
        finally:
            self.remove_event_detect(channel)

    def _level(self, line: int) -> int:
        if self._outputs >> line & 1:
            return self._levels >> line & 1
        if (sensed := self._wires.sense(line)) is not None:
            return sensed
        pull = self._pulls.get(line, PUD_OFF)
        rests_high = pull == PUD_UP or (pull == PUD_OFF and line in (2, 3, *self._buttons))
        return int(rests_high != (line in self._closed))

    def _settle(self) -> None:
        self._wires.set_pins(self._levels, self._outputs)
        for line in self._duties.keys() & self._wires.light_pins:
            self._wires.dim(self._duties[line])

    def _line(self, channel: int) -> int:
        if self._mode is None:
            raise RuntimeError("No numbering mode is set. Call GPIO.setmode(GPIO.BCM) or (GPIO.BOARD) first.")
        try:
            return bcm_number("The channel", f"BOARD{channel}" if self._mode == BOARD else channel)
        except Exception as error:
            raise ValueError(str(error)) from None

    def _output_line(self, channel: int) -> int:
        if not self._outputs >> (line := self._line(channel)) & 1:
            raise RuntimeError(f"Channel {channel} is no output. Call GPIO.setup({channel}, GPIO.OUT) first.")
        return line


def _each(channels: Channels) -> Sequence[int]:
    return [channels] if isinstance(channels, int) else channels


def _with_bit(word: int, line: int, level: object) -> int:
    return word & ~(1 << line) | bool(level) << line

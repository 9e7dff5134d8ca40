"""Stands in for the module `RPi.GPIO`, on a Pi 3B."""

import math
import weakref
from collections.abc import Callable, Sequence
from operator import index
from typing import Any

from ..transport.gpio.header import BOARD_PINS
from .header import LINES, Header, Watch

_PULLS = {20: None, 21: 0, 22: 1}  # the level to which each pulls
_EDGES = {31: (1,), 32: (0,), 33: (0, 1)}  # the levels at which each ends
_NO_BOUNCE = -666  # the original's own mark, which gpiozero passes

Channels = int | Sequence[int]


class GPIO:
    BOARD, BCM, UNKNOWN = 10, 11, -1
    OUT, IN, SERIAL, SPI, I2C, HARD_PWM = 0, 1, 40, 41, 42, 43
    LOW, HIGH = 0, 1
    PUD_OFF, PUD_DOWN, PUD_UP = _PULLS
    RISING, FALLING, BOTH = _EDGES
    VERSION, RPI_REVISION = "0.7.1", 3

    def __init__(self, header: Header) -> None:
        self._header = header
        self._mode: int | None = None
        self._directions: dict[int, int] = {}  # of every line that is set up
        self._watches: dict[int, Watch] = {}
        self.RPI_INFO = {"P1_REVISION": 3, "REVISION": "a02082", "TYPE": "Pi 3 Model B"}
        self.RPI_INFO |= {"MANUFACTURER": "Sony", "PROCESSOR": "BCM2837", "RAM": "1G"}
        gpio = self
        in_use: weakref.WeakValueDictionary[int, object] = weakref.WeakValueDictionary()

        class PWM:
            def __init__(self, channel: int, frequency: float, /) -> None:
                if gpio._line(channel) in in_use:
                    raise RuntimeError(f"Channel {channel} has a PWM object already. Use that, or stop it.")
                self._line = gpio._output_line(channel)
                self.ChangeFrequency(frequency)
                in_use[self._line] = self

            def ChangeFrequency(self, frequency: float, /) -> None:
                if frequency <= 0:
                    raise ValueError(f"A frequency is above 0, not {frequency}.")

            def start(self, dutycycle: float, /) -> None:
                if not 0 <= dutycycle <= 100:
                    raise ValueError(f"A duty cycle runs from 0 to 100, not {dutycycle}.")
                header.pwm(self._line, dutycycle / 100)

            ChangeDutyCycle = start

            def stop(self) -> None:
                in_use.pop(self._line, None)
                header.pwm(self._line, None)

        self.PWM = PWM

    def setmode(self, mode: int, /) -> None:
        if index(mode) not in (self.BOARD, self.BCM) or self._mode not in (None, mode):
            raise ValueError("The mode is GPIO.BOARD or GPIO.BCM, and stays the same until GPIO.cleanup().")
        self._mode = mode

    def getmode(self) -> int | None:
        return self._mode

    def setwarnings(self, state: bool, /) -> None:
        index(state)

    def setup(
        self, channel: Channels, direction: int, pull_up_down: int = PUD_OFF, initial: int = -1
    ) -> None:
        if index(direction) not in (self.IN, self.OUT):
            raise ValueError(f"A direction is GPIO.IN or GPIO.OUT, not {direction!r}.")
        if index(pull_up_down) != self.PUD_OFF and direction == self.OUT:
            raise ValueError("pull_up_down, the third argument, is for inputs. For a level, use initial=.")
        if index(initial) != -1 and direction == self.IN:
            raise ValueError("initial is not for inputs. For a resistor, use pull_up_down=.")
        if pull_up_down not in _PULLS:
            raise ValueError(f"pull_up_down is GPIO.PUD_OFF, PUD_UP or PUD_DOWN, not {pull_up_down!r}.")
        for line in map(self._line, _integers("channel", channel)):
            self._directions[line] = direction
            if direction == self.OUT:
                self._header.write({line: initial if initial in (0, 1) else None})
            else:
                self._header.make_input(line, _PULLS[pull_up_down])

    def output(self, channel: Channels, value: Channels, /) -> None:
        channels, values = _integers("channel", channel), _integers("value", value)
        if isinstance(value, int):
            values = [value] * len(channels)
        if len(values) != len(channels):
            raise RuntimeError(f"There are {len(channels)} channels, but {len(values)} values.")
        for each, level in zip(channels, values, strict=True):
            self._header.write({self._output_line(each): level})

    def input(self, channel: int, /) -> int:
        if (line := self._line(channel)) not in self._directions:
            raise RuntimeError(f"Channel {channel} is not set up. Call GPIO.setup() first.")
        return self._header.read(line)

    def gpio_function(self, channel: int, /) -> int:
        return self.OUT if self._header.is_output(self._line(channel)) else self.IN

    def cleanup(self, channel: Channels | None = None) -> None:
        lines = [*self._directions] if channel is None else map(self._line, _integers("channel", channel))
        for line in lines:
            self._header.release(line)
            self._directions.pop(line, None)
            self._unwatch(line)
        self._mode = None if channel is None else self._mode

    def add_event_detect(
        self, gpio: int, edge: int, callback: Any = None, bouncetime: int = _NO_BOUNCE
    ) -> None:
        self._watches[self._line(gpio)] = self._watch(gpio, edge, bouncetime)
        if callback is not None:
            self.add_event_callback(gpio, callback)

    def add_event_callback(self, gpio: int, callback: Callable[[int], object]) -> None:
        if not callable(callback):
            raise TypeError(f"A callback is a function, not {callback!r}. Name it without calling it.")
        if (line := self._line(gpio)) not in self._watches:
            raise RuntimeError(f"Channel {gpio} is not watched. Call GPIO.add_event_detect() first.")
        self._watches[line].callbacks.append(lambda level: callback(gpio))

    def remove_event_detect(self, channel: int, /) -> None:
        self._unwatch(self._line(channel))

    def event_detected(self, channel: int, /) -> bool:
        self._header.wires.poll(1)
        if not (watch := self._watches.get(self._line(channel))) or not watch.tally():
            return False
        watch.reset_tally()
        return True

    def wait_for_edge(
        self, channel: int, edge: int, bouncetime: int = _NO_BOUNCE, timeout: int = -1
    ) -> int | None:
        if index(timeout) <= 0 and timeout != -1:
            raise ValueError(f"A timeout is above 0 ms, not {timeout}. Leave it out to wait for ever.")
        seconds = math.inf if timeout == -1 else timeout / 1000
        return channel if self._watch(channel, edge, bouncetime).wait(seconds) else None

    def _watch(self, channel: int, edge: int, bouncetime: int) -> Watch:
        line = self._line(channel)
        if self._directions.get(line) != self.IN or line in self._watches:
            raise RuntimeError(f"Channel {channel} must be set up as an input, and not be watched already.")
        if index(edge) not in _EDGES:
            raise ValueError(f"An edge is GPIO.RISING, FALLING or BOTH, not {edge!r}.")
        if index(bouncetime) <= 0 and bouncetime != _NO_BOUNCE:
            raise ValueError(f"A bouncetime is above 0 ms, not {bouncetime}. Leave it out for none.")
        return self._header.watch(line, _EDGES[edge], bouncetime / 1000)

    def _unwatch(self, line: int) -> None:
        if watch := self._watches.pop(line, None):
            watch.cancel()

    def _line(self, channel: int) -> int:
        if self._mode is None:
            raise RuntimeError("No numbering mode is set. Call GPIO.setmode(GPIO.BCM) or (GPIO.BOARD) first.")
        channels = BOARD_PINS if self._mode == self.BOARD else LINES
        if index(channel) not in channels:
            raise ValueError(f"Channel {channel} is not a GPIO pin. Check the numbering mode.")
        return channels.index(channel)

    def _output_line(self, channel: int) -> int:
        if self._directions.get(line := self._line(channel)) != self.OUT:
            raise RuntimeError(f"Channel {channel} is no output. Call GPIO.setup({channel}, GPIO.OUT) first.")
        return line


def _integers(name: str, given: Channels) -> Sequence[int]:
    each: Sequence[Any] = given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(item, int) for item in each):
        raise ValueError(f"A {name} is an integer, or a list or tuple of them, not {given!r}.")
    return each

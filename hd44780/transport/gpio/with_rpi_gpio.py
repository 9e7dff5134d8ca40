"""RPi.GPIO: the original, or rpi-lgpio under its name."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from contextlib import suppress

from ..clock import clock_of
from .header import BOARD_PINS
from .lines import Lines


class Backend(Lines):
    def __init__(self, numbers: Sequence[int], levels: int, kept: int, pin_factory: None) -> None:
        try:
            from RPi import GPIO
        except RuntimeError as error:  # its way of saying that this is no Pi
            raise ImportError(str(error)) from error
        super().__init__(numbers, levels, kept)
        self._gpio, self.clock = GPIO, clock_of(GPIO)
        self._inputs = 0
        if GPIO.getmode() is None:
            GPIO.setmode(GPIO.BCM)
        by_board = GPIO.getmode() == GPIO.BOARD  # the mode belongs to the whole program
        self._channels: list[int] = []
        try:
            for place, number in enumerate(numbers):
                channel = BOARD_PINS[number] if by_board else number
                self._set_up(channel, GPIO.OUT, initial=levels >> place & 1)
                self._channels.append(channel)
            self._write(self._all, levels)  # rpi-lgpio ignores `initial` for a line that it already holds
        except Exception:
            with suppress(Exception):
                self._release()
            raise

    def _set_up(self, channel: int, direction: int, **options: int) -> None:
        with warnings.catch_warnings():  # about a pin that an earlier run left driven, or a fixed pull-up
            warnings.simplefilter("ignore")
            self._gpio.setup(channel, direction, **options)

    def _write(self, mask: int, levels: int) -> None:
        for place in self._places(mask):
            self._gpio.output(self._channels[place], levels >> place & 1)

    def _read(self, mask: int) -> int:
        return sum(self._gpio.input(self._channels[place]) << place for place in self._places(mask))

    def _listen(self, mask: int) -> None:
        self._inputs |= mask
        for place in self._places(self._inputs):
            if mask >> place & 1:
                self._set_up(self._channels[place], self._gpio.IN, pull_up_down=self._gpio.PUD_UP)
            else:
                self._set_up(self._channels[place], self._gpio.OUT, initial=self._levels >> place & 1)
        self._inputs = mask

    def _release(self) -> None:
        gpio = self._gpio
        if gpio.getmode() is None:
            return  # the program's own cleanup() has released everything
        # Only rpi-lgpio claims lines from the kernel. The original's cleanup() would just undo the pull-down.
        claimed = hasattr(gpio, "lgpio")
        for place, channel in enumerate(self._channels):
            if not self._kept >> place & 1:
                self._set_up(channel, gpio.IN, pull_up_down=gpio.PUD_DOWN)
                if claimed:
                    gpio.cleanup(channel)
            elif claimed:  # cleanup() would make it an input first
                with suppress(AttributeError, gpio.lgpio.error):
                    gpio.lgpio.gpio_free(gpio._chip, self._numbers[place])  # noqa: SLF001

"""RPi.GPIO: the original, or rpi-lgpio under its name."""

import warnings
from collections.abc import Sequence

from ...errors import ignoring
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
        self._mode = GPIO.BCM
        self._channels: list[int] = []
        try:
            self._take()
            self._write(self._all, levels)  # rpi-lgpio ignores `initial` for a line that it already holds
        except BaseException:
            with ignoring(Exception):
                self._release()
            raise

    def _take(self) -> None:
        self._follow_mode()
        self._set_directions(self._all, self._inputs)

    def _set_directions(self, mask: int, inputs: int) -> None:
        for place in self._places(mask):
            if inputs >> place & 1:
                self._set_up(self._channels[place], self._gpio.IN, pull_up_down=self._gpio.PUD_UP)
            else:
                self._set_up(self._channels[place], self._gpio.OUT, initial=self._levels >> place & 1)

    def _follow_mode(self) -> None:
        """The numbering mode belongs to the whole program, and anybody's cleanup() unsets it."""
        if self._gpio.getmode() is None:
            self._gpio.setmode(self._mode)
        self._mode = self._gpio.getmode()
        self._channels = [BOARD_PINS[n] if self._mode == self._gpio.BOARD else n for n in self._numbers]

    def _check_mode(self) -> None:
        if self._gpio.getmode() != self._mode:  # the same channels may now be other pins
            raise RuntimeError("the program has called GPIO.cleanup()")

    def _set_up(self, channel: int, direction: int, **options: int) -> None:
        with warnings.catch_warnings():  # about a pin that an earlier run left driven, or a fixed pull-up
            warnings.simplefilter("ignore")
            self._gpio.setup(channel, direction, **options)

    def _write(self, mask: int, levels: int) -> None:
        self._check_mode()
        for place in self._places(mask):
            self._gpio.output(self._channels[place], levels >> place & 1)

    def _read(self, mask: int) -> int:
        return sum(self._gpio.input(self._channels[place]) << place for place in self._places(mask))

    def _listen(self, mask: int) -> None:
        self._check_mode()
        self._inputs |= mask
        self._set_directions(self._inputs, mask)
        self._inputs = mask

    def _release(self) -> None:
        if self._channels:
            self._follow_mode()
            self._park()
        self._channels = []

    def _park(self) -> None:
        """Leave the `kept` lines driven and the others pulled low, even if a cleanup() has floated them."""
        gpio = self._gpio
        # Only rpi-lgpio claims lines from the kernel. The original's cleanup() would just undo the pull-down.
        claims = hasattr(gpio, "lgpio")
        for place, channel in enumerate(self._channels):
            with ignoring(Exception):  # a forked process may still hold the line, and so keeps it driven
                if self._kept >> place & 1:
                    self._set_up(channel, gpio.OUT, initial=self._levels >> place & 1)
                else:
                    self._set_up(channel, gpio.IN, pull_up_down=gpio.PUD_DOWN)
                if claims:  # its cleanup() would float the line first
                    gpio.lgpio.gpio_free(gpio._chip, self._numbers[place])  # noqa: SLF001

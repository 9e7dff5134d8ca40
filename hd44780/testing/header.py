"""The GPIO pins of a simulated Pi. Each library's stand-in is a face on them."""

import math
import time
from collections.abc import Callable, Container

from ..transport.gpio.header import bcm_number
from .wires import Wires

LINES = range(54)  # of a Pi 3B's chip
_ON_THE_HEADER = 2**28 - 1
_LOOK_EVERY = 0.01


class Watch:
    """Counts a line's changes to one of `levels`, and tells its callbacks the level. `rest` debounces."""

    def __init__(self, watches: list["Watch"], levels: Container[int], rest: float) -> None:
        self._watches, self._levels, self._rest = watches, levels, rest
        self.callbacks: list[Callable[[int], object]] = []
        self._count, self._seen_at = 0, -math.inf
        watches.append(self)

    def see(self, level: int) -> None:
        if level in self._levels and (now := time.monotonic()) - self._seen_at >= self._rest:
            self._count, self._seen_at = self._count + 1, now
            for callback in self.callbacks:
                callback(level)

    def wait(self, seconds: float) -> bool:
        """Whether an edge has come in that time. The watch then ends."""
        give_up = time.monotonic() + seconds
        try:
            while not self._count and time.monotonic() < give_up:
                time.sleep(_LOOK_EVERY)
            return self._count > 0
        finally:
            self.cancel()

    # These three are what lgpio and pigpio give a script.
    def tally(self) -> int:
        return self._count

    def reset_tally(self) -> None:
        self._count = 0

    def cancel(self) -> None:
        if self in self._watches:
            self._watches.remove(self)


class Header:
    def __init__(self, wires: Wires) -> None:
        self.wires = wires
        self.pulls: dict[int, int | None] = {}  # the level to which each line is pulled
        self._levels = self._outputs = 0
        self._duties: dict[int, float] = {}
        self._watches: dict[int, list[Watch]] = {line: [] for line in LINES}
        self._buttons = {bcm_number(key, pin) for key, pin in wires.device.pins.items()}
        self._closed: set[int] = set()

    def is_output(self, line: int) -> bool:
        return bool(self._outputs >> line & 1)

    def make_input(self, line: int, pull: int | None = None) -> None:
        with self.wires.writing():
            self.release(line)
            self.pulls[line] = pull
            self._settle()

    def release(self, line: int) -> None:
        """The display is not told, so that the glass stays as the script left it."""
        self._outputs &= ~(1 << line)
        self._duties.pop(line, None)
        self.pulls.pop(line, None)

    def write(self, levels: dict[int, object]) -> None:
        """Makes these lines outputs, and sets them at one instant. With `None`, a line keeps its level."""
        with self.wires.writing():
            for line, level in levels.items():
                self._outputs |= 1 << line
                if level is not None:
                    self._levels = self._levels & ~(1 << line) | bool(level) << line
            self._settle(*levels)

    def pwm(self, line: int, duty: float | None) -> None:
        """Makes the line an output. `duty` runs from 0 to 1, and `None` stops it."""
        with self.wires.writing():
            if duty is None:
                self._duties.pop(line, None)
            else:
                self._duties[line] = duty
                self._outputs |= 1 << line
            self._settle()

    def read(self, line: int) -> int:
        sensed = self.wires.sense(line)
        if self.is_output(line):
            return self._levels >> line & 1
        return self._contact_level(line) if sensed is None else sensed

    def watch(self, line: int, levels: Container[int], rest: float = 0) -> Watch:
        return Watch(self._watches[line], levels, rest)

    def switch(self, line: int, closed: bool) -> None:
        if closed == (line in self._closed):
            return
        self._closed ^= {line}
        for watch in [] if self.is_output(line) else self._watches[line].copy():
            watch.see(self._contact_level(line))

    def _contact_level(self, line: int) -> int:
        """A button pulls its line away from where it rests. GPIO 2 and 3 have resistors on the board."""
        pull = self.pulls.get(line)
        rests_high = line in (2, 3, *self._buttons) if pull is None else bool(pull)
        return int(rests_high != (line in self._closed))

    def _settle(self, *written: int) -> None:
        self.wires.set_pins(self._levels, self._outputs & _ON_THE_HEADER, written)
        self.wires.dim(self._duties)

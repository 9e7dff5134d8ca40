"""The 74HC595 shift register, on SPI."""

from collections.abc import Sequence
from typing import Any, ClassVar

from .. import checks
from . import spi
from .expander import Expander
from .pinmaps import PinMap


class HC595(Expander):
    """Adafruit's backpack in SPI mode. Takes the same overrides as `PCF8574`."""

    _places = staticmethod(spi.places)
    _pin_maps: ClassVar = {"adafruit": PinMap(rs=1, e=2, data=(6, 5, 4, 3), lights=(7,))}
    _longest_padding = 0.0  # every state is a system call, so waiting is cheaper
    _last_pulse: int | None = None

    def __init__(
        self, *, bus: Any = 0, device: int = 0, pinmap: str = "adafruit", hz: int = 1_000_000, **bits: Any
    ) -> None:
        super().__init__(pinmap, bits)
        hz = round(checks.number("hz", hz, 10_000, 10_000_000))  # two states must outlast E's 1.4 us cycle
        self._spi = self._own(spi.Port(bus, device, mode=0, hz=hz))
        self._clock, self._state_time = self._spi.clock, 8 / hz

    def _set_up(self) -> None:
        self._spi.configure()

    def _write(self, states: Sequence[int]) -> None:
        # Chip select is the latch, so each state is a transfer. `writebytes` keeps the GIL.
        # One message of many states would be no quicker: Linux spins for 10 us at each change of chip select.
        enables = sum(self._enable_bits)
        for state in states:
            if state & enables:
                self._last_pulse = state
            self._spi.spidev.writebytes([state])

    def _latched(self) -> int | None:
        # The chip cannot be read. So assume that E was left high: if it was not, writing that state with
        # E low does no harm.
        return self._last_pulse

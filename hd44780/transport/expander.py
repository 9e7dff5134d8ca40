"""What every backpack shares: an update becomes a stream of states of the expander's port."""

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from .backlight import is_led, led_setter, switched
from .base import RGB, Step
from .hardware import HardwareTransport
from .pinmaps import PinMap, pins_for


def mask(bits: Iterable[int | None]) -> int:
    return sum(1 << bit for bit in bits if bit is not None)


class Expander(HardwareTransport):
    """A port whose lines all change at once. The bus is slow enough that one state outlasts E's pulse."""

    width = 4
    address_cost = 1.5  # RS changes twice, and each change takes a state of its own

    _pin_maps: ClassVar[dict[str, PinMap]]  # the first is the default
    _port_bits = 8
    _spare_high = False  # the level of bits that are not the display's
    _longest_padding = 200e-6  # a shorter wait is filled with repeated states; a longer ends the transfer
    _state_time: float  # seconds from one state to the next

    def __init__(self, pinmap: str | None, overrides: dict[str, Any]) -> None:
        super().__init__()
        pins = self._pins = pins_for(self._pin_maps, pinmap, overrides, self._port_bits)
        if is_led(overrides.get("light")):
            self._set_light = led_setter(overrides["light"])
        self._light_mode = {1: "onoff", 3: "rgb"}.get(len(pins.lights))
        self._enable_bits = [1 << bit for bit in (pins.e, pins.e2) if bit is not None]
        self.enables = len(self._enable_bits)
        self._nibbles = [
            mask(bit for place, bit in enumerate(pins.data) if nibble >> place & 1) for nibble in range(16)
        ]
        self._spare = (1 << self._port_bits) - 1 - mask(pins.roles().values())
        self._rest = self._resting((1.0, 1.0, 1.0))
        self._port: int | None = None  # the last state written

    def _write(self, states: Sequence[int]) -> None:
        raise NotImplementedError

    def _set_up(self) -> None:
        """Configure the chip, which may have just been powered."""

    def _latched(self) -> int | None:
        """The port's state as the chip holds it, where it can be asked."""
        return None

    def set_backlight(self, rgb: RGB) -> None:
        super().set_backlight(rgb)
        self._rest = self._resting(rgb)
        self.reset()

    def cell_time(self, wait: float) -> float:
        return 3 * self._state_time + max(self._state_time, wait)

    def _resting(self, rgb: RGB) -> int:
        """The port with E, RS and R/W low."""
        lights = self._pins.lights
        lit = switched(rgb) if len(lights) == 3 else (any(rgb),)
        levels = zip(lights, lit, strict=False)
        spare = self._spare if self._spare_high else 0
        return spare | mask(bit for bit, on in levels if on != self._pins.light_active_low)

    def _reset(self) -> None:
        # A failed transfer may have left E high, and no other line may change as it falls.
        latched = self._latched() if self._interrupted else None
        if latched is not None and latched & sum(self._enable_bits):
            self._clock.wait_until(self._ready_at)
            display_lines = ~(self._spare | mask(self._pins.lights))
            self._write([latched & display_lines & ~sum(self._enable_bits) | self._rest])
        self._come_to_rest()

    def _come_to_rest(self) -> None:
        self._port = None
        self._set_up()
        self._write([self._rest])
        self._port = self._rest

    def _send(self, steps: Sequence[Step], enable: int) -> None:
        if self._port is None:
            self._come_to_rest()
        e, rs_bit, nibbles = self._enable_bits[enable], 1 << self._pins.rs, self._nibbles
        states: list[int] = []
        owed = 0.0  # the busy time of the last byte in `states`
        for data, rs, wait, nibble in steps:
            if not data:
                self._transfer(states, owed)
                self._pause(wait)
                continue
            base = self._rest | (rs_bit if rs else 0)
            ends_transfer = wait > self._longest_padding
            for byte in data:
                if states:  # repeat the last state while the chip is busy; E's rise takes one more
                    states += states[-1:] * int(owed / self._state_time)
                previous = states[-1] if states else self._port or 0
                if (previous ^ base) & rs_bit:
                    states.append(base)  # RS must settle before E rises; data only before it falls
                high, low = base | nibbles[byte >> 4], base | nibbles[byte & 15]
                states += (high | e, high) if nibble else (high | e, high, low | e, low)
                owed = wait
                if ends_transfer:
                    self._transfer(states, owed)
        self._transfer(states, owed)

    def _transfer(self, states: list[int], wait: float) -> None:
        if states:
            self._clock.wait_until(self._ready_at - self._state_time)
            self._write(states)
            self._busy_for(wait)
            self._port = states[-1]
            states.clear()

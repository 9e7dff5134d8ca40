"""gpiozero: any of its pin factories."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

from ...errors import DeviceError
from ..clock import clock_of
from . import header
from .lines import Lines

# gpiozero's own search only warns of failures, tries pigpio's socket, and guesses the header's chip.
_FACTORIES = {"lgpio": "LGPIOFactory", "rpigpio": "RPiGPIOFactory", "native": "NativeFactory"}


def default_factory() -> Any:
    """The program's factory. If it has none yet, ours becomes it: local factories share their pins."""
    from gpiozero import Device

    named = os.environ.get("GPIOZERO_PIN_FACTORY", "").lower()
    if Device.pin_factory is None and named not in ("", *_FACTORIES):
        Device.ensure_pin_factory()
    failures = []
    for name in [named] if named else _FACTORIES:
        if Device.pin_factory is None:
            try:
                options = {"chip": header.find_header().number} if name == "lgpio" else {}
                factory = getattr(import_module(f"gpiozero.pins.{name}"), _FACTORIES[name])
                Device.pin_factory = factory(**options)
            except Exception as error:
                failures.append(f"{name} ({str(error).rstrip('.')})")
    if Device.pin_factory is None:
        raise DeviceError(f"no pin factory works: {', '.join(failures)}")
    return Device.pin_factory


class Backend(Lines):
    """Holds bare pins, since a gpiozero device floats its pin when it closes."""

    def __init__(self, numbers: Sequence[int], levels: int, kept: int, pin_factory: Any) -> None:
        super().__init__(numbers, levels, kept)
        self._factory = pin_factory or default_factory()
        self.clock = clock_of(self._factory)
        self._inputs = 0
        self.pins: list[Any] = []
        try:
            self._factory.reserve_pins(self, *numbers)
            for place, number in enumerate(numbers):
                self.pins.append(self._factory.pin(number))
                self.pins[-1].output_with_state(levels >> place & 1)
        except Exception:
            with suppress(Exception):
                self._release()
            raise

    def __repr__(self) -> str:
        return "<an hd44780 display>"

    def _conflicts_with(self, other: object) -> bool:
        """Asked by gpiozero's reservations."""
        return True

    def _write(self, mask: int, levels: int) -> None:
        for place in self._places(mask):
            self.pins[place].state = levels >> place & 1

    def _read(self, mask: int) -> int:
        return sum(bool(self.pins[place].state) << place for place in self._places(mask))

    def _listen(self, mask: int) -> None:
        self._inputs |= mask
        for place in self._places(self._inputs):
            if mask >> place & 1:
                self.pins[place].input_with_pull("up")
            else:
                self.pins[place].output_with_state(self._levels >> place & 1)
        self._inputs = mask

    def _release(self) -> None:
        pins, self.pins = self.pins, []
        self._factory.release_pins(self, *self._numbers)
        for place, pin in enumerate(pins):
            if self._factory.pins.get(pin.info) is not pin:
                continue  # the factory has been closed
            if not self._kept >> place & 1 and not pin.info.pull:
                pin.input_with_pull("down")
            if type(self._factory).__name__ == "LGPIOFactory":
                # This factory frees its lines only when it closes, and the program may still need it.
                import_module("lgpio").gpio_free(self._factory._handle, self._numbers[place])  # noqa: SLF001
                del self._factory.pins[pin.info]

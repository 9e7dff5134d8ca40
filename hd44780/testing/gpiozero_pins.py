"""Leads gpiozero's mock pins to the header."""

import sys
from typing import Any

from .header import Header
from .patching import Patches

# They keep the stand-ins that they have imported, so the next run must import them afresh.
_FACTORIES = [f"gpiozero.pins.{name}" for name in ("lgpio", "pigpio", "rpigpio", "local")]


def install(patches: Patches) -> None:
    def close_factory() -> None:
        if (gpiozero := sys.modules.get("gpiozero")) and (factory := gpiozero.Device.pin_factory):
            if hasattr(factory, "reset"):  # a mock one
                factory.close()
                factory.reset()
            else:  # its devices cannot close after it has
                gpiozero.devices._devices_shutdown()  # noqa: SLF001
            gpiozero.Device.pin_factory = None

    patches.set_variables(GPIOZERO_PIN_FACTORY="mock", GPIOZERO_MOCK_PIN_CLASS="mockpwmpin")
    if gpiozero := sys.modules.get("gpiozero"):
        patches.set(gpiozero.Device, "pin_factory", None)
    for name in set(_FACTORIES) - sys.modules.keys():
        patches.callback(sys.modules.pop, name, None)
    patches.callback(close_factory)


def connect(header: Header, patches: Patches) -> None:
    """Only once the script has imported gpiozero, which is slow to load."""
    from gpiozero.pins import mock

    if hasattr(mock.MockPWMPin, "stands_in"):
        return

    class Pin(mock.MockPWMPin):  # type: ignore[misc]
        stands_in = True

        def _set_function(self, value: str) -> None:
            super()._set_function(value)
            if value == "output":
                header.write({self._number: self._state})
            else:
                header.release(self._number)

        def _set_state(self, value: float) -> None:
            super()._set_state(value)
            if self.frequency:
                header.pwm(self._number, value)
            else:
                header.write({self._number: value})

        def _get_state(self) -> Any:
            sensed = header.wires.sense(self._number)
            return super()._get_state() if sensed is None or self.function == "output" else sensed

    patches.set(mock, "MockPWMPin", Pin)


def switch(line: int, closed: bool) -> None:
    gpiozero = sys.modules.get("gpiozero")
    factory: Any = gpiozero and gpiozero.Device.pin_factory
    if hasattr(factory, "reset") and (pin := factory.pin(line)).function == "input":  # only a mock one has it
        is_high = closed == (pin.pull == "down")  # a closed contact pulls against the resistor
        (pin.drive_high if is_high else pin.drive_low)()

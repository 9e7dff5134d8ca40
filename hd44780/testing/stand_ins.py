"""Puts the stand-ins in the hardware libraries' place, and keeps a script off the real devices."""

import errno
import os
import sys
from functools import cache, partial
from types import ModuleType
from typing import Any

from ..errors import ConfigError
from ..opening import connecting
from ..opening.request import VARIABLE, Request, request_for
from ..transport.i2c import Bus
from . import smbus
from .contacts import Buttons
from .patching import Patches
from .rpi_gpio import GPIO
from .wires import Wires

_NO_STAND_IN = ("gpiod", "lgpio", "pigpio", "wiringpi")  # they reach hardware past Python's open()
_DEVICES = (
    *("/dev/i2c", "/dev/gpio", "/dev/spidev", "/dev/mem", "/sys/class/gpio", "/sys/class/pwm"),
    *("/dev/serial", "/dev/ttyS", "/dev/ttyAMA", "/dev/ttyACM", "/dev/ttyUSB"),
)
_NO_DEVICES = "A simulated script opens no real device. Use connect(), smbus, smbus2, RPi.GPIO or gpiozero"
_runs: list[Wires] = []


def install(wires: Wires, patches: Patches) -> None:
    gpio, i2c = GPIO(wires), smbus.members(wires)
    rpi_gpio = _module("RPi.GPIO", gpio.members())
    modules = [
        *(_module(name, i2c | {"__path__": []}) for name in ("smbus", "smbus2", "smbus2.smbus2")),
        _module("RPi", {"GPIO": rpi_gpio, "__path__": []}),
        rpi_gpio,
        _module("spidev", {"SpiDev": _SpiDev}),
    ]
    patches.add_modules({module.__name__: module for module in modules} | dict.fromkeys(_NO_STAND_IN))
    patches.set(connecting, "open_display", wires.glass.open)
    patches.set(connecting, "request_for", partial(_request_for, wires.device.spec))
    patches.set(wires.glass, "press_button", Buttons(gpio, wires).press)
    cols, rows = wires.glass.size
    # A script that names no display gets the device. A subprocess has no stand-ins, so it gets a simulator.
    options = {"size": f"{cols}x{rows}", "slow": 1} | wires.device.display
    patches.set_item(
        os.environ, VARIABLE, "sim" + "".join(f",{key}={value}" for key, value in options.items())
    )
    # A transport that the script builds itself would claim the bus's device node.
    patches.set(Bus, "_claim", lambda *_: None)
    patches.set(Bus, "has_driver", lambda *_: False)
    _mock_gpiozero(patches)
    _guard_devices()
    _runs.append(wires)
    patches.callback(_runs.remove, wires)


def _request_for(device: str, spec: str | None, options: dict[str, Any]) -> Request:
    try:
        return request_for(spec, options)
    except ConfigError:  # connect(address=0x3F) suits the device, and not the simulator in the variable
        return request_for(spec or device, options)


class _SpiDev:
    """A bus that reads as zeros, for a script that also has a sensor there."""

    stands_in, max_speed_hz, mode, bits_per_word = True, 500_000, 0, 8

    def _ignore(self, *arguments: object) -> None:
        pass

    __init__ = __exit__ = open = close = writebytes = writebytes2 = _ignore

    def __enter__(self) -> "_SpiDev":
        return self

    def readbytes(self, count: int) -> list[int]:
        return [0] * count

    def xfer(self, data: list[int], *options: int) -> list[int]:
        return [0] * len(data)

    xfer2 = xfer3 = xfer


def _module(name: str, members: dict[str, Any]) -> ModuleType:
    module = ModuleType(name)
    vars(module).update(members, stands_in=True)
    return module


def _mock_gpiozero(patches: Patches) -> None:
    def close_factory() -> None:
        if (gpiozero := sys.modules.get("gpiozero")) and (factory := gpiozero.Device.pin_factory):
            factory.close()
            factory.reset()
            gpiozero.Device.pin_factory = None

    patches.set_variables(GPIOZERO_PIN_FACTORY="mock", GPIOZERO_MOCK_PIN_CLASS="mockpwmpin")
    if gpiozero := sys.modules.get("gpiozero"):
        patches.set(gpiozero.Device, "pin_factory", None)
    patches.callback(close_factory)


@cache  # a hook cannot be removed, so there is one for all runs
def _guard_devices() -> None:
    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if _runs and event == "open" and str(arguments[0]).removeprefix("b'").startswith(_DEVICES):
            raise OSError(errno.ENODEV, _NO_DEVICES, arguments[0])

    sys.addaudithook(audit)

"""Puts the stand-ins in the hardware libraries' place, and keeps a script off the real devices."""

import builtins
import errno
import inspect
import os
import sys
import traceback
from functools import cache, partial
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from ..errors import ConfigError
from ..opening import connecting
from ..opening.request import VARIABLE, Request, request_for
from ..transport.i2c import Bus
from . import blinka, gpiozero_pins, pi_files, pigpio, smbus
from .contacts import Buttons
from .header import Header
from .lgpio import CONSTANTS, Lgpio
from .patching import Patches, is_users
from .rpi_gpio import GPIO
from .wires import Wires

_NO_STAND_IN = ("gpiod", "wiringpi")  # they reach hardware past Python's open()
_BLOCKED = (
    "The hd44780 simulator has no stand-in for {}, and keeps a script off the real pins. "
    "Use RPi.GPIO, gpiozero, lgpio or pigpio."
)
_DEVICES = (
    *("/dev/i2c", "/dev/gpio", "/dev/spidev", "/dev/mem", "/sys/class/gpio", "/sys/class/pwm"),
    *("/dev/serial", "/dev/ttyS", "/dev/ttyAMA", "/dev/ttyACM", "/dev/ttyUSB"),
)
_NO_DEVICES = (
    "A simulated script opens no real device. Use connect(), or a library such as smbus2 or gpiozero"
)
_runs: list[Wires] = []


def install(wires: Wires, script: str | os.PathLike[str], patches: Patches) -> None:
    header = Header(wires)
    modules = _modules(header, [str(Path(script).resolve().parent), *sys.path])
    patches.add_modules(modules | dict.fromkeys(_NO_STAND_IN))
    _watch_imports(header, modules, patches)
    patches.set(connecting, "open_display", wires.glass.open)
    patches.set(connecting, "request_for", partial(_request_for, wires.device.spec))
    patches.set(wires.glass, "press_button", Buttons(header).press)
    cols, rows = wires.glass.size
    # A script that names no display gets the device. A subprocess has no stand-ins, so it gets a simulator.
    options = {"size": f"{cols}x{rows}", "slow": 1} | wires.device.display
    spec = "sim" + "".join(f",{key}={value}" for key, value in options.items())
    patches.set_item(os.environ, VARIABLE, spec)
    # A transport that the script builds itself would claim the bus's device node.
    patches.set(Bus, "_claim", lambda *_: None)
    patches.set(Bus, "has_driver", lambda *_: False)
    gpiozero_pins.install(patches)
    if "gpiozero" in sys.modules:
        gpiozero_pins.connect(header, patches)
    pi_files.install(wires.address, patches)
    wires.sizer.follow_lcddriver(patches)
    _guard_devices()
    _runs.append(wires)
    patches.callback(_runs.remove, wires)


def _request_for(device: str, spec: str | None, options: dict[str, Any]) -> Request:
    try:
        return request_for(spec, options)
    except ConfigError:  # connect(address=0x3F) suits the device, and not the simulator in the variable
        return request_for(spec or device, options)


def _modules(header: Header, folders: list[str]) -> dict[str, ModuleType | None]:
    libraries = smbus.members(header.wires)
    bus = libraries["Adafruit_PureIO.smbus"]["SMBus"](1)
    libraries |= {"RPi": {}, "RPi.GPIO": _public(GPIO(header))}
    libraries |= {"lgpio": CONSTANTS | _public(Lgpio(header, bus)), "pigpio": pigpio.members(header, bus)}
    # A program may well have a board.py of its own.
    libraries |= {name: each for name, each in blinka.members(header).items() if not _is_own(name, folders)}
    modules: dict[str, ModuleType | None] = {}
    for name, members in libraries.items():
        module = modules[name] = ModuleType(name)
        vars(module).update(members, __path__=[], __getattr__=partial(_lacks, name))
        module.__spec__ = ModuleSpec(name, None)
        for each in (module, *members.values()):
            if isinstance(each, type | ModuleType):
                each.stands_in = True  # type: ignore[union-attr]  # whatever holds one is loaded afresh
        if parent := name.rpartition(".")[0]:
            setattr(modules[parent], name.rpartition(".")[2], module)
    return modules


def _public(face: object) -> dict[str, Any]:
    return {name: getattr(face, name) for name in dir(face) if not name.startswith("_")}


def _lacks(module: str, name: str) -> None:
    raise AttributeError(f"The simulator's stand-in for {module} has no {name!r}.")


def _is_own(module: str, folders: list[str]) -> bool:
    spec = PathFinder.find_spec(module.partition(".")[0], folders)
    return bool(spec and spec.origin and "-packages" not in spec.origin)


def _watch_imports(header: Header, stand_ins: dict[str, ModuleType | None], patches: Patches) -> None:
    real_import = builtins.__import__

    def watched(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        __tracebackhide__ = True
        package = "" if level or header.wires not in _runs else name.partition(".")[0]
        if package in _NO_STAND_IN:
            raise ModuleNotFoundError(_BLOCKED.format(package), name=package)
        module = real_import(name, globals, locals, fromlist, level)
        importer = (globals or {}).get("__name__", "")
        if package == "gpiozero" and not importer.startswith(("gpiozero", __package__)):
            gpiozero_pins.connect(header, patches)
        # Any module that is still loading may keep the stand-in, however deep inside. Mark it as stale.
        for frame, _ in traceback.walk_stack(inspect.currentframe()) if package in stand_ins else ():
            if frame.f_code.co_name == "<module>" and is_users(frame.f_globals.get("__name__", "")):
                frame.f_globals["__stand_in__"] = module
        return module

    patches.set(builtins, "__import__", watched)


@cache  # a hook cannot be removed, so there is one for all runs
def _guard_devices() -> None:
    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if _runs and event == "open" and str(arguments[0]).removeprefix("b'").startswith(_DEVICES):
            raise OSError(errno.ENODEV, _NO_DEVICES, arguments[0])

    sys.addaudithook(audit)

"""The wires: each transport carries a controller's bytes over one kind of bus."""

from importlib import import_module
from typing import TYPE_CHECKING

from .base import Step, Transport

if TYPE_CHECKING:
    from .backpacks import HC595, MCP23008, MCP23017, PCF8574
    from .native import NativeI2C, NativeSPI
    from .parallel import Parallel

__all__ = [
    "HC595",
    "MCP23008",
    "MCP23017",
    "PCF8574",
    "NativeI2C",
    "NativeSPI",
    "Parallel",
    "Step",
    "Transport",
]

_MODULES = {
    **dict.fromkeys(("HC595", "MCP23008", "MCP23017", "PCF8574"), "backpacks"),
    **dict.fromkeys(("NativeI2C", "NativeSPI"), "native"),
    "Parallel": "parallel",
}


def __getattr__(name: str) -> object:
    # A program uses one bus, and a Pi Zero notices every import.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

"""The wires: each transport carries a controller's bytes over one kind of bus."""

from importlib import import_module
from typing import TYPE_CHECKING

from .base import Step, Transport

if TYPE_CHECKING:
    from .hc595 import HC595
    from .mcp23s17 import MCP23S17
    from .mcp230xx import MCP23008, MCP23017
    from .native import NativeI2C, NativeSPI
    from .parallel import Parallel
    from .pcf8574 import PCF8574

__all__ = [
    "HC595",
    "MCP23S17",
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
    "HC595": "hc595",
    "MCP23008": "mcp230xx",
    "MCP23017": "mcp230xx",
    "MCP23S17": "mcp23s17",
    "NativeI2C": "native",
    "NativeSPI": "native",
    "PCF8574": "pcf8574",
    "Parallel": "parallel",
}


def __getattr__(name: str) -> object:
    # A program uses one bus, and a Pi Zero notices every import.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

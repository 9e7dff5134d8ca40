"""A driver for HD44780 character LCDs on a Raspberry Pi."""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import ConfigError, DeviceError, LCDError, NotSupportedError

__version__ = "0.1.0"

__all__ = [
    "Chip",
    "ConfigError",
    "Controller",
    "DeviceError",
    "Display",
    "Glyph",
    "LCDError",
    "NotSupportedError",
    "connect",
    "raw",
    "widgets",
]

if TYPE_CHECKING:
    from . import widgets
    from .display.display import Display
    from .opening.connecting import connect
    from .protocol.chips import Chip
    from .protocol.controller import Controller
    from .text.cells import raw
    from .text.glyph import Glyph
else:
    _MODULES = {
        "Chip": "protocol.chips",
        "Controller": "protocol.controller",
        "Display": "display.display",
        "Glyph": "text.glyph",
        "connect": "opening.connecting",
        "raw": "text.cells",
    }

    def __getattr__(name: str) -> object:
        # A Pi Zero notices every import, and connect() does most of them during the display's reset.
        if name in ("menu", "sim", "transport", "widgets"):
            return import_module(f"{__name__}.{name}")
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__

"""Every error of this package. Each message names the cause and the fix."""

__all__ = ["ConfigError", "DeviceError", "LCDError", "NotSupportedError"]


class LCDError(Exception):
    """The root of this package's errors."""


class ConfigError(LCDError, ValueError):
    """A wrong spec, size, pin, slot, glyph or position. Nothing was sent."""


class DeviceError(LCDError, OSError):
    """The display or its bus is missing, in use or not answering."""


class NotSupportedError(LCDError):
    """The wiring or the chip cannot do this."""

"""Every error of this package. Each message names the cause and the fix."""

from collections.abc import Callable
from typing import TypeVar

__all__ = ["ConfigError", "DeviceError", "LCDError", "NotSupportedError"]

Result = TypeVar("Result")


class LCDError(Exception):
    """The root of this package's errors."""


class ConfigError(LCDError, ValueError):
    """A wrong spec, size, pin, slot, glyph or position. Nothing was sent."""


class DeviceError(LCDError, OSError):
    """The display or its bus is missing, in use or not answering."""


class NotSupportedError(LCDError):
    """The wiring or the chip cannot do this."""


def on_device(call: Callable[..., Result], *arguments: object) -> Result:
    """Call a transport. It may raise any `OSError`; users get a `DeviceError`."""
    try:
        return call(*arguments)
    except OSError as error:
        origin = error.__cause__ or error
        if raised_by_signal_handler(origin):
            raise origin from None  # the program's own time-out or shutdown, which a repair would swallow
        if isinstance(error, LCDError):
            raise
        raise DeviceError(f"The display's bus failed ({error}). Check its power and wiring.") from error


def raised_by_signal_handler(error: BaseException) -> bool:
    import signal
    from traceback import walk_tb

    handlers = filter(callable, map(signal.getsignal, signal.valid_signals()))
    functions = [each for one in handlers for each in (one, getattr(one, "func", None), type(one).__call__)]
    codes = [getattr(function, "__code__", None) for function in functions]
    return any(frame.f_code in codes for frame, _ in walk_tb(error.__traceback__))

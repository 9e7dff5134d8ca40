"""Every error of this package, and telling them from the program's own. A message names cause and fix."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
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
        let_signals_through(error)
        if isinstance(error, LCDError):
            raise
        raise DeviceError(f"The display's bus failed ({error}). Check its power and wiring.") from error


def let_signals_through(error: BaseException) -> None:
    """Re-raises a caught error, or its cause, if it was raised inside a signal handler.

    Such an error is the program's own time-out or shutdown, which a retry or a fall-back would swallow.
    """
    import signal

    handlers = filter(callable, map(signal.getsignal, signal.valid_signals()))
    functions = [each for one in handlers for each in (one, getattr(one, "func", None), type(one).__call__)]
    codes = [getattr(function, "__code__", None) for function in functions]
    for origin in filter(None, (error, error.__cause__)):
        entry = origin.__traceback__
        while entry and entry.tb_frame.f_code not in codes:
            entry = entry.tb_next
        if entry:
            raise origin from None


@contextmanager
def ignoring(*kinds: type[Exception]) -> Iterator[None]:
    """As `contextlib.suppress`, but never for what a signal handler raised."""
    try:
        yield
    except kinds as error:
        let_signals_through(error)

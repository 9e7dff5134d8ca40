"""Callbacks that return a coroutine. Nothing of asyncio is imported unless the program has done so."""

import sys
from collections.abc import Callable, Coroutine
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from typing import Any

from ..errors import ConfigError

_IS_COROUTINE = 0x80  # in a code object's flags
_NO_LOOP = (
    "{} is a coroutine, and has no event loop to run on. "
    "Call start() or notify() from within asyncio, and not run(); or make it a plain function."
)

in_callback = ContextVar("in_callback", default=False)  # whether this task comes from a callback
_futures: set[object] = set()  # asyncio holds its tasks only weakly


def is_async(function: object) -> bool:
    """As far as can be told before it is called. `inspect` would do, but it is slow to import."""
    while isinstance(function, partial):
        function = function.func
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    return bool(code and code.co_flags & _IS_COROUTINE)


def check_plain(name: str, function: object) -> None:
    if is_async(function):
        raise ConfigError(f"{name} must be a plain function. Let a task keep a variable, and show that.")


class Tasks:
    """Runs callbacks' coroutines on the event loop from which it was made."""

    def __init__(self, *, blocks: bool = False) -> None:
        """If the caller `blocks` from now on, its event loop is of no use."""
        self._loop: Any = None
        if not blocks and (asyncio := sys.modules.get("asyncio")):
            with suppress(RuntimeError):
                self._loop = asyncio.get_running_loop()

    def check(self, name: str, function: object) -> None:
        if not self._loop and is_async(function):
            raise ConfigError(_NO_LOOP.format(name))

    def follow(self, result: object, on_end: Callable[[Callable[[], Any]], object]) -> bool:
        """Returns whether a callback's result is a coroutine, which then becomes a task.

        At its end, `on_end` gets a function that returns or raises what it did, or () if it was cancelled.
        """
        if not isinstance(result, Coroutine):
            return False
        if not self._loop or self._loop.is_closed():
            result.close()
            raise ConfigError(_NO_LOOP.format(f"The result of {getattr(result, '__name__', 'a callback')}"))

        def ended(future: Any) -> None:
            _futures.discard(future)
            result.close()  # it may have been cancelled before it began
            on_end((lambda: ()) if future.cancelled() else future.result)

        future = sys.modules["asyncio"].run_coroutine_threadsafe(_marked(result), self._loop)
        _futures.add(future)
        future.add_done_callback(ended)
        return True


async def _marked(coroutine: Coroutine[Any, Any, Any]) -> Any:
    in_callback.set(True)
    return await coroutine

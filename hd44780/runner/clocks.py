"""The clocks and sleeps of `time`, `datetime` and asyncio, in virtual time."""

from __future__ import annotations

import datetime
import selectors
import signal
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from .patching import Patches
from .turns import Turns

_NOON = (2025, 1, 1, 12, 0, 0, 0, 0, -1)  # local time, when the glass was made
_UPTIME = 1000.0  # a monotonic clock that read as the glass's own would make that pass for real time


def install(turns: Turns, patches: Patches) -> None:
    real, noon = dict(vars(time)), time.mktime(_NOON)

    def read(name: str, origin: float) -> Any:
        if not turns.applies():
            return real[name]()
        turns.poll()
        now = origin + turns.clock.now()
        return round(now * 1e9) if name.endswith("_ns") else now

    def sleep(seconds: float) -> None:
        if turns.applies() and seconds >= 0:
            turns.sleep(float(seconds))
        else:
            real["sleep"](seconds)

    def dated(name: str, seconds: float | None = None) -> Any:
        return real[name](time.time() if seconds is None else seconds)

    def pause() -> None:
        """The signal that comes is the run's Ctrl-C."""
        turns.wait(turns.ends_at)

    origins = {"time": noon, "monotonic": _UPTIME, "perf_counter": _UPTIME}
    fakes: dict[str, Callable[..., Any]] = {
        **{
            name + unit: partial(read, name + unit, at)
            for name, at in origins.items()
            for unit in ("", "_ns")
        },
        **{name: partial(dated, name) for name in ("localtime", "gmtime", "ctime")},
        "asctime": lambda when=None: real["asctime"](when or time.localtime()),
        "strftime": lambda format, when=None: real["strftime"](format, when or time.localtime()),
        "sleep": sleep,
    }
    # A partial, like a built-in function, does not become a method where a class keeps it.
    patches.replace(time, {name: partial(fake) for name, fake in fakes.items()})
    patches.replace(datetime, {"datetime": _Datetime})
    if hasattr(signal, "pause"):
        patches.replace(signal, {"pause": pause})

    class Selector(selectors.DefaultSelector):
        def select(self, timeout: float | None = None) -> Any:
            look = super().select
            if not turns.applies() or (timeout is not None and timeout <= 0):
                return look(timeout)
            turns.sleep(turns.ends_at - turns.clock.now() if timeout is None else timeout, lambda: look(0))
            return look(0)

    patches.set(selectors, "DefaultSelector", Selector)


_REAL_DATETIME = datetime.datetime


class _LikeDatetime(type):
    def __instancecheck__(cls, instance: object) -> bool:
        return type.__instancecheck__(_REAL_DATETIME if cls is _Datetime else cls, instance)


class _Datetime(datetime.datetime, metaclass=_LikeDatetime):
    """The built-in class asks the system for the time, and not the module `time`."""

    @classmethod
    def now(cls, tz: datetime.tzinfo | None = None) -> Any:
        return (_REAL_DATETIME if cls is _Datetime else cls).fromtimestamp(time.time(), tz)

    @classmethod
    def utcnow(cls) -> Any:
        return cls.now(datetime.UTC).replace(tzinfo=None)

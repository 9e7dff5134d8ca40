"""The clocks and sleeps of `time`, `datetime` and asyncio, in virtual time."""

import copyreg
import datetime
import selectors
import signal
import subprocess
import time
from functools import partial
from types import SimpleNamespace
from typing import Any

from .patching import Patches
from .turns import Turns

_NOON = (2025, 1, 1, 12, 0, 0, 0, 0, -1)  # local time, when the glass was made
_UPTIME = 1000.0  # offsets time.monotonic, or `runs_in_real_time` would take the glass's clock for real


_REAL = SimpleNamespace(**vars(time))
_CONNECTING = 1.0  # real seconds that a new socket or pipe gets to answer in, before time passes without it
# The functions below look their run up here, since a library may keep one of them from an earlier run.
_runs: list[Turns] = []


def install(turns: Turns, start: datetime.datetime | None, patches: Patches) -> None:
    _runs.append(turns)
    patches.callback(_runs.remove, turns)
    epoch = start.timestamp() - turns.clock.now() if start else time.mktime(_NOON)
    origins = {"time": epoch, "monotonic": _UPTIME, "perf_counter": _UPTIME}
    # A partial, like a built-in function, does not become a method where a class keeps it.
    fakes = {
        **{name + ns: partial(_read, name + ns, at) for name, at in origins.items() for ns in ("", "_ns")},
        **{name: partial(_of_seconds, name) for name in ("localtime", "gmtime", "ctime")},
        "asctime": partial(lambda when=None: _REAL.asctime(when or time.localtime())),
        "strftime": partial(lambda format, when=None: _REAL.strftime(format, when or time.localtime())),
        "sleep": partial(_sleep),
    }
    patches.replace(time, fakes)
    patches.replace(datetime, {"datetime": _Datetime})
    # Pickle insists on the class that has the name now.
    patches.set_item(copyreg.dispatch_table, _REAL_DATETIME, lambda when: (_Datetime, when.__reduce__()[1]))
    patches.set(selectors, "DefaultSelector", _Selector)
    patches.set(subprocess, "time", _REAL)  # it sleeps while it waits for a real process
    if hasattr(signal, "pause"):
        patches.replace(signal, {"pause": lambda: turns.wait(turns.ends_at)})  # for the run's Ctrl-C


def _turns() -> Turns | None:
    return next((turns for turns in _runs if turns.applies()), None)


def _read(name: str, origin: float) -> Any:
    if not (turns := _turns()):
        return getattr(_REAL, name)()
    turns.poll()
    now = origin + turns.clock.now()
    return round(now * 1e9) if name.endswith("_ns") else now


def _of_seconds(name: str, seconds: float | None = None) -> Any:
    return getattr(_REAL, name)(time.time() if seconds is None else seconds)


def _sleep(seconds: float) -> None:
    if (turns := _turns()) and seconds >= 0:
        turns.sleep(float(seconds))
    else:
        _REAL.sleep(seconds)


class _Selector(selectors.DefaultSelector):
    """Where asyncio waits."""

    _files = 1  # how many were registered at the last call; at first only the loop's own

    def select(self, timeout: float | None = None) -> Any:
        look, turns = super().select, _turns()
        if not turns or (timeout is not None and timeout <= 0):
            return look(timeout)
        before, self._files = self._files, len(self.get_map())
        if self._files > before and (ready := look(_CONNECTING)):
            return ready
        turns.sleep(turns.ends_at - turns.clock.now() if timeout is None else timeout, lambda: look(0))
        return look(0)


_REAL_DATETIME = datetime.datetime


class _LikeDatetime(type):
    def __instancecheck__(cls, instance: object) -> bool:
        return type.__instancecheck__(_REAL_DATETIME if cls is _Datetime else cls, instance)

    def __subclasscheck__(cls, subclass: type) -> bool:
        return type.__subclasscheck__(_REAL_DATETIME if cls is _Datetime else cls, subclass)


class _Datetime(datetime.datetime, metaclass=_LikeDatetime):
    """Reads the patched `time.time`. The built-in class would ask the system directly."""

    __slots__ = ()
    __module__ = __qualname__ = "datetime"

    def __new__(cls, *args: Any, **options: Any) -> Any:
        return _REAL_DATETIME.__new__(_REAL_DATETIME if cls is _Datetime else cls, *args, **options)

    @classmethod
    def now(cls, tz: datetime.tzinfo | None = None) -> Any:
        return cls.fromtimestamp(time.time(), tz)

    @classmethod
    def utcnow(cls) -> Any:
        return cls.now(datetime.UTC).replace(tzinfo=None)

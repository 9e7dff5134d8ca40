"""This computer's figures, for the status pages. One that the host lacks is `None`."""

import math
import os
import socket
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import NotSupportedError
from .fields import Source

_FIRST_SAMPLE = 0.2  # seconds; a rate needs two readings
_ROOT = os.path.abspath(os.sep)
_SYSFS = Path("/sys/class")
_CPU_SENSORS = ("cpu_thermal", "cpu-thermal", "coretemp", "k10temp")


class Field(NamedTuple):
    sample: Any  # to try a format on; None for a user's field, which may be a number or text
    default_format: str = ""
    has_bar: bool = False  # it runs from 0 to 100


_PERCENT = Field(0.0, ".0f", has_bar=True)
FIELDS = {
    "hostname": Field(""),
    "ip": Field(""),
    "cpu": _PERCENT,
    "temp": _PERCENT,
    "mem": _PERCENT,
    "disk": _PERCENT,
    "rx": Field(""),
    "tx": Field(""),
    "uptime": Field(""),
    "time": Field(datetime(2000, 1, 1), "%H:%M:%S"),
}


class Figures:
    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        self._values: dict[str, Any] = {}
        self._read_at = -math.inf
        self._traffic: dict[str, tuple[float, dict[str, int]]] = {}
        if set(names) - {"hostname", "time"}:
            try:
                import psutil
            except ImportError:
                raise NotSupportedError("These figures need psutil. Run 'pip install psutil'.") from None
            self._psutil: Any = psutil
        if {"cpu", "rx", "tx"} & set(names):
            self._read()
            time.sleep(_FIRST_SAMPLE)

    def slow_sources(self) -> dict[str, Source]:
        """The figures that may block, for threads of their own. `at` leaves them out."""
        sources = {
            "temp": Source("function", partial(_or_none, self._temperature), every=2),
            "disk": Source("function", partial(_or_none, lambda: self._psutil.disk_usage(_ROOT).percent)),
        }
        return {name: source for name, source in sources.items() if name in self._names}

    def at(self, t: float) -> dict[str, Any]:
        if t - self._read_at >= 0.9:
            self._read_at = t
            self._read()
        return self._values | {"time": datetime.now().astimezone()}

    def _read(self) -> None:
        readers: dict[str, Callable[[], object]] = {
            "hostname": socket.gethostname,
            "ip": self._address,
            "cpu": lambda: self._psutil.cpu_percent(),
            "mem": lambda: self._psutil.virtual_memory().percent,
            "rx": lambda: self._rate("bytes_recv"),
            "tx": lambda: self._rate("bytes_sent"),
            "uptime": lambda: short_duration(time.time() - self._psutil.boot_time()),
        }
        for name in readers.keys() & self._names:
            self._values[name] = _or_none(readers[name])

    def _address(self) -> str | None:
        """From the interfaces' own list, so no packet is sent. The default route's comes first."""
        interfaces = self._psutil.net_if_addrs()
        addresses = [
            entry.address
            for name in (*_routed(), *interfaces)
            for entry in interfaces.get(name, ())
            if entry.family == socket.AF_INET and not entry.address.startswith("127.")
        ]
        return addresses[0] if addresses else None

    def _temperature(self) -> float | None:
        """psutil reads every sensor, and a DS18B20 takes 750 ms. So first look for the processor's alone."""
        for name in sorted(_SYSFS.glob("hwmon/*/name")):
            with suppress(OSError, ValueError):
                if name.read_text().strip() in _CPU_SENSORS:
                    return int(min(name.parent.glob("temp*_input"), key=_by_length).read_text()) / 1000
        sensors = self._psutil.sensors_temperatures()
        return next(
            (sensors[name][0].current for name in (*_CPU_SENSORS, *sensors) if sensors.get(name)), None
        )

    def _rate(self, counter: str) -> str:
        interfaces, now = self._psutil.net_io_counters(pernic=True), time.monotonic()
        counts = {name: getattr(interfaces[name], counter) for name in _outermost(interfaces)}
        then, before = self._traffic.get(counter, (now, counts))
        self._traffic[counter] = (now, counts)
        moved = sum(max(0, count - before.get(name, count)) for name, count in counts.items())
        return short_size(moved / (now - then) if now > then else 0)


def _or_none(read: Callable[[], object]) -> object:
    with suppress(Exception):  # psutil fails in many ways on hosts that lack something
        return read()
    return None


def _by_length(path: Path) -> tuple[int, str]:
    return len(path.name), path.name  # temp1 before temp10


def _routed() -> list[str]:
    """The interfaces of the default routes."""
    with suppress(OSError), open("/proc/net/route") as file:
        return [fields[0] for fields in map(str.split, file) if fields[1] == "00000000"]
    return []


def _outermost(interfaces: Collection[str]) -> list[str]:
    """What crosses a bridge or a tunnel also crosses the hardware. A container has none, but has a route."""
    return (
        [name for name in interfaces if os.path.exists(f"{_SYSFS}/net/{name}/device")]
        or [name for name in set(_routed()) if name in interfaces]
        or [name for name in interfaces if name not in ("lo", "lo0")]
    )


def short_size(count: float) -> str:
    """At most four characters."""
    for unit in "BkMG":
        if count < 999.5:
            return f"{count:.{int(count < 9.95 and unit != 'B')}f}{unit}"
        count /= 1000
    return f"{count:.0f}T"


def short_duration(seconds: float) -> str:
    """In its largest unit, so at most four characters for years."""
    size, unit = next(
        ((size, unit) for size, unit in ((86400, "d"), (3600, "h")) if seconds >= 2 * size), (60, "m")
    )
    return f"{max(0, int(seconds // size))}{unit}"

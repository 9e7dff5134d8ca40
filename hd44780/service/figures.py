"""This computer's figures, for the status pages. One that the host lacks is `None`."""

import math
import os
import socket
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from ..errors import NotSupportedError

_FIRST_SAMPLE = 0.2  # seconds; a rate needs two readings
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
        self._traffic: dict[str, tuple[float, int]] = {}
        if set(names) - {"hostname", "time"}:
            try:
                import psutil
            except ImportError:
                raise NotSupportedError("These figures need psutil. Run 'pip install psutil'.") from None
            self._psutil: Any = psutil
        if {"cpu", "rx", "tx"} & set(names):
            self._read()
            time.sleep(_FIRST_SAMPLE)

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
            "temp": self._temperature,
            "mem": lambda: self._psutil.virtual_memory().percent,
            "disk": lambda: self._psutil.disk_usage(os.path.abspath(os.sep)).percent,
            "rx": lambda: self._rate("bytes_recv"),
            "tx": lambda: self._rate("bytes_sent"),
            "uptime": lambda: short_duration(time.time() - self._psutil.boot_time()),
        }
        for name in readers.keys() & self._names:
            try:
                self._values[name] = readers[name]()
            except Exception:  # psutil fails in many ways on hosts that lack something
                self._values[name] = None

    def _address(self) -> str | None:
        """From the interfaces' own list, so no packet is sent. The default route's comes first."""
        routed = []
        with suppress(OSError), open("/proc/net/route") as file:
            routed = [fields[0] for fields in map(str.split, file) if fields[1] == "00000000"]
        interfaces = self._psutil.net_if_addrs()
        addresses = [
            entry.address
            for name in (*routed, *interfaces)
            for entry in interfaces.get(name, ())
            if entry.family == socket.AF_INET and not entry.address.startswith("127.")
        ]
        return addresses[0] if addresses else None

    def _temperature(self) -> float | None:
        sensors = self._psutil.sensors_temperatures()
        return next(
            (sensors[name][0].current for name in (*_CPU_SENSORS, *sensors) if sensors.get(name)), None
        )

    def _rate(self, counter: str) -> str:
        interfaces = self._psutil.net_io_counters(pernic=True)
        total = sum(
            getattr(counts, counter) for name, counts in interfaces.items() if name not in ("lo", "lo0")
        )
        now = time.monotonic()
        then, before = self._traffic.get(counter, (now, total))
        self._traffic[counter] = (now, total)
        return short_size(max(0, total - before) / (now - then) if now > then else 0)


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

"""This computer's figures, for the status pages. One that the host lacks is `None`."""

import math
import os
import socket
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import datetime
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import NotSupportedError
from .pace import Pace
from .readings import Source, or_none

_FIRST_SAMPLE = 0.2  # seconds; a rate needs two readings
_ROOT = os.path.abspath(os.sep)
_SYSFS, _WIRELESS = Path("/sys/class"), Path("/proc/net/wireless")
_CPU_SENSORS = ("cpu_thermal", "cpu-thermal", "coretemp", "k10temp")
_COUNTERS = {"rx": "bytes_recv", "tx": "bytes_sent"}
_BEST_LINK = 70  # of Wi-Fi, on the kernel's scale
_DIP_SHOWS_FOR = 60.0  # seconds
_SEARCH_EVERY = 60  # seconds, for sensors and network hardware
_NEED_PSUTIL = {"ip", "cpu", "temp", "mem", "disk", "rx", "tx", "uptime"}


class Field(NamedTuple):
    """How a field may be shown."""

    sample: Any  # to try a format on; None for a user's field, which may be a number or text
    default_format: str = ""
    has_bar: bool = False  # it runs from 0 to 100
    is_percent: bool = False  # and so does its graph
    worded: Callable[[float], str] | None = None  # makes the text that shows in its number's place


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


_PERCENT = Field(0.0, ".0f", has_bar=True, is_percent=True)
FIELDS = {
    "hostname": Field(""),
    "ip": Field(""),
    "cpu": _PERCENT,
    "temp": Field(0.0, ".0f", has_bar=True),
    "mem": _PERCENT,
    "disk": _PERCENT,
    "rx": Field("", worded=short_size),
    "tx": Field("", worded=short_size),
    "uptime": Field("", worded=short_duration),
    "time": Field(datetime(2000, 1, 1), "%H:%M:%S"),
    "hour": Field(0),
    "weekday": Field(0),
    "load": Field(0.0, ".2f"),
    "wifi": _PERCENT,
    "low_voltage": Field(0),
}


def psutil_for(names: Collection[str]) -> Any:
    if _NEED_PSUTIL.isdisjoint(names):
        return None
    try:
        import psutil
    except ImportError:
        raise NotSupportedError("These figures need psutil. Run 'pip install psutil'.") from None
    return psutil


class Figures:
    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        self._psutil: Any = None
        self._counters: dict[str, Any] = {}  # by interface
        self._counted_at, self._rates = -math.inf, dict.fromkeys(_COUNTERS, 0.0)
        self._cpu_seconds = (0.0, 0.0)  # busy, and idle
        self._dipped_at = -math.inf
        self._hardware = self._kept_for(_SEARCH_EVERY, _outermost)
        self._sensor = self._kept_for(_SEARCH_EVERY, _sensor)
        self._sources = self._all_sources()
        self._in_use: set[str] = set()

    def sources(self, names: set[str]) -> dict[str, Source]:
        self._psutil = self._psutil or psutil_for(names)
        new_rates, self._in_use = (names - self._in_use) & {"cpu", "rx", "tx"}, names
        for name in new_rates:
            or_none(self._sources[name].target)
        if new_rates:
            time.sleep(_FIRST_SAMPLE)
        return {name: source for name, source in self._sources.items() if name in names}

    def _all_sources(self) -> dict[str, Source]:
        def quick(every: float, read: Callable[[], object]) -> Source:
            return Source("figure", read, every)

        def may_block(every: float, read: Callable[[], Any]) -> Source:
            return Source("function", partial(or_none, read), every)

        def now() -> datetime:
            return datetime.fromtimestamp(self._pace.wall_clock())

        return {
            "hostname": quick(30, socket.gethostname),
            "ip": quick(10, self._address),
            "cpu": quick(1, self._cpu),
            "temp": may_block(5, self._temperature),
            "mem": quick(5, lambda: self._psutil.virtual_memory().percent),
            "disk": may_block(30, lambda: self._psutil.disk_usage(_ROOT).percent),
            "rx": quick(2, partial(self._rate, "rx")),
            "tx": quick(2, partial(self._rate, "tx")),
            "uptime": quick(10, lambda: time.time() - self._psutil.boot_time()),
            "time": quick(1, lambda: now().astimezone()),
            "hour": quick(1, lambda: now().hour),
            "weekday": quick(1, lambda: now().isoweekday()),
            "load": quick(5, lambda: os.getloadavg()[0]),
            "wifi": may_block(5, _wifi),
            "low_voltage": quick(1, self._low_voltage),
        }

    def _kept_for(self, seconds: float, find: Callable[..., Any]) -> Callable[..., Any]:
        remembered = lru_cache(8)(lambda period, *arguments: find(*arguments))
        return lambda *arguments: remembered(self._pace.clock() // seconds, *arguments)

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

    def _cpu(self) -> float | None:
        """psutil's own percentage starts afresh on each thread."""
        times = self._psutil.cpu_times()._asdict()
        idle = times["idle"] + times.get("iowait", 0)
        busy = (
            sum(times.values()) - idle - times.get("guest", 0) - times.get("guest_nice", 0)
        )  # in `user` too
        (busy_before, idle_before), self._cpu_seconds = self._cpu_seconds, (busy, idle)
        busy, idle = max(0, busy - busy_before), max(0, idle - idle_before)
        return 100 * busy / (busy + idle) if busy + idle else 0.0

    def _temperature(self) -> float | None:
        """psutil reads every sensor, and a DS18B20 takes 750 ms. So first look for the processor's alone."""
        if path := self._sensor(_CPU_SENSORS, "temp*_input"):
            return int(path.read_bytes()) / 1000
        sensors = self._psutil.sensors_temperatures()
        return next(
            (sensors[name][0].current for name in (*_CPU_SENSORS, *sensors) if sensors.get(name)), None
        )

    def _low_voltage(self) -> int | None:
        """The kernel shows a dip for only two seconds."""
        if not (path := self._sensor(("rpi_volt",), "in0_lcrit_alarm")):
            return None
        if int(path.read_bytes()):
            self._dipped_at = self._pace.clock()
        return int(self._pace.clock() - self._dipped_at < _DIP_SHOWS_FOR)

    def _rate(self, name: str) -> float:
        """One reading serves both directions."""
        if (seconds := time.monotonic() - self._counted_at) > _FIRST_SAMPLE / 2:
            before, self._counters = self._counters, self._psutil.net_io_counters(pernic=True, nowrap=False)
            self._counted_at = time.monotonic()
            pairs = [
                (before[each], self._counters[each])
                for each in self._hardware(tuple(self._counters))
                if each in before
            ]
            for way, counter in _COUNTERS.items():
                moved = sum(max(0, getattr(new, counter) - getattr(old, counter)) for old, new in pairs)
                self._rates[way] = moved / seconds
        return self._rates[name]


def _wifi() -> float:
    """The best link. Under two header lines, each has a name, a status and then its quality."""
    qualities = [float(line.split()[2]) for line in _WIRELESS.read_text().splitlines()[2:]]
    return min(100, 100 * max(qualities) / _BEST_LINK)


def _sensor(names: Collection[str], pattern: str) -> Path | None:
    for name in sorted(_SYSFS.glob("hwmon/*/name")):
        with suppress(OSError, ValueError):
            if name.read_text().strip() in names:
                return min(name.parent.glob(pattern), key=_by_length)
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

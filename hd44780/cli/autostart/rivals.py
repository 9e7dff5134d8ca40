"""Other units that hold the display or the port."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress

from ...transport.claim import Place
from .files import UNITS
from .job import SERVICE, Job
from .machine import Machine
from .trial import Needs

_OLDER = (f"{SERVICE}-status.service", f"{SERVICE}-serve.service", "lcdproc.service", "LCDd.service")
_LISTENS = r"(?m):{:04X} \w+:0000 0A (?:\S+ +){{5}}(\d+)"  # in /proc/net/tcp, up to the socket's inode


def rivals(machine: Machine, job: Job, needs: Needs) -> Iterator[tuple[str, str]]:
    """Each with the verb of `systemctl` that will bring it back."""
    scripts = [] if job.script else [unit for unit in own_units(machine) if unit != job.unit]
    for unit in dict.fromkeys([*_OLDER, *scripts]):
        if unit == job.unit or machine.state(unit, "Id") != unit:  # else it is another's alias
            continue
        is_enabled = machine.state(unit, "UnitFileState") in ("enabled", "generated")
        if processes := _processes(machine, unit):
            is_rival = any(_holds(process, needs) for process in processes)
        else:  # it will try at the next boot, but a script of ours then waits its turn
            is_rival = is_enabled and unit not in scripts and bool(needs.places)
        if is_rival:
            yield unit, "enable --now" if is_enabled else "start"


def own_units(machine: Machine) -> list[str]:
    names = sorted(path.name for path in machine.path(UNITS).glob(f"{SERVICE}*.service"))
    return [name for name in names if machine.own_text(f"{UNITS}/{name}")]


def _processes(machine: Machine, unit: str) -> list[str]:
    if group := machine.state(unit, "ControlGroup"):
        with suppress(OSError):
            return machine.path(f"/sys/fs/cgroup{group}/cgroup.procs").read_text().split()
    return []


def _holds(process: str, needs: Needs) -> bool:
    folder = f"/proc/{process}/fd/"
    try:
        opened = {fd: os.path.realpath(folder + fd).removeprefix(folder) for fd in os.listdir(folder)}
    except OSError as error:
        return isinstance(error, PermissionError)  # only root can tell, so a dry run names it
    holds_port = needs.port and _listeners(needs.port).intersection(opened.values())
    return bool(holds_port) or any(_holds_place(process, opened, place) for place in needs.places)


def _holds_place(process: str, opened: dict[str, str], place: Place) -> bool:
    """A lock of ours tells one display on a bus from another. LCDd takes none, and maps GPIO into memory."""
    fds = [fd for fd, path in opened.items() if path == place.path]
    details = "".join(_read(f"/proc/{process}/fdinfo/{fd}") for fd in fds)
    if locks := re.findall(r"OFDLCK.* (\d+) (\d+)\n", details):
        return any(int(first) <= place.offset <= int(last) for first, last in locks)
    maps_gpio = re.search("/dev/(gpio)?mem", _read(f"/proc/{process}/maps"))
    return bool(fds or (maps_gpio and "gpiochip" in place.path))


def _listeners(port: int) -> set[str]:
    sockets = _read("/proc/net/tcp") + _read("/proc/net/tcp6")
    return {f"socket:[{inode}]" for inode in re.findall(_LISTENS.format(port), sockets)}


def _read(path: str) -> str:
    with suppress(OSError), open(path, errors="replace") as file:
        return file.read()
    return ""

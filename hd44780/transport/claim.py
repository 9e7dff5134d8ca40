"""One process at a time: a lock on a device node, and the errors of opening one."""

import os
import struct
from collections.abc import Collection, Mapping
from functools import partial
from typing import NamedTuple

from ..errors import DeviceError, ignoring

RUN_DOCTOR = "Run 'hd44780 doctor'."

_GROUP_MAY_USE = 0o060
_FLOCK = struct.Struct("hhqqi4x")


class Place(NamedTuple):
    """What tells one display from another: a device node, and its address or its E line."""

    path: str
    offset: int


class InUseError(DeviceError):
    """Another holder has the claim."""

    held: Collection[int] = ()  # which of the addresses or lines that were asked for
    place: Place | None = None  # if the first of them is held, and so it is the same display


def device_nodes(prefix: str) -> list[str]:
    """The paths in /dev whose names begin so."""
    names = os.listdir("/dev") if os.path.isdir("/dev") else []
    return [f"/dev/{name}" for name in sorted(names) if name.startswith(prefix)]


def no_permission(path: str, group: str) -> DeviceError:
    """`group` is Raspberry Pi OS's for such a node. Other systems give it another group, or none."""
    import grp

    with ignoring(OSError, KeyError):
        node = os.stat(path)
        if node.st_gid == 0 or node.st_mode & _GROUP_MAY_USE != _GROUP_MAY_USE:
            pattern = os.path.basename(path).rstrip("0123456789.") + "*"
            return DeviceError(
                f"No permission to open {path}, and no group has it. Put the line "
                f'KERNEL=="{pattern}", GROUP="{group}", MODE="0660" in /etc/udev/rules.d/99-hd44780.rules, '
                f"run 'sudo groupadd -rf {group} && sudo usermod -aG {group} $USER', then reboot."
            )
        group = grp.getgrgid(node.st_gid).gr_name
    return DeviceError(
        f"No permission to open {path}. Run 'sudo usermod -aG {group} $USER', then log in again."
    )


class Claim:
    """Locks one byte of the node for each address or line, whose name is in `names`.

    The kernel ties the lock to the open file. So it needs no lock file, works between users,
    and dies with its holder.
    """

    fd = -1

    def __init__(self, path: str, names: Mapping[int, str]) -> None:
        import fcntl

        self._holder = os.getpid()
        self.place = Place(path, next(iter(names)))
        self.fd = os.open(path, os.O_RDWR)
        self._unlock_all = partial(fcntl.fcntl, self.fd, fcntl.F_OFD_SETLK, _region(fcntl.F_UNLCK, 0, 0))
        held = [offset for offset in names if not try_lock(self.fd, offset)]
        if held:
            self.close()
            error = InUseError(
                f"{names[held[0]]} is in use by another program, or by a display that this one has not "
                f"closed. Close that first, as 'with' does; 'sudo fuser -v {path}' lists who has it open."
            )
            error.held, error.place = held, self.place if self.place.offset in held else None
            raise error

    def close(self) -> None:
        if self.fd >= 0 and os.getpid() == self._holder:
            self._unlock_all()  # or a forked child's copy of the file would keep the lock
        self.__del__()

    def __del__(self) -> None:
        """Close without unlocking, so that a forked daemon keeps the claim when its parent exits."""
        fd, self.fd = self.fd, -1
        if fd >= 0:
            os.close(fd)


def locked_byte(path: str, start: int, count: int) -> int | None:
    """Where in this range somebody holds a lock for writing, if anybody does."""
    import fcntl

    fd = os.open(path, os.O_RDWR)
    try:
        kind, _, found, _, _ = _FLOCK.unpack(
            fcntl.fcntl(fd, fcntl.F_OFD_GETLK, _region(fcntl.F_RDLCK, start, count))
        )
    finally:
        os.close(fd)
    return found if kind == fcntl.F_WRLCK else None


def try_lock(fd: int, byte: int) -> bool:
    """Locks one byte of the file until `unlock`. Returns False if another holds it."""
    import fcntl

    with ignoring(BlockingIOError, PermissionError):
        fcntl.fcntl(fd, fcntl.F_OFD_SETLK, _region(fcntl.F_WRLCK, byte, 1))
        return True
    return False


def unlock(fd: int, start: int, count: int) -> None:
    import fcntl

    fcntl.fcntl(fd, fcntl.F_OFD_SETLK, _region(fcntl.F_UNLCK, start, count))


def _region(kind: int, start: int, length: int) -> bytes:
    return _FLOCK.pack(kind, os.SEEK_SET, start, length, 0)

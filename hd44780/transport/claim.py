"""One process at a time: a lock on a device node, and the errors of opening one."""

from __future__ import annotations

import os
import struct
from collections.abc import Mapping

from ..errors import DeviceError


class InUseError(DeviceError):
    """Another holder has the claim."""


def no_permission(path: str, group: str) -> DeviceError:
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

        self.fd = os.open(path, os.O_RDWR)
        for offset, name in names.items():
            lock = struct.pack("hhqqi4x", fcntl.F_WRLCK, os.SEEK_SET, offset, 1, 0)
            try:
                fcntl.fcntl(self.fd, fcntl.F_OFD_SETLK, lock)
            except (BlockingIOError, PermissionError):
                self.close()
                raise InUseError(
                    f"{name} is in use by another program, or by a display that this one has not closed. "
                    f"Close that first; 'sudo fuser -v {path}' lists who has the bus open."
                ) from None

    def close(self) -> None:
        fd, self.fd = self.fd, -1
        if fd >= 0:
            os.close(fd)

    __del__ = close

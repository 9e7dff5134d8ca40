"""Which computer this is, so that advice meant for a Raspberry Pi is given only on one."""

from __future__ import annotations

from ..errors import DeviceError, ignoring
from .gpio.header import find_header


def is_a_pi() -> bool:
    with ignoring(OSError), open("/proc/device-tree/model", "rb") as file:
        if b"Raspberry Pi" in file.read():
            return True
    with ignoring(DeviceError):  # a container has no device tree, but may have the header's chip
        find_header()
        return True
    return False

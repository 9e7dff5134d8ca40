"""Which computer this is, so that advice meant for a Raspberry Pi is given only on one."""

from ..errors import DeviceError, ignoring
from .claim import device_nodes


def is_a_pi() -> bool:
    from .gpio.header import find_header  # here, so that an I2C display need not load it

    with ignoring(OSError), open("/proc/device-tree/model", "rb") as file:
        if b"Raspberry Pi" in file.read():
            return True
    with ignoring(DeviceError):  # a container has no device tree, but may have the header's chip
        find_header()
        return True
    return False


def nodes_here(prefix: str) -> str:
    """A sentence that names the device nodes of one kind."""
    if not (paths := device_nodes(prefix)):
        return f"This computer has no /dev/{prefix}*; its manual says how to turn one on."
    return f"This computer has {', '.join(paths)}."

"""Linux's device nodes and sysfs as files in a directory, so that locks on them are real."""

import builtins
import errno
import os
import struct
import sys

import pytest

# From linux/i2c-dev.h and linux/gpio.h.
I2C_SLAVE, GET_CHIP_INFO, GET_LINE_INFO = 0x0703, 0x8044B401, 0xC100B405
LINE_USED, LINE_INPUT = 1, 4


class FakeKernel:
    """A GPIO chip's file holds its label."""

    def __init__(self, root, monkeypatch):
        if sys.platform != "linux":
            pytest.skip("open-file locks are Linux's")
        self.root, self.bound_addresses, self.line_holders, self.errors = root, set(), {}, {}
        (root / "dev").mkdir()
        for module, name in [(os, "open"), (os, "listdir"), (os.path, "islink"), (builtins, "open")]:
            monkeypatch.setattr(module, name, self._redirected(getattr(module, name)))
        monkeypatch.setattr("fcntl.ioctl", self._ioctl)

    def add(self, path, content=b""):
        file = self.root / path.lstrip("/")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
        return file

    def descriptors(self, name):
        """Those that this process has open on a device node."""
        node, fds = str(self.root / "dev" / name), os.listdir("/proc/self/fd")
        return [int(fd) for fd in fds if os.path.realpath(f"/proc/self/fd/{fd}") == node]

    def open_nodes(self):
        return [name for name in os.listdir("/dev") if self.descriptors(name)]

    def _redirected(self, real):
        def call(path, *arguments, **options):
            if isinstance(path, str) and path.startswith(("/dev", "/sys")) and path != os.devnull:
                if path in self.errors and real.__name__ == "open":
                    raise _error(self.errors[path])
                path = f"{self.root}{path}"
            return real(path, *arguments, **options)

        return call

    def _ioctl(self, fd, request, argument):
        os.fstat(fd)  # raises unless it is open
        if request == I2C_SLAVE:
            if argument in self.bound_addresses:
                raise _error(errno.EBUSY)
            return 0
        if request == GET_CHIP_INFO and len(argument) == 68:
            return struct.pack("=32s32sI", b"gpiochip", os.pread(fd, 32, 0), 54)
        if request == GET_LINE_INFO and len(argument) == 256:
            (line,) = struct.unpack_from("=I", argument, 64)
            holder = self.line_holders.get(line)
            flags = LINE_INPUT | LINE_USED * (holder is not None)
            return struct.pack("=32s32sIIQ176x", b"", holder or b"", line, 0, flags)
        raise _error(errno.ENOTTY)


def _error(code):
    return OSError(code, os.strerror(code))

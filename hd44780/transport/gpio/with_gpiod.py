"""gpiod 2: the kernel's GPIO device, many lines in one call.

gpiod claims and releases the lines. Each of its calls gives up the GIL, which beside a busy thread
would cost 5 ms an edge, so the traffic goes to its file descriptor by an ioctl that keeps the GIL.
"""

import ctypes
import os
import struct
from collections.abc import Sequence
from typing import Any

from ..clock import clock_of
from . import header
from .lines import Lines

# From linux/gpio.h, version 2 of the interface.
_SET_CONFIG, _GET_VALUES, _SET_VALUES = map(ctypes.c_ulong, (0xC110B40D, 0xC010B40E, 0xC010B40F))
_CONFIG = struct.Struct("=QI20x" + "I4xQQ" * 3 + "168x")  # flags, then three of ten attributes
_FLAGS, _OUTPUT_VALUES = 1, 2
_INPUT, _OUTPUT, _PULL_UP, _PULL_DOWN = 1 << 2, 1 << 3, 1 << 8, 1 << 9


def load_gpiod() -> Any:
    import gpiod

    if not hasattr(gpiod, "request_lines"):
        raise ImportError("version 1 is installed, and version 2 is needed")
    return gpiod


def load_ioctl() -> Any:
    return ctypes.PyDLL(None, use_errno=True).ioctl


class Backend(Lines):
    def __init__(self, numbers: Sequence[int], levels: int, kept: int, chip: int | None) -> None:
        gpiod = load_gpiod()
        super().__init__(numbers, levels, kept)
        self.clock = clock_of(gpiod)
        self._ioctl, self._values = load_ioctl(), (ctypes.c_uint64 * 2)()
        config: dict[Any, Any] = {
            number: gpiod.LineSettings(
                direction=gpiod.line.Direction.OUTPUT,
                output_value=gpiod.line.Value(levels >> place & 1),
                # For kernels that turn a released line into an input.
                bias=gpiod.line.Bias.AS_IS if kept >> place & 1 else gpiod.line.Bias.PULL_DOWN,
            )
            for place, number in enumerate(numbers)
        }
        self._request = gpiod.request_lines(header.find_chip(chip).path, consumer="hd44780", config=config)
        self._fd = self._request.fd

    def _write(self, mask: int, levels: int) -> None:
        values = self._values
        values[0], values[1] = levels, mask
        if self._ioctl(self._fd, _SET_VALUES, values) < 0:
            raise _os_error()

    def _read(self, mask: int) -> int:
        self._values[1] = mask
        if self._ioctl(self._fd, _GET_VALUES, self._values) < 0:
            raise _os_error()
        return int(self._values[0]) & mask

    def _listen(self, mask: int) -> None:
        attributes = (
            (_FLAGS, _INPUT | _PULL_UP, mask),
            (_FLAGS, _OUTPUT, self._kept),
            (_OUTPUT_VALUES, self._levels, self._all & ~mask),
        )
        config = _CONFIG.pack(_OUTPUT | _PULL_DOWN, len(attributes), *sum(attributes, ()))
        if self._ioctl(self._fd, _SET_CONFIG, config) < 0:
            raise _os_error()

    def _release(self) -> None:
        self._fd = -1
        if self._request:  # false once it is released
            self._request.release()  # Raspberry Pi OS leaves a released output driven


def _os_error() -> OSError:
    return OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))

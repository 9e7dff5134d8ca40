"""An SPI device through spidev."""

import errno
import re
from collections.abc import Mapping
from typing import Any

from .. import checks
from ..errors import DeviceError
from .board import is_a_pi, nodes_here
from .claim import Claim, Place, locked_byte, no_permission
from .clock import clock_of

NO_SPIDEV = (
    "SPI needs Linux and the package spidev. Run 'pip install spidev', "
    "or make the venv with --system-site-packages."
)


def numbers(bus: Any, device: int) -> tuple[Any, int]:
    """A node's name gives both the bus and the chip select."""
    node = isinstance(bus, str) and re.fullmatch(r"/dev/spidev(\d{1,9})\.(\d{1,9})", bus)
    return (int(node[1]), int(node[2])) if node else (bus, device)


def places(wiring: Mapping[str, Any]) -> list[Place]:
    bus, device = numbers(wiring.get("bus", 0), wiring.get("device", 0))
    return [] if hasattr(bus, "writebytes") else [Place(_node(bus, device), 0)]


def _node(bus: int, device: int) -> str:
    """Its path, if this user may open it."""
    bus, device = checks.integer("The SPI bus", bus, 0), checks.integer("The SPI device", device, 0)
    path = f"/dev/spidev{bus}.{device}"
    try:
        locked_byte(path, 0, 1)  # which opens it as a claim would, and takes nothing
    except FileNotFoundError:
        fix = "Turn SPI on with 'sudo raspi-config nonint do_spi 0'." if is_a_pi() else nodes_here("spidev")
        raise DeviceError(
            f"There is no {path}: SPI is off, or the bus or device number is wrong. {fix}"
        ) from None
    except PermissionError:
        raise no_permission(path, "spi") from None
    except ImportError:
        raise DeviceError(NO_SPIDEV) from None
    return path


class Port:
    """Chip select `device` of bus number `bus`, or an open `SpiDev`, which is left open."""

    def __init__(self, bus: Any, device: int, *, mode: int, hz: int) -> None:
        self._mode, self._hz = mode, hz
        self.claim: Claim | None = None
        self.bit_time = 1 / hz
        self.spidev = bus if hasattr(bus, "writebytes") else self._open(*numbers(bus, device))
        self.clock = clock_of(self.spidev)

    def _open(self, bus: int, device: int) -> Any:
        path = _node(bus, device)
        self.claim = Claim(path, {0: f"The display on {path}"})
        try:
            import spidev
        except ImportError:
            self.claim = None
            raise DeviceError(NO_SPIDEV) from None
        opened = spidev.SpiDev()
        opened.open(bus, device)
        return opened

    def configure(self) -> None:
        """Mode and speed belong to the device, so any other opener may have changed them."""
        try:
            self.spidev.mode = self._mode
            self.spidev.max_speed_hz = self._hz
        except OSError as error:
            if error.errno != errno.EINVAL:
                raise DeviceError(f"Cannot set the SPI device up ({error}). Is it open?") from error
            raise DeviceError(
                f"This SPI bus refuses mode {self._mode} at {self._hz} Hz ({error.strerror}). "
                "Use bus=0: bus 1 of a Pi before the 5 has no mode 3."
            ) from error

    def close(self) -> None:
        if self.claim:
            self.spidev.close()
            self.claim.close()

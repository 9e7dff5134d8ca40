"""The contract between a bus and the layers above it, which use nothing else of a transport."""

import time
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

from .. import checks
from ..errors import ConfigError, NotSupportedError

RGB = tuple[float, float, float]

CLOSED = "This display is closed. Open it again with connect()."
CANNOT_READ = (
    "This wiring cannot read from the display. Only parallel wiring with rw= and a PCF8574 can, "
    "and only with the key 'read'. Never let a 5 V display drive a Pi's pins without a level shifter."
)


class Step(NamedTuple):
    """Bytes for one register of the controller, and how long each keeps it busy."""

    data: bytes  # empty: only wait
    rs: bool
    wait: float  # seconds after each byte: a minimum, which holds across calls and close()
    nibble: bool = False  # the high half only, for 4-bit initialisation


class Transport:
    """What a new bus implements. Only `send` is required, and no attribute is ever set from outside."""

    width = 8  # data lines: 4 or 8
    enables = 1  # controllers: a 40x4 has two
    readable = False
    poll = False  # ask the busy flag instead of waiting
    chip = "hd44780"  # the profile used when none is named
    size: tuple[int, int] | None = None  # (cols, rows), where the transport knows it
    address_cost = 1.0  # what setting the address costs, in cells written
    has_enable_line = True  # False for a serial controller, which cannot fall half a byte out of step
    key_names: frozenset[str] = frozenset()  # the board's own keys

    def send(self, steps: Sequence[Step], enable: int) -> None:
        """Send a whole update to controller number `enable`. Raises `OSError`, and never retries."""
        raise NotImplementedError(f"{type(self).__name__} must implement send(steps, enable).")

    def read(self, rs: bool, enable: int) -> int:
        """One byte: data if `rs`, else the busy flag and the address counter."""
        raise NotSupportedError(CANNOT_READ)

    def set_backlight(self, rgb: RGB) -> None:
        """Set the light from three levels of 0..1, and remember it."""

    def reset(self) -> None:
        """Called before every initialisation and repair: an expander may have lost power."""

    def lost_power(self) -> bool | None:
        """Whether the board has lost power since the last call that wrote to it. `None` if it cannot tell."""
        return None

    def held_keys(self) -> frozenset[str]:
        """Those of `key_names` that are down now. Never called during `send`; an `OSError` means none."""
        return frozenset()

    def one_picture(self) -> AbstractContextManager[object]:
        """Encloses the calls that make one picture, for a transport that draws or records it."""
        return nullcontext()

    def cell_time(self, wait: float) -> float:
        """The shortest time that one cell of a long run takes on this bus, if the chip needs `wait`."""
        return wait

    def clock(self) -> float:
        """Seconds, as `time.monotonic` counts them. A simulation overrides it together with `pass_time`."""
        return time.monotonic()

    def pass_time(self, seconds: float) -> None:
        """Wait so long by `clock`."""
        time.sleep(seconds)

    def close(self) -> None:
        """Wait out the last step, leave E low and release the bus."""


def check_transport(transport: object) -> None:
    if not hasattr(transport, "one_picture"):  # not isinstance, so that a proxy for one will do
        raise ConfigError(
            f"{checks.echo(transport)} is not a transport. To open a display by name, use connect(); "
            "for a bus of your own, subclass hd44780.transport.Transport."
        )


def overrides(transport: Transport, method: str) -> bool:
    """Whether the transport has its own version of one of the contract's methods."""
    return getattr(getattr(transport, method), "__func__", None) is not getattr(Transport, method)


def runs_in_real_time(transport: Transport) -> bool:
    """False for a simulation, whose clock is not the system's and moves only when time is passed."""
    return not overrides(transport, "pass_time") or time.monotonic() <= transport.clock() <= time.monotonic()

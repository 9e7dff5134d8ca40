"""The contract between the protocol layer and a bus."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple

from ..errors import NotSupportedError
from .clock import REAL_TIME, Clock, clock_of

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
    """What a new bus implements. Only `send` is required."""

    width = 8  # data lines: 4 or 8
    enables = 1  # controllers: a 40x4 has two
    readable = False
    poll = False  # ask the busy flag instead of waiting
    chip = "hd44780"  # the profile used when none is named
    size: tuple[int, int] | None = None  # (cols, rows), where the transport knows it

    _clock: Clock = REAL_TIME  # read it by clock_of(): a user's subclass may have its own use for the name
    _address_cost = 1.0  # what setting the address costs, in cells written
    _chip_in_use: Any = None  # the profile of the display on it, for a Controller beside that
    _powered_since: float | None = None  # for the first initialisation: its wait has begun already
    _has_e_line = False  # so the controller may be in either bus width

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

    def clock(self) -> float:
        """Seconds, as `time.monotonic` counts them."""
        return clock_of(self).now()

    def close(self) -> None:
        """Wait out the last step, leave E low and release the bus."""

    def _cell_time(self, wait: float) -> float:
        """The least that one cell of a long run can take on this wiring."""
        return wait

    def _one_picture(self) -> AbstractContextManager[object]:
        """Brackets the calls that make one picture, for transports that draw or record it."""
        return nullcontext()

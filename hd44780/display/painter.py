"""Getting a picture onto the glass in spite of faults: when to repair, and when to give up."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from ..errors import DeviceError, on_device
from ..protocol.records import record_of
from ..transport.base import Transport, overrides
from .log import HeldLog
from .mirror import ChipMirror
from .picture import Picture, as_rgb
from .settings import Settings

Result = TypeVar("Result")

_PATIENCE = 0.25  # how long a display that has just failed gets to answer again
_ASK_EVERY = 0.02
# A stuck bus takes a second to time out, and a lasting fault must be reported within two.
_NO_SECOND_TRY_AFTER = 0.9


class Painter:
    """All that it is told comes as a `Picture`, which is plain data. It takes one call at a time."""

    def __init__(self, transport: Transport, settings: Settings, log: HeldLog) -> None:
        self._transport, self._settings, self._log = transport, settings, log
        self._record = record_of(transport)
        self._record.profile = settings.profile
        # GPIO lines, and a transport with no reset(), cannot tell that the display is away.
        self._reset_notices_absence = not transport.poll and overrides(transport, "reset")
        self._mirrors = [ChipMirror(transport, settings, enable) for enable in range(settings.controllers)]
        self._shown: Picture | None = None  # None while a repair is owed
        self._must_clear = settings.clear
        self._repairs, self._repaired_at = 0, 0.0
        self._cold = True  # the display may still be in its power-on reset
        self._failing = self._closed = False

    def paint(self, picture: Picture) -> None:
        """Send what differs from the glass, or everything if a repair is due."""
        every = self._settings.repair_every
        if every is not None and self._transport.clock() - self._repaired_at >= every:
            self._shown = None
        if picture != self._shown:
            self._persist(self._attempt, picture)

    def read(self, picture: Picture) -> list[bytes]:
        """The visible codes. `picture` is painted first only if a repair is owed."""
        return self._persist(self._attempt_to_read, picture)

    def close(self, picture: Picture) -> None:
        """Paint the last picture if the display is there, and release the bus."""
        if self._closed:
            return
        try:
            self._paint_last(picture._replace(closed=False))
        except DeviceError as error:  # the caller is leaving, and has heard of any lasting fault
            self._log.info(f"Closing without the last update: {error}")
        except BaseException:  # after Ctrl-C here, no later call could mend the picture
            with suppress(DeviceError):
                self._paint_last(picture)
            raise
        finally:
            self._closed = True
            self._transport.close()

    def _paint_last(self, picture: Picture) -> None:
        if picture != self._shown:
            self._persist(self._attempt, picture)

    def _persist(self, attempt: Callable[[Picture], Result], picture: Picture) -> Result:
        began = self._transport.clock()
        try:
            result = attempt(picture)
        except DeviceError as error:
            self._cold = True
            failing, self._failing = self._failing, True
            if failing or self._transport.clock() - began > _NO_SECOND_TRY_AFTER:
                raise
            # Nobody knows how much arrived, so nothing is resent: the display is set up and painted anew.
            self._await_answer()
            result = attempt(picture)
            self._log.warning(f"Repaired the display after a fault: {error}")
        if self._failing and not self._reset_notices_absence:
            # A display that has just come back may still be resetting and have dropped those bytes.
            self._shown, self._cold = None, True
            result = attempt(picture)
        self._failing = False
        return result

    def _attempt(self, picture: Picture) -> None:
        # The glass counts as unknown until the very end, so an exception at any point leaves a repair owed.
        shown, self._shown = self._shown, None
        if picture.repairs != self._repairs:
            shown, self._cold, self._repairs = None, True, picture.repairs
        powered_since, self._record.powered_since = self._record.powered_since, None
        light = as_rgb(picture.backlight)
        with self._transport.one_picture():
            if not shown or light != as_rgb(shown.backlight):
                # Before the reset, so that a dark display never flashes.
                on_device(self._transport.set_backlight, light)
            if shown:
                for mirror in self._mirrors:
                    mirror.paint(picture)
            else:
                self._repair(picture, powered_since)
        self._shown = picture

    def _repair(self, picture: Picture, powered_since: float | None) -> None:
        on_device(self._transport.reset)
        pause = self._settings.profile.power_on_time * self._cold
        if powered_since is not None:
            pause -= self._transport.clock() - powered_since
        for mirror in self._mirrors:
            mirror.restart(picture, clear=self._must_clear, pause=pause, cold=self._cold)
            pause = 0  # both controllers of a 40x4 share a supply
        self._must_clear = self._cold = False
        self._repaired_at = self._transport.clock()

    def _attempt_to_read(self, picture: Picture) -> list[bytes]:
        if not self._shown:
            self._attempt(picture)
        shown, self._shown = self._shown, None
        rows = [b""] * self._settings.rows
        for mirror in self._mirrors:
            for row, codes in mirror.read():
                rows[row] += codes
        self._shown = shown
        return rows

    def _await_answer(self) -> None:
        give_up = self._transport.clock() + _PATIENCE
        for _ in range(round(_PATIENCE / _ASK_EVERY)):  # counted too, since a clock may stand still
            with suppress(DeviceError):
                return on_device(self._transport.reset)
            self._transport.pass_time(_ASK_EVERY)
            if self._transport.clock() >= give_up:
                break
        on_device(self._transport.reset)

"""Getting a picture onto the glass in spite of faults: when to repair, and when to give up."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from itertools import count

from ...errors import DeviceError, ignoring, let_signals_through, on_device
from ...protocol.records import record_of
from ...runtime.forks import ProcessLock
from ...runtime.held_log import HeldLog
from ...transport.base import Transport, overrides
from ..options import Options
from ..picture import Picture, as_rgb
from ..picture.layers import merged
from . import LONGEST_CALL
from .mirror import ChipMirror
from .updater import AnyPainter, Result

_LONG_TRY = 0.6  # what the next try is expected to take at most, unless one has taken longer
_PATIENCE = 0.25  # how long a display that has just failed gets to answer again
_ASK_EVERY = 0.02
_ASK_GAP = 0.9  # under a second, so that the upkeep of several threads checks the power only once
_BLIND_GAP = 1.1  # so that every other upkeep repairs, and a key's picture never waits for that
_MOST_TRIES = 100  # the bound for a transport whose clock stands still


class Painter(AnyPainter):
    """Puts pictures on the glass, and repairs it after faults. `Updater` makes one call at a time."""

    def __init__(self, transport: Transport, options: Options, log: HeldLog) -> None:
        self._transport, self._options, self._log = transport, options, log
        self._merged = partial(merged, is_oled=options.profile.is_oled)
        self._record = record_of(transport)
        self._record.profile = options.profile
        # With the busy flag, or with no reset(), only sending shows whether the display is back.
        self._probe_by_reset = not transport.poll and overrides(transport, "reset")
        self._mirrors = [ChipMirror(transport, options, enable) for enable in range(options.controllers)]
        self._shown: Picture | None = None  # None while a repair is owed
        self._must_clear = options.clear
        self._repairs = 0
        self._repaired_at = 0.0
        self._cold = True  # the display may still be in its power-on reset
        self._closed = False
        self._process_lock: ProcessLock | None = None
        self._power_asked_at = -math.inf
        self._power_check_due = False
        self._last_picture: Picture | None = None
        self._can_check_address = transport.readable and not self._record.shows_noise
        self._checks_address = False

    def paint(self, picture: Picture) -> None:
        """Send what differs from the glass, or everything if a repair is due."""
        picture, every = self._merged(picture), self._options.repair_every
        if self._options.repairs_blindly and self._power_check_due:
            every = _BLIND_GAP
        if every is not None and self._transport.clock() - self._repaired_at >= every:
            self._shown = None
        only_upkeep = self._power_check_due and picture == self._last_picture
        if only_upkeep and self._process_lock and not self._process_lock.ours:
            self._power_check_due = False
            return  # or two idle processes would take the glass from each other once a second
        with self._turn():
            if picture != self._shown or self._power_check_due:
                self._persist(self._check_power_and_attempt, picture)
        self._last_picture = picture

    def request_power_check(self) -> None:
        """For the next `paint`, and from then on for each that sends."""
        if (now := self._transport.clock()) - self._power_asked_at > _ASK_GAP:
            self._power_asked_at, self._power_check_due = now, True

    def read(self, picture: Picture) -> list[bytes]:
        """The visible codes. `picture` is painted first only if a repair is owed."""
        with self._turn():
            return self._persist(self._attempt_to_read, self._merged(picture))

    def close(self, picture: Picture) -> None:
        """Paint the last picture if the display is there, and release the bus.

        If Ctrl-C cuts this short, another call finishes it.
        """
        if self._closed:
            return
        picture = self._merged(picture)._replace(closed=False)
        try:
            self._paint_last(picture)
        except DeviceError as error:  # the caller is leaving, and has heard of any lasting fault
            self._log.info(f"Closing without the last update: {error}")
        except BaseException:  # after Ctrl-C here, no later call could mend the picture
            with ignoring(Exception):
                self._paint_last(picture)
            raise
        finally:
            self._shown = picture  # so that another call only releases
            self._release()

    def prepare_for_fork(self) -> bool:
        """A forked process may use the display too. Returns True if this call created the lock for that."""
        if self._process_lock or self._closed:
            return False
        self._process_lock = ProcessLock()
        return True

    def _paint_last(self, picture: Picture) -> None:
        owed = picture != self._shown
        # Even if nothing is owed: closing may release lines, which another process must then set up anew.
        with self._turn():
            if owed:
                self._persist(self._attempt, picture)

    def _release(self) -> None:
        try:
            self._transport.close()
        except Exception as error:
            let_signals_through(error)
            self._closed = True  # the transport's own failure, which another call would only repeat
            raise
        self._closed, self._process_lock = True, None

    def _turn(self) -> AbstractContextManager[None]:
        return self._process_lock.take(self._forget_glass) if self._process_lock else nullcontext()

    def _forget_glass(self) -> None:
        self._shown = None

    def _persist(self, attempt: Callable[[Picture], Result], picture: Picture) -> Result:
        """Try for as long as the display answers, and time allows.

        After a fault nobody knows how much arrived, so nothing is resent: the next try is a repair.
        """
        clock, fault, longest_try = self._transport.clock, None, _LONG_TRY
        # Patience starts only once the display answers, so one that is still away fails after one probe.
        began = patient_until = clock()
        for tries in count(1):
            tried_at, answered = clock(), False
            try:
                if self.failing:
                    self._probe(picture)
                answered = True
                result = attempt(picture)
                break
            except DeviceError as error:
                self.failing = self._cold = True
                self._shown = None
                fault, now = fault or error, clock()
                longest_try = max(longest_try, now - tried_at)  # a stuck bus takes a second to time out
                if answered:
                    patient_until = now + _PATIENCE
                if now >= patient_until or now + longest_try >= began + LONGEST_CALL or tries == _MOST_TRIES:
                    raise
            if not answered:
                self._transport.pass_time(_ASK_EVERY)
        self.failing = False
        if fault:
            self._log.warning(f"Repaired the display after a fault: {fault}")
        return result

    def _probe(self, picture: Picture) -> None:
        """Raises at little cost while the display is away. Its power-on reset is timed from a success."""
        on_device(self._transport.reset)
        if self._probe_by_reset:
            on_device(self._transport.set_backlight, as_rgb(picture.backlight))  # it may be a chip of its own
        else:
            # Only sending can tell. A display that is still resetting drops it, so a full repair follows.
            self._repair(picture, pause=0, cold=False, probably_away=True)

    def _check_power_and_attempt(self, picture: Picture) -> None:
        self._power_check_due = False
        # A write erases a PCF8574's only sign of a power cut, so ask first.
        if self._power_asked_at > -math.inf and not self._cold and on_device(self._transport.lost_power):
            raise DeviceError("The display lost its power. Check its supply and wires.")
        if picture != self._shown:
            self._attempt(picture)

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
                    if mirror.paint(picture) and self._checks_address and not mirror.is_in_step():
                        raise DeviceError("The display fell out of step. Check its wires for noise.")
            else:
                on_device(self._transport.reset)
                waited = 0 if powered_since is None else self._transport.clock() - powered_since
                pause = self._options.profile.power_on_time - waited if self._cold else 0
                self._repair(picture, pause=pause, cold=self._cold)
                # A chip that has never passed the check counts in its own way, and is not checked.
                self._checks_address = self._checks_address or (
                    self._can_check_address and all(mirror.is_in_step() for mirror in self._mirrors)
                )
                self._must_clear = self._cold = False
                self._repaired_at = self._transport.clock()
        self._shown = picture

    def _repair(self, picture: Picture, *, pause: float, cold: bool, probably_away: bool = False) -> None:
        for mirror in self._mirrors:
            mirror.restart(
                picture, clear=self._must_clear, pause=pause, cold=cold, probably_away=probably_away
            )
            pause = 0  # both controllers share a supply

    def _attempt_to_read(self, picture: Picture) -> list[bytes]:
        if not self._shown:
            self._attempt(picture)
        shown, self._shown = self._shown, None
        rows = [b""] * self._options.rows
        for mirror in self._mirrors:
            for row, codes in mirror.read():
                rows[row] += codes
        self._shown = shown
        return rows

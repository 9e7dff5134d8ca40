"""Getting a picture onto the glass in spite of faults: when to repair, and when to give up."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from ..errors import DeviceError
from ..protocol.pacing import Result, on_device
from ..text.glyph import Rows
from ..transport.base import RGB, Transport
from ..transport.clock import clock_of
from .log import HeldLog
from .picture import Picture, as_rgb
from .screen import Screen
from .settings import Settings

_PATIENCE = 0.25  # how long a display that has just failed gets to answer again
_ASK_EVERY = 0.02
# A stuck bus takes a second to time out, and a lasting fault must be reported within two.
_NO_SECOND_TRY_AFTER = 0.9


class Painter:
    def __init__(self, transport: Transport, settings: Settings, log: HeldLog) -> None:
        self._transport, self._settings, self._log = transport, settings, log
        # Whether reset() fails while the display is away. On GPIO lines, or left out, it cannot.
        self._reset_asks = (
            not transport.poll and getattr(transport.reset, "__func__", None) is not Transport.reset
        )
        self._screens = [Screen(transport, settings, enable) for enable in range(settings.controllers)]
        self._light: RGB | None = None
        self._must_clear = settings.clear
        self._repaired_at = 0.0
        self._failing = False
        self.trusted = False  # the glass holds what the screens remember
        self._cold = True  # the display may still be in its power-on reset

    def distrust(self) -> None:
        self.trusted, self._cold = False, True

    def expire(self) -> None:
        """Trust lasts `repair_every` seconds."""
        every = self._settings.repair_every
        if every is not None and self._transport.clock() - self._repaired_at >= every:
            self.trusted = False

    def paint(self, picture: Picture, definitions: Mapping[str, Rows]) -> None:
        self._persist(lambda: self._attempt(picture, definitions))

    def read(self, picture: Picture, definitions: Mapping[str, Rows]) -> list[bytes]:
        def work() -> list[bytes]:
            if not self.trusted:
                self._attempt(picture, definitions)
            self.trusted, rows = False, [b""] * self._settings.rows
            for screen in self._screens:
                for row, codes in screen.read(picture):
                    rows[row] += codes
            self.trusted = True
            return rows

        return self._persist(work)

    def _persist(self, work: Callable[[], Result]) -> Result:
        began = self._transport.clock()
        try:
            result = work()
        except DeviceError as error:
            self._cold = True
            failing, self._failing = self._failing, True
            if failing or self._transport.clock() - began > _NO_SECOND_TRY_AFTER:
                raise
            # Nobody knows how much arrived, so nothing is resent: the display is set up and painted anew.
            self._await_answer()
            result = work()
            self._log.warning(f"Repaired the display after a fault: {error}")
        if self._failing and not self._reset_asks:
            self.distrust()  # that was its first answer, so it may have come during the display's reset
            result = work()
        self._failing = False
        return result

    def _attempt(self, picture: Picture, definitions: Mapping[str, Rows]) -> None:
        transport, light = self._transport, as_rgb(picture.backlight)
        # Distrust comes first and is lifted last, so an exception at any point leaves a repair owed.
        repair, self.trusted = not self.trusted, False
        powered_since, transport._powered_since = transport._powered_since, None
        with transport._one_picture():
            if repair or light != self._light:
                # Before the reset, so that a dark display never flashes.
                on_device(transport.set_backlight, light)
                self._light = light
            if repair:
                self._repair(picture, definitions, powered_since)
            else:
                for screen in self._screens:
                    screen.paint(picture, definitions)
        self.trusted = True

    def _repair(self, picture: Picture, definitions: Mapping[str, Rows], powered_since: float | None) -> None:
        transport = self._transport
        on_device(transport.reset)
        pause = self._settings.profile.times.power_on_time * self._cold
        if powered_since is not None:
            pause -= transport.clock() - powered_since
        for screen in self._screens:
            screen.start(picture, definitions, clear=self._must_clear, pause=pause, cold=self._cold)
            pause = 0  # both controllers of a 40x4 share a supply
        self._must_clear = self._cold = False
        self._repaired_at = transport.clock()

    def _await_answer(self) -> None:
        clock = clock_of(self._transport)
        give_up = clock.now() + _PATIENCE
        while True:
            try:
                return on_device(self._transport.reset)
            except DeviceError:
                if clock.now() >= give_up:
                    raise
            clock.wait(_ASK_EVERY)

"""The service: one rotation of screens on one display. It is `status`, and with a listener `serve`."""

import math
import time
from contextlib import ExitStack, closing
from socket import socket

from ..display.display import Display, engine_of
from ..display.picture import Picture
from ..errors import DeviceError, ignoring
from ..opening.connecting import connect
from ..opening.request import request_for
from ..runtime.scheduler import ThreadScheduler
from ..runtime.sleeper import Sleeper
from ..transport.base import Transport
from .pages import page_screens
from .rotation import Frame, Rotation
from .settings import ServiceSettings
from .values import Values

# Seconds that the first picture waits for the fields: if it is the only one, and if not.
_FIRST_VALUES, _BRIEFLY = 2.0, 0.1
_DRAWING_SHARE = 0.05  # of the time at most, however often a client changes its screen
_LONGEST_REST = 0.2  # seconds between frames, for that
_BLIND_REPAIR_EVERY = 1.9  # just under two of the service's wake-ups


def run_service(
    device: str | None, settings: ServiceSettings, *, once: bool = False, serve: bool = False
) -> None:
    """Until Ctrl-C. A port in use or a missing library is reported before the display is touched."""
    with ExitStack() as stack:
        listener = None
        if serve:
            from .lcdproc.server import listen

            listener = stack.enter_context(listen(*settings.listen))
        request, values = request_for(device, {}), Values(settings)
        lcd = connect(device, share=True) if request.kind.can_share else connect(device)
        stack.callback(_close, lcd, None if once else settings.goodbye, blank=not once)
        if "repair_every" not in request.display:
            engine_of(lcd).repair_blindly(_BLIND_REPAIR_EVERY)
        stack.enter_context(closing(values)).start(_FIRST_VALUES if once else _BRIEFLY)
        service = stack.enter_context(closing(Service(lcd, settings, values, listener)))
        service.run(once)


def _close(lcd: Display, goodbye: list[str] | None, *, blank: bool) -> None:
    try:
        with ignoring(DeviceError), lcd.batch():
            if goodbye is not None:
                lcd.show(goodbye)
                engine_of(lcd).edit(lambda picture: picture._replace(screen_lit=None))
    finally:
        lcd.close(clear=blank and goodbye is None)


class Service:
    """Puts the rotation's frames on the display, and gives it the keys. That is one task on the scheduler."""

    def __init__(
        self, lcd: Display, settings: ServiceSettings, values: Values, listener: socket | None
    ) -> None:
        self._engine = engine = engine_of(lcd)
        self._scheduler = engine.scheduler
        # Clients live in real time, though a simulator does not.
        if listener and not engine.scheduler.has_thread:
            self._scheduler = ThreadScheduler(Transport())
            engine.on_close(self._scheduler.close)
        self._wall_clock = time.time if self._scheduler.has_thread else self._scheduler.clock
        screens = page_screens(settings, values, (lcd.cols, lcd.rows), self._wall_clock)
        self._rotation = Rotation(screens, self._scheduler.clock)
        self._listener, self._settings = listener, settings
        self._day_light = lcd.backlight
        self._is_night = False
        self._due = self._rested_at = -math.inf
        self._sleeper = Sleeper(self._scheduler)
        self._closed = False
        engine.on_close(self.close)

    def run(self, once: bool) -> None:
        """Until it or its display is closed, or an exception such as Ctrl-C comes."""
        if once:
            return self._paint(self._rotation.frame(self._scheduler.clock()))
        if self._listener:
            from .lcdproc.server import serve

            server = serve(
                self._listener, self._scheduler, self._rotation, self._engine.options, self._settings
            )
            self._engine.on_close(server.close)
        self._scheduler.add(self._step)
        self._engine.keys.reserve(self, self._scheduler.wake)
        while not self._closed:
            self._sleeper.sleep(math.inf)

    def close(self) -> None:
        self._closed = True
        self._scheduler.remove(self._step)
        self._engine.keys.release(self)
        self._sleeper.wake()

    def _step(self, now: float) -> float:
        while (key := self._engine.keys.take(self)) is not None:
            self._rotation.press(key)
        if self._rotation.changed:
            self._rotation.choose(now)  # clients hear of that at once, though the frame may wait
            self._due = min(self._due, self._rested_at)
        if now >= self._due:
            self._due = -math.inf  # so that a frame which fails is tried again
            frame, night_due = self._rotation.frame(now), self._keep_the_night(now)
            self._rested_at = now + min((self._scheduler.clock() - now) / _DRAWING_SHARE, _LONGEST_REST)
            self._engine.despite_outage(self._paint, frame)
            self._due = min(frame.until, night_due)
        return self._due

    def _paint(self, frame: Frame) -> None:
        def drawn(picture: Picture) -> Picture:
            # Asked under the display's lock, so that no frame follows the goodbye.
            return picture if self._closed else picture._replace(rows=frame.rows, screen_lit=frame.lit)

        self._engine.edit(drawn)

    def _keep_the_night(self, now: float) -> float:
        """It acts only as the night begins or ends, so that `hd44780 light` holds until then."""
        if not self._settings.night:
            return math.inf
        (start, length), local = self._settings.night, time.localtime()
        is_night = (local.tm_hour * 60 + local.tm_min - start) % 1440 < length
        if is_night != self._is_night:
            self._is_night = is_night
            self._engine.despite_outage(
                self._engine.edit, lambda picture: picture._replace(night=is_night, backlight=self._day_light)
            )
        return now + 60.01 - self._wall_clock() % 60  # just after the next whole minute

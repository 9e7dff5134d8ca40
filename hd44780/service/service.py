"""The service: one rotation of screens on one display. It is `status`, and with a listener `serve`."""

import math
import time
from collections.abc import Collection
from functools import partial
from socket import socket
from typing import TYPE_CHECKING

from .. import checks
from ..display.display import Display, engine_of
from ..display.keys import Repeat, keys_from
from ..display.picture import Picture
from ..errors import LCDError
from ..log import logger
from ..menu.views import Style
from ..runtime.scheduler import SLACK
from ..runtime.sleeper import Sleeper
from .actions import Actions
from .menu import FileMenu, MenuScreen
from .pace import EARLY, Pace
from .pages import screens
from .reloading import FollowedFile, short_message
from .reports import reports_on
from .rotation import MENU, Frame, Rotation
from .systemd import Notifier
from .values import Values

if TYPE_CHECKING:
    from .lcdproc.desk import Desk

_DRAWING_SHARE = 0.05  # of the time at most, however often a client changes its screen
_LONGEST_REST = 0.2  # seconds between frames, for that
_MISTAKE_SHOWS_FOR = 10.0  # seconds


class Service:
    """Puts the rotation's frames on the display, and gives it the keys. That is one task on the scheduler."""

    def __init__(
        self, lcd: Display, followed: FollowedFile, values: Values, pace: Pace, systemd: Notifier
    ) -> None:
        self._lcd, self._followed, self._values, self._pace = lcd, followed, values, pace
        self._engine, self._scheduler = engine_of(lcd), pace.scheduler
        self._size, wired = (lcd.cols, lcd.rows), self._engine.keys.wired
        self._actions = Actions(pace)
        self._menu = FileMenu(followed.settings.menu, values, self._actions, Style.for_keys(wired))
        self._pages = list(screens(followed.settings, values, self._size))
        self._rotation = Rotation([*self._pages, MenuScreen(self._menu, self._size, MENU)], pace.clock)
        self._rotation.key_handlers += [self._run_command_of, self._menu.open_by]
        self._desk: Desk | None = None
        self._systemd = systemd
        _warn_of_missing_keys(followed.settings.keys, wired)
        self._day_light = lcd.backlight
        self._is_night = False
        self._frame = Frame((), -math.inf)
        self._due = self._rested_at = self._tick_at = -math.inf
        self._sleeper = Sleeper(self._scheduler)
        self._closed = False
        self._engine.on_close(self.close)
        self._engine.report_fields, followed.wake = partial(reports_on, values), pace.wake

    def show_once(self) -> None:
        self._engine.edit(partial(self._drawn, self._rotation.frame(self._pace.clock())))

    def serve(self, listener: socket) -> None:
        from .lcdproc.charsets import Charset
        from .lcdproc.desk import Desk
        from .lcdproc.server import serve

        settings = self._followed.settings
        charset = Charset(settings.charset, self._engine.options.rom)
        self._desk = Desk(self._rotation, self._menu, self._size, charset, settings.heartbeat)
        self._engine.on_close(serve(listener, self._scheduler, self._desk).close)

    def run(self, seconds: float) -> None:
        """Or until it or its display is closed, or an exception such as Ctrl-C comes."""
        until = self._pace.clock() + seconds
        self._scheduler.add(self._step)
        self._engine.keys.reserve(self, self._scheduler.wake)
        while not self._closed and self._pace.clock() + SLACK < until:
            self._sleeper.sleep(until)

    def close(self) -> None:
        self._closed = True
        self._scheduler.remove(self._step)
        self._engine.keys.release(self)
        self._actions.close()
        self._sleeper.wake()

    def _step(self, now: float) -> float:
        rotation = self._rotation
        if is_tick := now + EARLY >= self._tick_at:
            self._tick_at = self._pace.after(1)
        if self._followed.has_changed(now, is_tick=is_tick):
            self._engine.despite_outage(self._reload)
        if self._values.update(now, is_tick=is_tick):
            self._keep_the_night()
            rotation.choose(now)
            rotation.changed |= rotation.shown.shows_fields
        elif rotation.changed:
            rotation.choose(now)  # clients hear of that at once, though the frame may wait
        broker = self._values.broker
        while (key := self._engine.keys.take(self)) is not None:
            rotation.choose(now)
            if broker and not isinstance(rotation.shown, MenuScreen) and not isinstance(key, Repeat):
                broker.tell_of_key(key)
            rotation.press(key)
            self._due = -math.inf
        if rotation.changed:
            self._due = min(self._due, self._rested_at)
        if is_due := now >= self._due:
            self._frame = self._next_frame(now)
        if is_tick:
            self._engine.edit_and_keep_up(partial(self._drawn, self._frame))
        elif is_due:
            self._engine.despite_outage(self._engine.edit, partial(self._drawn, self._frame))
        while self._actions.news:
            self._engine.despite_outage(lambda: self._lcd.notify(self._actions.news.pop(), id=self))
        self._systemd.report(now)
        due = min(self._due, self._tick_at, self._values.due, self._followed.due, self._systemd.due)
        return min(due, broker.step(now)) if broker else due

    def _reload(self) -> None:
        try:
            self._followed.reload()
        except LCDError as error:
            logger().warning("%s The service goes on as it was.", checks.printable(error))
            return self._lcd.notify(
                short_message(error, self._followed.path), seconds=_MISTAKE_SHOWS_FOR, id=self._followed
            )
        settings = self._followed.settings
        self._values.use(settings)
        self._menu.use(settings.menu)
        before, self._pages = self._pages, list(screens(settings, self._values, self._size))
        for page in self._pages:
            page.condition.resume(old.condition for old in before)
        self._rotation.replace(before, self._pages)
        if self._desk:
            self._desk.use(settings)
        _warn_of_missing_keys(settings.keys, self._engine.keys.wired)
        self._lcd.dismiss(self._followed)

    def _next_frame(self, now: float) -> Frame:
        self._due, began = -math.inf, self._pace.clock()  # so that a frame which fails is tried again
        frame = self._rotation.frame(max(now, began))
        self._rested_at = began + min((self._pace.clock() - began) / _DRAWING_SHARE, _LONGEST_REST)
        self._due = frame.until
        return frame

    def _drawn(self, frame: Frame, picture: Picture) -> Picture:
        if self._closed:  # asked under the display's lock, so that no frame follows the goodbye
            return picture
        return picture._replace(rows=frame.rows, screen_lit=frame.lit, alert_light=frame.alert_light)

    def _run_command_of(self, key: str) -> bool:
        if command := self._followed.settings.keys.get(key):
            self._actions.run(command)
        return bool(command)

    def _keep_the_night(self) -> None:
        """It acts only as the night begins or ends, so that `hd44780 light` holds until then."""
        night, dark_when = self._followed.settings.night, self._followed.settings.dark_when
        is_night = bool(dark_when and dark_when.holds(self._values.latest))
        if night:
            (start, length), local = night, time.localtime(self._pace.wall_clock())
            is_night |= (local.tm_hour * 60 + local.tm_min - start) % 1440 < length
        if is_night != self._is_night:
            self._is_night = is_night
            self._engine.despite_outage(
                self._engine.edit, lambda picture: picture._replace(night=is_night, backlight=self._day_light)
            )


def _warn_of_missing_keys(named: Collection[str], wired: Collection[str]) -> None:
    keys = keys_from(wired)
    for key in named:
        if keys and key not in keys:
            logger().warning("[keys] has %r, but this display's keys are: %s.", key, ", ".join(keys))

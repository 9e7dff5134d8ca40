"""The status service: pages of figures, the night, and a last word."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from ..display.display import Display, stage_of
from ..runtime.alarm import Alarm
from ..runtime.scheduler import Helper
from .fields import Fields
from .figures import FIELDS, Figures
from .pages import Pages, default_page
from .settings import Page, ServiceSettings

# Seconds that the first picture waits for the user's fields: if it is the only one, and if not.
_FIRST_VALUES, _BRIEFLY = 2.0, 0.1


class Status:
    def __init__(self, settings: ServiceSettings, own_pages: list[Page]) -> None:
        """It is made before the display is opened, so that a missing library disturbs nothing."""
        self._settings, self._own_pages = settings, own_pages
        self._names = (
            {name for page in own_pages for line in page.lines for name in line.names}
            if own_pages
            else {*FIELDS}
        )
        self._figures = Figures(self._names - settings.sources.keys())
        self._visible = True
        self._wake: Callable[[], None] = lambda: None
        self._is_night: bool | None = None

    def open(self, lcd: Display, stack: ExitStack) -> None:
        """`stack` ends the fields' commands."""
        settings, self._lcd, self._day_light = self._settings, lcd, lcd.backlight
        self._pages = Pages(self._own_pages or [default_page(lcd.cols, settings.fields)], lcd.cols, lcd.rows)
        self._fields = Fields(
            {name: source for name, source in settings.sources.items() if name in self._names}
        )
        stack.callback(self._fields.close)

    @property
    def turn_seconds(self) -> float | None:
        """How long the user's own pages take, if there are any."""
        return self._pages.seconds if self._own_pages else None

    def set_visible(self, visible: bool) -> None:
        """From any thread. Pages that are covered cost nothing, and begin again with the first."""
        if visible != self._visible:
            self._visible = visible
            self._wake()

    def show_once(self) -> None:
        self._fields.await_first(_FIRST_VALUES)
        self._lcd.show(self._pages.render(self._values(0), 0)[0])

    def run(self, helper: Helper) -> None:
        """By `helper`'s clock, until an exception such as Ctrl-C ends it."""
        updater = stage_of(self._lcd).updater
        alarm, began, visible_since = Alarm(helper, updater.tend), helper.clock(), None
        self._wake = alarm.ring
        self._fields.await_first(_BRIEFLY)
        while True:
            # A clock's figures turn just after the whole second or minute, so that is when to look.
            now = helper.clock()
            wall = time.time() if helper.real_time else now
            due = now + 60.01 - wall % 60 if self._settings.night else math.inf
            self._keep_the_night()
            visible_since = None if not self._visible else now if visible_since is None else visible_since
            if visible_since is not None:
                lines, lasts = self._pages.render(self._values(now - began), now - visible_since)
                updater.despite_outage(self._lcd.show, lines)
                due = now + min(lasts + 0.001, 1.01 - wall % 1)
            alarm.wait(due)

    def _values(self, t: float) -> dict[str, Any]:
        return self._figures.at(t) | self._fields.values()

    def _keep_the_night(self) -> None:
        """Only as it begins or ends, so that `hd44780 light` holds until then."""
        if not self._settings.night:
            return
        (start, length), now, stage = self._settings.night, time.localtime(), stage_of(self._lcd)
        night = (now.tm_hour * 60 + now.tm_min - start) % 1440 < length
        if night != self._is_night:
            self._is_night = night
            stage.updater.despite_outage(
                stage.edit_with_times,
                lambda picture: picture._replace(night=night, backlight=self._day_light),
            )

"""What shows while a function is slow to give a menu's items."""

import math

from .. import widgets
from ..display.display import Display, engine_of, loop_of
from ..display.picture import Picture, as_rows

_PATIENCE = 0.3
_FRAME = 0.25


class Spinner:
    """The scheduler draws it, since the menu's own thread may be the one that waits."""

    def __init__(self, lcd: Display, menu: object, title: str) -> None:
        self._engine, self._loop = engine_of(lcd), loop_of(lcd)
        self.menu, self._title, self._size = menu, title, (lcd.cols, lcd.rows)
        self._shows_at = self._engine.scheduler.clock() + _PATIENCE
        self._ended = False
        self.keys: list[str] = []  # pressed meanwhile
        self._engine.scheduler.add(self._step)

    def end(self) -> bool:
        """Returns whether the wait was long."""
        self._ended = True
        self._engine.scheduler.remove(self._step)
        return self._engine.scheduler.clock() >= self._shows_at

    def _step(self, now: float) -> float:
        def drawn(picture: Picture) -> Picture:
            # Asked under the display's lock, so that no spinner follows the list.
            return picture if self._ended else picture._replace(rows=as_rows((line,), *self._size))

        if self._loop.stopped:
            self.end()
            return math.inf
        if now < self._shows_at:
            return self._shows_at
        line = widgets.fit(self._title, self._size[0] - 1) + widgets.spinner(now - self._shows_at)
        self._engine.despite_outage(self._engine.edit, drawn)
        return now + _FRAME - (now - self._shows_at) % _FRAME

"""The fields that anything names: the built-in ones, and the user's own."""

import math
import os
from typing import Any

from ..errors import NotSupportedError
from ..log import logger
from .figures import Figures, psutil_for
from .pace import EARLY, Pace
from .readers import Reader
from .readings import Figure, Formula, Readings
from .settings import ServiceSettings

_LOOK_EVERY = 0.01  # seconds, for the first readings


def check_host(settings: ServiceSettings) -> None:
    names = settings.names_in_use()
    psutil_for(names - settings.sources.keys())
    for name in sorted(settings.sources.keys() - names):
        if settings.sources[name].kind == "function":
            logger().warning("Nothing names the field %s, so its function is not called.", name)
    for name in names & settings.sources.keys():
        if settings.sources[name].kind in ("command", "follow") and not hasattr(os, "killpg"):
            raise NotSupportedError(
                f"The field {name} runs a command, which needs Linux or macOS. Here, use a file in its place."
            )


class Values:
    def __init__(self, settings: ServiceSettings, pace: Pace) -> None:
        names = settings.names_in_use()
        self._pace, self._now = pace, pace.clock()
        self._has_news = False
        self.due = -math.inf  # of the next `update`
        self._all: dict[str, Readings] = {}
        figures = Figures(names - settings.sources.keys(), pace)
        for name, source in (figures.sources | settings.sources).items():
            if name not in names:
                continue
            if source.kind == "value":  # it follows the fields that it names
                self._all[name] = Formula(source.target, [self._all[each] for each in source.target.names])
            elif source.kind == "figure":
                self._all[name] = Figure(source, pace)
            else:
                self._all[name] = Reader(name, source, pace, self._tell)
        self._readers = [each for each in self._all.values() if isinstance(each, Reader)]
        self._formulas = [each for each in self._all.values() if isinstance(each, Formula)]
        # These must not miss a reading while their page is hidden.
        self._watched = {name for each in settings.templates() for name in each.graphs}
        self._watched |= names & {"low_voltage"}

    def await_first(self, seconds: float) -> None:
        clock = self._pace.clock
        give_up = clock() + seconds
        self.update(clock(), is_tick=True)
        while clock() < give_up and not all(reader.count for reader in self._readers):
            self._pace.scheduler.pass_time(clock() + _LOOK_EVERY)
        self.update(clock(), is_tick=True)

    def update(self, now: float, *, is_tick: bool) -> bool:
        """Start the readings that are due. Returns whether a value may have changed."""
        self._now = now
        if not (is_tick or self._has_news or now + EARLY >= self.due):
            return False
        self._has_news = False
        for reader in self._readers:
            if reader.is_idle.is_set() and now + EARLY >= reader.due:
                reader.start_a_try()
        # One that is overdue is still busy, and will tell when it has finished.
        self.due = min((each.due for each in self._readers if each.due > now + EARLY), default=math.inf)
        for name in self._watched:
            self.shown(name)
        for formula in self._formulas:
            formula.work_out(self.latest)
        return True

    def shown(self, name: str) -> Any:
        return self._all[name].shown(self._now)

    def latest(self, name: str) -> Any:
        return self._all[name].latest(self._now)

    def is_awaited(self, name: str) -> bool:
        return self._all[name].is_awaited

    def history(self, name: str) -> tuple[Any, ...]:
        return tuple(self._all[name].history)

    def close(self) -> None:
        for reader in self._readers:
            reader.close()

    def _tell(self) -> None:
        self._has_news = True
        self._pace.wake()

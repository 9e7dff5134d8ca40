"""The fields that anything names: the built-in ones, and the user's own."""

import math
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..display.display import Display
from ..errors import NotSupportedError
from ..log import logger
from . import pace as pacing
from .commands import can_run
from .figures import Figures, psutil_for
from .mqtt.settings import MqttSettings
from .mqtt.subscription import Subscription
from .pace import EARLY, Pace
from .readers import Reader
from .readings import Figure, Formula, Readings, Source
from .receiver import Receiver
from .settings import ServiceSettings

if TYPE_CHECKING:
    from .mqtt.connection import Connection

_LOOK_EVERY = 0.01  # seconds, for the first readings
_REST = 0.05  # seconds from one piece of news to the next, so that a flood is not drawn value by value


def check_host(settings: ServiceSettings) -> None:
    names = settings.names_in_use()
    psutil_for(names - settings.sources.keys())
    if settings.mqtt:
        import_module(".mqtt.connection", __package__)  # which needs paho
    for name in sorted(settings.sources.keys() - names):
        if settings.sources[name].kind == "function":
            logger().warning("Nothing names the field %s, so its function is not called.", name)
    for name in names & settings.sources.keys():
        if settings.sources[name].kind in ("command", "follow") and not can_run():
            raise NotSupportedError(
                f"The field {name} runs a command, which needs Linux or macOS. Here, use a file in its place."
            )


class Values:
    def __init__(self, settings: ServiceSettings, pace: Pace, lcd: Display | None = None) -> None:
        """With `lcd`, the connection that fields need to a broker serves that display too."""
        self._lcd = lcd
        self.broker: Connection | None = None
        self._pace, self._now = pace, pace.clock()
        self._has_news, self._rests_until = False, -math.inf
        self._figures = Figures(pace)
        self.readings: dict[str, Readings] = {}
        self.use(settings)

    def use(self, settings: ServiceSettings) -> None:
        """A field whose source is as before keeps its readings."""
        names = settings.names_in_use()
        sources = self._figures.sources(names - settings.sources.keys()) | settings.sources
        before, self.readings, self.settings = self.readings, {}, settings
        for name, source in sources.items():
            if name in names:
                is_kept = name in before and before[name].source == source
                self.readings[name] = before.pop(name) if is_kept else self._new(name, source)
        for readings in before.values():
            readings.close()
        if self.broker and self.broker.settings != settings.mqtt:
            self.broker.close()
            self.broker = None
        self.broker = self.broker or (settings.mqtt and self._connect(settings.mqtt))
        if self.broker:
            self.broker.subscribe([each for each in self.readings.values() if isinstance(each, Subscription)])
        self.due = -math.inf  # of the next `update`
        self._readers = [each for each in self.readings.values() if isinstance(each, Reader)]
        self._formulas = [each for each in self.readings.values() if isinstance(each, Formula)]
        # These must not miss a reading while their page is hidden.
        self._watched = {name for each in settings.templates() for name in each.graphs}
        self._watched |= names & {"low_voltage"}

    def await_first(self, seconds: float) -> None:
        clock = self._pace.clock
        give_up = clock() + seconds
        self.update(clock(), is_tick=True)
        awaited: list[Readings] = [each for each in self.readings.values() if isinstance(each, Receiver)]
        awaited += [self.broker.state] if self.broker else []
        while clock() < give_up and not all(each.count for each in awaited):
            self._pace.scheduler.pass_time(clock() + _LOOK_EVERY)
        self.update(clock(), is_tick=True)

    def update(self, now: float, *, is_tick: bool) -> bool:
        """Start the readings that are due. Returns whether a value may have changed."""
        self._now = now
        if self._has_news:
            self.due = min(self.due, self._rests_until)
        if not is_tick and now + EARLY < self.due:
            return False
        if self._has_news:
            self._has_news, self._rests_until = False, now + _REST
        for reader in self._readers:
            if reader.is_idle.is_set() and now + EARLY >= reader.due:
                reader.start_a_try()
        # One that is overdue is still busy, and will tell when it has finished.
        self.due = min((each.due for each in self._readers if each.due > now + EARLY), default=math.inf)
        for name in self._watched:
            self.shown(name)
        for formula in self._formulas:
            formula.work_out(self.readings, now)
        return True

    def shown(self, name: str) -> Any:
        return self.readings[name].shown(self._now)

    def latest(self, name: str) -> Any:
        return self.readings[name].latest(self._now)

    def is_awaited(self, name: str) -> bool:
        return self.readings[name].is_awaited

    def history(self, name: str) -> tuple[Any, ...]:
        return tuple(self.readings[name].history)

    def close(self) -> None:
        if self.broker:
            self.broker.close()
        for readings in self.readings.values():
            readings.close()

    def _connect(self, settings: MqttSettings) -> "Connection | None":
        from .mqtt.connection import Connection
        from .mqtt.display import DisplayConnection

        if pacing.seconds_under_test is not None:
            return None  # a test of the file must not pose as the real display
        if self._lcd is None:
            return Connection(settings)
        return DisplayConnection(settings, self._lcd, self._pace)

    def _new(self, name: str, source: Source) -> Readings:
        if source.kind == "value":
            return Formula(source)
        if source.kind == "figure":
            return Figure(source, self._pace)
        return (Subscription if source.kind == "mqtt" else Reader)(name, source, self._pace, self._tell)

    def _tell(self) -> None:
        had_news, self._has_news = self._has_news, True
        if not had_news:
            self._pace.wake()

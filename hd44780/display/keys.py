"""Keys are names in one queue, whatever made them. On the way in, a key wakes the light or ends a message."""

from __future__ import annotations

import math
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from .. import checks
from ..log import logger
from . import layers
from .buttons import Repeat
from .helper import SLACK, TEND_EVERY, Alarm, Helper
from .picture import Picture
from .updater import Updater

_MOST_WAITING = 32
_VIRTUAL_NAP = (
    0.0002  # real seconds: on a virtual clock, only another thread may be left to end an endless wait
)


def check_key(key: object) -> str:
    if not isinstance(key, str):
        raise TypeError(f"A key is a str, such as 'select', not {checks.echo(key)}.")
    return key


class KeySource(Protocol):
    def listen(self, helper: Helper, press: Callable[[str], None]) -> None:
        """Begin to read the hardware, on the helper's thread."""

    def close(self) -> None: ...


class Keys:
    def __init__(self, updater: Updater, helper: Helper, sleep_after: float | None) -> None:
        self._updater, self._helper, self._sleep_after = updater, helper, sleep_after
        self._queue: deque[str] = deque(maxlen=_MOST_WAITING)
        self._sources: list[KeySource] = []
        self._listening = False
        self._starting = threading.RLock()
        self._alarms: dict[object, Alarm] = {}  # of whoever waits for a key
        self._owner: object = None  # a loop that has reserved the keys
        self._swallowed: str | None = None  # the last key, if it went no further; nor do its repeats

    def add(self, source: KeySource) -> None:
        with self._starting:
            self._sources.append(source)
            if self._listening:
                source.listen(self._helper, self.press)
                self._helper.poke()

    def listen(self) -> None:
        with self._starting:
            was_listening, self._listening = self._listening, True
            for source in () if was_listening else self._sources:
                source.listen(self._helper, self.press)
        if self._sources:
            self._helper.poke()  # every time, since a forked child has no helper yet

    def press(self, key: str) -> None:
        if isinstance(key, Repeat) and key == self._swallowed:
            return
        picture = self._updater.picture
        top = picture.layers[-1] if picture.layers else None
        wakes = layers.is_dark_with_sleep(picture)
        # A key that was down before the message came is no answer to it.
        dismissed = None if wakes or isinstance(key, Repeat) else top

        def pressed(picture: Picture) -> Picture:
            picture = layers.woken(picture, self._helper.clock(), self._sleep_after)
            return layers.without_layers(
                picture, lambda layer: dismissed is not None and layer.id == dismissed.id
            )

        if dismissed or self._sleep_after is not None:
            self._updater.despite_outage(self._updater.edit, pressed)
            self._helper.poke()
        if dismissed and dismissed.on_dismiss:
            try:
                dismissed.on_dismiss()
            except Exception:  # this may be any thread, and none of them is waiting for a result
                logger().exception("on_dismiss has failed.")
        self._swallowed = key if wakes or (top and top.priority > 0) else None
        if self._swallowed is None:
            self._queue.append(key)
            self._ring()

    def reserve(self, owner: object, alarm: Alarm) -> None:
        """Until `release`, keys go to this owner and not to `wait`."""
        self._owner, self._alarms[owner] = owner, alarm
        self.listen()

    def release(self, owner: object) -> None:
        self._alarms.pop(owner, None)
        if self._owner is owner:
            self._owner = None
            self._ring()

    def waiting(self, owner: object) -> int:
        return len(self._queue) if self._owner is owner else 0

    def take(self, owner: object) -> str | None:
        with suppress(IndexError):
            return self._queue.popleft() if self._owner is owner else None
        return None

    def wait(self, until: float, owner: object) -> str | None:
        """`owner` is the loop, if the caller is its `on_key`. The display is kept in repair meanwhile."""
        helper, alarm = self._helper, Alarm(self._helper)
        try:
            self._alarms[alarm] = alarm
            self.listen()
            timed_out = False
            while not self._updater.picture.closed:
                key = self.take(owner if self._owner is owner else None)
                if key is not None or timed_out:
                    return key
                self._updater.tend()
                alarm.wait(min(until, helper.clock() + TEND_EVERY), nap=_VIRTUAL_NAP * (until == math.inf))
                timed_out = helper.clock() + SLACK >= until
            return None
        finally:
            self._alarms.pop(alarm, None)

    def close(self) -> None:
        self._ring()
        for source in self._sources:
            source.close()

    def _ring(self) -> None:
        for alarm in list(self._alarms.values()):
            alarm.ring()

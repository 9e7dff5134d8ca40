"""Keys are names in one queue, whatever made them. On the way in, a key wakes the light or ends a message."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Protocol

from ... import checks
from ...errors import let_signals_through
from ...log import logger
from ...runtime.alarm import Alarm
from ...runtime.forks import ForkAware
from ...runtime.scheduler import SLACK, Helper
from ..painting.updater import Updater
from ..picture import Picture, layers
from .buttons import Repeat

_MOST_WAITING = 32


def check_key(key: object) -> str:
    if not isinstance(key, str):
        raise TypeError(f"A key is a str, such as 'select', not {checks.echo(key)}.")
    return key


def call_on_dismiss(on_dismiss: Callable[[], object] | None) -> None:
    try:
        if on_dismiss:
            on_dismiss()
    except Exception as error:  # this may be any thread, and none of them is waiting for a result
        let_signals_through(error)
        logger().exception("on_dismiss has failed.")


class KeySource(Protocol):
    names: Collection[str]

    def listen(self, helper: Helper, press: Callable[[str], None], wired: Collection[str]) -> None:
        """Begin to read the hardware, on the helper's thread. `wired` holds the names of all sources."""

    def close(self) -> None: ...


class Keys(ForkAware):
    def __init__(self, updater: Updater, helper: Helper, sleep_after: float | None) -> None:
        self._updater, self._helper, self._sleep_after = updater, helper, sleep_after
        self._queue: deque[str] = deque(maxlen=_MOST_WAITING)
        self._sources: list[KeySource] = []
        self._wired: set[str] = set()
        self._listening = False
        self._wakers: dict[object, Callable[[], None]] = {}  # of whoever waits for a key
        self._owner: object = None  # a loop or a server that has reserved the keys
        # The last key, if it only woke the light or ended an urgent message. Its repeats are dropped too.
        self._swallowed: str | None = None
        super().__init__()

    def in_child(self) -> None:
        self._listening &= not self._helper.real_time  # the keys stay with the parent, until the child asks

    def add(self, source: KeySource) -> None:
        self._sources.append(source)
        self._wired.update(source.names)
        if self._listening:
            self._listen_to([source])

    def listen(self) -> None:
        was_listening, self._listening = self._listening, True
        if not was_listening:
            self._listen_to(self._sources)

    def _listen_to(self, sources: list[KeySource]) -> None:
        for source in sources:
            source.listen(self._helper, self.press, self._wired)
            self._helper.poke()

    def press(self, key: str) -> None:
        if isinstance(key, Repeat) and key == self._swallowed:
            return
        picture = self._updater.picture
        message = picture.layers[-1] if picture.layers and picture.layers[-1].is_message else None
        wakes = layers.waits_for_a_key(picture)
        # A key that has been held since before the message came is no answer to it.
        dismissed = None if wakes or isinstance(key, Repeat) else message

        def pressed(picture: Picture) -> Picture:
            picture = layers.woken(picture, self._helper.clock(), self._sleep_after, by_key=True)
            return layers.without_layers(picture, lambda layer: bool(dismissed and layer.id == dismissed.id))

        if dismissed or picture.night or self._sleep_after is not None:
            self._updater.despite_outage(self._updater.edit, pressed)
            self._helper.poke()
        call_on_dismiss(dismissed.on_dismiss if dismissed else None)
        self._swallowed = key if wakes or (message and message.priority > 0) else None
        if self._swallowed is None:
            next((layer.on_key for layer in reversed(picture.layers) if layer.on_key), self._enqueue)(key)

    def _enqueue(self, key: str) -> None:
        self._queue.append(key)
        self._ring()

    def reserve(self, owner: object, wake: Callable[[], None]) -> None:
        """Until `release`, keys go to this owner and not to `wait`."""
        self._owner, self._wakers[owner] = owner, wake
        self.listen()

    def release(self, owner: object) -> None:
        self._wakers.pop(owner, None)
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
        helper, alarm = self._helper, Alarm(self._helper, self._updater.tend)
        try:
            self._wakers[alarm] = alarm.ring
            self.listen()
            timed_out = False
            while not self._updater.picture.closed:
                key = self.take(owner if self._owner is owner else None)
                if key is not None or timed_out:
                    return key
                alarm.wait(until, naps=until == math.inf)
                timed_out = helper.clock() + SLACK >= until
            return None
        finally:
            self._wakers.pop(alarm, None)

    def close(self) -> None:
        self._ring()
        for source in self._sources:
            source.close()

    def _ring(self) -> None:
        for wake in list(self._wakers.values()):
            wake()

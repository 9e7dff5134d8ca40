"""Keys are names in one queue, whatever made them. On the way in, a key wakes the light or ends a message."""

import math
from collections import deque
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress

from ...runtime.forks import ForkAware
from ...runtime.scheduler import SLACK, Scheduler
from ...runtime.sleeper import Sleeper
from ..options import Options
from ..painting.updater import Updater
from ..picture import Layer, Picture, layers
from . import Repeat, Reply

Press = Callable[[str], None]

_MOST_WAITING = 32


class KeySource:
    names: Collection[str] = ()  # of its buttons, since a long press stands in for a missing `back`
    pins: Collection[object] = ()  # which a guest must leave alone

    def listen(self, scheduler: Scheduler, press: Press, wired: Collection[str]) -> None:
        """Begin to read the hardware, on the scheduler. `wired` holds the names of all sources."""

    def close(self) -> None:
        """It may be called twice."""


class KeyQueue(ForkAware):
    """A *taker*, such as a loop or the service, reserves the keys. With none, they are for `wait`."""

    def __init__(self, updater: Updater, scheduler: Scheduler, options: Options) -> None:
        self._updater, self._scheduler, self._sleep_after = updater, scheduler, options.sleep_after
        self._queue: deque[str] = deque(maxlen=_MOST_WAITING)
        self._sources: list[KeySource] = []
        self.wired: set[str] = set()  # the buttons and the knob, by their names in a spec
        self.pass_waking_key = options.pass_waking_key  # a guest adds its owner's
        self._listening = False
        self._takers: dict[object, Callable[[], None]] = {}  # how to wake each; the newest gets the keys
        self._watchers: set[Callable[[], None]] = set()  # how to wake each call that waits
        # The last key, if it only woke the light or ended an urgent message. Its repeats are dropped too.
        self._swallowed: str | None = None
        super().__init__()

    def in_child(self) -> None:
        self._listening = False  # the keys stay with the parent, until the child asks

    def add(self, source: KeySource) -> None:
        self._sources.append(source)
        self.wired.update(source.names)
        if self._listening:
            source.listen(self._scheduler, self.press, self.wired)

    def listen(self) -> None:
        was_listening, self._listening = self._listening, True
        if not was_listening:
            for source in self._sources:
                source.listen(self._scheduler, self.press, self.wired)

    def press(self, key: str, *, ends_message: bool = True) -> None:
        is_held = isinstance(key, Repeat)
        if is_held and key == self._swallowed:
            return
        picture = self._updater.picture
        message = layers.message_on_top(picture) if ends_message else None
        passes = self.pass_waking_key or layers.guest_takes_waking_key(picture)
        only_wakes = layers.waits_for_a_key(picture) and not passes
        # A key that has been held since before the message came is no answer to it.
        answered = None if only_wakes or is_held else message
        if answered or picture.night or self._sleep_after is not None:
            self.wake_light(ending=answered)
        is_swallowed = only_wakes or (message and message.priority > 0)
        self._swallowed = key if is_swallowed else None
        for layer in reversed(picture.layers):
            takes_keys = layer is answered or not layer.is_message
            if takes_keys and layer.on_key and layer.on_key(None if is_swallowed else key):
                return
        if not is_swallowed:
            self._queue.append(Reply(key) if answered else key)
            self._wake_all()

    def wake_light(self, *, ending: Layer | None = None) -> None:
        """As a key does, which may also end a message and so call its `on_dismiss`."""

        def pressed(picture: Picture) -> Picture:
            picture = layers.woken(picture, self._scheduler.clock(), self._sleep_after, by_key=True)
            return layers.without_layers(picture, lambda layer: bool(ending and layer.id == ending.id))

        self._updater.despite_outage(self._updater.edit, pressed)
        self._scheduler.wake()
        if ending and ending.on_dismiss:
            self._scheduler.call_back(ending.on_dismiss)

    def reserve(self, taker: object, wake: Callable[[], None]) -> None:
        """Until `release`, keys go to this taker. Afterwards the one before it has them again."""
        self._takers[taker] = wake
        self.listen()

    def release(self, taker: object) -> None:
        if self._takers.pop(taker, None):
            self._wake_all()

    def waiting(self, taker: object) -> int:
        return len(self._queue) if self._taker() is taker else 0

    def take(self, taker: object) -> str | None:
        with suppress(IndexError):
            return self._queue.popleft() if self._taker() is taker else None
        return None

    def wait(self, until: float, taker: object) -> str | None:
        """`taker` is the loop, if the caller is its `on_key`. The display is kept in repair meanwhile."""
        sleeper = Sleeper(self._scheduler)
        with self.watched(sleeper.wake):
            timed_out = False
            while not self.closed:
                key = self.take(taker if taker in self._takers else None)
                if key is not None or timed_out:
                    return key
                sleeper.sleep(until, yields=until == math.inf)
                timed_out = self._scheduler.clock() + SLACK >= until
            return None

    @contextmanager
    def watched(self, wake: Callable[[], None]) -> Iterator[None]:
        """Meanwhile, `wake` is called for each key, and at the display's end."""
        try:
            self._watchers.add(wake)
            self.listen()
            yield
        finally:
            self._watchers.discard(wake)

    @property
    def closed(self) -> bool:
        return self._updater.picture.closed

    def clear(self) -> None:
        self._queue.clear()

    def close(self) -> None:
        self._wake_all()
        for source in self._sources:
            source.close()

    def _taker(self) -> object:
        return next(reversed(self._takers.copy()), None)

    def _wake_all(self) -> None:
        for wake in (*self._takers.copy().values(), *self._watchers.copy()):
            wake()

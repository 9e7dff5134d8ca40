"""A display's working parts, put together: the picture, the helper thread and the keys."""

from __future__ import annotations

import math
import weakref
from collections.abc import Hashable
from functools import partial

from ..transport.base import Transport
from . import layers
from .helper import TEND_EVERY, Helper
from .key_sources import BoardKeys
from .keys import Keys
from .picture import Edit, Layer, Picture
from .updater import Updater

_simulated: set[weakref.ref[Stage]] = set()


def simulated_stages() -> list[Stage]:
    """Those on a virtual clock, which have no helper thread. A simulator does its work for them."""
    stages = [reference() for reference in _simulated.copy()]
    return [stage for stage in stages if stage and not stage.updater.picture.closed]


class Stage:
    """No part refers back to this one, so a display that is dropped unclosed frees its bus at once."""

    def __init__(self, transport: Transport, updater: Updater, sleep_after: float | None) -> None:
        self.transport, self.updater, self._sleep_after = transport, updater, sleep_after
        self.helper = Helper(transport, updater.tend)
        self.helper.tasks.append(partial(_keep_time, updater))
        self.helper.at_exit = partial(updater.despite_outage, updater.edit, _without_messages)
        self.keys = Keys(updater, self.helper, sleep_after)
        board = BoardKeys(transport, updater)
        self.wired_keys = board.wired
        if transport.key_names:
            self.keys.add(board)
        if not self.helper.real_time:
            _simulated.add(weakref.ref(self, _simulated.discard))

    def begin(self) -> None:
        """Initialise the display, and paint the first picture."""
        self.updater.edit(lambda picture: picture)
        if self._sleep_after is not None:
            self._edit_with_times(self._woken)
            self.keys.listen()

    def post(self, message: Layer) -> None:
        self._edit_with_times(lambda picture: self._woken(layers.with_layer(picture, message)))
        if message.on_dismiss:
            self.keys.listen()

    def dismiss(self, id: Hashable) -> None:
        self._edit_with_times(
            lambda picture: layers.without_layers(picture, lambda layer: id in (None, layer.id))
        )

    def press(self, key: str) -> None:
        self.keys.press(key)
        if not self.helper.real_time:  # no thread will take the key, or end what it has begun
            self.helper.run_due()

    def close(self, clear: bool) -> None:
        """If Ctrl-C cuts this short, another call finishes it."""

        def closed(picture: Picture) -> Picture:
            return _without_messages(picture.blanked() if clear else picture)._replace(closed=True)

        self.helper.close(wait=not self.updater.held_here())  # it may be waiting for that lock
        try:
            self.updater.edit(closed, closing=True)
        finally:
            self.keys.close()

    def _woken(self, picture: Picture) -> Picture:
        return layers.woken(picture, self.helper.clock(), self._sleep_after)

    def _edit_with_times(self, edit: Edit) -> None:
        try:
            self.updater.edit(lambda picture: layers.at_time(edit(picture), self.helper.clock()))
        finally:
            self.helper.poke()


def _without_messages(picture: Picture) -> Picture:
    return picture._replace(layers=())


def _keep_time(updater: Updater, now: float) -> float:
    if layers.at_time(updater.picture, now) != updater.picture:
        updater.despite_outage(updater.edit, lambda picture: layers.at_time(picture, now))
    # A message that ended during an outage is still on the glass, so the helper stays to tend it.
    return min(layers.next_change(updater.picture, now), now + TEND_EVERY if updater.failing else math.inf)

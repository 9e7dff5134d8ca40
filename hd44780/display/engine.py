"""A display's working parts, put together: the picture, the helper thread and the keys."""

from __future__ import annotations

import math
import weakref
from collections.abc import Callable, Hashable
from functools import partial

from ..runtime.held_log import HeldLog
from ..runtime.scheduler import TEND_EVERY, Helper
from ..transport.base import Transport
from .keys.queue import Keys
from .keys.sources import BoardKeys
from .options import Options
from .painting.background import BackgroundUpdater
from .painting.updater import AnyPainter, Updater
from .picture import Edit, Layer, Picture, layers

_simulated: set[weakref.ref[Stage]] = set()


def simulated_stages() -> list[Stage]:
    """Those on a virtual clock, which have no helper thread. A simulator does its work for them."""
    stages = [reference() for reference in _simulated.copy()]
    return [stage for stage in stages if stage and not stage.updater.picture.closed]


def new_updater(options: Options, picture: Picture, painter: AnyPainter, log: HeldLog) -> Updater:
    return (BackgroundUpdater if options.background else Updater)(picture, painter, log)


class Stage:
    """No part refers back to this one, so a display that is dropped frees its bus, unless its helper runs."""

    def __init__(self, transport: Transport, options: Options, updater: Updater) -> None:
        self.transport, self.options, self.updater = transport, options, updater
        self.helper = Helper(transport, updater.tend, partial(_keep_time, updater))
        self.helper.at_exit = partial(updater.despite_outage, updater.edit, _without_layers)
        self.keys = Keys(updater, self.helper, options.sleep_after)
        self.closers: list[Callable[[], None]] = []  # of what else ends with the display
        if transport.key_names:
            self.keys.add(BoardKeys(transport, updater))
        if not self.helper.real_time:
            _simulated.add(weakref.ref(self, _simulated.discard))

    def begin(self) -> None:
        """Initialise the display, and paint the first picture."""
        self.updater.flush()
        if isinstance(self.updater, BackgroundUpdater):
            self.updater.start(self.helper)
        if self.options.sleep_after is not None:
            self.edit_with_times(self.woken)
            self.keys.listen()

    def post(self, message: Layer) -> None:
        if message.on_dismiss:
            self.keys.listen()
        self.edit_with_times(lambda picture: self.woken(layers.with_layer(picture, message)))

    def dismiss(self, id: Hashable, sender: object = None) -> None:
        """That message, whoever has posted it, or all of this sender's."""

        def is_meant(layer: Layer) -> bool:
            return layer.is_message and (layer.sender is sender if id is None else layer.id == id)

        self.edit_with_times(lambda picture: layers.without_layers(picture, is_meant))

    def press(self, key: str) -> None:
        self.keys.press(key)
        if not self.helper.real_time:  # a virtual clock has no helper thread, so run its tasks here
            self.helper.run_due()

    def close(self, clear: bool) -> None:
        """If Ctrl-C cuts this short, another call finishes it."""

        def closed(picture: Picture) -> Picture:
            return _without_layers(picture.blanked() if clear else picture)._replace(
                asleep=False, closed=True
            )

        self.helper.close(wait=not self.updater.held_here())  # it may be waiting for that lock
        try:
            for close in self.closers:
                close()
            self.updater.edit(closed, closing=True)
        finally:
            self.keys.close()

    def woken(self, picture: Picture) -> Picture:
        return layers.woken(picture, self.helper.clock(), self.options.sleep_after)

    def edit_with_times(self, edit: Edit) -> None:
        """For an edit that gives the helper something to wait for."""
        try:
            self.updater.edit(lambda picture: layers.at_time(edit(picture), self.helper.clock()))
        finally:
            self.helper.poke()


def _without_layers(picture: Picture) -> Picture:
    return picture._replace(layers=())


def _keep_time(updater: Updater, now: float) -> float:
    if layers.at_time(updater.picture, now) != updater.picture:
        updater.despite_outage(updater.edit, lambda picture: layers.at_time(picture, now))
    # A message that ended during an outage is still on the glass, so the helper stays to tend it.
    return min(layers.next_change(updater.picture, now), now + TEND_EVERY if updater.failing else math.inf)

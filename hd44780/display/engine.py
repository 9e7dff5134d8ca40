"""What runs behind a `Display`, and all that the layers above may ask of it."""

import math
from collections.abc import Callable, Collection, Hashable
from functools import partial

from ..errors import ignoring, on_device
from ..protocol.records import record_of
from ..runtime.scheduler import UPKEEP_EVERY, scheduler_for
from ..transport.base import Transport
from ..transport.clock import clock_behind
from .keys.queue import KeyQueue
from .options import Options
from .painting.updater import Updater
from .picture import Backlight, Edit, Layer, Picture, layers


class Engine:
    """Holds a display's updater, scheduler and keys.

    They don't point back here, so dropping the Display frees the bus, unless the scheduler's thread runs.
    """

    is_guest = False
    report_fields: Callable[[], object] | None = None  # the service's answer to `hd44780 fields`

    def __init__(self, transport: Transport, options: Options, updater: Updater) -> None:
        self.transport, self.options, self._updater = transport, options, updater
        self.scheduler = scheduler_for(transport)(
            transport,
            partial(_keep_time, updater),
            upkeep=updater.upkeep,
            at_exit=partial(updater.despite_outage, updater.edit, self._at_the_end),
        )
        self.keys = KeyQueue(updater, self.scheduler, options)
        self.edit = updater.edit  # with a pure function of the picture, which leaves the layers alone
        self.flush = updater.flush
        self.despite_outage = updater.despite_outage
        self._closers: list[Callable[[], None]] = []
        if transport.key_names:
            from .keys.sources import BoardKeys

            self.keys.add(BoardKeys(transport, updater))
        clock_behind(transport.clock).register(self)

    def begin(self) -> None:
        """Initialise the display, and paint the first picture."""
        self._updater.begin(self.scheduler, optional=record_of(self.transport).optional)
        if self.options.sleep_after is not None:
            self.edit_layers(self._woken)
            self.keys.listen()

    @property
    def picture(self) -> Picture:
        return self._updater.picture

    @property
    def is_away(self) -> bool:
        """The last update has found no display."""
        return self._updater.failing

    def edit_layers(self, edit: Edit) -> None:
        """An edit that may give the scheduler a time to wait for."""
        try:
            self._updater.edit(lambda picture: layers.at_time(edit(picture), self.scheduler.clock()))
        finally:
            self.scheduler.wake()

    def remove_layers(self, which: Callable[[Layer], bool]) -> None:
        self.edit_layers(partial(layers.without_layers, which=which))

    def post(self, message: Layer) -> None:
        if message.on_dismiss:
            self.keys.listen()
        self.edit_layers(lambda picture: self._woken(self._with_message(picture, message)))

    def dismiss(self, id: Hashable, sender: object = None) -> None:
        """That message, whoever has posted it, or with no `id` all of this sender's."""

        def is_meant(layer: Layer) -> bool:
            return layer.is_message and (layer.sender is sender if id is None else layer.id == id)

        self._updater.check_open()
        if any(map(is_meant, self.picture.layers)):
            self.remove_layers(is_meant)

    def dismiss_guests(self) -> None:
        """End every message that has come from outside this program."""
        self.remove_layers(lambda layer: layer.is_message and layer.sender is not None)

    def press(self, key: str) -> None:
        self.keys.press(key)
        self.scheduler.catch_up()

    def override_light(self, light: Backlight) -> None:
        """Over the night and guests' pictures too, until they next set it. Messages keep their own."""
        self.edit_layers(lambda picture: layers.lit_as(self._woken(picture), light))

    def held_keys(self) -> Collection[str]:
        """The board's own keys that are down now. A program that only polls these still gets its repairs."""
        self._updater.upkeep()
        return self._updater.between_updates(lambda: on_device(self.transport.held_keys)) or ()

    def edit_and_keep_up(self, edit: Edit) -> None:
        """For a task that edits once a second anyway. The upkeep then needs no wake-up of its own."""
        self.scheduler.put_off_upkeep()
        self._updater.upkeep(edit)

    def repair_blindly(self) -> None:
        """Repair every two seconds, if the hardware cannot report a power cut."""
        with ignoring(OSError):
            if self._updater.between_updates(self.transport.lost_power) is not None:
                return
        self.options.repairs_blindly = True

    def on_close(self, close: Callable[[], None]) -> None:
        """For what ends with the display. It is called once the scheduler has stopped, perhaps twice."""
        self._closers.append(close)

    def close(self, clear: bool) -> None:
        """If Ctrl-C cuts this short, another call finishes it."""

        def closed(picture: Picture) -> Picture:
            picture = self._at_the_end(picture.blanked() if clear else picture)
            return picture._replace(asleep=False, closed=True)

        self.scheduler.close(wait=not self._updater.held_here())  # its thread may be waiting for that lock
        try:
            for close in self._closers:
                close()
            self._updater.edit(closed, even_if_closed=True)
        finally:
            self.keys.close()

    @staticmethod
    def _at_the_end(picture: Picture) -> Picture:
        return picture._replace(layers=())

    def _with_message(self, picture: Picture, message: Layer) -> Picture:
        return layers.with_layer(picture.opaque(), message)

    def _woken(self, picture: Picture) -> Picture:
        return layers.woken(picture, self.scheduler.clock(), self.options.sleep_after)


def _keep_time(updater: Updater, now: float) -> float:
    """The task that ends messages, turns their pages and puts the light to sleep."""
    if layers.at_time(updater.picture, now) != updater.picture:
        updater.despite_outage(updater.edit, lambda picture: layers.at_time(picture, now))
    # A message that ended during an outage is still on the glass, so the scheduler stays to repair it.
    retry_at = now + UPKEEP_EVERY if updater.failing else math.inf
    return min(layers.next_change(updater.picture, now), retry_at)

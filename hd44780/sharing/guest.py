"""A `Display` whose painter is in another process."""

from __future__ import annotations

import math
import time
import weakref
from collections import deque
from collections.abc import Callable, Collection, Hashable, Sequence
from itertools import count
from typing import Any, cast

from ..display.display import Display
from ..display.engine import Stage, new_updater
from ..display.keys.buttons import Repeat
from ..display.keys.queue import call_on_dismiss
from ..display.options import Options
from ..display.painting.updater import Updater
from ..display.picture import Backlight, Layer, Picture
from ..display.picture.layers import MOST_MESSAGES
from ..errors import ConfigError, DeviceError, NotSupportedError, ignoring
from ..protocol.records import record_of
from ..runtime.forks import ForkAware
from ..runtime.held_log import HeldLog
from ..runtime.scheduler import TEND_EVERY, Helper
from ..transport.base import Step, Transport
from ..transport.claim import Place
from . import packets
from .link import Link
from .packets import Packet

_NOT_OURS = "Another program has this display's bus, and only shares its glass. Stop that program first."
_OWNERS_OPTIONS = ("chip", "rom", "split", "font", "slow", "repair_every")


def join(place: Place, size: tuple[int, int] | None, options: dict[str, Any]) -> Display:
    link = Link(place)
    try:
        link.refresh()
        transport = Shared(link)
        if size not in (None, transport.size):
            raise ConfigError(
                "The program that shares this display has it as {}x{}. Give that size, or none.".format(
                    *transport.size
                )
            )
        own = {key: value for key, value in options.items() if key not in _OWNERS_OPTIONS}
        return Guest(transport, font=link.display["font"], **own)
    except BaseException:
        link.close()
        raise


class Shared(Transport):
    """What a guest has in place of a bus."""

    size: tuple[int, int]

    def __init__(self, link: Link) -> None:
        (cols, rows), self.link = link.display["size"], link
        self.size, self.enables, self.chip = (cols, rows), link.display["enables"], link.display["chip"]
        record_of(self).refusal = _NOT_OURS

    def send(self, steps: Sequence[Step], enable: int) -> None:
        raise NotSupportedError(_NOT_OURS)


class Guest(Display):
    __slots__ = ()

    def _new_stage(self, settings: Options, picture: Picture) -> Stage:
        log, link = HeldLog(), cast(Shared, self.transport).link
        painter = _RemotePainter(link, picture)
        return GuestStage(self.transport, settings, new_updater(settings, picture, painter, log), painter)

    def read_back(self) -> list[bytes]:
        raise NotSupportedError(_NOT_OURS)


class _RemotePainter(ForkAware):
    def __init__(self, link: Link, blank: Picture) -> None:
        self.link, self._blank = link, blank
        self._sent: tuple[Picture, int] | None = None  # and on which connection
        self._repairs = 0
        # Each is made only as it is sent, since a message's time runs while the owner is away.
        self.requests: deque[Callable[[], Packet]] = deque(maxlen=MOST_MESSAGES)
        self.failing = self.clear_at_close = False
        self._leave = weakref.finalize(self, _leave, link, False)  # at exit too, if the program never closes
        super().__init__()

    def paint(self, picture: Picture) -> None:
        was_failing, self.failing = self.failing, True
        self.link.refresh()
        if self._is_edited(picture) and (was_failing or self._sent != (picture, self.link.connections)):
            same_contrast = picture.contrast == self._blank.contrast
            look = picture._replace(contrast=None) if same_contrast else picture
            self.link.ask({"do": "show", **packets.from_look(look, [picture.rows])})
            self._sent = picture, self.link.connections
        if picture.repairs != self._repairs:
            self._repairs = picture.repairs
            self.link.ask({"do": "repair"})
        while self.requests:
            self.link.ask(self.requests.popleft()())
        self.failing = False

    def read(self, picture: Picture) -> list[bytes]:
        raise NotSupportedError(_NOT_OURS)

    def close(self, picture: Picture) -> None:
        if self._leave.alive and (self.requests or not self.clear_at_close):
            with ignoring(DeviceError):
                self.paint(picture._replace(closed=False))
        if self._leave.detach():
            _leave(self.link, self.clear_at_close)

    def prepare_for_fork(self) -> bool:
        return False

    def request_power_check(self) -> None:
        pass  # the owner does

    def in_child(self) -> None:
        self.requests.clear()
        self.link.close()  # the child gets a connection and a layer of its own

    def _is_edited(self, picture: Picture) -> bool:
        """A guest that only defines glyphs or posts messages has no layer.

        Rows are compared by identity, so that showing blanks covers the owner's picture.
        """
        blank = self._blank
        shown = ("backlight", "contrast", "cursor_style", "visible")
        edited = picture.rows is not blank.rows or any(
            getattr(picture, name) != getattr(blank, name) for name in shown
        )
        return edited or self._sent is not None


def _leave(link: Link, clear: bool) -> None:
    with ignoring(DeviceError):
        if link.fileno() >= 0:
            link.ask({"do": "leave", "clear": clear})
    link.close()


class GuestStage(Stage):
    """Messages live with the owner, so that they outlast this program. Keys come from there."""

    def __init__(
        self, transport: Transport, settings: Options, updater: Updater, painter: _RemotePainter
    ) -> None:
        super().__init__(transport, settings, updater)
        self._painter, self._numbers = painter, count()
        self._events = _Events(painter.link, updater)
        self.keys.add(self._events)

    def post(self, message: Layer) -> None:
        number = next(self._numbers)
        if message.on_dismiss:
            self._events.expect(number, message.on_dismiss)
            self.keys.listen()
        request = {
            "do": "notify",
            **packets.from_look(self.updater.picture._replace(contrast=None), message.pages),
            "number": number,
            "priority": message.priority,
            "id": None if type(message.id) is object else packets.plain_id(message.id),
            "light": message.backlight,
        }
        ends = message.ends
        self._ask(
            lambda: request | {"seconds": None if ends == math.inf else max(0, ends - time.monotonic())}
        )

    def dismiss(self, id: Hashable, sender: object = None) -> None:
        self._ask(lambda: {"do": "dismiss", "id": packets.plain_id(id)})

    def set_owners_light(self, light: Backlight) -> None:
        self._ask(lambda: {"do": "light", "light": light})

    def close(self, clear: bool) -> None:
        self._painter.clear_at_close = clear
        super().close(clear)

    def _ask(self, request: Callable[[], Packet]) -> None:
        """By way of a flush, so that it is as safe in a batch or a signal handler as any edit."""
        self.updater.check_open()
        self._painter.requests.append(request)
        self.updater.edit(lambda picture: picture._replace())


class _Events:
    names: Collection[str] = ()

    def __init__(self, link: Link, updater: Updater) -> None:
        self._link, self._updater = link, updater
        self._on_dismiss: dict[int, Callable[[], object]] = {}

    def expect(self, number: int, on_dismiss: Callable[[], object]) -> None:
        self._on_dismiss[number] = on_dismiss
        if len(self._on_dismiss) > 4 * MOST_MESSAGES:  # the owner has long since dropped the oldest
            del self._on_dismiss[min(self._on_dismiss)]

    def listen(self, helper: Helper, press: Callable[[str], None], wired: Collection[str]) -> None:
        link, watched = self._link, -1

        def step(now: float) -> float:
            nonlocal watched
            self._refresh()
            helper.readers.pop(watched, None)
            if (watched := link.fileno()) >= 0:
                helper.readers[watched] = lambda: None  # `step` follows every wake-up
            while link.events:
                event = link.events.popleft()
                if isinstance(event.get("key"), str):
                    press(Repeat(event["key"], event["repeat"]) if event.get("repeat") else event["key"])
                call_on_dismiss(self._on_dismiss.pop(event.get("dismissed", -1), None))
            return math.inf if watched >= 0 else now + TEND_EVERY

        self._refresh()
        link.events.clear()  # keys from before anybody asked
        link.on_event = helper.poke
        helper.tasks.append(step)

    def close(self) -> None:
        pass

    def _refresh(self) -> None:
        with ignoring(DeviceError):
            self._updater.between_updates(self._link.refresh)

"""A `Display` whose painter is in another process."""

import math
import weakref
from collections.abc import Callable, Collection, Hashable, Sequence
from typing import Any, cast

from ..display.display import Display
from ..display.engine import Engine
from ..display.keys import Repeat, Turn
from ..display.keys.queue import KeyQueue, KeySource, Press
from ..display.options import DEFAULT_SIZE, Options
from ..display.painting.updater import Updater
from ..display.picture import Backlight, Layer, Picture, layers
from ..errors import ConfigError, NotSupportedError
from ..protocol.records import record_of
from ..runtime.forks import ForkAware
from ..runtime.held_log import HeldLog
from ..runtime.scheduler import UPKEEP_EVERY, Scheduler
from ..transport.base import Step, Transport
from ..transport.claim import Place
from . import node, packets
from .link import Link, NoOwnerError, OtherSizeError
from .packets import Packet
from .remote_painter import RemotePainter

Size = tuple[int, int]

_NOT_OURS = "Another program has this display's bus, and only shares its glass. Stop that program first."
_OWNERS_OPTIONS = ("chip", "rom", "split", "font", "slow", "repair_every")


def join(
    places: list[Place], size: Size | None, options: dict[str, Any], *, chip_until_greeted: str | None = None
) -> tuple[Display, Packet]:
    """Also returns the owner's greeting. With `chip_until_greeted`, the owner may come later."""
    link = Link(places)
    link.size = list(size) if size else None
    try:
        try:
            link.refresh()
        except OtherSizeError as error:
            raise ConfigError(str(error)) from None
        except NoOwnerError:
            if not chip_until_greeted:
                raise
            transport = Shared(link, size or DEFAULT_SIZE, chip_until_greeted)
            record_of(transport).optional = True
            return Guest(transport, **options), link.greeting
        link.size = link.greeting["size"]
        own = {key: value for key, value in options.items() if key not in _OWNERS_OPTIONS}
        transport = Shared(link, tuple(link.greeting["size"]), link.greeting["chip"])
        return Guest(transport, font=link.greeting["font"], **own), link.greeting
    except BaseException:
        link.close()
        raise


class Shared(Transport):
    """What a guest has in place of a bus."""

    def __init__(self, link: Link, size: Size, chip: str) -> None:
        self.link, self.size, self.chip = link, size, chip
        self.enables = link.greeting.get("enables", 2 if math.prod(size) > 80 else 1)
        record_of(self).refusal = _NOT_OURS

    def send(self, steps: Sequence[Step], enable: int) -> None:
        raise NotSupportedError(_NOT_OURS)


class Guest(Display):
    """Its picture holds its messages, as any display's does."""

    __slots__ = ("_painter",)

    def _assemble(self, picture: Picture) -> None:
        transport = cast(Shared, self.transport)
        self._painter = RemotePainter(transport.link, picture, self._options)
        self._updater = self._new_updater(picture, self._painter, HeldLog())
        self._engine = _GuestEngine(transport, self._options, self._updater, self._painter)

    def _set(self, **fields: Any) -> None:
        if "backlight" in fields:
            self._painter.light_sets += 1
        super()._set(**fields)


class _GuestEngine(Engine):
    is_guest = True

    def __init__(self, transport: Shared, options: Options, updater: Updater, painter: RemotePainter) -> None:
        super().__init__(transport, options, updater)
        self._painter = painter
        self._news = _OwnersNews(self, transport.link, updater, painter)
        self.keys.add(self._news)
        self._news.heed_greeting(self.keys)

    def begin(self) -> None:
        super().begin()
        if self.options.background:
            self._news.follow()

    def post(self, message: Layer) -> None:
        if len(packets.encoded({"id": self._painter.shared_id(message.id)})) > packets.LONGEST // 2:
            raise ConfigError("This id is too long to send to the display's owner. Shorten it.")
        message = message._replace(number=node.new_token())
        self._news.expect(message)
        try:
            super().post(message)
        finally:
            self._news.follow()

    def dismiss(self, id: Hashable, sender: object = None) -> None:
        if id is None or any(message.id == id for message in self.picture.layers):
            super().dismiss(id)
        else:  # it may be another program's
            self.despite_outage(self._ask, {"do": "dismiss", "id": self._painter.shared_id(id)})
            self._updater.check_open()

    def override_light(self, light: Backlight) -> None:
        self._ask({"do": "light", "light": light})

    def dismiss_guests(self) -> None:
        self._ask({"do": "dismiss_guests"})

    def close(self, clear: bool) -> None:
        self._painter.clear_at_close = clear
        super().close(clear)

    @staticmethod
    def _at_the_end(picture: Picture) -> Picture:
        return picture  # its messages outlast it

    def _with_message(self, picture: Picture, message: Layer) -> Picture:
        return layers.with_layer(picture, message)  # its gaps stay gaps, since the owner knows what they show

    def _ask(self, request: Packet) -> None:
        """By way of an edit, so that it is as safe in a batch or a signal handler as any other."""
        self._painter.requests.append(request)
        self._updater.edit(_renewed)


def _renewed(picture: Picture) -> Picture:
    """An equal picture that is another object, and so goes to the painter."""
    return picture._replace()


class _OwnersNews(KeySource, ForkAware):
    """Keys, and the ends of messages. While it follows them, the upkeep also finds an owner that is back."""

    def __init__(self, engine: Engine, link: Link, updater: Updater, painter: RemotePainter) -> None:
        self._link, self._updater, self._painter = link, updater, painter
        self._scheduler = engine.scheduler
        self._options = engine.options
        # Weak, or a guest that its program has dropped would keep its place for as long as its messages last.
        self._engine = weakref.ref(engine, lambda _: link.tell_of_news())
        self._on_dismiss: dict[object, Callable[[], object]] = {}  # by the message's number
        self._keys: KeyQueue | None = None  # once the guest reads keys
        self._watched: int | None = None
        super().__init__()

    def expect(self, message: Layer) -> None:
        if message.on_dismiss:
            self._on_dismiss[message.number] = message.on_dismiss
        if len(self._on_dismiss) > 4 * layers.MOST_MESSAGES:
            standing = {message.number for message in self._updater.picture.layers}
            self._on_dismiss.pop(next(each for each in self._on_dismiss.copy() if each not in standing), None)

    def heed_greeting(self, keys: KeyQueue) -> None:
        """An older owner says neither of these."""
        greeting = self._link.greeting
        keys.wired.update(greeting.get("wired", ()))
        keys.pass_waking_key = self._options.pass_waking_key or bool(greeting.get("pass_waking_key"))

    def follow(self) -> None:
        self._link.on_news = self._scheduler.wake
        self._scheduler.add(self._step)

    def listen(self, scheduler: Scheduler, press: Press, wired: Collection[str]) -> None:
        self._painter.reads_keys = True
        self._updater.despite_outage(self._updater.edit, _renewed)
        for event in self._link.events.copy():
            event.pop("key", None)  # it is from before anybody asked
        self._keys = cast(Engine, self._engine()).keys
        self.follow()

    def close(self) -> None:
        self._link.on_news = None

    def in_child(self) -> None:
        self._keys = self._watched = None
        self._link.events.clear()

    def _step(self, now: float) -> float:
        fd = self._updater.between_updates(self._link.poll)
        if self._keys:
            self.heed_greeting(self._keys)  # the owner may be back with another spec
        while self._link.events:
            self._hear(self._link.events.popleft())
        if not self._engine() and not self._is_needed(ignoring_messages=True):
            self._painter.leave_messages()
            self._updater.despite_outage(self._updater.edit, lambda picture: picture._replace(layers=()))
        if not self._is_needed():
            fd = self._link.on_news = None
            self._scheduler.remove(self._step)
            if self._is_needed():  # another thread has just posted
                self.follow()
        if self._watched not in (None, fd):
            self._scheduler.unwatch(self._watched)
        self._watched = fd
        if fd is not None:
            self._scheduler.watch(fd, self._step)
        return now + UPKEEP_EVERY if fd is None and self._is_needed() else math.inf

    def _is_needed(self, *, ignoring_messages: bool = False) -> bool:
        has_messages = bool(self._updater.picture.layers) and not ignoring_messages
        return has_messages or self._options.background or self._keys is not None

    def _hear(self, event: Packet) -> None:
        if (number := event.get("dismissed", event.get("ended"))) is not None:
            self._updater.despite_outage(
                self._updater.edit,
                lambda picture: layers.without_layers(picture, lambda message: message.number == number),
            )
        if not self._keys:
            return
        if isinstance(key := event.get("key"), str):
            if "pace" in event:
                key = Turn(key, event["pace"])
            # If it has ended a message, the owner has said so already.
            self._keys.press(Repeat(key, event["repeat"]) if event.get("repeat") else key, ends_message=False)
        elif "key" in event or "dismissed" in event:
            self._keys.wake_light()
        if on_dismiss := self._on_dismiss.pop(event.get("dismissed"), None):
            self._scheduler.call_back(on_dismiss)

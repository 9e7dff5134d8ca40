"""A guest's painter. Its layers at the owner are a cache of its picture, as the glass is of the owner's."""

import math
import time
import weakref
from collections import deque
from collections.abc import Hashable, Iterable, Iterator
from enum import Enum

from ..display.options import Options
from ..display.painting.updater import AnyPainter
from ..display.picture import Layer, Picture, Row
from ..display.picture.layers import MOST_MESSAGES
from ..errors import DeviceError, ignoring
from ..runtime.forks import ForkAware
from . import node, packets
from .link import Link, RefusedError
from .packets import Packet


class RemotePainter(AnyPainter, ForkAware):
    """Sends what has changed, or everything after a fault or over a new connection."""

    def __init__(self, link: Link, blank: Picture, options: Options) -> None:
        self._link, self._blank, self._options = link, blank, options
        self.requests: deque[Packet] = deque(maxlen=MOST_MESSAGES)  # those that no picture implies
        self.light_sets = 0  # how often the program has set the light
        self.reads_keys = False
        self.clear_at_close = False
        self._inherited: Packet | None = None  # the parent's picture, until this child has connected
        self._shown: Packet | None = None
        self._posted: dict[Hashable, Layer] = {}  # by the id that the owner knows
        self._posted_with: object = None
        self._connection = link.connections
        self._repairs = 0
        self._leave = weakref.finalize(self, _leave, link, False)  # at exit too, if the program never closes
        super().__init__()

    def paint(self, picture: Picture) -> None:
        was_failing, self.failing = self.failing, True
        self._link.refresh()
        trusted = not was_failing and self._connection == self._link.connections
        self._connection, self._inherited = self._link.connections, None
        refusal = None
        for request in self._differences(picture, trusted):
            try:
                self._link.ask(request)
            except RefusedError as error:  # the owner keeps what it cannot show yet, so send the rest too
                refusal = error
        if refusal:
            raise refusal
        self.failing = False

    def close(self, picture: Picture) -> None:
        is_the_parents = not picture.layers and self._inherited == self._show_request(picture)
        if self._leave.alive and (self.requests or not is_the_parents):
            with ignoring(DeviceError):
                self.paint(picture)
        if self._leave.detach():
            _leave(self._link, self.clear_at_close)

    def in_child(self) -> None:
        self._link.close()  # the child gets a connection and a layer of its own
        self._link.token, self._link.on_news = node.new_token(), None
        self._inherited = self._shown
        self.reads_keys = False
        self.requests.clear()
        self.leave_messages()

    def leave_messages(self) -> None:
        """They last their own time with the owner, though they may go from the picture."""
        self._posted = {}

    def shared_id(self, id: Hashable) -> Hashable:
        """An id that JSON can carry. Other programs can repeat it, unless it equals only itself."""
        if type(id).__eq__ is object.__eq__ and not isinstance(id, Enum):
            return f"{self._link.token} {object.__repr__(id)}"
        return packets.plain_id(id)

    def _differences(self, picture: Picture, trusted: bool) -> Iterator[Packet]:
        """The requests to send. The line after a `yield` runs only once the owner has answered."""
        show = self._show_request(picture)
        if show and not self.clear_at_close and not (trusted and show == self._shown):
            yield show
            self._shown = show
        if picture.repairs != self._repairs:
            yield {"do": "repair"}
            self._repairs = picture.repairs
        while self.requests:
            yield self.requests[0]
            self.requests.popleft()
        wanted = {self.shared_id(message.id): message for message in picture.layers}
        posting_with = (picture.definitions, picture.uploads, self.reads_keys)
        trusted = trusted and posting_with == self._posted_with
        for id, message in wanted.items():
            if not (trusted and id in self._posted and self._posted[id].number == message.number):
                self._posted[id] = message  # beforehand, since it may arrive though no answer does
                yield self._notify_request(picture, id, message)
        self._posted_with = posting_with
        for id, message in list(self._posted.items()):
            if id not in wanted:
                if message.ends > time.monotonic():
                    yield {"do": "dismiss", "id": id, "number": message.number}
                self._posted.pop(id, None)

    def _fitted(self, picture: Picture, pages: Iterable[tuple[Row, ...]]) -> Packet:
        """At the owner's size. A guest that began before its owner, and gave no size, has had to guess."""
        cols, rows = self._link.greeting.get("size", (self._options.cols, self._options.rows))
        blank = (self._blank.rows[0][0],) * cols
        pages = [tuple((*row, *blank)[:cols] for row in (*page, *[blank] * rows)[:rows]) for page in pages]
        row, col = picture.cursor
        return packets.from_look(picture._replace(row=min(row, rows - 1), col=min(col, cols - 1)), pages)

    def _show_request(self, picture: Picture) -> Packet | None:
        """None while it has only defined glyphs or posted messages, since it then has no layer."""
        blank, settings = self._blank, ("backlight", "contrast", "cursor_style", "visible")
        has_written = picture.rows is not blank.rows  # by identity, so that showing blanks counts
        has_set = any(getattr(picture, name) != getattr(blank, name) for name in settings)
        if not (has_written or has_set or self._shown):
            return None
        return self._fitted(picture, [picture.rows]) | {
            "do": "show",
            "backlight": False if picture.asleep else picture.backlight,
            "contrast": None if picture.contrast == blank.contrast else picture.contrast,
            "light_sets": self.light_sets,
            "sleeps": self._options.sleep_after is not None,
            "pass_waking_key": self._options.pass_waking_key,
            "asleep": picture.asleep,
        }

    def _notify_request(self, picture: Picture, id: Hashable, message: Layer) -> Packet:
        return self._fitted(picture, message.pages) | {
            "do": "notify",
            "contrast": None,
            "id": id,
            "number": message.number,
            "priority": message.priority,
            "seconds": None if message.ends == math.inf else max(0, message.ends - time.monotonic()),
            "light": message.backlight,
            "reads_keys": self.reads_keys,
            "pass_waking_key": self._options.pass_waking_key,
        }


def _leave(link: Link, clear: bool) -> None:
    with ignoring(DeviceError):
        if link.in_step:
            link.ask({"do": "leave", "clear": clear})
    link.close()

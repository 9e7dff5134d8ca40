"""The side that has the display: it announces itself, and admits guests."""

import math
import socket
from collections.abc import Collection
from functools import partial

from ..display.engine import Engine
from ..runtime.forks import ForkAware
from ..runtime.line_server import LineServer
from ..transport.base import Transport
from ..transport.claim import Claim, Place
from ..transport.hardware import places_of
from . import node, packets
from .session import GuestSession

_MOST_UNPROVEN = 96  # connections beside the guests'


class Owner(ForkAware):
    def __init__(self, transport: Transport) -> None:
        """Guests can connect from now on, and are answered once `serve` is called."""
        self._transport = transport
        self._token = node.new_token()
        self._guests: dict[object, GuestSession] = {}
        self._server: LineServer | None = None
        self._listener = socket.socket(socket.AF_UNIX)
        self._listener.bind(node.socket_name(self._token))
        self._listener.listen()
        self._announcements: dict[Place, Claim] = {}
        self._announce()
        super().__init__()

    def serve(self, engine: Engine, key_pins: Collection[object]) -> None:
        """`key_pins` are those that guests must leave alone."""
        greeting = {
            "size": [engine.options.cols, engine.options.rows],
            "enables": engine.transport.enables,
            "chip": engine.options.profile.name,
            "font": "5x10" if engine.options.tall_font else "5x8",
            "key_pins": list(key_pins),
            "wired": sorted(engine.keys.wired),
            "pass_waking_key": engine.options.pass_waking_key,
        }
        engine.on_close(self.close)
        engine.keys.listen()
        engine.scheduler.add(self._report_ended_messages)
        engine.scheduler.add(self._announce)
        self._server = LineServer(
            engine.scheduler,
            self._listener,
            partial(GuestSession, engine, places_of(self._transport)[0], greeting, self._guests),
            line_end=b"\n",
            longest_line=packets.LONGEST,
            most_peers=packets.MOST_GUESTS + _MOST_UNPROVEN,
        )

    def close(self) -> None:
        self._withdraw()
        (self._server or self._listener).close()

    def in_child(self) -> None:
        self._withdraw()  # only this process's copy

    def _announce(self, now: float = 0) -> float:
        """It is a task too, since an `optional` display may turn up at another address."""
        for place in places_of(self._transport):
            if place not in self._announcements:
                self._announcements[place] = node.announce(place, self._token)
        return math.inf

    def _withdraw(self) -> None:
        for announcement in self._announcements.copy().values():
            announcement.close()

    def _report_ended_messages(self, now: float) -> float:
        for guest in self._guests.values():
            guest.report_ended_messages()
        return math.inf

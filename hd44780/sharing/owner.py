"""The side that has the display, and draws for its guests."""

from __future__ import annotations

import math
import socket
from collections.abc import Callable
from functools import partial

from .. import checks
from ..display.engine import Stage
from ..display.picture import Edit, Layer, Picture, check_backlight, layers
from ..display.picture.messages import message
from ..errors import DeviceError, LCDError
from ..runtime.forks import ForkAware
from ..runtime.line_server import LineServer, Peer
from ..transport.claim import Claim, Place
from . import node, packets
from .packets import Packet

_MOST_GUESTS = 32
_BACKLOG = 1024  # bytes of events that wait for a guest, beyond the kernel's buffer
_LINGER = 10.0  # seconds that a short script's picture stays after it has ended


class Owner(ForkAware):
    def __init__(self, place: Place) -> None:
        """Guests can knock from now on, and are answered once `serve` is called."""
        self._place, token = place, node.new_token()
        self._server: LineServer | None = None
        self._listener = socket.socket(socket.AF_UNIX)
        self._listener.bind(node.socket_name(token))
        self._listener.listen(_MOST_GUESTS)
        self._announcement = node.announce(place, token)
        super().__init__()

    def serve(self, stage: Stage) -> None:
        self._server = LineServer(
            stage.helper,
            self._listener,
            partial(_Visit, stage, self._place),
            line_end=b"\n",
            longest_line=packets.LONGEST,
            most_peers=_MOST_GUESTS,
        )
        stage.closers.append(self.close)
        stage.keys.listen()
        stage.helper.poke()

    def close(self) -> None:
        self._announcement.close()
        (self._server or self._listener).close()

    def in_child(self) -> None:
        self._announcement.close()  # only this process's copy


class _Visit:
    """One guest's dialogue. Each of its packets gets one answer, once the glass is right."""

    def __init__(self, stage: Stage, place: Place, peer: Peer) -> None:
        self._stage, self._place, self._peer = stage, place, peer
        self._challenge = node.new_token()
        self._proof: Claim | None = None
        self.greeted = False
        self._say({"version": packets.VERSION, "challenge": self._challenge})

    def hear(self, line: bytes) -> None:
        requests: dict[str, Callable[[Packet], None]] = {
            "show": self._show,
            "notify": self._notify,
            "dismiss": self._dismiss,
            "light": self._light,
            "repair": self._repair,
            "leave": self._leave,
        }
        try:
            if not self.greeted:
                # Before parsing, so that nothing from a stranger gets any further.
                if not node.is_proven(self._place, self._challenge):
                    return self._peer.drop()
                return self._greet(packets.decoded(line))
            packet = packets.decoded(line)
            requests[packet["do"]](packet)
            self._stage.updater.flush()  # with `background`, nothing has been sent yet
            self._say({"done": True})
        except DeviceError as error:
            self._say({"done": False, "error": str(error)})
        except (LCDError, OverflowError, *packets.MALFORMED):
            self._peer.drop()

    def end(self) -> None:
        if self._proof:
            self._proof.close()
        self._stage.updater.despite_outage(
            self._edit, partial(layers.without_layers, which=self._is_its_picture)
        )

    def _greet(self, packet: Packet) -> None:
        options, transport = self._stage.options, self._stage.transport
        self._proof, self.greeted = (
            node.prove(self._place, checks.integer("challenge", packet["challenge"])),
            True,
        )
        self._say(
            {
                "size": [options.cols, options.rows],
                "enables": transport.enables,
                "chip": options.profile.name,
                "font": "5x10" if options.tall_font else "5x8",
            }
        )

    def _show(self, packet: Packet) -> None:
        look, pages = packets.to_look(packet, self._stage.options)
        layer = Layer(self, pages[:1], 0, look.backlight, look=look, is_message=False, on_key=self._pass_key)
        self._edit(lambda picture: layers.with_layer(picture, layer))

    def _notify(self, packet: Packet) -> None:
        look, pages = packets.to_look(packet, self._stage.options)
        number = checks.integer("number", packet["number"])
        layer = message(
            pages,
            self._stage.helper.clock(),
            seconds=packet["seconds"],
            priority=packet["priority"],
            id=packets.plain_id(packet["id"]),
            backlight=packet["light"],
            on_dismiss=lambda: self._tell({"dismissed": number}),
        )
        self._stage.post(layer._replace(look=look._replace(cursor_style="hidden", visible=True), sender=self))

    def _dismiss(self, packet: Packet) -> None:
        self._stage.dismiss(packet["id"], sender=self)

    def _light(self, packet: Packet) -> None:
        light = check_backlight(packet["light"])
        self._edit(lambda picture: self._stage.woken(picture)._replace(backlight=light, night=False))

    def _repair(self, packet: Packet) -> None:
        self._edit(lambda picture: picture._replace(repairs=picture.repairs + 1))

    def _leave(self, packet: Packet) -> None:
        ends = self._stage.helper.clock() + _LINGER * (not packet["clear"])

        def lingering(picture: Picture) -> Picture:
            kept = (
                layer._replace(ends=ends, is_message=True, on_key=None, sender=self)
                if self._is_its_picture(layer)
                else layer
                for layer in picture.layers
            )
            return picture._replace(layers=tuple(kept))

        self._edit(lingering)

    def _is_its_picture(self, layer: Layer) -> bool:
        return layer.id is self and layer.ends == math.inf

    def _edit(self, edit: Edit) -> None:
        self._stage.edit_with_times(edit)

    def _pass_key(self, key: str) -> None:
        self._tell({"key": key, "repeat": getattr(key, "number", 0)})

    def _tell(self, event: Packet) -> None:
        """From any thread. A guest that has not been reading has no use for more."""
        if len(self._peer.unsent) < _BACKLOG:
            self._say(event)
            self._stage.helper.poke()

    def _say(self, packet: Packet) -> None:
        self._peer.say(packets.encoded(packet))

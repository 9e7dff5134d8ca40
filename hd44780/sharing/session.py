"""One guest, at the owner. Each request is a `_do_` method, and gets one answer.

That is what the method returns. If it returns nothing, the answer waits until the glass is right.
"""

import os
import socket
import struct

from .. import checks
from ..display.engine import Engine
from ..display.keys import Turn
from ..display.picture import Layer, Picture, check_backlight, layers
from ..display.picture.messages import message
from ..errors import DeviceError, LCDError
from ..runtime.line_server import Peer
from ..transport.claim import Claim, Place
from . import node, packets
from .packets import Packet

_BACKLOG = 1024  # bytes of events that wait for a guest, beyond the kernel's buffer
_LINGER = 10.0  # seconds that a short script's picture stays after it has ended
_CREDENTIALS = struct.Struct("iII")  # a process, its user and its group
_NOT_ITS_USER = "Only root and the user who runs the display's program may {}. Be that user, or use sudo."


class GuestSession:
    def __init__(
        self, engine: Engine, place: Place, greeting: Packet, guests: dict[object, "GuestSession"], peer: Peer
    ) -> None:
        """It joins `guests` once it has proven its access."""
        self._engine, self._place, self._peer = engine, place, peer
        self._greeting, self._guests = greeting, guests
        self._guest: object = self  # its layers' sender, which outlasts one connection
        self._token: object = None  # its key in `guests`
        self._challenge = node.new_token()
        self._proof: Claim | None = None
        self._standing: set[int] = set()  # the numbers of its messages, until it is told of their end
        self._light_sets: object = None
        self._say({"version": packets.VERSION, "challenge": self._challenge})

    @property
    def greeted(self) -> bool:
        return self._guests.get(self._token) is self

    def hear(self, line: bytes) -> None:
        try:
            if not self.greeted:
                return self._admit(line)
            packet = packets.decoded(line)
            if not (answer := getattr(self, f"_do_{packet['do']}", self._refuse)(packet)):
                self._engine.flush()  # with `background`, nothing has been sent yet
            self._say({"done": True, **(answer or {})})
        except DeviceError as error:
            self._say({"done": False, "error": str(error)})
        except (LCDError, OverflowError, *packets.MALFORMED):
            self._peer.drop()

    def end(self) -> None:
        if self._proof:
            self._proof.close()
        if self.greeted:
            del self._guests[self._token]
            self._engine.despite_outage(self._engine.remove_layers, self._is_its_picture)

    def report_ended_messages(self) -> None:
        """Tell the guest, or it would post them again to the next owner."""
        if self._standing:
            for number in self._standing - {layer.number for layer in self._engine.picture.layers}:
                self._standing.discard(number)
                self._tell({"ended": number})

    def _admit(self, line: bytes) -> None:
        # Before parsing, so that nothing from a stranger gets any further.
        if not node.is_proven(self._place, self._challenge):
            return self._peer.drop()
        packet = packets.decoded(line)
        self._token = packet.get("guest", self)
        if earlier := self._guests.get(self._token):  # it has connected afresh, and keeps its place and light
            self._guest, self._light_sets = earlier._guest, earlier._light_sets  # noqa: SLF001
        elif len(self._guests) >= packets.MOST_GUESTS:
            if "guest" in packet:  # an older one would take this for a false greeting
                self._say({"full": packets.MOST_GUESTS})
            return self._peer.drop()
        self._proof = node.prove(self._place, checks.integer("challenge", packet["challenge"]))
        self._guests[self._token] = self
        self._say(self._greeting)

    def _do_show(self, packet: Packet) -> None:
        look, pages = packets.to_look(packet, self._engine.options)
        light_sets = packet.get("light_sets", look.backlight)  # an older guest shows it only by a change
        has_set_light, self._light_sets = light_sets != self._light_sets, light_sets
        layer = Layer(
            self._guest,
            pages[:1],
            0,
            look.backlight,
            look=look._replace(asleep=bool(packet.get("asleep"))),
            is_message=False,
            stays_lit=bool(packet.get("sleeps")),  # it then puts its light to sleep itself
            sender=self._guest,
            on_key=self._pass_key,
            takes_waking_key=bool(packet.get("pass_waking_key")),
        )

        def shown(picture: Picture) -> Picture:
            was_overridden = any(old.id is self._guest and old.backlight is None for old in picture.layers)
            new = layer._replace(backlight=None) if was_overridden and not has_set_light else layer
            return layers.with_layer(picture.opaque(), new)

        self._engine.edit_layers(shown)

    def _do_notify(self, packet: Packet) -> None:
        look, pages = packets.to_look(packet, self._engine.options)
        number = checks.integer("number", packet["number"])
        reads_keys = bool(packet.get("reads_keys"))

        def on_key(key: str | None) -> bool:
            self._tell({"dismissed": number})
            return reads_keys and self.greeted and self._pass_key(key)

        layer = message(
            pages,
            self._engine.scheduler.clock(),
            seconds=packet["seconds"],
            priority=packet["priority"],
            id=packets.plain_id(packet["id"]),
            backlight=packet["light"],
        )
        look = look._replace(cursor_style="hidden", visible=True)
        layer = layer._replace(takes_waking_key=reads_keys and bool(packet.get("pass_waking_key")))
        self._standing.add(number)
        self._engine.post(layer._replace(look=look, sender=self._guest, number=number, on_key=on_key))

    def _do_dismiss(self, packet: Packet) -> None:
        if "number" in packet:  # only that very message, since another program may have taken over its id
            number = checks.integer("number", packet["number"])
            self._engine.remove_layers(lambda layer: layer.number == number)
        else:
            self._engine.dismiss(packet["id"], sender=self._guest)

    def _do_dismiss_guests(self, packet: Packet) -> None:
        self._engine.dismiss_guests()

    def _do_snapshot(self, packet: Packet) -> Packet:
        """A watcher asks again and again, so the owner need not know of it between times."""
        engine = self._engine
        engine.despite_outage(engine.flush)  # which waits for the end of a batch
        picture = layers.merged(engine.picture, engine.options.profile.is_oled)
        return packets.from_look(picture, [picture.rows]) | {
            "rom": engine.options.rom,
            "away": engine.is_away,
            "process": os.getpid(),
            "may_press": self._is_owners_user(),
        }

    def _do_press(self, packet: Packet) -> Packet:
        if not self._is_owners_user():
            raise DeviceError(_NOT_ITS_USER.format("press its keys"))
        self._engine.press(str(packet["key"]))
        return {"key": packet["key"]}  # with no flush, since keys work while the display is away

    def _do_fields(self, packet: Packet) -> Packet:
        if (report := self._engine.report_fields) and not self._is_owners_user():
            raise DeviceError(_NOT_ITS_USER.format("see its fields"))
        return {"fields": report and report()}

    def _do_light(self, packet: Packet) -> None:
        self._engine.override_light(check_backlight(packet["light"]))

    def _do_repair(self, packet: Packet) -> None:
        self._engine.edit(Picture.repaired)

    def _do_leave(self, packet: Packet) -> None:
        now, clear = self._engine.scheduler.clock(), packet["clear"]

        def lingering(layer: Layer) -> Layer:
            if not self._is_its_picture(layer):
                return layer
            is_blank = all(cell == " " for row in layer.pages[0] for cell in row)
            ends = now if clear or is_blank else now + _LINGER
            return layer._replace(
                ends=ends, is_message=True, stays_lit=True, on_key=None, takes_waking_key=False
            )

        self._engine.edit_layers(
            lambda picture: picture._replace(layers=tuple(map(lingering, picture.layers)))
        )

    def _refuse(self, packet: Packet) -> None:
        raise DeviceError("The display's owner does not know this request. Upgrade it, and restart it.")

    def _is_owners_user(self) -> bool:
        """Or root. A key can run the owner's commands, and a field's error can hold a secret."""
        credentials = self._peer.socket.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _CREDENTIALS.size)
        _, user, _ = _CREDENTIALS.unpack(credentials)
        return user in (0, os.geteuid())

    def _is_its_picture(self, layer: Layer) -> bool:
        return layer.id is self._guest and not layer.is_message

    def _pass_key(self, key: str | None) -> bool:
        pace = {"pace": key.pace} if isinstance(key, Turn) else {}
        self._tell({"key": key, "repeat": getattr(key, "number", 0), **pace})
        return True

    def _tell(self, event: Packet) -> None:
        """From any thread. A guest that has not been reading has no use for more."""
        if len(self._peer.unsent) < _BACKLOG:
            self._say(event)

    def _say(self, packet: Packet) -> None:
        self._peer.say(packets.encoded(packet))

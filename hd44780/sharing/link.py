"""A guest's connection to the owner. It is made again whenever there is doubt about it."""

import socket
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import closing, suppress

from .. import checks
from ..errors import DeviceError, ignoring, let_signals_through
from ..transport.claim import Place
from . import node, packets
from .packets import Packet

_PATIENCE = 3.0  # for an answer; the owner may itself spend two seconds on a display that is failing
_WAIT_FOR_A_PLACE = 5.0
_KNOCK_EVERY = 0.03
_MOST_EVENTS = 256

_ENDED = "The program that shared the display has ended. Start it again, or connect() anew."
_NOBODY = "Nobody shares this display. Start 'hd44780 status', or give your own program share=True."
_SILENT = "The program that shares the display does not answer ({}). Check that it still runs."
_HUNG_UP = (
    "The program that shares the display has hung up. Check that it still runs. If it is older than this "
    "program, it does that on a request that it does not know, or with {} guests: upgrade and restart it."
)
_OTHER_SIZE = "The program that shares this display has it as {}x{}. Connect with that size, or none."
_FULL = "The display has {} guests, which is the most. Close one, or try again later."


class _NoPlaceError(DeviceError):
    pass


class OtherSizeError(DeviceError):
    pass


class NoOwnerError(DeviceError):
    pass


class RefusedError(DeviceError):
    """The owner has answered with an error, such as that its display is away."""


class _Channel:
    """One socket, as a stream of packets."""

    def __init__(self) -> None:
        self.socket = socket.socket(socket.AF_UNIX)
        self._received = b""

    def send(self, line: bytes) -> None:
        self.socket.settimeout(_PATIENCE)
        self.socket.sendall(line)

    def read(self, patience: float) -> Packet:
        """With no patience, raises `BlockingIOError` unless a whole packet waits."""
        give_up = time.monotonic() + patience
        while b"\n" not in self._received:
            self.socket.settimeout(max(0.001, give_up - time.monotonic()) if patience else 0)
            data = self.socket.recv(1 << 16)
            if not data or len(self._received) > packets.LONGEST:
                raise ConnectionError
            self._received += data
        line, self._received = self._received.split(b"\n", 1)
        return packets.decoded(line)


class Link:
    """One call at a time: its user holds the display's lock.

    After Ctrl-C, a time-out or any other exception, nobody knows how much was sent or read. So the link is
    then out of step, and the next call connects afresh. Until then the old socket keeps the layer showing.
    """

    def __init__(self, places: Sequence[Place]) -> None:
        """The owner is looked for at each of the places."""
        self._places = places
        self.size: list[int] | None = None  # that the owner must have, once the guest relies on one
        self._channel: _Channel | None = None
        self.token = node.new_token()  # by which the owner knows this guest again
        self.in_step = False
        self.greeting: Packet = {}  # what the owner has said of its display
        self.connections = 0  # so far: the owner knows nothing of what was sent over an earlier one
        self.events: deque[Packet] = deque(maxlen=_MOST_EVENTS)
        self.on_news: Callable[[], None] | None = None  # of an event or a new socket, on any thread

    def poll(self) -> int | None:
        """Take in the events that wait. Returns the file to watch for more, if the link is in step."""
        if not self.in_step or not (channel := self._channel):
            return None
        self.in_step = False
        with ignoring(OSError, *packets.MALFORMED):
            with suppress(BlockingIOError):
                while True:
                    self._note(channel.read(0))
            self.in_step = True
        return channel.socket.fileno() if self.in_step else None

    def refresh(self) -> None:
        """Poll, and connect if there is need."""
        give_up = time.monotonic() + _WAIT_FOR_A_PLACE
        while self.poll() is None:
            try:
                self._connect()
            except (_NoPlaceError, ConnectionError, BlockingIOError) as error:  # the owner is crowded
                let_signals_through(error)
                self.close()  # the old socket may hold the very place that is needed
                if time.monotonic() > give_up:
                    raise _explained(error) from None
                time.sleep(_KNOCK_EVERY)
            except (OSError, *packets.MALFORMED) as error:
                raise _explained(error) from None

    def ask(self, request: Packet) -> Packet:
        """After `refresh`. Returns the answer, once the glass is right."""
        line = packets.encoded(request)
        if len(line) > packets.LONGEST:
            raise RefusedError("This is too much to send to the display's owner. Shorten the message.")
        assert self._channel
        self.in_step = False
        try:
            self._channel.send(line)
            while "done" not in (packet := self._channel.read(_PATIENCE)):
                self._note(packet)
        except (OSError, *packets.MALFORMED) as error:
            raise _explained(error) from None
        self.in_step = True
        if not packet["done"]:
            raise RefusedError(checks.printable(packet.get("error")))
        return packet

    def close(self) -> None:
        self.in_step = False
        if self._channel:
            self._channel.socket.close()

    def tell_of_news(self) -> None:
        if on_news := self.on_news:
            on_news()

    def _note(self, event: Packet) -> None:
        self.events.append(event)
        self.tell_of_news()

    def _connect(self) -> None:
        for place in self._places:
            if (token := node.announced(place)) is not None:
                break
        else:
            raise NoOwnerError(_ENDED if self.connections else _NOBODY)
        channel = _Channel()
        try:
            channel.socket.settimeout(_PATIENCE)
            channel.socket.connect(node.socket_name(token))
            self.greeting |= self._shake_hands(channel, place)
        except BaseException:
            channel.socket.close()
            raise
        self.close()
        self._channel = channel
        self.connections += 1
        self.in_step = True
        self.tell_of_news()

    def _shake_hands(self, channel: _Channel, place: Place) -> Packet:
        hello, challenge = channel.read(_PATIENCE), node.new_token()
        if hello["version"] != packets.VERSION:
            raise DeviceError(
                "The display's owner runs another version of hd44780. Upgrade both, and restart it."
            )
        with closing(node.prove(place, hello["challenge"])):
            channel.send(packets.encoded({"challenge": challenge, "guest": self.token}))
            greeting = channel.read(_PATIENCE)
        if "full" in greeting:
            raise _NoPlaceError(_FULL.format(int(greeting["full"])))
        if not node.is_proven(place, challenge):
            raise DeviceError(f"A program offers this display, but may not open {place.path}. End it.")
        if self.size not in (None, greeting["size"]):
            raise OtherSizeError(_OTHER_SIZE.format(*map(int, greeting["size"])))
        return greeting


def _explained(error: Exception) -> DeviceError:
    let_signals_through(error)
    if isinstance(error, DeviceError):
        return error
    is_hang_up = isinstance(error, ConnectionError)
    return DeviceError(_HUNG_UP.format(packets.MOST_GUESTS) if is_hang_up else _SILENT.format(error))

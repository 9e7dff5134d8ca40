"""Who may share a display, what crosses the socket, and how long a guest's picture lasts."""

import os
import socket
import struct
import sys
import threading
import time
from contextlib import ExitStack, closing, suppress

import pytest

from hd44780 import DeviceError, Glyph, connect
from hd44780.cli import main
from hd44780.sharing import node, packets
from hd44780.transport.claim import Place

from real_time import OnANode, soon

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="real displays are on Linux")

SHOW = {
    "do": "show",
    "pages": [[list("guest".ljust(16)), [" "] * 16]],
    "definitions": {},
    "uploads": [],
    "cursor": [0, 0, "hidden"],
    "visible": True,
    "backlight": True,
    "contrast": None,
}


@pytest.fixture
def place(panel):
    return Place(str(OnANode.node), 0x27)


@pytest.fixture
def owner(panel):
    with connect(share=True) as lcd:
        lcd.show("owner")
        yield lcd


class Wire:
    """One end of the socket, spoken by hand."""

    def __init__(self, connection):
        connection.settimeout(20)
        self._socket, self._lines = connection, connection.makefile("rb")

    def say(self, packet):
        self._socket.sendall(packets.encoded(packet))

    def hear(self):
        """None once the other end has hung up."""
        with suppress(ConnectionError):
            return packets.decoded(line) if (line := self._lines.readline()) else None

    def ask(self, packet):
        with suppress(ConnectionError):
            self.say(packet)
            return self.hear()

    def close(self):
        self._lines.close()
        self._socket.close()


@pytest.fixture
def stranger(owner, place):
    """A connection to the owner that has proved nothing yet, and the owner's first packet."""
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(node.socket_name(node.announced(place)))
    with closing(Wire(connection)) as wire:
        yield wire, wire.hear()


@pytest.fixture
def wire(stranger, place):
    wire, hello = stranger
    with closing(node.prove(place, hello["challenge"])):
        assert wire.ask({"challenge": 7})["size"] == [16, 2]
    return wire


@pytest.fixture
def skip_time(monkeypatch, owner):
    """Moves the monotonic clock on, and wakes the owner to see that."""

    def skip_time(seconds):
        skipped.append(seconds)
        with connect() as guest:
            guest.dismiss("nothing")

    skipped = []
    monkeypatch.setattr(time, "monotonic", lambda real=time.monotonic: real() + sum(skipped))
    return skip_time


def read_lock(path, byte):
    """All that a user can take who may only read the node."""
    import fcntl

    file = os.fdopen(os.open(path, os.O_RDONLY))
    fcntl.fcntl(file, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", fcntl.F_RDLCK, os.SEEK_SET, byte, 1, 0))
    return file


def test_a_read_lock_is_no_proof(stranger, place, panel):
    wire, hello = stranger
    with read_lock(place.path, (1 << 61) + hello["challenge"]):
        assert wire.ask({"challenge": 7}) is None
    assert panel.shows("owner")


def test_a_read_lock_announces_no_owner(place):
    with connect(), read_lock(place.path, (0x28 << 40) + 5), pytest.raises(DeviceError, match="in use"):
        connect()


def test_the_proof_of_another_challenge_is_no_proof(stranger, place):
    wire, hello = stranger
    with closing(node.prove(place, hello["challenge"] + 1)):
        assert wire.ask({"challenge": 7}) is None


def test_the_owner_states_its_version_and_proves_itself(stranger, place):
    wire, hello = stranger
    assert hello["version"] == 1 and not node.is_proven(place, 7)
    with closing(node.prove(place, hello["challenge"])):
        assert wire.ask({"challenge": 7})["font"] == "5x8" and node.is_proven(place, 7)


@pytest.mark.parametrize("version", [0, 2])
def test_an_owner_of_another_version_is_refused(place, version):
    def greet():
        with closing(Wire(listener.accept()[0])) as wire:
            wire.ask({"version": version, "challenge": 7})

    with ExitStack() as stack:
        stack.enter_context(connect())
        listener, token = stack.enter_context(socket.socket(socket.AF_UNIX)), node.new_token()
        listener.settimeout(20)
        listener.bind(node.socket_name(token))
        listener.listen()
        stack.enter_context(closing(node.announce(place, token)))
        (thread := threading.Thread(target=greet)).start()
        stack.callback(thread.join)
        with pytest.raises(DeviceError, match="another version"):
            connect()


@pytest.mark.parametrize("address", [0x26, 0x28])
def test_two_displays_on_one_bus_are_shared_apart(owner, panel, monkeypatch, address):
    owner.transport.glass = panel  # the next to be opened gets another
    monkeypatch.setattr(OnANode, "glass", other := type(panel)(20, 4))
    spec = f"node,address={address},size=20x4"
    with connect(spec), pytest.raises(DeviceError, match="in use"):
        connect(spec)
    with connect(spec, share=True), connect(spec) as second, connect() as first:
        first.show("first")
        second.show("second")
        assert panel.shows("first") and other.shows("second")


def test_a_guest_takes_the_owners_size(panel, monkeypatch):
    monkeypatch.setattr(OnANode, "glass", glass := type(panel)(20, 4))
    monkeypatch.delenv("HD44780_DEVICE")
    with connect("node,size=20x4", share=True), connect("node") as guest:
        guest.write_at(3, 19, "x")
        assert (guest.cols, guest.rows, glass.lines[3][19]) == (20, 4, "x")


def test_a_picture_on_the_wire(wire, panel):
    change = {"cursor": [1, 15, "blink"], "backlight": 0.5, "contrast": 1, "uploads": [[7, [1, 2]]]}
    rows = [["\7", "x", "ab", "", *[" "] * 12], [None] * 16]
    assert wire.ask(SHOW | change | {"pages": [rows], "definitions": {"x": [4] * 11}}) == {"done": True}
    assert [panel.glyph_at(0, 0), panel.glyph_at(0, 1)] == [Glyph([1, 2]), Glyph([4] * 8)]
    assert (panel.lines[0][2:5], panel.cursor, panel.backlight) == ("a  ", (1, 15), 0.5)
    assert wire.ask(SHOW | {"visible": False}) == {"done": True} and panel.shows()
    wire.close()
    assert soon(lambda: panel.shows("owner"))


@pytest.mark.parametrize(
    "change",
    [
        *({"pages": pages} for pages in ([], [[["x"] * 16]], [[["x"] * 17] * 2], [[[1] * 16] * 2])),
        *({"cursor": [*at, "hidden"]} for at in ((2, 0), (0, 16), (-1, 0), (0, -1))),
        *({"uploads": [upload]} for upload in ([8, [1]], [-1, [1]], [0, ["x"]])),
        *({"cursor": [0, 0, "wavy"]}, {"backlight": 2}, {"visible": "maybe"}, {"definitions": []}),
    ],
)
def test_a_wrong_picture_is_not_drawn_and_the_owner_goes_on(wire, panel, change):
    assert wire.ask(SHOW | change) != {"done": True} and panel.shows("owner")
    with connect() as guest:
        guest.show("fine")
        assert panel.shows("fine")


@pytest.mark.parametrize("length, is_taken", [(1 << 20, True), ((1 << 20) + 2, False)])
def test_a_line_may_have_one_mib(wire, length, is_taken):
    padding = "x" * (length - len(packets.encoded(SHOW | {"padding": ""})))
    assert (wire.ask(SHOW | {"padding": padding}) == {"done": True}) == is_taken


def short_script():
    with connect() as guest:
        guest.show("text")


def notify_for_a_minute():
    with connect() as guest:
        guest.notify("text", seconds=60)


@pytest.mark.parametrize(
    "post, seconds",
    [
        (short_script, 10),
        (notify_for_a_minute, 60),
        (lambda: main(["print", "text"]), 10),
        (lambda: main(["print", "--for", "600", "text"]), 600),
    ],
)
def test_what_a_guest_leaves_lasts_its_own_time(panel, skip_time, post, seconds):
    began = time.monotonic()
    post()
    skip_time(seconds - 1)
    assert panel.shows("text") or time.monotonic() - began >= seconds
    for _ in range(3):
        skip_time(0.4)
    assert panel.shows("owner")


def test_a_message_for_ever_outlasts_a_day(panel, skip_time):
    assert main(["print", "--for", "inf", "text"]) == 0
    skip_time(86400)
    assert panel.shows("text")


def test_ids_are_common_to_all_programs(owner, panel):
    owner.notify("old", seconds=None, id="job")
    assert main(["print", "--for", "inf", "--id", "job", "new"]) == 0 and panel.shows("new")
    with connect() as guest:
        guest.dismiss("job")
    assert panel.shows("owner")


def test_a_guest_dismisses_only_its_own_messages(owner, panel):
    with connect() as one, connect() as other:
        one.notify("one", seconds=None)
        other.notify("other", seconds=None)
        other.dismiss()
        assert panel.shows("one")


@pytest.mark.parametrize("priority, shown", [("-1", "layer"), ("0", "message")])
def test_a_guests_layer_has_priority_0(owner, panel, priority, shown):
    with connect() as guest:
        guest.show("layer")
        assert main(["print", "--for", "inf", "--priority", priority, "message"]) == 0 and panel.shows(shown)


def test_a_message_has_its_own_light(owner, panel):
    assert main(["light", "off"]) == 0 and not panel.backlight
    assert main(["print", "--id", "a", "--for", "inf", "text"]) == 0 and panel.backlight
    assert main(["print", "--id", "a", "--for", "0"]) == 0 and not panel.backlight


def test_print_and_light_ignore_share_in_the_spec(owner, panel):
    assert main(["-d", "node,share", "light", "0.5"]) == 0 and panel.backlight == 0.5
    assert main(["-d", "node,share", "print", "--for", "inf", "text"]) == 0 and panel.shows("text")

import os
import socket
import sys

import pytest

from hd44780 import ConfigError, Controller, DeviceError, Glyph, NotSupportedError, connect
from hd44780.cli import main
from hd44780.display.display import engine_of
from hd44780.sharing import node, packets
from hd44780.sharing.link import Link
from hd44780.transport.claim import Place

from benches import ARROW
from real_time import OnANode, soon

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="real displays are on Linux")


@pytest.fixture
def owner(panel):
    with connect(share=True) as lcd:
        lcd.show("owner's", "picture")
        yield lcd


@pytest.fixture
def place(owner):
    return Place(str(OnANode.node), 0x27)


def test_a_guests_layer_appears_with_its_first_edit_and_has_its_own_glyphs_cursor_and_light(owner, panel):
    owner.define("^", Glyph([1]))
    guest = connect("node")
    guest.define("^", ARROW)
    assert panel.shows("owner's", "picture")
    guest.show("^ 21 °C")
    guest.cursor, guest.cursor_style, guest.backlight = (1, 3), "blink", (1, 0, 0)
    owner.show("^ beneath")
    assert (panel.glyph_at(0, 0), panel.lines[0][1:7], panel.cursor) == (ARROW, " 21 °C", (1, 3))
    assert panel.backlight == (1, 0, 0)
    guest.close(clear=True)
    assert (panel.glyph_at(0, 0), panel.cursor, panel.backlight) == (Glyph([1]), None, True)


def test_through_cells_that_a_guest_has_not_written_the_owner_shows_with_its_own_glyphs(owner, panel):
    owner.upload(0, Glyph([1]))
    owner.define("x", Glyph([2]))
    owner.show("\0x")
    with connect(clear=False) as guest:
        guest.upload(0, ARROW)
        guest.write_at(0, 2, "\0x")
        assert [panel.glyph_at(0, col) for col in range(4)] == [Glyph([1]), Glyph([2]), ARROW, None]
        owner.write_at(1, 0, "live")
        assert panel.lines[1].rstrip() == "live"


@pytest.mark.parametrize("closes", [True, False])
def test_a_short_scripts_picture_lingers(owner, panel, monkeypatch, closes):
    guest = connect()
    guest.show("brief")
    guest.close() if closes else None
    del guest
    (layer,) = engine_of(owner).picture.layers
    assert panel.shows("brief") and 0 < layer.ends - owner.transport.clock() <= 10
    owner.press("up")
    assert panel.shows("owner's", "picture")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_guests_death_ends_its_picture_but_not_its_message(owner, panel):
    if not (child := os.fork()):
        try:
            guest = connect()
            guest.show("doomed")
            guest.notify("last word", seconds=None, id="word")
        finally:
            os._exit(0)
    os.waitpid(child, 0)
    assert panel.shows("last word")
    owner.dismiss()
    assert panel.shows("last word")
    owner.dismiss("word")
    assert soon(lambda: panel.shows("owner's", "picture"))


def test_keys_go_to_the_layer_on_top_and_dismiss_a_guests_message(owner, panel):
    dismissed, lower, upper = [], connect(), connect()
    for guest in (lower, upper):
        guest.wait_for_key(0)
        guest.show("guest")
    lower.show("still beneath")
    lower.notify("ask", seconds=None, priority=1, on_dismiss=lambda: dismissed.append(True))
    owner.press("answer")
    owner.press("up")
    assert upper.wait_for_key(20) == "up" and soon(lambda: dismissed) and panel.shows("guest")
    upper.close(clear=True)
    owner.press("down")
    assert (lower.wait_for_key(20), owner.wait_for_key(0)) == ("down", None)
    lower.close(clear=True)
    owner.press("back")
    assert owner.wait_for_key(0) == "back"


def test_while_the_owner_is_away_a_guests_calls_raise_and_its_picture_is_kept(owner, panel):
    guest = connect()
    guest.show("one")
    owner.close()
    with pytest.raises(DeviceError, match="has ended"):
        guest.write_at(1, 0, "two")
    with connect(share=True):
        guest.flush()
        assert panel.shows("one", "two")


def test_a_guest_hears_that_the_display_is_unplugged(owner, panel, monkeypatch):
    guest = connect()
    monkeypatch.setattr(OnANode, "away", True)
    with pytest.raises(DeviceError, match="unplugged"):
        guest.show("kept")
    monkeypatch.setattr(OnANode, "away", False)
    guest.flush()
    assert panel.shows("kept")


def test_what_a_guest_cannot_do(owner, capsys):
    with pytest.raises(ConfigError, match="has it as 16x2"):
        connect(size="20x4")
    with pytest.raises(DeviceError, match="in use"):
        connect(share=True)
    with connect() as guest:
        for call in (guest.read_back, lambda: Controller(guest.transport)):
            with pytest.raises(NotSupportedError, match="Another program"):
                call()
    for command in (["bench"], ["charmap"], ["status", "--once", "--line", "x"]):
        assert main(command) == 1 and "in use" in capsys.readouterr().err


def test_a_display_that_is_not_shared_has_no_guests(panel):
    with connect(), pytest.raises(DeviceError, match="in use"):
        connect()


def test_one_who_cannot_open_the_node_is_not_admitted(place, panel):
    with socket.socket(socket.AF_UNIX) as stranger:
        stranger.settimeout(20)
        stranger.connect(node.socket_name(node.announced(place)))
        stranger.sendall(b'{"challenge":1}\n{"do":"light","light":false}\n')
        heard = stranger.makefile("rb").readlines()
    assert [sorted(packets.decoded(line)) for line in heard] in (
        [],
        [["challenge", "version"]],
    ) and panel.backlight


def test_nor_is_such_an_owner_trusted(place, monkeypatch):
    prove, proofs = node.prove, iter([True, False])
    monkeypatch.setattr(node, "prove", lambda place, challenge: prove(place, challenge + (not next(proofs))))
    with pytest.raises(DeviceError, match="may not open"):
        connect()


@pytest.mark.parametrize(
    "line",
    [
        b"junk",
        b"[]",
        b'{"do":"show","pages":[[["x"]]]}',
        b"[" * 100_000,
        b"x" * (packets.LONGEST + 1),
    ],
    ids=len,
)
def test_a_guest_that_sends_junk_is_dropped_and_the_others_go_on(place, panel, caplog, line):
    (link := Link([place])).refresh()
    link._channel.socket.settimeout(20)
    link._channel.socket.sendall(line + b"\n" * (len(line) < packets.LONGEST))
    assert link._channel.socket.recv(100) == b""
    link.close()
    with connect() as guest:
        guest.show("fine")
        assert panel.shows("fine") and not caplog.records


@pytest.mark.parametrize(
    "arguments, lines",
    [
        (["The backup has been made"], ["The backup has", "been made"]),
        (["one", "two"], ["one", "two"]),
        (["--row", "1", "low"], ["owner's", "low"]),
        (["--bar", "50%", "Backup"], ["Backup", "█" * 8]),
    ],
)
def test_print_posts_a_message(owner, panel, arguments, lines):
    assert main(["print", "--id", "job", "--for", "inf", *arguments]) == 0
    assert main(["print", "--priority", "-1", "unseen"]) == 0
    assert panel.lines[1].rstrip() == lines[1] and (panel.shows(lines) or arguments[0] == "--row")
    assert main(["print", "--for", "0", "--id", "job"]) == 0
    assert panel.shows("unseen")


def test_with_nobody_sharing_print_stays_and_says_so(panel, capsys):
    assert main(["print", "--for", "1", "--bar", "25", "Copying"]) == 0
    assert main(["print", "--for", "0", "--id", "job"]) == 0
    assert panel.shows("Copying", "████") and capsys.readouterr().err.count("Nobody shares") == 2


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("word, light", [("off", False), ("0.5", 0.5), ("1,0,0", (1, 0, 0))])
def test_light_leaves_the_text(panel, shared, word, light):
    with connect(share=shared) as lcd:
        lcd.show("text")
        lcd.close() if not shared else None
        assert (main(["light", word]), main(["light", "255"])) == (0, 2)
        assert panel.shows("text") and panel.backlight == light

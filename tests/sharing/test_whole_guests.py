"""A script does the same alone and as a guest, whatever happens to it or to its owner."""

import enum
import itertools
import json
import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest
from gpiozero.pins.mock import MockFactory

from hd44780 import DeviceError, Glyph, connect
from hd44780.cli import main
from hd44780.compat.rplcd.i2c import CharLCD
from hd44780.display.display import engine_of
from hd44780.sharing import link, node, packets
from hd44780.sharing.link import Link
from hd44780.sharing.session import GuestSession
from hd44780.transport.claim import Place

from real_time import OnANode, soon

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="real displays are on Linux")


@pytest.fixture
def share(panel):
    with ExitStack() as stack:

        def share(**options):
            lcd = stack.enter_context(connect(share=True, **options))
            lcd.show("pages")
            return lcd

        yield share


@pytest.fixture
def owner(share):
    return share()


@pytest.fixture
def guest(owner):
    with connect() as lcd:
        yield lcd


@pytest.fixture
def place(owner):
    return Place(str(OnANode.node), 0x27)


def test_ctrl_c_at_any_point_of_a_call_leaves_the_guest_working(guest, panel):
    def interrupt(frame, event, function):
        if event == "c_return" and "hd44780" in frame.f_code.co_filename and next(points) == count:
            raise KeyboardInterrupt

    for count in itertools.count(0, 3):
        points = itertools.count()
        try:
            sys.setprofile(interrupt)
            guest.notify("cut short", seconds=None)
            break
        except KeyboardInterrupt:
            pass
        finally:
            sys.setprofile(None)
        guest.dismiss()
        guest.show(f"after {count}")
        assert panel.shows(f"after {count}")
    assert count > 60


def test_a_guest_that_has_connected_afresh_keeps_its_place_and_the_light_that_it_was_given(
    owner, guest, panel
):
    guest.show("picture")
    assert main(["light", "off"]) == 0
    owner.notify("on top", backlight=None, seconds=None)
    guest.transport.link.in_step = False  # as Ctrl-C leaves it
    guest.show("after")
    assert panel.shows("on top") and not panel.backlight
    owner.dismiss()
    guest.flush()
    assert panel.shows("after") and not panel.backlight


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("text, shown", [(None, "parent"), ("child", "child")])
def test_a_forked_child_has_a_layer_only_once_it_has_drawn(guest, panel, text, shown):
    guest.show("inherited")
    if not (child := os.fork()):
        try:
            if text:
                guest.show(text)
            guest.close()
        finally:
            os._exit(0)
    os.waitpid(child, 0)
    guest.show("parent")
    assert panel.shows(shown)


def test_an_id_that_cannot_be_sent_is_refused_and_harms_nothing(guest, panel):
    with pytest.raises(ValueError, match="too long"):
        guest.notify("lost", id="x" * packets.LONGEST)
    guest.show("fine")
    assert panel.shows("fine")


def test_a_guest_with_only_a_message_gets_the_key_that_ends_it(owner, guest, panel):
    guest.notify("Press any key", seconds=None)
    guest.wait_for_key(0)
    owner.press("up")
    owner.press("down")
    assert (guest.wait_for_key(20), owner.wait_for_key(0), panel.shows("pages")) == ("up", "down", True)
    guest.notify("Urgent", seconds=None, priority=1, on_dismiss=lambda: guest.press("heard"))
    owner.press("swallowed")
    assert (guest.wait_for_key(20), owner.wait_for_key(0)) == ("heard", None)


def test_that_key_stays_with_the_owner_if_the_guest_reads_none_or_has_left(owner, guest):
    guest.notify("Doorbell")
    owner.press("up")
    guest.wait_for_key(0)
    guest.notify("Goodbye")
    guest.close()
    assert soon(lambda: not engine_of(owner).picture.layers[0].sender.greeted)
    owner.press("down")
    assert [owner.wait_for_key(0), owner.wait_for_key(0)] == ["up", "down"]


def test_keys_from_before_a_guest_asked_are_not_its_own(owner, guest):
    guest.show("guest")
    owner.press("stale")
    guest.show("the key has arrived")
    guest.show("by now")
    assert guest.wait_for_key(0) is None
    owner.press("fresh")
    assert guest.wait_for_key(20) == "fresh"


def test_a_guests_press_ends_its_own_message_and_never_reaches_the_owner(owner, guest, panel):
    dismissed = []
    owner.notify("the owner's", seconds=None)
    guest.notify("its own", seconds=None, on_dismiss=lambda: dismissed.append(True))
    guest.press("one")
    assert dismissed and panel.shows("the owner's")
    guest.press("two")
    assert panel.shows("the owner's") and owner.wait_for_key(0) is None
    assert [guest.wait_for_key(0), guest.wait_for_key(0)] == ["one", "two"]


@pytest.mark.parametrize("priority", [-1, 0])
def test_its_message_covers_its_picture_though_that_came_later(guest, panel, priority):
    guest.notify("message", priority=priority)
    guest.show("picture")
    assert panel.shows("message")


def test_a_message_of_low_priority_costs_its_picture_no_place(guest, panel):
    guest.show("beneath")
    with connect() as upper:
        upper.show("on top")
        upper.notify("message", priority=-1)
        assert panel.shows("message")
        upper.dismiss()
        assert panel.shows("on top")


def test_a_standing_alarm_keeps_its_callback_among_many_later_ones(owner, guest):
    guest.notify("alarm", seconds=None, priority=1, on_dismiss=lambda: guest.press("answered"))
    for _ in range(300):
        guest.notify("often", id="often", on_dismiss=print)
    owner.press("up")
    assert guest.wait_for_key(20) == "answered"


class Level(enum.Enum):
    HIGH = 1


class Job:
    def __repr__(self):
        return "all alike"


@pytest.mark.parametrize(
    "id", [object(), Job(), ("disk", 1), Level.HIGH, b"x", 0], ids=lambda id: type(id).__name__
)
def test_any_id_replaces_and_dismisses(guest, panel, id):
    guest.notify("other", id=Job(), seconds=None)
    guest.notify("first", id=id, seconds=None)
    guest.notify("second", id=id, seconds=None)
    guest.dismiss(id)
    assert panel.shows("other")


@pytest.mark.parametrize("id", ["disk", ("disk", 1), Level.HIGH])
def test_an_id_that_has_a_value_is_common_to_all_programs(guest, panel, id):
    guest.notify("first", id=id, seconds=None)
    with connect() as other:
        other.dismiss(id)
    assert panel.shows("pages")


def test_ending_its_messages_spares_one_whose_id_another_program_has_taken(guest, panel):
    guest.notify("mine", id="disk", seconds=None)
    with guest.batch(), connect() as other:
        other.notify("theirs", id="disk", seconds=None)
        guest.dismiss()
    assert panel.shows("theirs")


def test_a_glyph_that_changes_does_so_in_its_message_too(guest, panel):
    guest.notify("^")
    guest.define("^", Glyph([1]))
    assert panel.glyph_at(0, 0) == Glyph([1])


def test_a_standing_alarm_returns_by_itself_after_a_restart_and_an_ended_one_does_not(
    owner, guest, share, panel
):
    guest.notify("alarm", seconds=None)
    guest.notify("taken back", seconds=None, id="back")
    guest.notify("answered", seconds=None)
    owner.press("up")
    assert main(["print", "--for", "0", "--id", "back"]) == 0
    assert soon(lambda: len(engine_of(guest).picture.layers) == 1)
    owner.close()
    share()
    assert soon(lambda: panel.shows("alarm"))
    guest.dismiss()
    assert panel.shows("pages")


def test_a_message_posted_while_the_owner_is_away_is_kept(owner, guest, share, panel):
    owner.close()
    guest.dismiss()
    guest.dismiss("nothing")
    with pytest.raises(DeviceError, match="has ended"):
        guest.notify("kept", seconds=None)
    share()
    assert soon(lambda: panel.shows("kept"))


def test_so_is_one_posted_with_a_picture_while_the_display_is_unplugged(owner, panel, monkeypatch):
    with connect() as guest:
        monkeypatch.setattr(OnANode, "away", True)
        with pytest.raises(DeviceError, match="unplugged"), guest.batch():
            guest.show("picture")
            guest.notify("last word", seconds=None)
    monkeypatch.setattr(OnANode, "away", False)
    assert soon(lambda: panel.shows("last word"))


def test_with_background_no_call_waits_for_an_owner_that_is_stuck(owner, panel, caplog):
    with connect(background=True) as guest:
        with owner.batch():
            guest.show("picture")
            guest.notify("ask", on_dismiss=print)
            guest.dismiss("another's")
            assert guest.wait_for_key(0) is None
        assert soon(lambda: panel.shows("ask"))
    assert not caplog.records  # as a time-out would have left


def test_an_owner_that_was_slow_keeps_the_layer_and_gets_no_message_twice(owner, guest, panel, monkeypatch):
    guest.show("picture")
    with monkeypatch.context() as patches, owner.batch():
        patches.setattr(link, "_PATIENCE", 0.05)
        with pytest.raises(DeviceError, match="does not answer"):
            guest.notify("once", seconds=None)
    assert soon(lambda: panel.shows("once"))
    guest.flush()
    guest.dismiss()
    assert panel.shows("picture")


def test_a_guest_that_is_dropped_gives_up_its_place_and_its_message_stays(owner, panel):
    connect().notify("left behind", seconds=600)
    assert soon(lambda: not engine_of(owner).picture.layers[0].sender.greeted)
    assert panel.shows("left behind")


def test_a_guest_that_only_posts_never_covers_the_pages_though_its_light_sleeps(share, panel):
    owner = share(sleep_after=0.05)
    with connect(sleep_after=0.05) as guest:
        guest.notify("Doorbell", seconds=0)
        assert soon(lambda: engine_of(guest).picture.asleep and not panel.backlight)
        guest.flush()
        owner.press("wakes")
    assert panel.shows("pages")


def test_an_old_program_that_ends_by_clearing_leaves_the_pages(owner, panel, monkeypatch):
    monkeypatch.setattr("hd44780.connect", lambda spec, **options: connect())
    lcd = CharLCD("PCF8574", 0x27, cols=16, rows=2)
    lcd.write_string("old")
    assert panel.shows("old")
    lcd.close(clear=True)
    assert panel.shows("pages")


def test_the_light_command_overrides_a_guest_until_that_next_sets_it(guest, panel):
    guest.backlight = 0.5
    assert main(["light", "off"]) == 0
    guest.show("still dark")
    assert panel.backlight is False
    guest.notify("its own light", backlight=(1, 0, 0))
    assert panel.backlight == (1, 0, 0)
    guest.dismiss()
    guest.backlight = 0.5
    assert panel.backlight == 0.5
    guest.close()
    assert main(["light", "on"]) == 0
    assert panel.shows("still dark") and panel.backlight is True


def test_a_guest_opens_its_own_pins_when_it_first_reads_keys_and_leaves_the_owners(share, caplog):
    owners, guests = MockFactory(), MockFactory()
    guests.reset()
    share(up=5, pin_factory=owners)
    with connect(up=5, down=6, pin_factory=guests) as guest:
        assert guests.pin(6).pull == "floating"
        guest.wait_for_key(0)
        guests.pin(6).drive_low()
        assert guest.wait_for_key(20) == "down"
    assert not caplog.records


def test_more_at_once_than_there_are_places_all_get_their_turn(owner, panel, monkeypatch):
    def post(number):
        with connect() as guest:
            guest.notify(str(number), seconds=None)

    monkeypatch.setattr(packets, "MOST_GUESTS", 3)
    with ThreadPoolExecutor(12) as pool:
        list(pool.map(post, range(12)))
    assert len(engine_of(owner).picture.layers) == 12


def test_past_the_limit_a_guest_is_told_the_limit(owner, monkeypatch):
    monkeypatch.setattr(link, "_WAIT_FOR_A_PLACE", 0.1)
    with ExitStack() as stack:
        for _ in range(32):
            stack.enter_context(connect())
        with pytest.raises(DeviceError, match="has 32 guests, which is the most"):
            connect()


STRANGER = """
import os
import socket, sys
held = [socket.socket(socket.AF_UNIX) for _ in range(300)]
for each in held:
    each.connect("\\0" + sys.argv[1])
held[-1].recv(1)
"""


def test_a_strangers_connections_push_out_only_its_own(place, panel):
    name = node.socket_name(node.announced(place))
    with socket.socket(socket.AF_UNIX) as slow:
        slow.connect(name)
        lines = slow.makefile("rb")
        challenge = json.loads(lines.readline())["challenge"]
        subprocess.run([sys.executable, "-c", STRANGER, name[1:]], check=True, timeout=60)
        with closing(node.prove(place, challenge)):
            slow.sendall(b'{"challenge":1}\n')
            assert json.loads(lines.readline())["size"] == [16, 2]


def test_an_unknown_request_is_answered_and_the_connection_stays(place, panel):
    with closing(Link([place])) as newer:
        newer.refresh()
        with pytest.raises(DeviceError, match="does not know this request"):
            newer.ask({"do": "something new"})
        newer.ask({"do": "light", "light": False})
    assert not panel.backlight


def test_an_older_owners_hang_up_is_explained(guest, monkeypatch):
    monkeypatch.setattr(GuestSession, "_do_repair", lambda session, packet: {}["unknown"])
    with pytest.raises(DeviceError, match=r"older.*upgrade"):
        guest.repair()


def test_a_slow_callback_holds_up_no_guest_and_no_key_and_the_next_waits_its_turn(share, panel):
    pins, calls, may_end = MockFactory(), [], threading.Event()
    pins.reset()
    owner = share(back=5, left=6, pin_factory=pins)
    owner.notify("second", on_dismiss=lambda: calls.append("second"), seconds=None)
    owner.notify("first", on_dismiss=lambda: (may_end.wait(20), calls.append("first")), seconds=None)
    pins.pin(5).drive_low()
    assert owner.wait_for_key(20) == "back"
    pins.pin(6).drive_low()
    assert owner.wait_for_key(20) == "left"
    assert main(["print", "hello"]) == 0 and panel.shows("hello") and not calls
    may_end.set()
    assert soon(lambda: calls == ["first", "second"])

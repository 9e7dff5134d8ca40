"""`watch`, `press`, `fields` and `doctor` beside an owner."""

import os
import signal
import struct
import sys
import threading
import time
from types import SimpleNamespace

import pytest

from hd44780 import DeviceError, Glyph, connect
from hd44780.cli import main
from hd44780.display.display import engine_of
from hd44780.sharing import link, packets, session
from hd44780.terminal.keyboard import Keyboard

from real_time import OnANode, install, soon

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="real displays are on Linux")


@pytest.fixture
def owner(panel):
    with connect(share=True) as lcd:
        lcd.show("Küche {0} °C", "second row")
        yield lcd


@pytest.fixture
def as_another_user(monkeypatch):
    stranger = SimpleNamespace(
        size=12, unpack=lambda data: (1, os.geteuid() + 1, struct.unpack("iII", data)[2])
    )
    monkeypatch.setattr(session, "_CREDENTIALS", stranger)


def watched(capsys, *arguments):
    assert main(["watch", "--once", *arguments]) == 0
    return capsys.readouterr().out.splitlines()


def test_watch_shows_what_the_glass_does(owner, panel, capsys):
    assert watched(capsys) == str(panel).splitlines() and panel.shows("Küche {0} °C", "second row")
    with connect(clear=False) as guest:
        guest.define("x", Glyph([0, 0, 0, 0, 31, 31, 31, 31]))
        guest.write_at(1, 0, "x")
        assert watched(capsys) == str(panel).splitlines() and panel.lines[1].startswith("▄econd")
    owner.notify("message")
    assert watched(capsys) == str(panel).splitlines() and panel.shows("message")
    owner.notify("")
    assert watched(capsys)[1:3] == [f"│{' ' * 16}│"] * 2


@pytest.mark.parametrize(
    "size, keys", [((20, 4), {"rom": "Cyrillic"}), ((16, 3), {"chip": "st7036"}), ((8, 1), {})]
)
def test_watch_takes_the_owners_size_rom_and_chip(monkeypatch, tmp_path, capsys, size, keys):
    panel = install(monkeypatch, tmp_path, size, **keys)
    with connect(share=True, **keys) as owner:
        owner.show("БГДЁЖЗИЙЛПУФЦЧШ")
        assert watched(capsys, "-d", "node") == str(panel).splitlines()


def test_watch_follows_passes_keys_and_ends_with_its_owner(owner, capsys, monkeypatch):
    def answer(key):
        owner.show(f"got {key}")
        threading.Timer(0.5, owner.close).start()

    monkeypatch.setattr(Keyboard, "listen", lambda self, scheduler, press, wired: press("up"))
    owner.start(on_key=answer)
    assert main(["watch"]) == 1
    out, err = capsys.readouterr()
    assert out.count("┌") == 2 and "got up" in out and "has ended" in err


def test_watch_shows_no_half_of_a_batch(owner, capsys):
    def draw():
        with owner.batch():
            owner.show("half"), has_begun.set(), time.sleep(0.2), owner.show("whole")

    has_begun = threading.Event()
    threading.Thread(target=draw).start(), has_begun.wait()
    assert "whole" in watched(capsys)[1]


def test_fields_does_not_stand_in_for_an_owner_that_hangs(owner, capsys, monkeypatch):
    monkeypatch.setattr(link, "_PATIENCE", 0.05)
    engine_of(owner).report_fields = lambda: time.sleep(0.2)
    assert main(["fields"]) == 1 and "does not answer" in capsys.readouterr().err


def test_another_user_may_only_look(owner, as_another_user, capsys, monkeypatch):
    engine_of(owner).report_fields = lambda: [["x", "secret", 0, "", None]]
    assert "Küche" in watched(capsys)[1]
    for command in (["press", "up"], ["fields"]):
        assert main(command) == 1 and "Only root and the user" in capsys.readouterr().err
    assert main(["doctor"]) == 0 and "secret" not in capsys.readouterr().out
    monkeypatch.setattr(Keyboard, "listen", lambda self, scheduler, press, wired: press("up"))
    threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
    assert main(["watch"]) == 0 and owner.wait_for_key(0) is None


def test_press_gives_keys_in_order_even_while_the_display_is_away(owner, monkeypatch):
    monkeypatch.setattr(OnANode, "away", True)
    assert main(["press", "down", "mute", "5"]) == 0
    assert [owner.wait_for_key(0) for _ in range(4)] == ["down", "mute", "5", None]


@pytest.mark.parametrize("key", ["", "x" * 33, "\x1b[A"])
def test_no_key_is_pressed_if_one_is_wrong(owner, capsys, key):
    assert main(["press", "up", key]) == 2 and "is no key" in capsys.readouterr().err
    assert owner.wait_for_key(0) is None


@pytest.mark.parametrize("command", [["watch"], ["watch", "--once"], ["press", "up"]])
def test_with_no_owner_they_fail_and_leave_the_glass_alone(panel, capsys, command, monkeypatch):
    with connect() as lcd:
        lcd.show("left")
        assert main(command) == 1 and "Nobody shares" in capsys.readouterr().err
    assert main([*command, "-d", "node,optional"]) == 1 and panel.shows("left")
    monkeypatch.delenv("HD44780_DEVICE")
    assert main(command) == 1 and "No display is named" in capsys.readouterr().err


def test_a_near_miss_is_pressed_with_a_remark(owner, capsys):
    assert main(["press", "down", "mute"]) == 0 and not capsys.readouterr().err
    assert main(["press", "Enter"]) == 0 and "Enter is none of the usual keys" in capsys.readouterr().err


def test_a_mistake_in_the_file_does_not_lock_its_user_out(owner, capsys, monkeypatch, tmp_path):
    (
        monkeypatch.delenv("HD44780_DEVICE"),
        monkeypatch.setenv("HD44780_CONFIG", str(file := tmp_path / "lcd.toml")),
    )
    file.write_text('device = "node"\noops')
    assert "Küche" in watched(capsys)[1]
    file.write_text('device = "node"\nnigth = 1')
    assert main(["doctor"]) == 0 and "Did you mean 'night'" in capsys.readouterr().out


def test_watchers_give_their_places_back(owner, capsys):
    for _ in range(packets.MOST_GUESTS + 1):
        assert main(["press", "up"]) == 0


def test_doctor_reports_on_the_owner(owner, panel, capsys, monkeypatch):
    engine_of(owner).report_fields = lambda: [["good", "1", 0, "", None], ["bad", "--", None, "denied", None]]
    assert main(["doctor"]) == 0
    out = capsys.readouterr().out
    assert f"process {os.getpid()}." in out and str(panel) in out and "denied" in out and "good" not in out
    monkeypatch.setattr(OnANode, "away", True)
    with pytest.raises(DeviceError):
        owner.show("unseen")
    assert main(["doctor"]) == 1 and "does not answer" in capsys.readouterr().err
    assert "does not answer" in watched(capsys)[-1]


def test_what_an_owner_reports_cannot_steer_the_terminal(owner, capsys):
    engine_of(owner).report_fields = lambda: [["x", "\x1b[2J", 3, "a\nb\x1b]0;", 200, "of a later release"]]
    assert main(["fields"]) == 0
    assert capsys.readouterr().out.splitlines()[1].split() == [
        "x",
        "[2J",
        "3s",
        "(3m",
        "ago)",
        "a",
        "b",
        "]0;",
    ]


def test_print_for_0_takes_back_every_guests_message(owner, panel):
    owner.notify("the owner's", seconds=None)
    with connect(clear=False) as guest:
        guest.write_at(1, 0, "a picture")
        guest.notify("live", seconds=None)
        assert main(["print", "--for", "inf", "--priority", "3", "stuck"]) == 0 and panel.shows("stuck")
        assert main(["print", "--for", "0"]) == 0 and panel.shows("the owner's", "a picture")
        assert soon(lambda: not engine_of(guest).picture.layers)

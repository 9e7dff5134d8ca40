"""What a guest learns of its owner's keys, and the key that wakes the light."""

import sys

import pytest
from gpiozero.pins.mock import MockFactory

from hd44780 import connect
from hd44780.display.display import engine_of
from hd44780.sharing import packets

from real_time import install, soon

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="real displays are on Linux")

SLEEPS, PASSES = {"sleep_after": 0.05}, {"pass_waking_key": True}


@pytest.fixture(autouse=True)
def panel(monkeypatch, tmp_path):
    return install(monkeypatch, tmp_path)


def reading(**options):
    guest = connect(**options)
    guest.show("guest")
    guest.wait_for_key(0)
    return guest


def test_a_guest_has_its_owners_keys_and_its_own():
    pins = MockFactory()
    with connect(share=True, button=5, pin_factory=pins), connect(key_mute=6, pin_factory=pins) as guest:
        assert engine_of(guest).keys.wired == {"button", "mute"}


def test_a_click_reaches_a_guest_with_its_pace():
    pins = MockFactory()
    with connect(share=True, knob_a=5, knob_b=6, knob_edges=2, pin_factory=pins) as owner, reading() as guest:
        for drive in ("drive_low", "drive_high") * 5:
            for pin in (5, 6):
                getattr(pins.pin(pin), drive)()
        assert max(guest.wait_for_key(20).pace for _ in range(10)) > 0
        owner.press("next")
        assert type(guest.wait_for_key(20)) is str


@pytest.mark.parametrize("owner_sleeps, guest_sleeps", [(SLEEPS, {}), ({}, SLEEPS), (SLEEPS, SLEEPS)])
@pytest.mark.parametrize("owner_passes, guest_passes", [(PASSES, {}), ({}, PASSES), (PASSES, PASSES)])
def test_either_side_can_pass_the_waking_key(panel, owner_sleeps, guest_sleeps, owner_passes, guest_passes):
    with (
        connect(share=True, **owner_sleeps, **owner_passes) as owner,
        reading(**guest_sleeps, **guest_passes) as guest,
    ):
        assert soon(lambda: not panel.backlight and engine_of(owner).picture.asleep == bool(owner_sleeps))
        owner.press("4")
        assert guest.wait_for_key(20) == "4"


def test_a_guest_with_only_a_message_can_pass_it_too(panel):
    with connect(share=True, **SLEEPS) as owner, connect(**PASSES) as guest:
        guest.wait_for_key(0)
        guest.notify("PIN?", seconds=None, backlight=None)
        assert soon(lambda: not panel.backlight)
        owner.press("4")
        assert guest.wait_for_key(20) == "4"


def test_a_guest_that_has_left_passes_nothing_to_the_owner(panel):
    with connect(share=True, **SLEEPS) as owner:
        reading(backlight=False, **PASSES).close()
        assert soon(lambda: engine_of(owner).picture.asleep)
        owner.press("4")
        assert owner.wait_for_key(0) is None


def test_keys_work_with_a_side_that_sends_none_of_this(monkeypatch):
    def older(packet, encoded=packets.encoded):
        return encoded({key: packet[key] for key in packet.keys() - {"wired", "pass_waking_key", "pace"}})

    monkeypatch.setattr(packets, "encoded", older)
    with connect(share=True, **PASSES) as owner, reading(**PASSES) as guest:
        owner.press("up")
        assert guest.wait_for_key(20) == "up"

"""What passes between a guest and its owner beside the picture: held keys, repairs and settings."""

import json
import sys

import pytest

from hd44780 import ConfigError, DeviceError, Glyph, connect
from hd44780.cli import main
from hd44780.display.keys import Repeat
from hd44780.sharing import packets
from hd44780.sharing.link import Link
from hd44780.sim.simulator import panel_of

from real_time import OnANode, install, soon

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="real displays are on Linux")


def test_a_held_key_reaches_a_guest_with_its_count(panel):
    with connect(share=True) as owner, connect() as guest:
        guest.show("guest"), guest.wait_for_key(0)
        owner.press("up"), owner.press(Repeat("up", 7))
        keys = [guest.wait_for_key(20) for _ in range(2)]
        assert [(key, getattr(key, "number", None)) for key in keys] == [("up", None), ("up", 7)]


def test_a_guest_may_begin_to_read_keys_after_other_news(panel):
    with connect(share=True) as owner, connect() as guest:
        guest.show("guest")
        owner.press("early")
        guest.show("answered after that key")
        guest.transport.link.events.append({"ended": 1})
        assert guest.wait_for_key(0) is None
        owner.press("late")
        assert guest.wait_for_key(20) == "late"


def test_a_guests_repair_is_made_once(panel):
    with connect(share=True, repair_every=None), connect() as guest:
        guest.show("guest")
        panel_of(panel).chips[0].ddram[0] = ord("x")
        guest.repair()
        assert panel.shows("guest")
        panel_of(panel).chips[0].ddram[0] = ord("x")
        guest.write_at(1, 0, "!")
        assert panel.shows("xuest", "!")


def test_a_guest_has_the_owners_tall_font_whatever_it_asks_for(monkeypatch, tmp_path):
    panel, tall = install(monkeypatch, tmp_path, (16, 1)), Glyph(range(1, 12))
    with connect(share=True, font="5x10"), connect(font="5x8", split=True, rom="A02") as guest:
        guest.upload(3, tall), guest.define("x", Glyph([31] * 11)), guest.show("\3x")
        assert (panel.glyph_at(0, 0), panel.glyph_at(0, 1)) == (tall, Glyph([31] * 11))
        with pytest.raises(ConfigError, match="from 0 to 3"):
            guest.upload(4, tall)


def test_a_guests_contrast_holds_for_its_picture_and_no_longer(monkeypatch, tmp_path):
    chip = panel_of(install(monkeypatch, tmp_path, chip="st7032")).chips[0]
    with connect(share=True, chip="st7032") as owner:
        owner.contrast = 1
        with connect() as guest:
            guest.show("guest")
            assert chip.contrast == 63
            guest.contrast = 0
            assert chip.contrast == 0
            guest.notify("message")
            assert chip.contrast == 63


@pytest.mark.parametrize("name, value", [("backlight", False), ("cursor_style", "blink"), ("visible", False)])
def test_a_setting_alone_gives_a_guest_its_layer(panel, name, value):
    with connect(share=True) as owner, connect() as guest:
        owner.show("pages")
        setattr(guest, name, value)
        assert panel.shows()


def test_a_guest_that_closes_with_clear_leaves_at_once(panel):
    with connect(share=True) as owner:
        owner.show("pages")
        (guest := connect()).show("guest")
        guest.close(clear=True)
        assert soon(lambda: panel.shows("pages") and panel.backlight)
        with pytest.raises(DeviceError, match="closed"):
            guest.dismiss("another's")


def test_an_owner_that_is_back_with_another_size_is_refused(panel):
    with connect(share=True) as owner, connect() as guest:
        owner.close()
        with connect(share=True, size="8x2"), pytest.raises(DeviceError, match="has it as 8x2"):
            guest.show("guest")


@pytest.mark.parametrize(
    "arguments, lines",
    [
        (["one two three"], ["one two", "three"]),
        (["--bar", "50", "one two three"], ["one two", "three", "", "████"]),
        (["--row", "1", "one two three"], ["a", "one two", "c", "d"]),
        (["--row", "1", "--bar", "50", "one two three"], ["a", "one two", "c", "████"]),
        (["one two three", "four"], ["one two", "four"]),
    ],
)
def test_print_wraps_only_a_sole_text_with_no_row_named(monkeypatch, tmp_path, arguments, lines):
    panel = install(monkeypatch, tmp_path, (8, 4))
    with connect(share=True, backlight=False) as owner:
        owner.show(*"abcd")
        assert main(["print", "--for", "inf", *arguments]) == 0
        assert panel.shows(lines) and panel.backlight


def test_a_picture_that_is_unchanged_is_sent_again_only_after_a_fault(panel, monkeypatch):
    with connect(share=True), connect() as guest:
        guest.show("guest")
        monkeypatch.setattr(OnANode, "away", True)
        for call in (lambda: guest.show("other"), lambda: guest.show("guest"), guest.flush):
            with pytest.raises(DeviceError, match="unplugged"):
                call()
        monkeypatch.setattr(OnANode, "away", False)
        guest.flush()
        assert panel.shows("guest")
        monkeypatch.setattr(Link, "ask", lambda link, request: asked.append(request))
        asked = []
        guest.flush()
        assert not asked


def test_a_message_for_ever_crosses_as_plain_json(panel, monkeypatch):
    monkeypatch.setattr(packets, "decoded", lambda line: json.loads(line, parse_constant=int))
    with connect(share=True), connect() as guest:
        guest.notify("for ever", seconds=None)
        assert panel.shows("for ever")


def test_a_guest_that_sleeps_turns_an_oled_off(monkeypatch, tmp_path):
    panel = install(monkeypatch, tmp_path, chip="us2066")
    with connect(share=True, chip="us2066") as owner:
        owner.show("pages")
        with connect(sleep_after=0.01) as guest:
            guest.show("guest")
            assert soon(lambda: not panel_of(panel).chips[0].lit)


def test_a_guest_that_closes_within_a_batch_still_sends_its_last_picture(panel):
    with connect(share=True), connect() as guest:
        with guest.batch():
            guest.show("last")
            guest.close()
        assert panel.shows("last")

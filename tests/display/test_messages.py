import gc
import threading
import time
import weakref

import pytest

from hd44780 import ConfigError, DeviceError, Display, Glyph
from hd44780.sim import Simulator
from hd44780.transport import Transport

from benches import ARROW, Bench, trimmed


def test_a_message_ends_on_time_and_the_picture_comes_back_with_its_cursor_and_light(lcd, glass):
    lcd.show("21.5 °C", "Heating")
    lcd.cursor, lcd.cursor_style, lcd.backlight = (1, 2), "blink", False
    lcd.notify("Door open", seconds=2)
    lcd.write_at(0, 0, "22.0")
    glass.advance(1.99)
    assert (trimmed(glass), glass.cursor, glass.backlight) == (["Door open"], None, True)
    assert (trimmed(lcd), lcd.backlight) == (["22.0 °C", "Heating"], False)
    glass.advance(0.01)
    assert (glass.lines, glass.cursor, glass.backlight) == (lcd.lines, (1, 2), False)


@pytest.mark.parametrize("light, shown", [((1, 0, 0), (1, 0, 0)), (False, False), (None, 0.5)])
def test_a_message_has_its_own_light_and_shows_on_a_hidden_picture(lcd, glass, light, shown):
    lcd.backlight, lcd.visible = 0.5, False
    lcd.notify("x", backlight=light)
    assert (trimmed(glass), glass.backlight) == (["x"], shown)


def test_the_highest_priority_shows_and_the_newest_among_equals_and_each_keeps_its_own_time(lcd, glass):
    for text, seconds, priority in [("old", 4, 0), ("urgent", 1, 1), ("new", 3, 0), ("unseen", 0.5, 0)]:
        lcd.notify(text, seconds=seconds, priority=priority)
    seen = []
    for _ in range(5):
        seen += trimmed(glass)
        glass.advance(1)
    assert seen == ["urgent", "new", "new", "old", ""]


def test_the_same_id_replaces_and_with_the_same_lines_only_renews(lcd, glass):
    lcd.notify("10%", id="copy", seconds=2)
    lcd.notify("other", seconds=1.5)
    glass.advance(1)
    lcd.notify("10%", id="copy", seconds=2)
    assert glass.shows("other")
    glass.advance(1.9)
    assert glass.shows("10%")
    lcd.notify("other", seconds=None)
    lcd.notify("20%", id="copy")
    assert glass.shows("20%")
    lcd.dismiss("copy")
    lcd.dismiss("never posted")
    glass.advance(1e6)
    assert glass.shows("other")
    lcd.dismiss()
    assert glass.shows()


@pytest.mark.parametrize(
    "lines",
    [
        ("The backup of the photo library has failed twice",),
        ("The backup of", "the photo", "library has", "failed twice"),
    ],
)
@pytest.mark.parametrize("seconds, every", [(4, 2), (None, 3)])
def test_what_does_not_fit_is_paged(lcd, glass, lines, seconds, every):
    lcd.notify(*lines, seconds=seconds)
    glass.advance(every - 0.1)
    assert glass.shows("The backup of", "the photo")
    glass.advance(0.2)
    assert glass.shows("library has", "failed twice")


def test_a_message_gets_the_slots_that_the_picture_had_pinned(lcd, glass):
    for slot in range(8):
        lcd.upload(slot, Glyph([slot + 1]))
    lcd.show("\0\1\2\3\4\5\6\7")
    lcd.define("^", ARROW)
    lcd.notify("żółć ^\7")
    assert (glass.lines[0][:4], glass.glyph_at(0, 5), glass.glyph_at(0, 6)) == ("żółć", ARROW, Glyph([8]))
    glass.advance(5)
    assert [glass.glyph_at(0, col) for col in range(8)] == [Glyph([slot + 1]) for slot in range(8)]


def test_a_message_leaves_nothing_behind_on_cells_that_were_not_ours(glass):
    lcd = Display(glass, clear=False)
    lcd.write_at(1, 0, "mine")
    lcd.notify("a long message over both rows")
    glass.advance(5)
    assert glass.shows("", "mine")


def test_an_open_batch_delays_the_end_and_close_brings_it_forward(lcd, glass):
    lcd.show("picture")
    lcd.notify("message", seconds=1)
    with lcd.batch():
        glass.advance(2)
        assert glass.shows("message")
    assert glass.shows("picture")
    lcd.notify("for ever", seconds=None)
    lcd.close()
    assert glass.shows("picture")


def test_past_64_messages_the_least_important_goes(lcd, glass):
    lcd.notify("alarm", priority=1, id="alarm")
    for number in range(100):
        lcd.notify(str(number), id=number)
    for id in ("alarm", *range(38, 100)):
        assert not glass.shows()
        lcd.dismiss(id)
    assert glass.shows("37")
    lcd.dismiss(37)
    assert glass.shows()


def test_a_message_that_ends_during_an_outage_is_gone_when_the_display_is_back(caplog):
    bench = Bench("pcf8574-100k")
    lcd, glass = bench.open(), bench.glass
    lcd.show("picture")
    bench.bus.unplug()
    with pytest.raises(DeviceError):
        lcd.notify("message", seconds=1)
    glass.advance(10)
    bench.bus.replug()
    glass.advance(1.5)
    assert glass.shows("picture") and len(caplog.records) == 1


@pytest.mark.parametrize(
    "lines, options, error",
    [
        (["x" * 10_001], {}, ConfigError),
        ([iter(str, None)], {}, ConfigError),
        ([b"x"], {}, TypeError),
        (["x"], {"seconds": -1}, ConfigError),
        (["x"], {"priority": "high"}, ConfigError),
        (["x"], {"backlight": 2}, ConfigError),
        (["x"], {"on_dismiss": "ok"}, ConfigError),
    ],
)
def test_a_wrong_message_is_refused(lcd, glass, lines, options, error):
    with pytest.raises(error):
        lcd.notify(*lines, **options)
    assert glass.shows()


def test_in_real_time_the_schedulers_thread_lives_only_as_long_as_the_message():
    class RealTime(Transport):
        def send(self, steps, enable):
            glass.send(steps, enable)

    def threads():
        return [thread for thread in threading.enumerate() if thread.name == "hd44780 scheduler"]

    glass = Simulator(width=8)
    lcd = Display(RealTime())
    lcd.show("picture")
    assert not threads()
    lcd.notify("stays", seconds=60)
    lcd.notify("goes", seconds=0.01)
    (thread,) = threads()
    for _ in range(2000):
        if glass.shows("stays"):
            break
        time.sleep(0.01)
    assert glass.shows("stays")
    lcd.dismiss()
    thread.join(20)
    assert glass.shows("picture") and not threads()


def test_a_display_that_is_dropped_frees_its_transport_at_once():
    bench = Bench("pcf8574-100k")
    gc.disable()
    try:
        lcd = bench.open()
        lcd.notify("x")
        transport = weakref.ref(lcd.transport)
        del lcd
        assert transport() is None
    finally:
        gc.enable()

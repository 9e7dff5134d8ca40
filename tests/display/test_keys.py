import threading

import pytest

from hd44780 import Display, connect
from hd44780.sim import I2CBus
from hd44780.transport import Transport

from benches import Tap


def waiting(lcd):
    return list(iter(lambda: lcd.wait_for_key(0), None))


def test_any_string_is_a_key_and_the_newest_32_wait(lcd):
    for number in range(40):
        lcd.press(str(number))
    lcd.press("")
    assert waiting(lcd) == [*map(str, range(9, 40)), ""]
    with pytest.raises(TypeError, match="str"):
        lcd.press(5)


def test_waiting_ends_with_a_key_with_the_time_out_or_with_close(lcd, glass):
    began = glass.clock()
    glass.at(2.5, lambda: glass.press("up"))
    glass.at(100, lcd.close)
    assert (lcd.wait_for_key(), glass.clock() - began) == ("up", pytest.approx(2.5))
    assert (lcd.wait_for_key(3), glass.clock() - began) == (None, pytest.approx(5.5))
    assert (lcd.wait_for_key(), glass.clock() - began) == (None, pytest.approx(100))


def test_repairs_go_on_while_the_program_waits(lcd, glass):
    lcd.show("Press a key")
    glass.power_cycle()
    lcd.wait_for_key(12)
    assert glass.shows("Press a key")


def test_a_frame_follows_a_key_at_once_and_the_others_keep_their_times(lcd, glass):
    keys, times = [], []
    glass.at(15, lambda: glass.press("a", "b"))
    glass.at(21, lcd.stop)
    lcd.run(lambda t: times.append(round(t)) or "".join(keys), 10, on_key=keys.append)
    assert glass.shows("ab") and times == [0, 10, 15, 20]


def test_in_virtual_time_a_started_loop_with_keys_moves_only_with_the_test(lcd, glass):
    keys = []
    lcd.start(lambda t: f"{t:.0f} {keys}", 1, on_key=keys.append)
    glass.press("up")
    assert glass.shows("0 ['up']") and lcd.wait_for_key(3.2) is None
    assert glass.shows("3 ['up']")
    lcd.stop()
    glass.press("down")
    assert (keys, waiting(lcd)) == (["up"], ["down"])


def test_on_key_may_wait_for_an_answer_and_its_exception_ends_the_loop(lcd, glass):
    glass.at(1, lambda: glass.press("ask"))
    glass.at(2, lambda: glass.press("answer"))
    with pytest.raises(KeyError, match="answer"):
        lcd.run(on_key=lambda key: {}[lcd.wait_for_key(5)])


def test_in_real_time_a_key_wakes_the_loops_thread_whatever_its_interval():
    class Nowhere(Transport):
        def send(self, steps, enable):
            pass

    heard, threads = threading.Event(), []
    with Display(Nowhere()) as lcd:
        lcd.start(
            interval=1e12, on_key=lambda key: (threads.append(threading.current_thread().name), heard.set())
        )
        lcd.press("up")
        assert heard.wait(20) and threads == ["hd44780"]
        lcd.stop()
        threading.Timer(0.01, lcd.close).start()
        assert lcd.wait_for_key() is None


@pytest.mark.parametrize("priority, passed_on", [(0, ["up"]), (1, [])])
def test_a_key_ends_the_message_on_top_and_only_an_urgent_one_swallows_it(lcd, glass, priority, passed_on):
    calls = []
    lcd.notify("below", on_dismiss=lambda: calls.append("below"))
    lcd.notify("top", priority=priority, on_dismiss=lambda: calls.append("top"))
    glass.press("up")
    assert glass.shows("below") and waiting(lcd) == passed_on
    glass.advance(5)
    assert glass.shows() and calls == ["top"]


def test_an_exception_in_on_dismiss_is_logged(lcd, glass, caplog):
    lcd.notify("x", on_dismiss=lambda: 1 / 0)
    glass.press("up")
    assert waiting(lcd) == ["up"] and "ZeroDivisionError" in caplog.text


@pytest.mark.lcd(sleep_after=30, backlight=0.5)
def test_the_light_sleeps_and_the_key_that_wakes_it_does_nothing_else(lcd, glass):
    glass.advance(29)
    glass.press("first")
    glass.advance(29.9)
    lcd.show("still lit")
    assert glass.backlight == 0.5
    glass.advance(0.2)
    assert (glass.backlight, lcd.backlight) == (False, 0.5)
    glass.press("wakes", "second")
    assert (glass.backlight, waiting(lcd)) == (0.5, ["first", "second"])


@pytest.mark.lcd(sleep_after=30)
def test_a_message_wakes_the_light_and_keeps_it_while_it_shows(lcd, glass):
    glass.advance(31)
    lcd.notify("short", seconds=1)
    glass.advance(29)
    assert glass.backlight
    lcd.notify("alarm", seconds=None)
    glass.advance(100)
    assert glass.backlight
    glass.press("up")
    assert glass.shows() and glass.backlight


def test_a_transport_of_ones_own_may_have_keys(glass):
    class Pad(Tap):
        key_names, held = frozenset({"play"}), frozenset()

        def held_keys(self):
            if self.held is None:
                raise OSError
            return self.held

    lcd = Display(pad := Pad(glass))
    for seconds, held in enumerate([{"play"}, None, {"play", "unknown"}, set()], 1):
        glass.at(seconds, lambda held=held: setattr(pad, "held", held))
    assert [lcd.wait_for_key(3) for _ in range(3)] == ["play", "play", None]


@pytest.fixture
def plate(glass):
    bus = I2CBus(glass, "mcp23017")
    lcd = connect("adafruit-plate", bus=bus)
    lcd.wait_for_key(0)
    return lcd, bus, bus._devices[0x20]


def tap(glass, board, bit):
    for board.grounded in (1 << bit, 0):
        glass.advance(0.1)


def test_the_adafruit_plate(glass, plate):
    lcd, _, board = plate
    for bit in range(6):
        tap(glass, board, bit)
    assert waiting(lcd) == ["select", "right", "down", "up", "left"]
    assert connect("mcp23017", bus=I2CBus(glass, "mcp23017")).transport.key_names == frozenset()


def test_a_plate_that_is_away_or_has_lost_its_pull_ups_presses_nothing(glass, plate):
    lcd, bus, board = plate
    for fault in (bus.unplug, bus.replug, bus.replug):
        fault()
        glass.advance(0.5)
    tap(glass, board, 3)
    assert waiting(lcd) == ["up"]

"""`background`, with a true scheduler thread. A gate holds the bus for as long as a test likes."""

import logging
import os
import subprocess
import sys
import threading

import pytest

from hd44780 import ConfigError, DeviceError, Display, connect
from hd44780.sim import Simulator
from hd44780.transport import Transport

from benches import Bench, trimmed
from real_time import soon


class Gated(Transport):
    width, readable, away = 4, True, False

    def __init__(self):
        self.glass, self.gate, self.reached, self.shown = (
            Simulator(),
            threading.Event(),
            threading.Event(),
            [],
        )
        self.gate.set()

    def send(self, steps, enable):
        self.reached.set()
        assert self.gate.wait(20)
        self.reset()
        self.glass.send(steps, enable)
        if any(step.rs for step in steps):
            self.shown.append(trimmed(self.glass)[0])

    def read(self, rs, enable):
        return self.glass.read(rs, enable)

    def reset(self):
        if self.away:
            raise OSError("unplugged")

    def hold(self, lcd):
        """Returns once the scheduler is in the middle of an update."""
        self.gate.clear()
        self.reached.clear()
        lcd.show("held")
        assert self.reached.wait(20)


@pytest.fixture
def bus():
    return Gated()


@pytest.fixture
def lcd(bus):
    with Display(bus, background=True) as lcd:
        yield lcd
        bus.gate.set()


def test_no_call_waits_for_the_bus_and_only_the_newest_picture_is_sent(lcd, bus):
    bus.hold(lcd)
    lcd.notify("a message")
    lcd.dismiss()
    lcd.backlight = 0.5
    for number in range(50):
        with lcd.batch():
            lcd.clear()
            lcd.write(str(number))
    assert bus.shown == []
    bus.gate.set()
    assert soon(lambda: bus.shown == ["held", "49"])


def test_half_a_batch_is_never_sent(lcd, bus):
    bus.hold(lcd)
    lcd.show("before")
    with lcd.batch():
        lcd.show("half")
        bus.gate.set()
        assert soon(lambda: bus.shown == ["held", "before"])
        lcd.show("whole")
    lcd.flush()
    assert bus.shown == ["held", "before", "whole"]


def test_a_flush_holds_up_no_other_thread(lcd, bus):
    bus.hold(lcd)
    (flushing := threading.Thread(target=lcd.flush)).start()
    lcd.show("meanwhile")
    assert flushing.is_alive()
    bus.gate.set()
    flushing.join()
    assert trimmed(bus.glass) == ["meanwhile"]


def test_an_outage_is_logged_once_raised_by_flush_and_healed_with_no_call(lcd, bus, caplog):
    caplog.set_level(logging.INFO)
    bus.away = True
    for text in ("lost", "kept"):
        lcd.show(text)
        with pytest.raises(DeviceError, match="unplugged"):
            lcd.flush()
    assert soon(lambda: caplog.messages)
    bus.glass.power_cycle()
    bus.away = False
    assert soon(lambda: trimmed(bus.glass) == ["kept"] and "is back" in caplog.text)
    assert caplog.text.count("is out") == 1


def test_a_display_that_is_away_cannot_be_opened(bus):
    bus.away = True
    with pytest.raises(DeviceError):
        Display(bus, background=True)


def test_read_back_and_close_send_first(lcd, bus):
    lcd.show("read")
    assert lcd.read_back()[0].rstrip() == b"read"
    with lcd.batch():
        lcd.show("last")
        lcd.close()
    assert trimmed(bus.glass) == ["last"]
    with pytest.raises(DeviceError, match="closed"):
        lcd.flush()


PROGRAM = """
import atexit, os, sys
from hd44780 import Display
from hd44780.transport import Transport

class Printing(Transport):
    def send(self, steps, enable):
        os.write(1, b"".join(step.data for step in steps if step.rs))

{before}
lcd = Display(Printing(), background=True)
{after}
"""


@pytest.mark.parametrize(
    "before, after",
    [
        ("", "lcd.show('goodbye')"),
        ("", "lcd.show('goodbye'); 1 / 0"),
        ("atexit.register(lambda: lcd.show('goodbye'))", ""),
        ("", "lcd.show('goodbye'); os.fork(); os._exit(0)"),
        ("", "os.wait() if os.fork() else lcd.show('goodbye')"),
    ],
)
def test_the_programs_end_sends_the_last_picture(before, after):
    if "fork" in after and not hasattr(os, "fork"):
        pytest.skip("no fork")
    program = PROGRAM.format(before=before, after=after)
    assert b"goodbye" in subprocess.run([sys.executable, "-c", program], capture_output=True).stdout


def test_on_a_virtual_clock_it_sends_at_once_and_raises_nothing():
    bench = Bench("pcf8574-100k")
    lcd = bench.open(background=True)
    lcd.show("at once")
    assert trimmed(bench.glass) == ["at once"]
    bench.bus.unplug()
    lcd.show("later")
    bench.bus.replug()
    bench.glass.advance(2.5)
    assert trimmed(bench.glass) == ["later"]


def test_it_is_a_flag():
    with pytest.raises(ConfigError, match="background"):
        connect("sim,background=soon")

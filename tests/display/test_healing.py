import contextlib
import itertools
import logging
import signal
import sys
import threading

import pytest

from hd44780 import Controller, DeviceError, Display, connect
from hd44780.sim import Simulator

from benches import ARROW, Bench, Tap, filled, trimmed

PICTURE = ["Küche 21 °C", "ok"]


def test_one_repair_undoes_noise_of_every_kind(lcd, glass):
    lcd.upload(7, ARROW)
    lcd.show(*PICTURE)
    noise = Controller(glass)
    noise.write(b"junk")
    noise.set_cgram_address(0)
    noise.write([31] * 64)
    noise.shift_display(3)
    noise.entry_mode(increment=False, shift=True)
    noise.display_control(cursor=True, blink=True)
    noise.instruction(0x24)
    lcd.repair()
    assert (trimmed(glass), glass.cursor) == (PICTURE, None)
    lcd.write("\7")
    assert glass.glyph_at(0, 0) == ARROW


@pytest.mark.parametrize("nibble", range(16))
@pytest.mark.parametrize("then_write", [False, True])
def test_a_stray_pulse(lcd, glass, nibble, then_write):
    lcd.show("before")
    glass.glitch(nibble)
    with contextlib.nullcontext() if then_write else lcd.batch():
        lcd.show(*PICTURE)
        lcd.repair()
    assert trimmed(glass) == PICTURE and (then_write or glass.violations == [])


@pytest.mark.parametrize("width, most", [(4, 250e-6), (8, 0)])
def test_a_repair_does_not_show_on_a_healthy_display(width, most):
    tap = Tap(glass := Simulator(width=width))
    lcd = Display(tap)
    lcd.show(*PICTURE)
    seen = []
    tap.after_byte = lambda: seen.append((glass.clock(), trimmed(glass)))
    lcd.repair()
    assert (
        sum(now - before for (before, _), (now, lines) in itertools.pairwise(seen) if lines != PICTURE)
        <= most
    )


def test_a_display_powered_late_is_painted_by_the_first_update_after_repair_every(lcd, glass):
    lcd.show(*PICTURE)
    glass.power_cycle()
    glass.advance(9.9)
    lcd.flush()
    assert trimmed(glass) == [""]
    glass.advance(0.1)
    lcd.show(*PICTURE)
    assert trimmed(glass) == PICTURE


@pytest.mark.parametrize("word", ["none", "off"])
def test_repairs_can_be_turned_off(glass, word):
    lcd = connect(f"pcf8574,repair_every={word}")
    lcd.show("x")
    glass.power_cycle()
    glass.advance(1e6)
    lcd.flush()
    assert trimmed(glass) == [""]


@pytest.mark.parametrize(
    "name", ["pcf8574-100k", "mcp23008-100k", "mcp23017-100k", "native-i2c-100k", "us2066"]
)
def test_a_transfer_that_fails_at_any_byte_is_invisible_and_logged(name, caplog):
    bench = Bench(name, 8, 2)
    lcd = bench.open()
    for count in range(1, 30):
        caplog.clear()
        bench.bus.fail_after(count)
        lines = [line[:7] + "ąęćłńóśźż"[count % 9] for line in filled(8, 2, count)]
        lcd.show(lines)
        assert (bench.glass.lines, bench.glass.violations, len(caplog.records)) == (lines, [], 1)


@pytest.mark.parametrize("name", ["pcf8574-100k", "mcp23017-400k", "aip31068", "st7032"])
def test_an_outage_is_an_error_that_keeps_the_picture(name):
    bench = Bench(name)
    lcd, glass = bench.open(backlight=False), bench.glass
    bench.bus.unplug()
    for act in (lambda: lcd.show(PICTURE[0]), lambda: lcd.write_at(1, 0, "ok"), lcd.flush):
        began = glass.clock()
        with pytest.raises(DeviceError, match="No answer"):
            act()
        assert glass.clock() - began < 0.5
    bench.bus.replug()
    lcd.flush()
    assert (trimmed(glass), glass.backlight, glass.violations) == (PICTURE, not bench.has_light, [])


def test_a_stuck_bus_is_reported_within_two_seconds(glass):
    def time_out():
        glass.advance(1)
        raise TimeoutError

    lcd = Display(tap := Tap(glass))
    tap.after_byte, began = time_out, glass.clock()
    with pytest.raises(DeviceError):
        lcd.show("x")
    assert glass.clock() - began < 2
    lcd.close()


def test_a_loop_outlives_an_outage_and_logs_it_once(caplog):
    bench = Bench("pcf8574-100k")
    lcd = bench.open()
    events = {2: bench.bus.unplug, 20: bench.bus.replug, 21: lcd.stop}

    def render(t):
        events.pop(int(t), lambda: None)()
        return f"{t:.0f} °C"

    with caplog.at_level(logging.INFO):
        lcd.run(render)
    assert trimmed(bench.glass) == ["21 °C"]
    assert [record.levelname for record in caplog.records] == ["WARNING", "INFO"]


def test_a_passing_fault_is_invisible_to_a_read_too():
    bench = Bench("pcf8574-read")
    lcd = bench.open()
    lcd.show(*PICTURE)
    bench.bus.fail_after(20)
    assert (lcd.read_back(), trimmed(bench.glass)) == (bench.glass.codes, PICTURE)


def test_a_fault_is_logged_outside_the_lock(monkeypatch):
    bench, handler = Bench("pcf8574-100k"), logging.Handler()
    lcd = bench.open()

    def write_from_another_thread(record):
        (thread := threading.Thread(target=lcd.write_at, args=(1, 0, "ok"), daemon=True)).start()
        thread.join(5)
        seen.append(trimmed(bench.glass))

    seen, handler.emit = [], write_from_another_thread
    monkeypatch.setattr(logging.getLogger("hd44780"), "handlers", [handler])
    bench.bus.fail_after(3)
    with lcd.batch():
        lcd.show(PICTURE[0])
    assert seen == [PICTURE]


@pytest.mark.parametrize("name", ["pcf8574-100k", "parallel4-gpiod"])
@pytest.mark.parametrize("error", [TimeoutError, RuntimeError])
def test_what_a_signal_handler_raises_is_not_taken_for_a_bus_fault(name, error):
    def handler(number, frame):
        raise error("mine")

    def signalled(*arguments):
        delattr(bus, call)
        signal.raise_signal(signal.SIGINT)

    bench = Bench(name)
    lcd = bench.open()
    bus, call = (bench.bus, "i2c_rdwr") if bench.bus else (bench.header, "_settle")
    setattr(bus, call, signalled)
    usual = signal.signal(signal.SIGINT, handler)
    try:
        with pytest.raises(error, match=r"^mine$"):
            lcd.show(*PICTURE)
    finally:
        signal.signal(signal.SIGINT, usual)
    lcd.flush()
    assert trimmed(bench.glass) == PICTURE


def test_ctrl_c_while_closing_still_leaves_the_last_picture(glass):
    lcd = Display(tap := Tap(glass))
    lcd.show(*PICTURE)
    tap.after_byte = lambda: (setattr(tap, "after_byte", lambda: None), interrupt())
    with pytest.raises(KeyboardInterrupt):
        lcd.close(clear=True)
    assert (trimmed(glass), glass.backlight) == ([""], False)


def at_line(count, action, call):
    """Runs `action` as a signal handler would, before the driver's `count`th line, if there is one."""
    lines = itertools.count(1)
    fired = []

    def trace(frame, event, argument):
        name = frame.f_globals.get("__name__", "")
        if not name.startswith("hd44780") or name.startswith("hd44780.sim"):
            return None
        if event == "line" and next(lines) == count:
            fired.append(True)
            action()
        return trace

    sys.settrace(trace)
    try:
        with contextlib.suppress(KeyboardInterrupt):
            call()
    finally:
        sys.settrace(None)
    return bool(fired)


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    "name, stride", [("sim", 1), ("parallel4-read-gpiod", 101), ("parallel4-gpiod", 11), ("74hc595", 3)]
)
@pytest.mark.parametrize("finish", ["flush", "close"])
def test_ctrl_c_at_any_point_of_an_update(name, stride, finish):
    for count in itertools.count(1, stride):
        bench = Bench(name, 8, 2)
        lcd = bench.open()
        lcd.show("old")
        if not at_line(count, interrupt, lambda lcd=lcd: lcd.show("é!")):
            break
        getattr(lcd, finish)()
        assert (bench.glass.lines, bench.glass.violations) == (lcd.lines, []), count
    assert count > 100


@pytest.mark.parametrize("closing", [False, True])
def test_a_signal_handler_at_any_point_of_an_update(closing):
    for count in itertools.count(1):
        glass = Simulator(8, 2)
        lcd = Display(glass)

        def handler(lcd=lcd):
            lcd.write_at(1, 0, "ß")
            if closing:
                lcd.close()

        with contextlib.suppress(DeviceError):  # the handler may close the display before the write begins
            if not at_line(count, handler, lambda lcd=lcd: lcd.write("é!")):
                break
            assert trimmed(glass)[0] == "é!", count
        assert (trimmed(glass)[1], glass.violations) == ("ß", []), count
    assert count > 100

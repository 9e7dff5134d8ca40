"""What a script finds in place of the hardware libraries and the clocks. Each script asserts for itself."""

import atexit
import os
import signal
import sys
import time

import pytest

from hd44780 import ConfigError, connect

pytestmark = pytest.mark.filterwarnings("ignore:The script's driver")

PARALLEL = "parallel,rs=25,e=24,d4=23,d5=17,d6=18,d7=22"
GPIO = "import RPi.GPIO as GPIO\nGPIO.setmode(GPIO.BCM)"


def test_rpi_gpio_keeps_each_pins_direction_and_level(run):
    code = """
        GPIO.setwarnings(False)
        GPIO.setup([5, 6], GPIO.OUT, initial=GPIO.HIGH)
        GPIO.setup(7, GPIO.OUT)
        assert [GPIO.input(pin) for pin in (5, 6, 7)] == [1, 1, 0]
        GPIO.output([5, 7], [0, 1])
        assert [GPIO.input(pin) for pin in (5, 6, 7)] == [0, 1, 1]
        GPIO.output((6, 7), GPIO.LOW)
        assert [GPIO.input(pin) for pin in (5, 6, 7)] == [0, 0, 0]

        GPIO.setup([2, 3, 4, 13], GPIO.IN)
        GPIO.setup(8, GPIO.IN, GPIO.PUD_UP)
        GPIO.setup(9, GPIO.IN, GPIO.PUD_DOWN)
        assert [GPIO.input(pin) for pin in (2, 3, 4, 13, 8, 9)] == [1, 1, 0, 1, 1, 0]

        GPIO.cleanup(5)
        assert [GPIO.gpio_function(pin) for pin in (4, 5, 6)] == [GPIO.IN, GPIO.IN, GPIO.OUT]
        raises(RuntimeError, GPIO.input, 5)
        assert GPIO.getmode() == GPIO.BCM
        GPIO.cleanup(20), GPIO.cleanup()
        assert GPIO.getmode() is None
        GPIO.setmode(GPIO.BOARD)
        assert (GPIO.gpio_function(31), GPIO.RPI_INFO["TYPE"]) == (GPIO.IN, "Pi 3 Model B")
    """
    run(GPIO, code, device="pcf8574,select=13")


def test_rpi_gpio_refuses_what_the_real_one_refuses(run):
    code = """
        GPIO.setup(5, GPIO.OUT), GPIO.setup([6, 7], GPIO.IN), GPIO.add_event_detect(7, GPIO.BOTH)
        GPIO.setup([20, 53], GPIO.OUT)
        pwm, running = GPIO.PWM(5, 0.5), GPIO.PWM(20, 1)
        pwm.start(0), pwm.ChangeDutyCycle(100), pwm.stop(), pwm.stop()
        for error, words, call, *arguments in [
            (ValueError, "stays the same", GPIO.setmode, GPIO.BOARD),
            (ValueError, "direction is .* not 2", GPIO.setup, 5, 2),
            (ValueError, "Channel 54 is not a GPIO pin", GPIO.setup, 54, GPIO.IN),
            (ValueError, "is for inputs", GPIO.setup, 5, GPIO.OUT, GPIO.LOW),
            (ValueError, "not for inputs", GPIO.setup, 6, GPIO.IN, GPIO.PUD_OFF, 0),
            (ValueError, "PUD_DOWN, not 1", GPIO.setup, 6, GPIO.IN, 1),
            *((ValueError, "an integer", GPIO.setup, pins, GPIO.IN) for pins in (range(2), "6", ["6"])),
            *((ValueError, "an integer", GPIO.output, 5, level) for level in ("0", 0.5, None, [0.0])),
            (TypeError, "integer", GPIO.input, "6"),
            (RuntimeError, "PWM object already", GPIO.PWM, 20, 50),
            (ValueError, "An edge", GPIO.add_event_detect, 6, 1),
            (ValueError, "bouncetime", GPIO.add_event_detect, 6, GPIO.BOTH, print, 0),
            (TypeError, "A callback", GPIO.add_event_callback, 7, None),
            (ValueError, "timeout", GPIO.wait_for_edge, 6, GPIO.BOTH, 1, 0),
            (RuntimeError, "Channel 6 is no output", GPIO.output, 6, 1),
            (RuntimeError, "1 channels, but 2 values", GPIO.output, 5, [0, 1]),
            (RuntimeError, "Channel 8 is not set up", GPIO.input, 8),
            *((RuntimeError, "as an input", GPIO.add_event_detect, pin, GPIO.BOTH) for pin in (5, 7, 8)),
            (RuntimeError, "Channel 6 is not watched", GPIO.add_event_callback, 6, print),
            (ValueError, "above 0, not 0", GPIO.PWM, 5, 0),
            (ValueError, "not 100.5", pwm.start, 100.5),
            (ValueError, "not -1", pwm.start, -1),
        ]:
            raises(error, call, *arguments).match(words)
        GPIO.cleanup()
        raises(RuntimeError, GPIO.setup, 5, GPIO.IN).match("No numbering mode")
        raises(ValueError, GPIO.setmode, 12)
        GPIO.setmode(GPIO.BCM), GPIO.setup(7, GPIO.IN), GPIO.add_event_detect(gpio=7, edge=GPIO.BOTH)
    """
    run(GPIO, code)


@pytest.mark.parametrize(
    "pull, edge, bounce, expected",
    [
        ("PUD_UP", "BOTH", 1, [(1, 0), (1.15, 1), (1.4, 0), (1.55, 1)]),
        ("PUD_UP", "BOTH", 200, [(1, 0), (1.4, 0)]),
        ("PUD_UP", "RISING", 1, [(1.15, 1), (1.55, 1)]),
        ("PUD_DOWN", "RISING", 500, [(1, 1)]),
    ],
)
def test_a_key_holds_its_button_for_150_ms(glass, run, pull, edge, bounce, expected):
    glass.at(1, lambda: glass.press("select", "up", "select"))
    code = f"""
        began, seen = time.monotonic(), []
        GPIO.setup(13, GPIO.IN, GPIO.{pull})
        note = lambda pin: seen.append((round(time.monotonic() - began, 2), GPIO.input(pin)))
        GPIO.add_event_detect(13, GPIO.{edge}, note, {bounce})
        time.sleep(3)
        assert seen == {expected}
    """
    run(GPIO, code, device="pcf8574,select=13")


def test_an_edge_is_reported_once_and_a_wait_for_one_ends_on_time(glass, run):
    for seconds in (1, 3):
        glass.at(seconds, lambda: glass.press("select"))
    code = """
        began = time.monotonic()
        GPIO.setup(13, GPIO.IN)
        assert GPIO.event_detected(13) is False
        GPIO.add_event_detect(13, GPIO.FALLING)
        assert GPIO.event_detected(13) is False
        time.sleep(2)
        assert [GPIO.event_detected(13), GPIO.event_detected(13)] == [True, False]
        GPIO.remove_event_detect(13), GPIO.remove_event_detect(13)
        assert GPIO.wait_for_edge(13, GPIO.FALLING, timeout=500) is None
        assert time.monotonic() - began == approx(2.5, abs=0.02)
        assert GPIO.wait_for_edge(13, GPIO.RISING, timeout=-1) == 13
        assert time.monotonic() - began == approx(3.15, abs=0.02)
    """
    run(GPIO, code, device="pcf8574,select=13")


def test_a_knob_closes_its_contacts_in_turn_even_after_a_callback_has_failed(glass, run):
    glass.at(1, lambda: glass.press("next", "previous"))
    code = """
        import threading
        seen, failures = [], []
        threading.excepthook = failures.append
        GPIO.setup([5, 6], GPIO.IN)
        for pin in (5, 6):
            GPIO.add_event_detect(pin, GPIO.BOTH, lambda pin: seen.append((pin, GPIO.input(pin))))
        GPIO.add_event_callback(6, lambda pin: 1 / 0)
        time.sleep(1.1)
        assert seen == [(5, 0), (6, 0), (5, 1), (6, 1), (6, 0), (5, 0), (6, 1), (5, 1)]
        assert [failure.exc_type for failure in failures] == [ZeroDivisionError] * 4
    """
    run(GPIO, code, device="pcf8574,knob_a=5,knob_b=6")


@pytest.mark.parametrize("pull_up", [True, False])
def test_a_gpiozero_button_is_pressed_and_released(glass, run, pull_up):
    glass.at(1, lambda: glass.press("select", "up"))
    code = f"""
        import gpiozero
        button, led, seen = gpiozero.Button(13, pull_up={pull_up}), gpiozero.PWMLED(5), []
        for seconds in (0.9, 0.2, 0.2, 0.2):
            time.sleep(seconds)
            seen.append(button.is_pressed)
        assert (seen, led.value) == ([False, True, False, False], 0)
    """
    run(code, device="pcf8574,select=13,up=5")


def test_the_plates_button_pulls_only_its_own_bit_low_for_a_moment(glass, run):
    glass.at(1, lambda: glass.press("down"))
    code = """
        import smbus
        bus, seen = smbus.SMBus(1), []
        bus.write_byte_data(0x20, 0x0C, 0x1F)
        for seconds in (0.9, 0.2, 0.2):
            time.sleep(seconds)
            seen.append(bus.read_byte_data(0x20, 0x12))
        assert seen == [0b11111, 0b11011, 0b11111]
    """
    run(code, device="adafruit-plate")


@pytest.mark.parametrize(
    "keys, ending, level",
    [("", "", 0.25), (",light_active_low", "", 0.75), ("", "pwm.stop()", False)],
)
def test_pwm_on_the_lights_pin_dims_the_glass_until_it_stops(glass, run, keys, ending, level):
    code = "GPIO.setup([12, 13], GPIO.OUT); pwm = GPIO.PWM(12, 100); pwm.start(25); GPIO.PWM(13, 9).start(90)"
    run(GPIO, code, ending, device=f"{PARALLEL},light=12{keys}")
    assert glass.backlight == level


def test_a_driver_on_pins_can_read_the_display(glass, run):
    code = """
        from hd44780 import Display
        from hd44780.transport import Parallel
        with Display(Parallel(rs=25, e=24, rw=27, read=True, data=(23, 17, 18, 22)), 3, 1) as lcd:
            lcd.show("top")
            assert lcd.read_back() == [b"top"]
    """
    run(code, device=f"{PARALLEL},rw=27,size=3x1")
    assert glass.shows("top")


@pytest.mark.parametrize("pins, warns", [([0, 5, 6, 7, 8], False), ([0, 5, 6, 7, 8, 27], True)])
def test_six_pins_that_are_not_the_displays_bring_a_hint(run, recwarn, pins, warns):
    run(GPIO, f"GPIO.setup({pins}, GPIO.OUT)", device=PARALLEL)
    assert ["drove GPIO 0, 5, 6, 7, 8, 27, which" in str(each.message) for each in recwarn] == [True] * warns


def test_every_other_address_has_256_registers_and_takes_its_time(run):
    code = """
        from smbus2 import I2cFunc, SMBus, i2c_msg
        with SMBus() as bus:
            bus.open(1), bus.enable_pec()
            assert bus.pec == 1 and bus.funcs & I2cFunc.I2C
            began = time.monotonic()
            bus.i2c_rdwr(i2c_msg.write(0x48, "\\xffa\\xe9"))
            bus.i2c_rdwr(i2c_msg.write(0x48, [0xFF]), answer := i2c_msg.read(0x48, 3))
            assert (list(answer), answer.len) == ([0x61, 0xE9, 0], 3)
            assert time.monotonic() - began == approx(10 * 90e-6)
            assert bus.read_byte_data(0x49, 0xFF) == 0
            raises(OSError, bus.read_byte, 0x3F).match("Errno")
            bus.read_byte(0x27)
    """
    run(code, device="pcf8574,address=0x27")


def test_a_native_module_and_its_light_answer(glass, run):
    code = """
        from hd44780 import Display
        from hd44780.transport import NativeI2C
        Display(NativeI2C(address=0x3E, light=0x62), chip="aip31068", backlight=(1, 0, 0.2)).show("Grove")
    """
    run(code, device="grove-rgb")
    assert glass.shows("Grove") and glass.backlight == (1, 0, 0.2)


def test_a_backpack_with_its_own_pin_map_at_an_unusual_address(glass, run):
    code = """
        from hd44780 import Display
        from hd44780.transport import PCF8574
        Display(PCF8574(address=0x22, pinmap="mjkdz", rw=None, light=5), backlight=False).show("found")
    """
    run(code, device="pcf8574,pinmap=mjkdz,rw=none,light=5")
    assert glass.shows("found") and glass.backlight is False


def test_spi_reads_as_zeros_and_other_ways_to_the_hardware_are_shut(run):
    code = """
        import errno, importlib, os, spidev
        with spidev.SpiDev() as spi:
            spi.open(0, 0)
            assert (spi.readbytes(2), spi.xfer2([7, 8, 9])) == ([0, 0], [0, 0, 0])
        for name in ("gpiod", "gpiod.line", "wiringpi"):
            raises(ImportError, __import__, name).match("simulator has no stand-in")
            raises(ImportError, importlib.import_module, name.partition(".")[0])
        for path in ("/dev/spidev-none", b"/dev/gpio-none"):
            error = raises(OSError, open, path).value
            assert (error.errno, error.filename) == (errno.ENODEV, path)
            assert "no real device" in error.strerror
        assert os.environ["HD44780_DEVICE"] == "sim,size=20x4,slow=1,rom=a02"
    """
    run(code, device="pcf8574,size=20x4,rom=A02")


def test_every_clock_starts_at_noon_on_new_years_day(run):
    code = """
        import datetime, pickle
        clocks = (time.time, time.monotonic, time.perf_counter)
        began = [clock() for clock in clocks]
        time.sleep(1.5), time.sleep(0)
        raises(ValueError, time.sleep, -1)
        assert [clock() - start for clock, start in zip(clocks, began)] == [1.5] * 3
        assert time.monotonic_ns() == int(time.monotonic() * 1e9) and type(time.time_ns()) is int
        assert time.ctime() == time.asctime() == "Wed Jan  1 12:00:01 2025"
        assert time.strftime("%Y", time.gmtime(0)) == time.asctime(time.gmtime(0))[-4:] == "1970"

        now, utc = datetime.datetime.now(), datetime.datetime.now(datetime.UTC)
        assert now == datetime.datetime(2025, 1, 1, 12, 0, 1, microsecond=500_000)
        assert (utc.tzinfo, utc.replace(tzinfo=None)) == (datetime.UTC, datetime.datetime.utcnow())
        assert pickle.loads(pickle.dumps(now)) == now

        class Own(datetime.datetime): pass
        assert type(Own.now()) is Own and isinstance(now, datetime.datetime) and not isinstance(now, Own)
        assert issubclass(type(now), datetime.datetime) and not issubclass(type(now), Own)
    """
    run(code)


def test_asyncio_sleeps_in_virtual_time_but_hears_its_files_at_once(run):
    code = """
        import asyncio, os
        async def main():
            loop, (reading, writing) = asyncio.get_running_loop(), os.pipe()
            began, heard = loop.time(), asyncio.Event()
            loop.call_later(2, os.write, writing, b"x")
            await asyncio.sleep(2.5)
            loop.add_reader(reading, heard.set)
            await heard.wait()
            loop.remove_reader(reading), os.close(reading), os.close(writing)
            assert loop.time() - began == approx(2.5)
        asyncio.run(main())
    """
    run(code)


def test_a_thread_that_waits_for_another_lets_time_pass(run):
    code = """
        import queue, threading
        began, lock, own, box = time.monotonic(), threading.Lock(), threading.RLock(), queue.SimpleQueue()
        def work():
            with own:
                with lock:
                    time.sleep(1)
                time.sleep(1)
            time.sleep(1), box.put("done"), time.sleep(1)
        (thread := threading.Thread(target=work)).start()
        time.sleep(0.5)
        assert lock.locked() and not lock.acquire(False) and not lock.acquire(timeout=0)
        thread.join(0)
        assert thread.is_alive()
        for seconds, wait in enumerate([lock.acquire, own.acquire, box.get, thread.join], 1):
            wait()
            assert time.monotonic() - began == approx(seconds)
        assert not thread.is_alive()
        raises(RuntimeError, thread.start), raises(RuntimeError, threading.current_thread().join)
    """
    run(code)


def test_a_sleep_goes_on_after_a_handler_has_taken_the_ctrl_c(run):
    code = """
        import signal
        began, seen = time.monotonic(), []
        signal.signal(signal.SIGINT, lambda number, frame: seen.append((number, time.monotonic() - began)))
        time.sleep(5)
        assert (seen, time.monotonic() - began) == ([(signal.SIGINT, 2)], 5)
    """
    run(code, seconds=2)


def test_the_ctrl_c_comes_after_ten_seconds_and_any_status_may_answer_it(glass, run_on_glass, tmp_path):
    (script := tmp_path / "script.py").write_text("import time\ntry: time.sleep(99)\nfinally: exit(130)")
    run_on_glass(script)
    assert glass.clock() == pytest.approx(10)


def test_a_script_runs_as_main_and_leaves_the_process_as_it_was(glass, run, tmp_path):
    def state():
        handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
        return os.getcwd(), dict(os.environ), sys.stdout, sys.excepthook, atexit.register, time.time, handlers

    code = f"""
        import atexit, io, os, signal, sys, hd44780
        assert (__name__, __file__, sys.path[0]) == ("__main__", sys.argv[0], {str(tmp_path.resolve())!r})
        assert sys.modules["__main__"].__file__ == __file__
        os.chdir(sys.path[0]), os.environ.pop("HD44780_CONFIG"), signal.signal(signal.SIGTERM, print)
        sys.stdout, sys.excepthook = io.StringIO(), print
        lcd = hd44780.connect("pcf8574")
        assert atexit.register(lcd.write_at, 0, 0, text="1st") == lcd.write_at
        atexit.register(lcd.write, "2nd in"), atexit.register(lcd.clear), atexit.unregister(lcd.clear)
        lcd.notify("ends with the display")
    """
    before = state()
    run(code)
    assert state() == before and glass.shows("1st in")


def test_the_tests_own_display_stays_open(lcd, glass, run):
    run("")
    lcd.show("still open")
    assert glass.shows("still open")


def test_a_wrong_run_is_refused(run_on_glass):
    with pytest.raises(ConfigError, match=r"There is no script 'no-such\.py' in "):
        run_on_glass("no-such.py")
    with pytest.raises(ConfigError, match="seconds must be a number of 0 or more, not -1"):
        run_on_glass(__file__, seconds=-1)


@pytest.mark.lcd("20x4", rom="A02", slow=2)
class TestTheMarker:
    @pytest.mark.lcd(rom="EW", backlight=False)
    def test_the_closest_wins(self, lcd, glass):
        lcd.show("Ä°")
        assert (glass.size, glass.backlight, glass.codes[0][1]) == ((20, 4), False, 0xB2)
        assert os.environ["HD44780_DEVICE"] == "sim,size=20x4,slow=2"

    def test_it_describes_the_glass_whatever_the_program_asks_for(self, glass):
        connect("pcf8574,size=16x2,rom=A00").show("°")
        assert (glass.size, glass.codes[0][0]) == ((20, 4), 0xDF) and not glass.shows("°")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "spec, light",
    [
        ("grove-rgb", (1, 0.5, 0)),
        ("displayotron", (0, 0.5, 1)),
        ("terminal", (0.1, 0.2, 0.3)),
        (f"{PARALLEL},light=12,pwm", 0.25),
    ],
)
def test_a_light_that_the_wiring_can_give_brings_no_warning(glass, spec, light):
    connect(spec, backlight=light)
    assert glass.backlight == light


@pytest.mark.parametrize(
    "spec, would",
    [("pifacecad", "1.0, 1.0, 1.0"), ("mcp23017,light=7", "1.0, 1.0, 1.0"), ("mcp23017", "1.0, 0.0, 0.0")],
)
def test_one_that_it_cannot_give_is_named_with_what_would_show(glass, spec, would):
    with pytest.warns(UserWarning, match=rf"'{spec}' .* \(0.5, 0.0, 0.0\), and would show \({would}\)"):
        connect(spec, backlight=(0.5, 0, 0))


def test_a_timed_ctrl_c_ends_the_script_and_not_pytest(glass, run_on_glass, tmp_path):
    (script := tmp_path / "script.py").write_text("import time; time.sleep(9)")
    glass.at(2, lambda: signal.default_int_handler(signal.SIGINT, None))
    try:
        run_on_glass(script)
    except KeyboardInterrupt:
        pytest.fail("it would have stopped pytest")
    assert glass.clock() == 2


def test_a_clock_that_a_script_has_kept_is_real_after_the_run(run, monkeypatch):
    monkeypatch.setattr(sys, "kept", None, raising=False)
    run("import sys; sys.kept = (time.time, time.sleep)")
    clock, sleep = sys.kept
    before = time.time()
    sleep(0)
    assert before <= clock() <= time.time()


def test_only_modules_beside_the_script_or_with_a_stand_in_are_forgotten(run, tmp_path):
    sources = {
        "lcd_installed": "",
        "lcd_bus": "from smbus import SMBus",
        "lcd_pins": "from RPi import GPIO",
        "../lcd_beside": "",
    }
    (tmp_path / "site-packages").mkdir()
    for name, source in sources.items():
        (tmp_path / "site-packages" / f"{name}.py").write_text(source)
    names = [name.removeprefix("../") for name in sources]
    run(f"import sys; sys.path.append(sys.path[0] + '/site-packages'); import {', '.join(names)}")
    assert [name for name in names if sys.modules.pop(name, None)] == ["lcd_installed"]


def test_the_displays_own_pins_bring_no_hint(run, recwarn):
    run(GPIO, "GPIO.setup([25, 24, 23, 17, 18, 22, 5], GPIO.OUT)", device=PARALLEL)
    assert not [each for each in recwarn if "drove GPIO" in str(each.message)]

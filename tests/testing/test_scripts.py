import datetime
import subprocess
import sys
import textwrap
import threading
import time
from pathlib import Path

import pytest

import hd44780
from hd44780.testing import watchdog

pytestmark = pytest.mark.filterwarnings("ignore:The script's driver")

PARALLEL = "parallel,rs=25,e=24,d4=23,d5=17,d6=18,d7=22,light=12,select=5"
OURS = "import time\nfrom hd44780 import connect\nlcd = connect('pcf8574,size=20x4')\n"
SHOW = """
for byte in (0x33, 0x32, 0x28, 0x0C, 0x06, 0x01):
    send(byte)
def show(text):
    send(0x80)
    for letter in str(text).ljust(16):
        send(ord(letter), 1)
"""
I2C = (
    """
import smbus, time
bus = smbus.SMBus(1)
def send(byte, rs=0):
    for bits in (byte & 0xF0, byte << 4 & 0xF0):
        for e in (0, 4, 0):
            bus.write_byte(0x26, bits | rs | e | 8)
"""
    + SHOW
)
GPIO = (
    """
import RPi.GPIO as GPIO, time
GPIO.setmode(GPIO.BOARD)
GPIO.setup([22, 18, 16, 11, 12, 15, 32], GPIO.OUT)
GPIO.setup(29, GPIO.IN, pull_up_down=GPIO.PUD_UP)
def send(byte, rs=0):
    for bits in (byte >> 4, byte):
        GPIO.output((22, 16, 11, 12, 15), [rs, bits & 1, bits & 2, bits & 4, bits & 8])
        GPIO.output(18, True), time.sleep(0.0005), GPIO.output(18, False)
"""
    + SHOW
)


@pytest.fixture
def script(tmp_path):
    def write(*parts, name="script.py"):
        (tmp_path / name).write_text("\n".join(map(textwrap.dedent, parts)))
        return tmp_path / name

    return write


@pytest.fixture
def run(script, run_on_glass):
    return lambda *parts, **options: run_on_glass(script(*parts), **options)


@pytest.mark.parametrize("driver, device", [(I2C, "pcf8574"), (GPIO, PARALLEL)], ids=["i2c", "gpio"])
def test_an_hour_of_a_pasted_driver(glass, run, driver, device):
    run(driver, "while True: show(time.strftime('%H:%M')); time.sleep(60)", seconds=3630, device=device)
    assert glass.shows("13:00")


def test_a_hasty_driver_only_warns(glass, run):
    with pytest.warns(UserWarning, match="slow display"):
        run(I2C, "show('all here')")
    assert glass.shows("all here")


def test_a_sensor_does_not_disturb_the_display(glass, run):
    run("import smbus2; smbus2.SMBus(1).write_byte(0x23, 0x14)", I2C, "show(bus.read_word_data(0x48, 4))")
    assert glass.shows("0")


def test_a_named_address_is_the_only_one(run):
    with pytest.raises(OSError):
        run(I2C, device="pcf8574,address=0x27")


def test_gpio_with_no_text_to_tell_the_wiring_by_gets_a_hint(run):
    with pytest.warns(UserWarning, match="no display was found .* parallel,rs="):
        run(GPIO)


@pytest.mark.parametrize(
    "opening, device",
    [
        ("i2c.CharLCD('PCF8574', 0x3F)", "pcf8574"),
        ("i2c.CharLCD('MCP23008', 0x20)", "mcp23008"),
        ("gpio.CharLCD(11, pin_rs=25, pin_e=24, pins_data=[23, 17, 18, 22])", PARALLEL),
    ],
)
def test_rplcd_twice(glass, run, opening, device):
    pytest.importorskip("RPLCD.i2c")
    for word in ("first", "again"):
        code = f"from RPLCD import gpio, i2c\n{opening}.write_string('a\\r\\nb\\r\\n{word}')"
        run(code, device=f"{device},size=20x4")
        assert glass.shows("a", "b", word)


@pytest.mark.parametrize(
    "waiting",
    [
        "GPIO.add_event_detect(29, GPIO.FALLING, lambda pin: show('pressed'), 200); time.sleep(5)",
        "GPIO.wait_for_edge(29, GPIO.FALLING); show('pressed')",
        "while GPIO.input(29): pass\nshow('pressed')",
        "import gpiozero; b = gpiozero.Button(5); b.when_pressed = lambda: show('pressed'); time.sleep(5)",
    ],
)
def test_a_key_closes_the_devices_button(glass, run, waiting):
    glass.at(1, lambda: glass.press("select"))
    run(GPIO, waiting, device=PARALLEL)
    assert glass.shows("pressed")


def test_the_plates_buttons_get_keys_from_before_the_run(glass, run):
    glass.press("up")
    code = """
        import smbus
        bus = smbus.SMBus(1)
        bus.write_byte_data(0x20, 0x0C, 0x1F)
        while bus.read_byte_data(0x20, 0x12) & 8: pass
        raise LookupError("up")
    """
    with pytest.raises(LookupError, match="up"):
        run(code, device="adafruit-plate")


@pytest.mark.parametrize(
    "transport, device",
    [("PCF8574()", "pcf8574"), ("Parallel(rs=25, e=24, data=(23, 17, 18, 22))", PARALLEL)],
)
def test_a_transport_that_the_script_builds(glass, run, transport, device):
    imports = "from hd44780 import Display; from hd44780.transport import *"
    run(imports, f"with Display({transport}) as lcd: lcd.show('21 °C')", device=device)
    assert glass.shows("21 °C")


def test_a_script_that_names_no_display_gets_the_device(glass, run):
    run("import hd44780; hd44780.connect(address=0x3F).show('', '', 'low')", device="pcf8574,size=20x4")
    assert glass.shows("", "", "low")


def test_a_slow_subprocess_takes_no_virtual_time(glass, run):
    run(OURS, "import subprocess; subprocess.run(['sleep', '0.3'], timeout=9); lcd.show(time.strftime('%T'))")
    assert glass.shows("12:00:00")


def test_pwm_dims_the_light(glass, run):
    run(GPIO, "GPIO.PWM(32, 100).start(25); show(GPIO.RPI_REVISION)", device=PARALLEL)
    assert (glass.shows("3"), glass.backlight) == (True, 0.25)


@pytest.mark.parametrize(
    "code",
    [
        "for n in range(99): lcd.show(str(n)); time.sleep(1)",
        "lcd.run(lambda t: f'{t:.0f}', 1)",
        "lcd.start(lambda t: f'{t:.0f}', 1); time.sleep(99)",
        "import threading; lcd.start(lambda t: f'{t:.0f}', 1); threading.Event().wait()",
        "import os; lcd.start(lambda t: f'{t:.0f}', 1); os.read(os.pipe()[0], 1)",
        "import signal; lcd.start(lambda t: f'{t:.0f}', 1, on_key=print); signal.pause()",
        "from datetime import datetime\nwhile True: lcd.show(str(datetime.now().second)); time.sleep(0.1)",
        "t = time.monotonic()\nwhile True: lcd.show(str(int(time.monotonic() - t)))",
        """
        import asyncio
        async def main():
            for n in range(99):
                await asyncio.to_thread(lcd.show, str(n))
                await asyncio.sleep(1)
        asyncio.run(main())
        """,
        """
        import queue, threading
        numbers = queue.Queue()
        def count():
            for n in range(99): numbers.put(n); time.sleep(1)
        threading.Thread(target=count).start()
        while True: lcd.show(str(numbers.get()))
        """,
    ],
)
def test_time_is_virtual(glass, run, code):
    run(OURS, code, seconds=10.5)
    assert glass.shows("10")


def test_threads_share_a_lock_in_a_fixed_order(glass, run):
    code = """
        import threading
        lock, seen = threading.Lock(), []
        def work(name):
            for _ in range(3):
                with lock: seen.append(name); time.sleep(1); show("".join(seen))
                time.sleep(0.1)
        for name in "ab": threading.Thread(target=work, args=[name]).start()
    """
    run(I2C, code)
    assert glass.shows("ababab")


def test_keys_reach_a_script(glass, run):
    glass.press("up")
    glass.at(3, lambda: glass.press("down"))
    run(OURS, "lcd.show(lcd.wait_for_key(), lcd.wait_for_key()); lcd.wait_for_key()")
    assert glass.shows("up", "down")


@pytest.mark.parametrize(
    "code",
    [
        "try: time.sleep(99)\nexcept KeyboardInterrupt: show('Bye')",
        "import atexit; atexit.register(show, 'Bye'); time.sleep(99)",
        "import signal, sys; signal.signal(2, lambda *_: (show('Bye'), sys.exit())); time.sleep(99)",
    ],
)
def test_the_end_is_a_ctrl_c(glass, run, code):
    run(I2C, code)
    assert glass.shows("Bye")


@pytest.mark.parametrize(
    "code, error, text",
    [
        ("1 / 0", ZeroDivisionError, "zero"),
        ("import threading; threading.Thread(target=lambda: 1 / 0).start()", ZeroDivisionError, "zero"),
        ("raise SystemExit(3)", pytest.fail.Exception, r"exit\(3\)"),
        (
            "import time\nwhile True:\n try: time.sleep(1)\n except: pass",
            pytest.fail.Exception,
            "after Ctrl-C",
        ),
        ("import threading; threading.Event().wait()", pytest.fail.Exception, "real time, at .*script.py:1"),
        ("open('/dev/i2c-no-such-bus')", OSError, "no real device"),
    ],
)
def test_what_fails_the_test(run, monkeypatch, code, error, text):
    monkeypatch.setattr(watchdog, "PATIENCE", 0.5 if "Event" in code else 30)
    with pytest.raises(error, match=text):
        run(code)


def test_siblings_and_arguments_and_nothing_is_left_behind(glass, script, run_on_glass):
    def state():
        modules = [sys.modules.get(name) for name in ("__main__", "smbus", "RPi", "driver")]
        return time.sleep, datetime.datetime, threading.Lock, [*sys.path, *sys.argv], modules

    before, threads = state(), set(threading.enumerate())
    script(I2C, name="driver.py")
    path = script("""
        import driver, sys, threading, time
        threading.Thread(target=time.sleep, args=[999], daemon=True).start()
        time.sleep(1), driver.show(sys.argv[1])
    """)
    for word in ("one", "two"):
        run_on_glass(path, word)
        assert glass.shows(word) and state() == before and set(threading.enumerate()) <= threads


def simulate(*args):
    command = [sys.executable, "-m", "hd44780", "simulate", *map(str, args)]
    return subprocess.run(command, capture_output=True, text=True, cwd=Path(hd44780.__file__).parents[1])


@pytest.mark.parametrize("code", [OURS + "show = lcd.show", I2C], ids=["ours", "pasted"])
def test_the_command_draws_and_saves(script, tmp_path, code):
    done = simulate("--save", tmp_path / "a.gif", script(code, "import sys; show(sys.argv[1])"), "--help")
    assert (done.returncode, "│--help " in done.stdout, (tmp_path / "a.gif").exists()) == (0, True, True)


def test_the_command_prints_only_the_scripts_traceback(script):
    done = simulate(script("1 / 0"))
    assert (done.returncode, done.stderr.count("File "), "ZeroDivisionError" in done.stderr) == (1, 1, True)

"""A script's waits when something else happens meanwhile, and what its own driver gets onto the glass."""

import threading

import pytest

from hd44780 import connect
from hd44780.testing import watchdog

pytestmark = pytest.mark.filterwarnings("ignore:The script's driver")

PARALLEL = "parallel,rs=25,e=24,d4=23,d5=17,d6=18,d7=22"
BACKPACK = """
import smbus
def send(address, *nibbles):
    for nibble in nibbles:
        for e in (0, 4, 0):
            smbus.SMBus(1).write_byte(address, nibble | e | 8)
        time.sleep(PAUSE)
PAUSE, START = 0.005, (0x30, 0x30, 0x30, 0x20, 0x20, 0x80, 0x00, 0xC0)
"""


def test_a_timed_call_that_fails_on_another_threads_turn_is_raised_in_the_main_one(glass, run):
    glass.at(2, lambda: 1 / 0)
    code = """
        import threading
        threading.Thread(target=lambda: (time.sleep(1), time.sleep(5)), daemon=True).start()
        time.sleep(9)
    """
    with pytest.raises(ZeroDivisionError):
        run(code)
    assert glass.clock() == 2


def test_a_callback_may_sleep_within_the_scripts_own_sleep(glass, run):
    glass.at(1, lambda: glass.press("up"))
    code = """
        import hd44780
        began, seen, lcd = time.monotonic(), [], hd44780.connect()
        def on_key(key):
            time.sleep(1)
            seen.append(time.monotonic() - began)
        lcd.start(on_key=on_key)
        time.sleep(5)
        assert [*seen, time.monotonic() - began] == approx([2, 5], abs=0.1)
    """
    run(code)


def test_threads_that_are_left_end_where_they_wait_and_one_that_never_began_never_runs(run, capsys):
    before = set(threading.enumerate())
    code = """
        import threading
        def stubborn():
            while True:
                try: time.sleep(1)
                except BaseException: print("caught")
        threading.Thread(target=stubborn, daemon=True).start()
        time.sleep(2.5)
        threading.Thread(target=print, args=["began"], daemon=True).start()
    """
    run(code)
    assert capsys.readouterr().out == "" and set(threading.enumerate()) <= before


def test_a_script_that_only_looks_at_the_clock_gets_1000_looks_free_after_each_sleep(run):
    """Not to the very look, since a library's hook in the garbage collector may take a few."""
    code = """
        for _ in range(2):
            looks = [time.monotonic() for _ in range(1100)]
            assert looks[900] == looks[0] and looks[-1] - looks[0] == approx(0.1, abs=0.05)
            time.sleep(1)
    """
    run(code)


@pytest.mark.parametrize("handler", ["signal.SIG_IGN", "lambda *_: None"])
def test_a_script_that_ignores_ctrl_c_has_a_minute_more(glass, run, handler):
    with pytest.raises(pytest.fail.Exception, match="still ran 60 s after Ctrl-C"):
        run(f"import signal; signal.signal(signal.SIGINT, {handler}); time.sleep(99)", seconds=3)
    assert glass.clock() == pytest.approx(63)


def test_the_default_action_of_ctrl_c_ends_only_the_script(glass, run_on_glass, tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import signal as s, time; s.signal(2, s.SIG_DFL); time.sleep(9)"
    )
    run_on_glass(script, seconds=3)
    assert glass.clock() == pytest.approx(3)


def test_the_film_has_the_pictures_that_a_driver_left_standing(glass, run):
    code = """
        send(0x27, *START, 0x41, 0x11, 0x41, 0x21), time.sleep(0.5)
        send(0x27, 0x41, 0x31, 0x41, 0x41)
    """
    run(BACKPACK, code)
    assert [shot.lines()[0].rstrip() for _, shot in glass._film] == ["AB", "ABCD"]


def test_a_change_of_colour_alone_is_a_picture_too(glass, run):
    code = """
        import smbus
        for register, value in ((0, 0), (8, 0xAA), (4, 255), (3, 255), (2, 51)):
            smbus.SMBus(1).write_byte_data(0x62, register, value), time.sleep(0.5)
    """
    run(code, device="grove-rgb")
    assert [shot.light for _, shot in glass._film] == [(0, 0, 0), (1, 0, 0), (1, 1, 0), (1, 1, 0.2)]


def test_so_is_each_step_of_a_fade(glass, run):
    code = """
        import RPi.GPIO as GPIO
        GPIO.setmode(GPIO.BCM), GPIO.setup(12, GPIO.OUT)
        light = GPIO.PWM(12, 100)
        for duty in (25, 50, 75):
            light.start(duty), time.sleep(0.5)
    """
    run(code, device=f"{PARALLEL},light=12")
    assert [shot.light for _, shot in glass._film] == [(level,) * 3 for level in (0.25, 0.5, 0.75)]


def test_pulses_that_initialise_nothing_do_not_make_a_sensor_the_display(glass, run):
    run(BACKPACK, "send(0x50, *[0x30] * 9), send(0x26, *START, 0x41, 0x11)")
    assert glass.shows("A")


def test_a_scan_of_the_bus_does_not_settle_where_the_display_is(glass, run):
    run(BACKPACK, "smbus.SMBus(1).write_quick(0x27), send(0x3F, *START, 0x41, 0x11)")
    assert glass.shows("A")


def test_a_hasty_driver_is_told_its_first_breach_and_a_careful_one_nothing(run, recwarn):
    run(BACKPACK, "send(0x27, *START)")
    assert not recwarn
    run(BACKPACK, "PAUSE = 0; send(0x27, 0x00, 0x10, 0x41, 0x11)")
    (warning,) = recwarn
    assert str(warning.message).endswith(
        "lose text: the character 'A' came 590 us after Clear, which takes 1520 us."
    )


def test_a_second_connect_is_warned_of_at_the_programs_own_line(glass):
    first = connect("pcf8574")
    with pytest.warns(UserWarning, match="still open") as caught:
        second = connect("pcf8574")
    assert [each.filename for each in caught] == [__file__] and first is not second


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "one, other",
    [
        ("pcf8574", "mcp23008"),
        ("pcf8574,bus=1", "pcf8574,bus=3"),
        ("pcf8574,address=0x26", "pcf8574,address=0x27"),
        (PARALLEL, PARALLEL.replace("25", "26").replace("e=24", "e=4")),
        ("pcf8574,share", "pcf8574"),
    ],
)
def test_another_display_or_a_guest_is_no_second_connect(glass, one, other):
    with connect(one), connect(other) as lcd:
        lcd.show("other")
    assert glass.shows("other")


@pytest.mark.parametrize("other", ["pcf8574,share", "pcf8574,size=20x4"])
def test_a_second_owner_or_another_size_is(glass, other):
    with connect("pcf8574,share" if "share" in other else "pcf8574"), pytest.warns(match="still open"):
        connect(other)


@pytest.mark.parametrize("edges, moves", [(1, [(5, 0), (6, 0)]), (2, [(5, 0), (6, 0), (5, 1), (6, 1)])])
def test_a_knob_moves_by_its_own_detents(glass, run, edges, moves):
    glass.at(1, lambda: glass.press("next", "next"))
    code = f"""
        import RPi.GPIO as GPIO
        seen = []
        GPIO.setmode(GPIO.BCM), GPIO.setup([5, 6], GPIO.IN)
        for pin in (5, 6):
            GPIO.add_event_detect(pin, GPIO.BOTH, lambda pin: seen.append((pin, GPIO.input(pin))))
        time.sleep(2)
        assert seen == {moves}
    """
    run(code, device=f"pcf8574,knob_a=5,knob_b=6,knob_edges={edges}")


def test_the_only_button_is_tapped_for_next_and_held_for_select(glass, run):
    glass.at(1, lambda: glass.press("next", "up", "select", "next"))
    code = """
        import RPi.GPIO as GPIO
        began, seen = time.monotonic(), []
        GPIO.setmode(GPIO.BCM), GPIO.setup(5, GPIO.IN)
        GPIO.add_event_detect(5, GPIO.BOTH, lambda pin: seen.append(time.monotonic() - began))
        time.sleep(4)
        assert seen == approx([1, 1.15, 1.4, 2.4, 2.65, 2.8], abs=0.005)
    """
    run(code, device="pcf8574,button=5")


def test_time_passes_without_a_thread_that_is_in_a_real_wait(glass, run, monkeypatch):
    monkeypatch.setattr(watchdog, "_BLOCKED_AFTER", 5)
    code = """
        import os, threading
        reading, writing = os.pipe()
        threading.Thread(target=lambda: (time.sleep(3), os.write(writing, b"x"))).start()
        assert os.read(reading, 1) == b"x"
        os.close(reading), os.close(writing)
    """
    run(code)
    assert glass.clock() >= 3


def test_a_remark_on_a_script_points_at_the_test_that_ran_it(run_on_glass, tmp_path):
    (script := tmp_path / "script.py").write_text(
        f"import time\n{BACKPACK}\nPAUSE = 0; send(0x27, *START, 0, 16, 0, 16)"
    )
    with pytest.warns(UserWarning, match="slow display") as caught:
        run_on_glass(script)
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.parametrize("undriven, text", [((25,), "\xff"), ((23, 18), "u"), ((), "0")])
def test_a_line_that_the_script_leaves_alone_is_pulled_up_by_the_chip(glass, run, undriven, text):
    code = f"""
        import RPi.GPIO as GPIO
        GPIO.setmode(GPIO.BCM), GPIO.setup([25, 24, 23, 17, 18, 22], GPIO.OUT)
        def send(*nibbles):
            for nibble in nibbles:
                for bit, pin in enumerate((23, 17, 18, 22, 25)):
                    if GPIO.gpio_function(pin) == GPIO.OUT:
                        GPIO.output(pin, nibble >> bit & 1)
                GPIO.output(24, 1), GPIO.output(24, 0), time.sleep(0.005)
        send(3, 3, 3, 2, 2, 8, 0, 12)
        GPIO.setup({undriven}, GPIO.IN)
        send(*{(15, 15) if 25 in undriven else (0x13, 0x10)})
    """
    run(code, device=PARALLEL)
    assert glass.codes[0].rstrip() == text.encode("latin-1")


def test_one_wrong_data_line_brings_the_hint_on_wiring(run):
    code = "import RPi.GPIO as GPIO; GPIO.setmode(GPIO.BCM); GPIO.setup([25, 24, 23, 17, 18, 27], GPIO.OUT)"
    with pytest.warns(UserWarning, match="not how the display is wired"):
        run(code, device=PARALLEL)

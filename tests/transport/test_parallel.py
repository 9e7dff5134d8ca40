import errno
import os
import struct
import sys
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from gpiozero import LED, PWMLED, RGBLED

from hd44780 import ConfigError, DeviceError, connect
from hd44780.transport import Parallel, gpio, parallel
from hd44780.transport.gpio import header

from benches import FOUR, Bench, filled, trimmed


def test_the_stand_in_notices_a_missing_wait_around_e(monkeypatch):
    monkeypatch.setattr(parallel, "_EDGE_TIME", 0.1e-6)
    bench = Bench("parallel4-gpiod")
    lcd = bench.open()
    for text in "xy":
        bench.glass.advance(1)
        lcd.show(text)
    assert all(word in " ".join(bench.glass.violations) for word in ("pulse", "cycle", "set-up"))


@pytest.mark.parametrize(
    "name", ["parallel4-read-gpiod", "parallel8-read-rpi-gpio", "parallel4-read-gpiozero"]
)
def test_the_busy_flag_paces_a_controller_far_below_its_rated_clock(name):
    bench = Bench(name, 8, 2)
    with bench.open() as lcd:
        bench.glass._panel.chips[0].instruction_time = bench.glass._panel.chips[0].data_time = 300e-6
        lcd.show(*filled(8, 2))
    assert (bench.glass.lines, bench.glass.violations) == (filled(8, 2), [])


@pytest.mark.parametrize(
    "pin, number", [(17, 17), ("17", 17), ("gpio 17", 17), ("BOARD11", 17), ("board40", 21)]
)
def test_pin_names(pin, number):
    assert gpio.line_number("rs", pin, None) == number


@pytest.mark.parametrize("pin", [True, 17.0, -1, 28, "BOARD6", "J8:11", "", None, "²"])
def test_a_wrong_pin_is_refused(pin):
    with pytest.raises(ConfigError, match=r"rs=.*BOARD11"):
        Parallel(**FOUR | {"rs": pin})


@pytest.mark.parametrize(
    "keys, message",
    [
        ({"e": "BOARD22"}, "GPIO 25 is used twice, for e and rs"),
        ({"read": True}, "rw="),
        ({"pwm": True}, "light="),
        ({"data": (1, 2, 3)}, "four pins"),
        ({"backend": "gpoid"}, "'gpiod'"),
        ({"backend": "gpiod", "pin_factory": object()}, "belongs to gpiozero"),
    ],
)
def test_a_wrong_wiring_is_refused(keys, message):
    with pytest.raises(ConfigError, match=message):
        Parallel(**FOUR | keys)


def broken(*arguments, **options):
    raise RuntimeError("Cannot determine SOC peripheral base address")


def test_the_first_back_end_that_works_is_used():
    bench = Bench("parallel4-gpiod", backend=None)
    bench.gpiod = SimpleNamespace()  # version 1
    bench.open().show("second")
    assert trimmed(bench.glass) == ["second"]


def test_if_none_works_the_error_says_why_each_failed(monkeypatch):
    bench = Bench("parallel4-gpiod", backend=None)
    bench.gpiod, bench.rpi_gpio.setup = SimpleNamespace(), broken
    monkeypatch.setattr("hd44780.transport.gpio.with_gpiozero.default_factory", lambda: 1 / 0)
    with pytest.raises(
        DeviceError, match=r"gpiod: version 1.*rpi-gpio: Cannot determine.*gpiozero: division"
    ):
        bench.open()


def test_a_program_in_board_mode_keeps_its_mode_and_its_own_pin():
    bench = Bench("parallel4-rpi-gpio", data=(23, 4, 18, 22))
    library = bench.rpi_gpio
    library._board_pins = {11: 17, 22: 25, 18: 24, 16: 23, 7: 4, 12: 18, 15: 22, 32: 12}
    library.setmode(library.BOARD)
    library.setup(11, library.OUT, initial=1)
    with bench.open() as lcd:
        lcd.show("board")
    lcd.close()
    assert trimmed(bench.glass) == ["board"]
    assert (library.getmode(), bench.header.outputs) == (library.BOARD, 1 << 17 | 1 << 12)


@pytest.mark.parametrize("backend", ["rpi-gpio", "gpiozero"])
def test_closing_leaves_e_pulled_down_and_rw_driven_low(backend):
    bench = Bench(f"parallel4-rw-{backend}")
    bench.open().close()
    assert (bench.header.pulls[24], bench.header.read(27)) == ("down", False)


def test_a_pin_that_gpiozero_has_given_away_is_refused():
    bench = Bench("parallel4-gpiozero")
    with (
        LED(25, pin_factory=bench.keys["pin_factory"]),
        pytest.raises(DeviceError, match="GPIO25 is already in use"),
    ):
        bench.open()
    bench.open().show("free again")
    assert trimmed(bench.glass) == ["free again"]


@pytest.fixture
def kernel(monkeypatch):
    """A Pi 5 whose header is gpiochip15, with SPI on."""
    labels = {"/dev/gpiochip0": b"gpio-brcmstb@107d508500", "/dev/gpiochip15": b"pinctrl-rp1"}

    def ask(path, request, question):
        if isinstance(labels[path], OSError):
            raise labels[path]
        if request == 0x8044B401:
            return struct.pack("=32s32sI", b"", labels[path], 54)
        held = struct.unpack_from("=I", question, 64) == (7,)
        return struct.pack("=32s32sIIQ176x", b"", b"spi0 CS1" * held, 0, 0, held)

    fake_os = SimpleNamespace(listdir=lambda _: ["tty", "gpiochip0", "gpiochip15"], path=os.path)
    fake_os.stat = lambda path: os.stat_result([0o600, *[0] * 9])  # as root's own
    monkeypatch.setattr(header, "os", fake_os)
    monkeypatch.setattr("hd44780.transport.claim.os", fake_os)
    monkeypatch.setattr(header, "_ask", ask)
    monkeypatch.setattr(gpio, "Claim", lambda path, names: None)
    return labels


def test_the_header_is_found_by_its_label(kernel):
    assert header.find_header().path == "/dev/gpiochip15"
    kernel["/dev/gpiochip15"] = PermissionError(errno.EACCES, "")
    with pytest.raises(DeviceError, match=r"udev.*usermod -aG gpio"):
        header.find_header()


def test_a_line_that_spi_holds_is_named_with_its_holder(kernel):
    with pytest.raises(DeviceError, match=r"GPIO 7 .*spi0 CS1.*do_spi 1"):
        connect("parallel,rs=7,e=8,d4=23,d5=17,d6=18,d7=22")


@pytest.mark.parametrize("active_low", [False, True])
def test_a_backlight_pin_of_either_polarity(active_low):
    bench = Bench("parallel4-gpiod", light_active_low=active_low)
    lcd = bench.open()
    for value, on in [(False, False), (0.1, True), (0, False), ((0, 0, 1), True)]:
        lcd.backlight = value
        assert bench.header.read(12) == (on != active_low)


@pytest.mark.parametrize("active_low, duty, left", [(False, 0.25, 1), (True, 0.75, 0)])
def test_dimming_by_pwm(active_low, duty, left):
    bench = Bench("parallel4-gpiozero", pwm=True, light_active_low=active_low)
    pin = bench.keys["pin_factory"].pin(12)
    with bench.open(backlight=0.25):
        assert (pin.state, pin.frequency) == (duty, 200)
    assert (pin.state, pin.frequency) == (left, None)


@pytest.mark.parametrize(
    "make, expected",
    [
        (lambda **pins: LED(4, **pins), 1),
        (lambda **pins: PWMLED(4, **pins), 0.5),
        (lambda **pins: RGBLED(4, 20, 21, **pins), (0.5, 0.3, 0.1)),
        (lambda **pins: RGBLED(4, 20, 21, pwm=False, **pins), (1, 1, 0)),
    ],
)
def test_any_gpiozero_led_is_a_backlight_and_is_left_open(make, expected):
    bench = Bench("parallel4-gpiozero")
    with make(pin_factory=bench.keys["pin_factory"]) as led:
        bench.open(light=led, backlight=(0.5, 0.3, 0.1)).close()
        assert led.value == expected


@pytest.mark.parametrize("name, keys", [("parallel4-gpiod", {}), ("parallel4-gpiozero", {"pwm": True})])
def test_a_display_opened_dark_never_lights(name, keys):
    bench = Bench(name, **keys)
    levels, output = [], bench.header.output
    bench.header.output = lambda line, level: (line == 12 and levels.append(level), output(line, level))
    bench.open(backlight=False).show("dark")
    assert levels and not any(levels)


def test_a_display_that_returns_while_it_is_polled_is_set_up_again():
    bench = Bench("parallel4-read-gpiod", 8, 2)
    lcd = bench.open()
    absent, read = [0xFF] * 5, lcd.transport.read

    def read_or_pull_ups(rs, enable):
        if len(absent) == 1:
            bench.power_cycle()
        return absent.pop() if absent else read(rs, enable)

    lcd.transport.read = read_or_pull_ups
    lcd.show("21 °C")
    assert trimmed(bench.glass) == ["21 °C"]


@pytest.mark.parametrize("then_board_mode", [False, True])
@pytest.mark.parametrize("name", ["parallel4-rpi-gpio", "parallel4-read-rpi-gpio"])
def test_another_librarys_cleanup_is_survived(name, then_board_mode):
    bench = Bench(name, 8, 2)
    lcd, library = bench.open(), bench.rpi_gpio
    library.cleanup()
    if then_board_mode:
        library._board_pins = {pin: line for line, pin in enumerate(header.BOARD_PINS)}
        library.setmode(library.BOARD)
    lcd.show("Open")
    assert (trimmed(bench.glass), bench.glass.backlight) == (["Open"], True)


def test_closing_after_a_cleanup_still_leaves_rw_low():
    bench = Bench("parallel4-rw-rpi-gpio")
    with bench.open():
        bench.rpi_gpio.cleanup()
    assert (bench.header.pulls[24], bench.header.read(27)) == ("down", False)


def test_a_pin_factory_that_closes_at_exit_floats_neither_e_nor_rw():
    bench = Bench("parallel4-rw-gpiozero")
    factory = bench.keys["pin_factory"]
    factory.pin_class.close = lambda pin: pin.input_with_pull("floating")  # as the native one does
    bench.open().close()
    factory.pin(23).output_with_state(1)  # the program's own pin by now
    factory.close()
    assert (bench.header.pulls[24], bench.header.read(27)) == ("down", False)
    assert bench.header.pulls[23] == "floating"


@pytest.mark.parametrize(
    "line, node, bus", [(3, "i2c-1", "I2C"), (10, "spidev0.0", "SPI"), (14, "ttyAMA0", "UART")]
)
def test_a_pin_that_a_bus_is_using_gets_a_warning_or_an_explained_refusal(kernel, caplog, line, node, bus):
    bench = Bench("parallel4-gpiod", rs=line)
    header.os.path = SimpleNamespace(**vars(os.path) | {"exists": f"/dev/{node}".__eq__, "realpath": str})
    with bench.libraries(), patch.object(gpio, "find_header", header.find_header):
        with connect("parallel", **bench.keys) as lcd:
            lcd.show("taken")
        bench.gpiod.request_lines = broken
        with pytest.raises(
            DeviceError, match=f"GPIO {line} belongs to .*{bus}, and newer kernels.*raspi-config"
        ):
            connect("parallel", **bench.keys)
    assert trimmed(bench.glass) == ["taken"]
    assert [f"GPIO {line}" in text and bus in text for text in caplog.messages] == [True]


@pytest.mark.skipif(sys.platform != "linux", reason="open-file locks are Linux's")
def test_a_second_display_that_shares_all_but_e_is_told_of_e2(tmp_path):
    bench, node = Bench("parallel4-gpiod"), tmp_path / "gpiochip0"
    node.touch()
    chip = SimpleNamespace(path=node, label="", posted=False, on_a_pi=True, holder=lambda line: None)
    with (
        bench.libraries(),
        patch.object(gpio, "find_header", lambda: chip),
        connect("parallel", **bench.keys),
    ):
        with pytest.raises(DeviceError, match="add e2=16 to the first"):
            connect("parallel", **FOUR | {"e": 16})
        with pytest.raises(DeviceError, match=r"has it open\.$"):
            connect("parallel", **FOUR)

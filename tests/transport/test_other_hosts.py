"""Other boards' GPIO chips, gpiozero's RPi.GPIO factory, and a multiplexer that two programs use."""

import builtins
import errno
import io
import os
import sys
from types import SimpleNamespace

import pytest

from hd44780 import DeviceError, connect
from hd44780.sim import I2CBus, Simulator
from hd44780.transport import PCF8574, Parallel, Step

from benches import FOUR, Bench
from fake_buses import Multiplexer
from fake_gpio import Header, RPiGPIO
from fake_gpiod import FakeGpiod
from fake_kernel import FakeKernel
from fake_spi import SPIBus

HIGH_LINES = {"rs": 53, "e": 0, "data": (2, 3, 40, 41)}


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    kernel = FakeKernel(tmp_path, monkeypatch)
    kernel.add("/dev/gpiochip0", b"1c20800.pinctrl")
    kernel.add("/dev/gpiochip2", b"1f02c00.pinctrl")
    return kernel


@pytest.fixture
def gpiod_on(monkeypatch):
    def install(header):
        monkeypatch.setitem(sys.modules, "gpiod", gpiod := FakeGpiod(header))
        monkeypatch.setattr("hd44780.transport.gpio.with_gpiod.load_ioctl", lambda: gpiod.ioctl)
        return gpiod

    return install


@pytest.mark.parametrize("number", [0, 2])
def test_a_display_on_another_boards_lines(kernel, gpiod_on, caplog, number):
    gpiod = gpiod_on(Header(glass := Simulator(), **HIGH_LINES))
    with connect("parallel", gpiochip=number, **HIGH_LINES) as lcd:
        lcd.show("Orange")
    assert glass.shows("Orange") and (gpiod.path, caplog.text) == (f"/dev/gpiochip{number}", "")


def test_a_native_spi_modules_rs_on_another_boards_line(kernel, gpiod_on):
    gpiod = gpiod_on(header := Header(glass := Simulator(chip="rw1063")))
    with connect("native-spi,gpiochip=2,rs=40,reset=41", bus=SPIBus(glass, lambda: header.read(40))) as lcd:
        lcd.show("Orange")
    assert glass.shows("Orange") and gpiod.path == "/dev/gpiochip2" and header.read(41)


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"gpiochip": 2, "rs": 54}, "/dev/gpiochip2 has only lines 0 to 53."),
        ({"gpiochip": 1}, "no /dev/gpiochip1. The GPIO chips here are: 0 (1c20800.pinctrl, 54 lines), 2 ("),
        ({"gpiochip": 3}, "No permission to open /dev/gpiochip3. Run 'sudo usermod -aG gpio $USER'"),
        ({"gpiochip": 2, "rs": 8}, "GPIO 8 is in use by 'spi0'. Move that wire to a free pin, or stop what"),
        ({"backend": "gpiod"}, "gpiod: No permission to open /dev/gpiochip3. Run 'sudo usermod -aG gpio "),
    ],
)
def test_a_wrong_chip_or_line_is_named_with_what_is_there(kernel, gpiod_on, keys, words):
    header = gpiod_on(Header(Simulator()))._header
    kernel.add("/dev/gpiochip3")
    kernel.errors, kernel.line_holders = {"/dev/gpiochip3": errno.EACCES}, {8: b"spi0"}
    with pytest.raises(DeviceError) as raised:
        connect("parallel", **FOUR | keys)
    assert words in str(raised.value) and header.outputs == 0


def test_with_no_chip_named_the_error_lists_the_boards_own(kernel, gpiod_on):
    gpiod_on(Header(Simulator()))
    with pytest.raises(DeviceError, match=r"add gpiochip=N\. The GPIO chips here are: 0 \(1c20800"):
        connect("parallel", backend="gpiod", **FOUR)


def test_keys_on_another_boards_lines(kernel, monkeypatch):
    gpiod, requests = pytest.importorskip("gpiod"), []

    def request_lines(path, consumer, config, event_buffer_size):
        ((lines, settings),) = config.items()
        requests.append((path, consumer, lines, settings.direction.name, event_buffer_size))
        return SimpleNamespace(fd=None, release=requests.pop)

    monkeypatch.setattr(gpiod, "request_lines", request_lines)
    with connect("pcf8574,gpiochip=2,up=40,down=41", bus=I2CBus(Simulator())):
        assert requests == [("/dev/gpiochip2", "hd44780", (40, 41), "INPUT", 1024)]
        with pytest.raises(DeviceError, match="GPIO 41 is in use"):
            connect("pcf8574,gpiochip=2,up=41", bus=I2CBus(Simulator()))
    assert requests == [] and kernel.open_nodes() == []


@pytest.mark.parametrize(
    "model, advice", [(b"Raspberry Pi 4 Model B\0", "raspi-config"), (b"Orange Pi 5\0", "has no /dev/i2c-")]
)
def test_the_advice_suits_the_model_that_the_device_tree_names(kernel, monkeypatch, model, advice):
    def missing(number):
        raise FileNotFoundError

    def with_a_model(path, *arguments, usual=builtins.open, **options):
        return io.BytesIO(model) if path == "/proc/device-tree/model" else usual(path, *arguments, **options)

    monkeypatch.setattr("smbus2.SMBus", missing)
    monkeypatch.setattr(builtins, "open", with_a_model)
    with pytest.raises(DeviceError, match=advice):
        connect("pcf8574")


def test_the_rpi_gpio_factorys_cleanup_at_exit_floats_no_line_of_the_display(monkeypatch):
    bench = Bench("parallel4-rw-gpiozero")
    factory, header, gpio = bench.keys["pin_factory"], bench.header, RPiGPIO(bench.header)
    factory.__class__ = type("RPiGPIOFactory", (type(factory),), {"close": lambda self: gpio.cleanup()})
    monkeypatch.setitem(sys.modules, "RPi.GPIO", gpio)
    bench.open().close()
    factory.close()
    assert (header.outputs, header.read(12), header.read(27)) == (1 << 12 | 1 << 27, True, False)
    assert {header.pulls[line] for line in (25, 24, *FOUR["data"])} == {"down"} and gpio.getmode() == gpio.BCM


def test_a_pin_with_no_pwm_says_so_and_is_given_back():
    from gpiozero import LED
    from gpiozero.pins.mock import MockFactory

    factory = MockFactory()
    with pytest.raises(DeviceError, match=r"GPIO 12 has no PWM here \(.*\)\. Drop pwm"):
        Parallel(**FOUR, light=12, pwm=True, pin_factory=factory)
    with LED(12, pin_factory=factory) as light, LED(24, pin_factory=factory) as enable:
        assert not light.closed and not enable.closed


@pytest.fixture
def mux(kernel, monkeypatch):
    """Bus 1 has a multiplexer with two displays. Each opening has its own file, as another program has."""
    kernel.add("/dev/i2c-1")
    glasses = [Simulator(), Simulator()]
    glasses[1]._panel.clock = glasses[1]._clock = glasses[0]._clock
    switch = Multiplexer(0x71, {channel: I2CBus(glass) for channel, glass in enumerate(glasses)})

    def open_bus(number):
        fd = os.open(f"/dev/i2c-{number}", os.O_RDWR)
        return SimpleNamespace(
            fd=fd,
            close=lambda: os.close(fd),
            i2c_rdwr=lambda *messages: switch.i2c_rdwr(*messages),
            virtual_clock=switch.virtual_clock,
        )

    monkeypatch.setattr("smbus2.SMBus", open_bus)
    return switch


def test_each_channel_has_its_own_claim_and_is_shut_after_each_transfer(mux):
    with connect("pcf8574,mux=0x71,channel=0") as lcd:
        PCF8574(mux=0x71, channel=1).close()
        with pytest.raises(DeviceError, match="at 0x27 on channel 0 of I2C bus 1 is in use"):
            PCF8574(mux=0x71, channel=0)
        lcd.show("mine")
    assert mux.buses[0]._glass.shows("mine") and mux.selected == 0


def test_no_other_program_gets_the_multiplexer_during_a_transfer(mux, monkeypatch):
    first, second = (PCF8574(mux=0x71, channel=channel) for channel in (0, 1))
    monkeypatch.setattr("hd44780.transport.i2c_adapters._PATIENCE", 0)
    refusals = []

    def intrude(*messages):
        with pytest.raises(DeviceError, match="holds the multiplexer") as raised:
            second.reset()
        refusals.append(raised)

    mux.buses[0].i2c_rdwr = intrude
    first.reset()
    second.reset()
    assert len(refusals) == 1


def test_a_multiplexer_that_the_kernel_drives_is_left_to_it(mux, kernel):
    kernel.bound_addresses = {0x71}
    with pytest.raises(DeviceError, match="The kernel drives the multiplexer at 0x71"):
        connect("pcf8574,mux=0x71,channel=0")


@pytest.mark.parametrize("name", ["parallel4-read-gpiod", "pcf8574-read"])
def test_a_transport_by_itself_talks_to_the_first_controller(name):
    transport = (bench := Bench(name)).open().transport
    transport.send([Step(b"\x85", False, 1e-3)])
    assert (transport.read(False), bench.glass.violations) == (5, [])


@pytest.mark.parametrize("name", ["parallel4-gpiod", "pcf8574-100k", "native-i2c-100k", "native-spi"])
def test_a_pause_between_steps_comes_after_the_bytes_before_it(name):
    transport = (bench := Bench(name)).open().transport
    transport.send([Step(b"\x01", False, 1e-4), Step(b"", False, 3e-3), Step(b"ok", True, 1e-4)])
    assert bench.glass.shows("ok") and bench.glass.violations == []

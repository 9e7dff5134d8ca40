"""The 40-pin header of each model: its pins' numbers, its GPIO chip, and who holds its lines."""

import errno
import sys
from types import SimpleNamespace

import pytest

from hd44780 import ConfigError, DeviceError, connect
from hd44780.sim import Simulator
from hd44780.transport.gpio.header import HeaderChip, bcm_number, bus_using

from benches import FOUR, trimmed
from fake_gpio import Header, RPiGPIO
from fake_gpiod import FakeGpiod
from fake_kernel import FakeKernel

# The odd pins from 1 to 39, then the even ones from 2 to 40.
HEADER = """
    3V3  2    3    4   GND  17  27   22  3V3  10   9   11  GND  0  5    6   13   19  26  GND
    5V   5V   GND  14  15   18  GND  23  24   GND  25  8   7    1  GND  12  GND  16  20  21
"""
PINS = dict(zip([*range(1, 41, 2), *range(2, 41, 2)], HEADER.split(), strict=True))
PI_3, PI_4, PI_5 = b"pinctrl-bcm2835", b"pinctrl-bcm2711", b"pinctrl-rp1"


def test_all_28_gpio_pins_by_their_place_on_the_header():
    expected = {pin: int(name) for pin, name in PINS.items() if name.isdecimal()}
    assert sorted(expected.values()) == list(range(28))
    assert {pin: bcm_number("rs", f"BOARD{pin}") for pin in expected} == expected


@pytest.mark.parametrize("prefix", ["", "GPIO", "BCM"])
def test_all_28_gpio_pins_by_their_own_number(prefix):
    assert [bcm_number("rs", f"{prefix}{number}") for number in range(28)] == list(range(28))


@pytest.mark.parametrize("pin", [0, 41, *(pin for pin, name in PINS.items() if not name.isdecimal())])
def test_power_ground_and_what_is_off_the_header_are_refused(pin):
    with pytest.raises(ConfigError, match="not a GPIO pin"):
        bcm_number("rs", f"BOARD{pin}")


class CountingHeader(Header):
    reads = 0

    def read(self, line):
        self.reads += 1
        return super().read(line)


class QueueingHeader(CountingHeader):
    """As behind PCIe: writes wait for a read or for a full queue, and then land 50 ns apart."""

    queue = ()

    def write(self, line, level):
        self.queue += ((line, level),)
        if len(self.queue) == 8:
            self.land()

    def read(self, line):
        self.land()
        return super().read(line)

    def land(self):
        queue, self.queue = self.queue, ()
        for line, level in queue:
            self.clock.wait(50e-9)
            super().write(line, level)


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    return FakeKernel(tmp_path, monkeypatch)


@pytest.fixture
def wire(monkeypatch):
    """Leads both GPIO libraries to a new display."""

    def wire(pins=FOUR, kind=CountingHeader):
        header = kind(glass := Simulator(), **pins)
        gpiod = FakeGpiod(header)
        monkeypatch.setitem(sys.modules, "gpiod", gpiod)
        monkeypatch.setitem(sys.modules, "RPi", SimpleNamespace(GPIO=RPiGPIO(header)))
        monkeypatch.setattr("hd44780.transport.gpio.with_gpiod.load_ioctl", lambda: gpiod.ioctl)
        return SimpleNamespace(glass=glass, header=header, gpiod=gpiod)

    return wire


@pytest.mark.parametrize("label", [PI_3, PI_4, PI_5])
def test_each_models_header_is_found_among_its_other_chips(kernel, wire, label):
    kernel.add("/dev/gpiochip0", b"raspberrypi-exp-gpio")
    kernel.add("/dev/gpiochip10", b"gpio-brcmstb@107d508500")
    kernel.errors = {"/dev/gpiochip11": errno.ENODEV, "/dev/gpiochip12": errno.EACCES}
    for name in ("gpiochip11", "gpiochip12", "gpiomem", "7"):
        kernel.add(f"/dev/{name}", label)
    (kernel.root / "dev/gpiochip13").symlink_to(kernel.add("/dev/gpiochip4", label))
    pi = wire()
    with connect("parallel", backend="gpiod", **FOUR) as lcd:
        lcd.show("found")
    assert (pi.gpiod.path, trimmed(pi.glass)) == ("/dev/gpiochip4", ["found"])


def test_another_boards_gpio_chip_is_left_alone(kernel, wire):
    kernel.add("/dev/gpiochip0", b"1c20800.pinctrl")
    pi = wire()
    with pytest.raises(DeviceError, match="Raspberry Pi's header"):
        connect("parallel", backend="gpiod", **FOUR)
    assert pi.header.outputs == 0


@pytest.mark.parametrize("backend", ["gpiod", "rpi-gpio"])
def test_on_a_pi_5_each_edge_has_landed_before_it_is_timed(kernel, wire, backend):
    kernel.add("/dev/gpiochip0", PI_5)
    pi = wire(kind=QueueingHeader)
    with connect("parallel", backend=backend, **FOUR) as lcd:
        lcd.show("Pi 5")
        assert (trimmed(pi.glass), pi.glass.violations) == (["Pi 5"], [])


@pytest.mark.parametrize("label", [PI_3, PI_4])
def test_earlier_models_are_spared_that_read(kernel, wire, label):
    kernel.add("/dev/gpiochip0", label)
    pi = wire()
    with connect("parallel", backend="gpiod", **FOUR) as lcd:
        lcd.show("fast")
    assert (trimmed(pi.glass), pi.header.reads) == (["fast"], 0)


@pytest.mark.parametrize("backend", ["gpiod", "rpi-gpio"])
def test_a_line_is_claimed_until_close_and_its_neighbours_are_not(kernel, wire, backend):
    kernel.add("/dev/gpiochip0", PI_4)
    beside = {"rs": 26, "e": 16, "data": (19, 20, 21, 27)}
    wire()
    with connect("parallel", backend=backend, **FOUR) as first:
        pi = wire(beside)
        with pytest.raises(DeviceError, match="GPIO 25 is in use"):
            connect("parallel", backend=backend, **beside | {"rs": 25})
        assert pi.header.outputs == 0
        connect("parallel", backend=backend, **beside).close()
    assert kernel.open_nodes() == [], first


@pytest.mark.parametrize("holder, name", [(b"w1-gpio", "w1-gpio"), (b"", "the kernel")])
def test_a_line_that_the_kernel_has_given_away_is_never_driven(kernel, wire, holder, name):
    kernel.add("/dev/gpiochip0", PI_4)
    kernel.line_holders, pi = {22: holder}, wire()
    with pytest.raises(DeviceError, match=f"GPIO 22 is in use by '{name}'.*stop what holds it") as kept_alive:
        connect("parallel", backend="rpi-gpio", **FOUR)
    assert (pi.header.outputs, kernel.open_nodes()) == (0, []), kept_alive


def test_a_line_that_lgpio_holds_is_tried_since_the_holder_may_be_this_program(kernel, wire):
    kernel.add("/dev/gpiochip0", PI_4)
    kernel.line_holders, pi = {22: b"lg"}, wire()
    connect("parallel", backend="rpi-gpio", **FOUR).close()
    pi.gpiod.request_lines = lambda *arguments, **options: 1 / 0
    with pytest.raises(DeviceError, match="GPIO 22 is in use by 'lg'"):
        connect("parallel", backend="gpiod", **FOUR)


@pytest.mark.parametrize(
    "label, nodes, taken",
    [
        (PI_5, ["serial0", "ttyAMA10"], False),
        (PI_5, ["serial0", "ttyAMA10", "ttyAMA0"], True),
        (PI_4, ["serial1", "ttyAMA0"], False),  # that one is Bluetooth's
        (PI_4, ["serial0", "ttyS0"], True),
        (b"1c20800.pinctrl", ["serial0"], False),
    ],
)
def test_each_models_uart_is_noticed_on_the_header(monkeypatch, label, nodes, taken):
    monkeypatch.setattr("os.path.exists", lambda path: str(path).removeprefix("/dev/") in nodes)
    using = bus_using(HeaderChip(0, label.decode()), 14)
    assert using == (
        ("the UART", "sudo raspi-config nonint do_serial_hw 1 && sudo reboot") if taken else None
    )

"""What `hd44780 doctor` prints on each kind of computer, and for a display that is named."""

import errno
import os
import sys
from types import SimpleNamespace

import pytest

from hd44780.cli import main
from hd44780.sim import I2CBus, Simulator

from fake_kernel import FakeKernel

PI_4, PI_5 = b"pinctrl-bcm2711", b"pinctrl-rp1"


class Computer(FakeKernel):
    def __init__(self, folder, monkeypatch, capsys):
        super().__init__(folder, monkeypatch)
        self._capsys, self.buses, self.libraries, self.forbidden = capsys, {}, {"gpiod", "spidev"}, set()
        monkeypatch.setattr("smbus2.SMBus", self._open_bus)
        monkeypatch.setattr("hd44780.cli.host.find_spec", lambda name: name in self.libraries or None)
        monkeypatch.setitem(sys.modules, "gpiod", SimpleNamespace(request_lines=None))
        monkeypatch.setattr(os, "access", self._may_open)

    def add_bus(self, number, hz=100_000, devices=()):
        self.add(f"/dev/i2c-{number}")
        if hz:
            self.add(f"/sys/bus/i2c/devices/i2c-{number}/of_node/clock-frequency", hz.to_bytes(4))
        self.buses[number] = I2CBus(Simulator(), address=0x50, others=dict.fromkeys(devices, b""))

    def doctor(self):
        """The lines that it prints. It ends with 1 exactly if one of them is a fault."""
        status, lines = main(["doctor"]), self._capsys.readouterr().out.splitlines()
        assert status == any(line.startswith("FAULT") for line in lines)
        assert all(line[:6] in ("ok    ", "note  ", "FAULT ", " " * 6) for line in lines)
        assert "None" not in "".join(lines)
        return lines

    def says(self, start):
        return any(line.startswith(start) for line in self.doctor())

    def _open_bus(self, number):
        if number not in self.buses:
            raise FileNotFoundError
        return self.buses[number]

    def _may_open(self, path, mode):
        return path.startswith("/dev/") and not (path in self.forbidden and mode & os.W_OK)


@pytest.fixture
def computer(tmp_path, monkeypatch, capsys):
    if os.path.exists("/proc/device-tree/model"):
        pytest.skip("the real board would show through")
    return Computer(tmp_path, monkeypatch, capsys)


@pytest.fixture
def pi(computer):
    computer.add("/dev/gpiochip0", PI_4)
    computer.add_bus(1)
    return computer


def test_a_pi_with_nothing_wired_to_it(pi):
    assert pi.doctor() == [
        "ok    I2C bus 1 is on, at 100 kHz.",
        "note  No device answers at a display's address on I2C bus 1. If yours is on I2C, check its power, "
        "ground, SDA (header pin 3) and SCL (pin 5).",
        "note  SPI is off. For an SPI display, run 'sudo raspi-config nonint do_spi 0'.",
        "ok    The header's GPIO chip is /dev/gpiochip0 (pinctrl-bcm2711).",
        "ok    GPIO libraries: gpiod 2.",
    ]


def test_a_computer_with_no_buses(computer):
    overlay = "turn the bus on with this board's device-tree overlay."
    assert computer.doctor() == [
        "note  This is not a Raspberry Pi. Its manual tells which bus and chip its pins belong to.",
        f"note  There are no I2C buses. Run 'sudo modprobe i2c-dev', or {overlay}",
        f"note  There are no SPI devices. For an SPI display, {overlay}",
        "note  There are no GPIO chips. I2C needs none.",
    ]


def test_another_board_with_all_its_buses(computer):
    computer.add_bus(10, hz=None)
    computer.add_bus(2, hz=1_000_000, devices=[0x38])
    for node in ("spidev1.0", "spidev1.1", "gpiochip3", "i2c-dev"):
        computer.add(f"/dev/{node}")
    assert computer.says("ok    I2C buses: /dev/i2c-2, /dev/i2c-10. A spec names one as bus=N.")
    assert computer.says("note  I2C bus 10 is on and states no clock. 400 kHz is assumed")
    assert computer.says("ok    SPI is on: /dev/spidev1.0, /dev/spidev1.1.")
    assert computer.doctor()[-1].startswith(
        "ok    GPIO chips: /dev/gpiochip3. A spec names one as gpiochip=N"
    )
    text = "\n".join(computer.doctor())
    assert "set its clock-frequency in the device tree" in text and "ground, SDA and SCL." in text


def test_another_boards_gpio_needs_a_permission_and_gpiod_2(computer):
    computer.forbidden = {"/dev/gpiochip1"}
    computer.add("/dev/gpiochip1")
    del sys.modules["gpiod"].request_lines
    assert computer.doctor()[-2:] == [
        "note  No permission to open /dev/gpiochip1. Run 'sudo usermod -aG gpio $USER', then log in again.",
        "note  gpiod 2 is missing. For a display on GPIO pins, run 'pip install gpiod'.",
    ]


@pytest.mark.parametrize(
    "number, hz, start",
    [
        (1, 100_001, "note  I2C bus 1 is on, at 100.001 kHz. A PCF8574 is rated for 100 kHz"),
        (1, 400_000, "note  I2C bus 1 is on, at 400 kHz. A PCF8574"),
        (1, 400_001, "FAULT I2C bus 1 is on, at 400.001 kHz. A PCF8574"),
        (3, 1_000_000, "note  I2C bus 3 is on, at 1000 kHz. A PCF8574"),
    ],
)
def test_a_clock_that_no_display_takes_is_a_fault_only_on_the_headers_bus(pi, number, hz, start):
    pi.add_bus(number, hz)
    assert pi.says(start) and "i2c_arm_baudrate=100000" in "".join(pi.doctor())


@pytest.mark.parametrize("number, verdict", [(1, "FAULT"), (10, "note ")])
def test_so_is_a_bus_that_cannot_be_opened(pi, number, verdict):
    pi.add_bus(number)
    del pi.buses[number]
    assert pi.says(f"{verdict} There is no /dev/i2c-{number}")


@pytest.mark.parametrize("driver, scanned", [(b"brcm,bcm2711-hdmi-i2c", False), (b"brcm,bcm2835-i2c", True)])
def test_hdmis_bus_is_not_scanned(pi, driver, scanned):
    pi.add_bus(0, devices=[0x3A])
    pi.add("/sys/bus/i2c/devices/i2c-0/of_node/compatible", driver)
    assert pi.says("note  I2C bus 0 belongs to HDMI") != scanned
    assert pi.says("ok    A device answers at 0x3a") == scanned and pi.says("ok    I2C bus 1 is on")


def test_each_device_gets_its_specs_and_the_first_is_the_example(pi):
    pi.add_bus(1, devices=[0x27, 0x3E, 0x60, 0x2D])
    lines = pi.doctor()
    assert lines[1:4] == [
        "ok    A device answers at 0x27. Worth trying, most likely first:",
        "        pcf8574,address=0x27",
        "        pcf8574,address=0x27,pinmap=common-inverted",
    ]
    assert "        native-i2c,address=0x3e,chip=aip31068,light=0x60" in lines
    assert pi.says("note  Try chip=st7032 only on a 3.3 V supply")
    assert "'hd44780 -d pcf8574,address=0x27,size=16x2 doctor'" in "".join(lines)


@pytest.mark.parametrize("count, crowded", [(8, False), (9, True)])
def test_a_bus_is_crowded_when_more_than_half_the_addresses_answer(pi, count, crowded):
    pi.add_bus(1, devices=[0x38, *range(0x20, 0x28)][:count])
    assert pi.says("note  Most addresses answer on I2C bus 1") == crowded


def test_an_address_that_a_driver_holds_is_named_with_its_release(pi):
    pi.bound_addresses = {0x27}
    pi.add("/sys/bus/i2c/devices/1-0027/name", b"pcf8574\n")
    assert pi.says("note  A kernel driver holds 0x27 on I2C bus 1") and not pi.says("note  No device answers")
    assert "echo 1-0027 | sudo tee /sys/bus/i2c/devices/1-0027/driver/unbind" in "".join(pi.doctor())


def test_an_adapter_that_cannot_probe_safely_is_named(pi):
    def refuse_empty(message):
        raise OSError(errno.EIO if len(message) else errno.EOPNOTSUPP, "no")

    pi.buses[1].i2c_rdwr = refuse_empty
    assert pi.says("note  This adapter has no safe way to probe 0x3c to 0x3f")


def test_spi_needs_bus_0_a_permission_and_spidev(pi):
    pi.add("/dev/spidev10.0")
    assert pi.says("note  SPI is off")
    pi.add("/dev/spidev0.0")
    assert pi.says("ok    SPI is on: /dev/spidev0.0, /dev/spidev10.0.")
    pi.libraries.remove("spidev")
    assert pi.says("note  SPI is on, but spidev is missing")
    pi.forbidden = {"/dev/spidev0.0"}
    assert pi.says("FAULT No permission to open /dev/spidev0.0. Run 'sudo usermod -aG spi $USER'")


def test_lines_that_are_in_use_are_listed_with_their_holders(pi):
    pi.line_holders = {0: b"", 8: b"spi0 CS0", 27: b"w1"}
    assert pi.says("note  In use, so not free for a display: GPIO 0 (the kernel), GPIO 8 (spi0 CS0), GPIO 27")


@pytest.mark.parametrize(
    "model, libraries, last",
    [
        (PI_4, "gpiod lgpio RPi gpiozero", "ok    GPIO libraries: gpiod 2, RPi.GPIO, gpiozero."),
        (PI_4, "RPi gpiozero", "ok    GPIO libraries: RPi.GPIO, gpiozero."),
        (PI_5, "lgpio RPi", "ok    GPIO libraries: RPi.GPIO."),
        (PI_5, "lgpio gpiozero", "ok    GPIO libraries: gpiozero."),
        (
            PI_5,
            "RPi gpiozero",
            "FAULT No GPIO library is installed. Run 'sudo apt install python3-rpi-lgpio'",
        ),
    ],
)
def test_only_the_libraries_that_work_on_this_model_count(pi, model, libraries, last):
    pi.add("/dev/gpiochip0", model)
    pi.libraries = libraries.split()
    assert pi.doctor()[-1].startswith(last)


def test_the_test_picture_marks_both_ends_of_every_row(glass, capsys):
    assert main(["-d", "pcf8574,size=16x2", "doctor"]) == 0
    assert glass.lines == ["[0♥ 0123456789A]", "[1♥ 0123456789A]"]
    assert capsys.readouterr().out.splitlines()[:7] == [
        "The display should now show:",
        *(f"  {line}" for line in glass.lines),
        "",
        "The RAM check passed: text and glyphs read back as they were written.",
        "",
        "If you see this instead:",
    ]


def test_a_wiring_that_cannot_read_gets_no_ram_check(computer, capsys):
    computer.add_bus(1)
    computer.buses[1] = I2CBus(glass := Simulator())
    assert main(["-d", "pcf8574", "doctor"]) == 0 and glass.lines[1].startswith("[1♥")
    out = capsys.readouterr().out
    assert "the RAM was not checked" in out and "Turn the contrast trimmer" in out


@pytest.mark.parametrize("in_cgram, stuck, bits", [(False, 0x81, "0, 7"), (True, 0x10, "4")])
def test_a_stuck_bit_is_found_in_either_ram_of_the_second_controller(glass, capsys, in_cgram, stuck, bits):
    main(["-d", "pcf8574,size=40x4", "print", "x"])
    chip = glass._panel.chips[1]
    chip._store = lambda byte: type(chip)._store(chip, byte & ~stuck if chip.in_cgram == in_cgram else byte)
    assert main(["-d", "pcf8574,size=40x4", "doctor"]) == 1
    out, err = capsys.readouterr()
    assert f"failed in bits {bits}." in err and "passed" not in out

"""What `doctor` and `setup` make of a computer's buses."""

import os

import pytest

from hd44780.cli import host, main
from hd44780.cli.setup import probing
from hd44780.sim import I2CBus, Simulator

from fake_buses import SMBusOnly
from fake_kernel import FakeKernel


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """A Pi 3 with I2C on."""
    kernel = FakeKernel(tmp_path, monkeypatch)
    kernel.add("/dev/gpiochip0", b"pinctrl-bcm2835")
    kernel.add("/dev/i2c-1")
    kernel.buses = {1: I2CBus(Simulator())}
    monkeypatch.setattr("smbus2.SMBus", kernel.buses.get)
    monkeypatch.setattr(host, "find_spec", lambda name: name == "RPi")
    return kernel


@pytest.fixture
def forbidden_spi(kernel, monkeypatch):
    kernel.add("/dev/spidev0.0")
    monkeypatch.setattr(os, "access", lambda path, mode: False)


def test_the_host_is_checked_if_the_config_files_display_is_absent(
    kernel, forbidden_spi, tmp_path, monkeypatch, capsys
):
    (file := tmp_path / "lcd.toml").write_text('device = "pcf8574"')
    monkeypatch.setenv("HD44780_CONFIG", str(file))
    kernel.buses[1].unplug()
    assert main(["doctor"]) == 1
    out, err = capsys.readouterr()
    assert "I2C bus 1 is on" in out and "note  No permission to open /dev/spidev0.0" in out
    assert "No answer from 0x27" in err and "doctor" not in out + err


def test_a_fault_on_the_named_displays_own_bus_stays_one(kernel, forbidden_spi, capsys):
    assert main(["doctor", "-d", "74hc595,device=1"]) == 1
    assert "FAULT No permission to open /dev/spidev0.0" in capsys.readouterr().out


def test_another_buss_fault_counts_only_while_the_display_may_be_there(kernel, forbidden_spi):
    assert main(["doctor"]) == 0
    kernel.buses[1].unplug()
    assert main(["doctor"]) == 1


def test_a_monitor_on_a_pi_3_is_not_offered(kernel, monkeypatch, capsys):
    kernel.add("/dev/i2c-2")
    kernel.buses[2] = I2CBus(Simulator(), address=0x3A)
    links = {"/sys/bus/i2c/devices/i2c-2/of_node": "/sys/firmware/devicetree/base/soc/i2c@7e805000"}
    monkeypatch.setattr(os.path, "realpath", lambda path, **options: links.get(path, path))
    main(["doctor"])
    assert "bus 2 belongs to HDMI" in capsys.readouterr().out
    assert (probing.scan(), kernel.buses[2]._transfers) == (([(1, 0x27, [])], []), 0)


@pytest.mark.parametrize("name, advised", [(b"edt-ft5506", False), (None, False), (b"pcf8574a", True)])
def test_only_a_backpacks_driver_is_to_be_unbound_and_never_a_touchscreens(kernel, capsys, name, advised):
    kernel.bound_addresses = {0x38}
    if name:  # the bus in front of a multiplexer has no entry for it
        kernel.add("/sys/bus/i2c/devices/1-0038/name", name)
    main(["doctor"])
    assert ("unbind" in capsys.readouterr().out, bool(probing.scan()[1])) == (advised, advised)


def test_an_adapter_that_speaks_only_smbus_is_named_and_not_probed(kernel, capsys):
    kernel.add("/dev/i2c-0")
    kernel.buses[0] = SMBusOnly(behind := I2CBus(Simulator()))
    assert main(["doctor"]) == 0
    assert "note  The adapter of I2C bus 0 speaks only SMBus" in capsys.readouterr().out
    assert "only SMBus" in probing.scan()[1][0] and behind._transfers == 0


@pytest.mark.parametrize("count, believed", [(8, True), (9, False)])
def test_half_of_the_displays_addresses_may_answer_on_a_sound_bus(kernel, capsys, count, believed):
    others = dict.fromkeys([*range(0x20, 0x27), 0x38][: count - 1], b"")
    kernel.buses[1] = I2CBus(Simulator(), others=others)
    main(["doctor"])
    devices, troubles = probing.scan()
    assert capsys.readouterr().out.count("A device answers at") == len(devices) == count * believed
    assert len(troubles) == (not believed)

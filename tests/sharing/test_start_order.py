"""The key `guest`: a program that starts before the owner never locks it out."""

import sys
from contextlib import closing
from types import SimpleNamespace

import pytest
import smbus2
from gpiozero.pins.mock import MockFactory

from hd44780 import ConfigError, DeviceError, connect
from hd44780.cli import main
from hd44780.opening.request import request_for
from hd44780.sim import I2CBus, Simulator
from hd44780.transport.claim import Place
from hd44780.transport.hardware import places_of

from fake_kernel import FakeKernel
from real_time import install, soon

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="real displays are on Linux")


@pytest.fixture
def panel(monkeypatch, tmp_path):
    return install(monkeypatch, tmp_path, (20, 4))


def test_with_no_owner_a_guest_fails_and_touches_nothing(panel):
    with pytest.raises(DeviceError, match="Nobody shares"):
        connect(guest=True)
    with pytest.raises(DeviceError, match="Nobody shares"):
        connect(guest=True, share=True)
    assert main(["print", "-d", "node,guest,optional", "x"]) == 1 and panel.lines == Simulator(20, 4).lines


@pytest.mark.parametrize("spec", ["node,size=20x4", "node"])
def test_an_optional_guest_waits_for_the_owner_whose_size_it_need_not_know(panel, spec):
    with connect(f"{spec},guest,optional", clear=False) as early:
        early.write_at(1, 0, "early")
        with connect(share=True) as owner:
            owner.show("one", "", "three")
            assert soon(lambda: panel.shows("one", "early", "three"))
            assert early.wait_for_key(0) is None
            owner.press("down")
            assert early.wait_for_key(20) == "down"


def test_a_waiting_guest_of_another_size_is_told(panel, caplog):
    with connect("node,size=16x2,guest,optional") as early, connect(share=True):
        with pytest.raises(DeviceError, match="has it as 20x4"):
            early.flush()
        assert "Nobody shares" in caplog.text


def test_a_waiting_guest_leaves_the_owners_key_pins_free(panel):
    factory = MockFactory()
    with connect(guest=True, optional=True, up=5, down=6, pin_factory=factory) as early:
        assert early.wait_for_key(0) is None and not factory.pins
        with connect(share=True, up=5, pin_factory=factory):
            assert soon(lambda: len(factory.pins) == 2)
            factory.pin(6).drive_low()
            assert early.wait_for_key(20) == "down"


def test_one_spec_serves_the_owner_and_its_guests(panel):
    spec = "node,size=20x4,guest"
    assert main(["status", "-d", spec, "--once", "--line", "status"]) == 0 and panel.shows("status")
    assert main(["doctor", "-d", spec]) == 0
    with connect(spec, share=True), connect(spec) as guest:
        guest.show("guest")
        assert panel.shows("guest")


def test_a_simulated_display_ignores_it():
    with connect("sim,guest") as lcd:
        lcd.show("alone")
        assert lcd.transport.shows("alone")
    with pytest.raises(ConfigError, match="true or false"):
        connect("sim,guest=maybe")


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    kernel = FakeKernel(tmp_path, monkeypatch)
    for node in ("i2c-1", "i2c-3", "spidev0.0", "spidev0.1"):
        kernel.add(f"/dev/{node}")
    kernel.add("/dev/gpiochip4", b"pinctrl-rp1")
    monkeypatch.setattr(smbus2, "SMBus", lambda number: SimpleNamespace(close=lambda: None, fd=None))
    return kernel


@pytest.mark.parametrize(
    "spec, node, offsets",
    [
        ("pcf8574", "i2c-1", [0x27, 0x3F]),
        ("mcp23008,address=0x21,bus=/dev/i2c-3", "i2c-3", [0x21]),
        ("pcf8574,address=0x27,mux=0x70,channel=1", "i2c-1", [0x127]),
        ("native-i2c", "i2c-1", [0x3C]),
        ("grove-rgb", "i2c-1", [0x3E]),
        ("74hc595", "spidev0.0", [0]),
        ("pifacecad", "spidev0.1", [0]),
        ("native-spi,rs=25,bus=/dev/spidev0.1", "spidev0.1", [0]),
        ("parallel,rs=25,e=BOARD18,d4=23,d5=17,d6=18,d7=22", "gpiochip4", [24]),
    ],
)
def test_where_a_guest_looks_with_no_transfer(kernel, spec, node, offsets):
    request = request_for(spec, {})
    assert request.kind.places(request.wiring) == [Place(f"/dev/{node}", offset) for offset in offsets]


def test_it_looks_where_an_owner_at_the_second_address_is(kernel, monkeypatch):
    monkeypatch.setattr(smbus2, "SMBus", lambda number: I2CBus(Simulator(), "pcf8574", address=0x3F))
    request = request_for("pcf8574", {})
    with closing(request.kind.transport()) as opened:
        assert places_of(opened) == request.kind.places(request.wiring)[1:]


def test_a_missing_bus_is_an_error_even_for_a_guest_that_would_wait(kernel):
    with pytest.raises(DeviceError, match="There is no /dev/spidev1"):
        connect("74hc595,bus=1,guest,optional")

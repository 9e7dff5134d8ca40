"""A numbered SPI device: which one is opened, its claim, and its mode and speed."""

import errno
import os
import sys
from types import SimpleNamespace

import pytest

from hd44780 import DeviceError, connect
from hd44780.sim import Simulator

from benches import Bench, trimmed
from fake_gpio import Header
from fake_kernel import FakeKernel
from fake_spi import SPIBus


class SpiDev(SPIBus):
    opened = None

    def open(self, bus, device):
        self.opened = (bus, device)

    def close(self):
        self.opened = None


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    kernel = FakeKernel(tmp_path, monkeypatch)
    for name in ("spidev0.0", "spidev1.2"):
        kernel.add(f"/dev/{name}")
    return kernel


@pytest.mark.parametrize("kind", ["74hc595", "native-spi"])
@pytest.mark.parametrize(
    "keys, node", [({}, (0, 0)), ({"bus": 1, "device": 2}, (1, 2)), ({"bus": "/dev/spidev1.2"}, (1, 2))]
)
def test_the_named_device_is_opened_and_claimed_until_close(kernel, monkeypatch, kind, keys, node):
    native = kind == "native-spi"
    header = Header(glass := Simulator(chip="rw1063" if native else "hd44780"))
    device = SpiDev(glass, (lambda: header.read(25)) if native else None)
    monkeypatch.setitem(sys.modules, "spidev", SimpleNamespace(SpiDev=lambda: device))
    keys = keys | ({"rs": 25, "pin_factory": header.pin_factory()} if native else {})
    with connect(kind, **keys) as lcd:
        with pytest.raises(DeviceError, match=r"spidev\d\.\d is in use"):
            connect(kind, **keys)
        lcd.show("mine")
        assert (device.opened, trimmed(glass), glass.violations) == (node, ["mine"], [])
    assert (device.opened, kernel.open_nodes()) == (None, [])


def test_closing_ends_the_claim_though_a_forked_child_has_the_node_open(kernel, monkeypatch):
    monkeypatch.setitem(sys.modules, "spidev", SimpleNamespace(SpiDev=lambda: SpiDev(Simulator())))
    with connect("74hc595"):
        (fd,) = kernel.descriptors("spidev0.0")
        childs_copy = os.dup(fd)
    try:
        with connect("74hc595"):
            assert len(kernel.descriptors("spidev0.0")) == 2
    finally:
        os.close(childs_copy)


def test_without_spidev_the_error_says_so_and_nothing_stays_claimed(kernel, monkeypatch):
    monkeypatch.setitem(sys.modules, "spidev", None)
    with pytest.raises(DeviceError, match="pip install spidev") as kept_alive:
        connect("74hc595")
    assert kernel.open_nodes() == [], kept_alive


@pytest.mark.parametrize("code, advice", [(errno.EINVAL, "refuses mode 3"), (errno.EBADF, "Is it open")])
def test_a_bus_that_cannot_be_set_up_says_why(code, advice):
    class Refusing:
        writebytes = None

        def __setattr__(self, name, value):
            raise OSError(code, "refused")

    with pytest.raises(DeviceError, match=advice):
        Bench("native-spi").open(bus=Refusing())


@pytest.mark.parametrize("name, hz", [("74hc595", 1_000_000), ("native-spi", 250_000)])
def test_a_repair_restores_the_mode_and_speed_that_another_program_changed(name, hz):
    bench = Bench(name)
    lcd, device = bench.open(), bench.keys["bus"]
    device.mode, device.max_speed_hz = 1, 125_000_000
    lcd.repair()
    assert (device.max_speed_hz, bench.glass.violations) == (hz, [])

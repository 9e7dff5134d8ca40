"""Each way in which a bus can be missing has its own message, with its command."""

import errno
import os
import subprocess
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
import smbus2

from hd44780 import ConfigError, DeviceError, connect
from hd44780.transport import i2c, spi
from hd44780.transport.claim import Claim, no_permission

from benches import Bench, filled


def failing(code):
    def fail(*arguments):
        raise OSError(code, "refused")

    return fail


def test_the_wrong_address_names_the_right_one():
    with pytest.raises(DeviceError, match=r"No answer from 0x27.*device at 0x3f\. Try address=0x3f"):
        Bench("pcf8574-3f").open(address=0x27)


def test_an_empty_bus():
    bench = Bench("pcf8574-100k")
    bench.bus.unplug()
    with pytest.raises(DeviceError, match=r"0x27 or 0x3f.*SDA"):
        bench.open()


def test_a_stuck_bus_is_not_scanned_to_its_end():
    bench = Bench("pcf8574-100k")
    bench.bus.i2c_rdwr = failing(errno.ETIMEDOUT)
    with pytest.raises(DeviceError, match="held low"):
        bench.open()


@pytest.mark.parametrize("code, command", [(errno.ENOENT, "do_i2c 0"), (errno.EACCES, "usermod -aG i2c")])
def test_i2c_is_off_or_forbidden(monkeypatch, code, command):
    monkeypatch.setattr(smbus2, "SMBus", failing(code))
    monkeypatch.setattr("hd44780.transport.i2c.is_a_pi", lambda: True)
    with pytest.raises(DeviceError, match=command):
        connect("pcf8574")


@pytest.mark.parametrize("code, command", [(errno.ENOENT, "do_spi 0"), (errno.EACCES, "usermod -aG spi")])
def test_spi_is_off_or_forbidden(monkeypatch, code, command):
    monkeypatch.setattr(spi, "locked_byte", failing(code))
    monkeypatch.setattr(spi, "is_a_pi", lambda: True)
    with pytest.raises(DeviceError, match=command):
        connect("74hc595")


@pytest.mark.parametrize(
    "node, usual, gid, mode, advice",
    [
        ("gpiochip0", "gpio", 0, 0o600, 'KERNEL=="gpiochip*", GROUP="gpio", MODE="0660" in /etc/udev'),
        ("spidev0.1", "spi", 0, 0o660, 'KERNEL=="spidev*", GROUP="spi"'),
        ("i2c-11", "i2c", 20, 0o640, 'KERNEL=="i2c-*", GROUP="i2c"'),
        ("i2c-1", "i2c", 20, 0o660, "Run 'sudo usermod -aG dialout $USER'"),
    ],
)
def test_the_advice_on_permissions_suits_the_nodes_group(monkeypatch, node, usual, gid, mode, advice):
    with monkeypatch.context() as patch:
        patch.setitem(
            sys.modules, "grp", SimpleNamespace(getgrgid={20: SimpleNamespace(gr_name="dialout")}.get)
        )
        patch.setattr(os, "stat", lambda path: SimpleNamespace(st_gid=gid, st_mode=mode))
        error = no_permission(f"/dev/{node}", usual)
    assert advice in str(error)


def test_an_address_that_a_kernel_driver_holds_is_left_alone(monkeypatch):
    bench = Bench("pcf8574-100k")
    monkeypatch.setattr(i2c, "_number_of", lambda bus: 1)
    monkeypatch.setattr(i2c.Bus, "has_driver", lambda bus, address: True)
    with pytest.raises(DeviceError, match=r"kernel driver.*1-0027/driver/unbind"):
        bench.open()
    assert bench.bus._transfers == 0


def test_a_bus_that_states_no_clock_gets_short_transfers_that_are_safe_at_400_khz():
    bench = Bench("pcf8574-400k")
    sizes = []

    class Adapter:
        virtual_clock = bench.glass._clock

        def i2c_rdwr(self, message):
            sizes.append(len(message))
            bench.bus.i2c_rdwr(message)

    bench.open(bus=Adapter()).show(*filled(20, 4))
    assert (bench.glass.lines, bench.glass.violations, max(sizes)) == (filled(20, 4), [], 60)


def test_an_adapter_that_cannot_send_an_address_alone_still_finds_0x3f():
    bench = Bench("pcf8574-3f")
    transfer, read_from = bench.bus.i2c_rdwr, set()

    def no_empty_messages(message):
        if message.flags:
            read_from.add(message.addr)
        (transfer if len(message) else failing(errno.EOPNOTSUPP))(message)

    bench.bus.i2c_rdwr = no_empty_messages
    bench.open().show(*filled(20, 4))
    assert (bench.glass.lines, read_from) == (filled(20, 4), {0x27})


def test_a_closed_bus_is_refused():
    with pytest.raises(ConfigError, match="open smbus2"):
        connect("pcf8574", bus=smbus2.SMBus())


@pytest.mark.parametrize(
    "spec",
    [
        "native-i2c,address=0x27",
        "native-spi,rs=10",
        "native-spi,rs=10,bus=/dev/spidev0.1",
        "native-spi,rs=25,hz=8000000",
        "74hc595,hz=1",
    ],
)
def test_what_the_datasheet_forbids_is_refused(spec):
    with pytest.raises(ConfigError):
        connect(spec)


@pytest.mark.skipif(sys.platform != "linux", reason="open-file locks are Linux's")
def test_a_claim_is_for_one_address_and_dies_with_its_holder(tmp_path):
    node = tmp_path / "i2c-1"
    node.touch()
    program = (
        f"from hd44780.transport.claim import Claim; c = Claim({str(node)!r}, {{0x27: ''}}); print(); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-uc", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as holder:
        holder.stdout.readline()
        Claim(str(node), {0x3F: "The other display"}).close()
        with pytest.raises(DeviceError, match="The display is in use"):
            Claim(str(node), {0x27: "The display"})
        holder.kill()
    first = Claim(str(node), {0x27: "The display"})
    with pytest.raises(DeviceError, match="in use"):
        Claim(str(node), {0x27: "The display"})
    first.close()


@pytest.mark.skipif(sys.platform != "linux", reason="open-file locks are Linux's")
@pytest.mark.parametrize("closes", [True, False])
def test_an_inherited_claim_ends_when_the_parent_closes_but_not_when_it_only_goes(tmp_path, closes):
    (node := tmp_path / "i2c-1").touch()
    claim = Claim(str(node), {0x27: "The display"})
    with subprocess.Popen(
        [sys.executable, "-c", "input()"], stdin=subprocess.PIPE, pass_fds=[claim.fd]
    ) as child:
        if closes:
            claim.close()
        del claim
        with nullcontext() if closes else pytest.raises(DeviceError, match="in use"):
            assert Claim(str(node), {0x27: "The display"}).fd >= 0
        child.kill()

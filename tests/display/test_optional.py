"""`optional`: a display that is not there at the start."""

import errno
import logging

import pytest
import smbus2
from gpiozero.pins.mock import MockFactory

from hd44780 import ConfigError, DeviceError, connect
from hd44780.cli import main
from hd44780.sharing import node
from hd44780.sim import I2CBus, Simulator, boards
from hd44780.transport.claim import Place

from benches import WIRINGS, Bench, trimmed
from fake_kernel import FakeKernel
from real_time import soon

ON_I2C = [name for name in WIRINGS if Bench(name).bus]


def absent(name, **options):
    bench = Bench(name, 16, 2)
    bench.bus.unplug()
    return bench, bench.open(optional=True, **options)


@pytest.mark.parametrize("name", ON_I2C)
def test_the_picture_appears_within_two_seconds_and_the_absence_is_logged_once(name, caplog):
    bench, lcd = absent(name)
    lcd.show("old")
    bench.glass.advance(30.1)
    lcd.show("Boiler on")
    bench.bus.replug()
    bench.glass.advance(2)
    assert (trimmed(bench.glass), bench.glass.violations) == (["Boiler on"], [])
    assert ["No answer" in each.message for each in caplog.records if each.levelno > logging.INFO] == [True]


def test_a_display_that_is_there_is_ready_at_once_and_never_raises_later(caplog):
    bench = Bench("pcf8574-3f")
    lcd = bench.open(optional=True)
    lcd.show("here")
    assert (trimmed(bench.glass), caplog.records) == (["here"], [])
    bench.bus.unplug()
    lcd.show("gone")


@pytest.mark.parametrize("name", ["pcf8574-100k", "adafruit-plate-100k", "aip31068"])
def test_waiting_costs_a_few_probes_a_second_and_closing_is_quick(name):
    bench, lcd = absent(name)
    lcd.wait_for_key(0)
    before = bench.bus._transfers
    bench.glass.advance(100)
    assert bench.bus._transfers - before < 400
    with pytest.raises(DeviceError, match="No answer"):
        lcd.flush()
    began = bench.glass.clock()
    lcd.close(clear=True)
    assert bench.glass.clock() - began < 0.01


def test_a_boards_keys_work_once_it_has_come():
    glass = Simulator()
    (bus := I2CBus(glass, "mcp23017")).unplug()
    lcd = connect("adafruit-plate,optional", bus=bus)
    assert lcd.wait_for_key(3) is None
    bus.replug()
    assert lcd.wait_for_key(2) is None
    bus._devices[0x20].grounded = 1 << 3
    assert lcd.wait_for_key(0.1) == "up"


def test_a_multiplexer_may_be_absent_too():
    bench = Bench("pcf8574-mux")
    bench.keys["bus"].address = 0x71
    bench.bus.unplug()
    bench.open(optional=True).show("behind it")
    bench.keys["bus"].address = 0x70
    bench.bus.replug()
    bench.glass.advance(2)
    assert trimmed(bench.glass) == ["behind it"]


def test_a_light_chip_is_found_at_its_second_address_when_it_comes():
    glass = Simulator(chip="aip31068")
    (bus := I2CBus(glass, "native-i2c", address=0x3E)).unplug()
    bus._devices[0x62] = boards.PCA9633Model(glass._panel)
    with connect("grove-rgb,optional", bus=bus, backlight=(1, 0, 0)):
        bus.replug()
        glass.advance(2)
        assert glass.backlight == (1, 0, 0)


def test_a_display_that_answers_without_its_light_chip_is_a_wrong_spec():
    with pytest.raises(DeviceError, match="light=none"):
        connect("grove-rgb,optional", bus=I2CBus(Simulator(), "native-i2c", address=0x3E))


def test_an_expander_on_spi_may_come_later():
    bench = Bench("pifacecad-fast")
    bench.keys["bus"].plugged = False
    with bench.open(optional=True) as lcd:
        lcd.show("PiFace")
        bench.glass.advance(3)
        bench.keys["bus"].plugged = True
        bench.power_cycle()
        bench.glass.advance(2)
        assert trimmed(bench.glass) == ["PiFace"]


@pytest.mark.parametrize("name", ["parallel4-gpiozero", "74hc595", "native-spi"])
def test_wiring_that_cannot_tell_is_repaired_every_two_seconds(name):
    bench = Bench(name)
    with bench.open(optional=True) as lcd:
        lcd.show("blind")
        bench.glass.advance(0.5)
        bench.power_cycle()
        bench.glass.advance(2)
        assert trimmed(bench.glass) == ["blind"]


def test_a_simulator_is_always_there_and_gets_no_more_repairs():
    lcd = connect("sim,optional")
    lcd.show("here")
    lcd.transport.power_cycle()
    lcd.transport.advance(4)
    assert trimmed(lcd.transport) != ["here"]


def test_the_fixtures_take_it(glass):
    connect("pcf8574,optional,button=5", pin_factory=MockFactory()).show("simulated")
    assert glass.shows("simulated")


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    kernel = FakeKernel(tmp_path, monkeypatch)
    kernel.add("/dev/i2c-1")
    return kernel


@pytest.fixture
def late(kernel, monkeypatch):
    """Bus 1 in real time, whose backpack at 0x3f is unplugged."""

    class Adapter:
        def __init__(self, number):
            kernel_node = open(f"/dev/i2c-{number}")  # noqa: SIM115
            self.close = kernel_node.close

        def i2c_rdwr(self, *messages):
            bus.virtual_clock.wait(1)  # the driver's waits are real, so the model does not see them
            bus.i2c_rdwr(*messages)

    (bus := I2CBus(Simulator(), address=0x3F)).unplug()
    monkeypatch.setattr(smbus2, "SMBus", Adapter)
    return bus


def test_what_waiting_cannot_mend_is_still_an_error(kernel, late):
    with pytest.raises(ConfigError, match="7-bit"):
        connect("pcf8574,optional,address=0x80")
    with pytest.raises(DeviceError, match="There is no /dev/i2c-2"):
        connect("pcf8574,optional,bus=2")
    with connect("pcf8574,optional,address=0x3f"), pytest.raises(DeviceError, match="in use"):
        connect("pcf8574,optional")
    kernel.bound_addresses = {0x27}
    with pytest.raises(DeviceError, match="kernel driver"):
        connect("pcf8574,optional")
    kernel.errors["/dev/i2c-1"] = errno.EACCES
    with pytest.raises(DeviceError, match="No permission"):
        connect("pcf8574,optional")
    assert kernel.open_nodes() == []


def test_a_command_that_examines_the_display_needs_it(late, capsys):
    assert main(["-d", "pcf8574,optional", "bench"]) == 1
    assert "No answer" in capsys.readouterr().err


def test_guests_join_before_and_after_it_comes_and_outlast_the_owner(kernel, late):
    glass = late._glass
    with connect("pcf8574,optional,share") as owner, connect("pcf8574,optional") as early:
        early.show("early")
        late.replug()
        owner.flush()
        assert soon(lambda: glass.shows("early") and node.announced(Place("/dev/i2c-1", 0x3F)))
        with connect("pcf8574,address=0x3f") as named:
            named.show("by its address")
            assert glass.shows("by its address")
            named.close(clear=True)
        owner.close()
        with connect("pcf8574,optional,share"):
            early.show("still here")
            early.flush()
            assert glass.shows("still here")

"""A numbered I2C bus: the claim on its device node, and the clock that sysfs states."""

import pytest
import smbus2

from hd44780 import DeviceError, connect
from hd44780.sim import I2CBus, Simulator

from benches import filled, trimmed
from fake_buses import SMBusOnly
from fake_kernel import FakeKernel

CLOCK = "/sys/bus/i2c/devices/i2c-1/of_node/clock-frequency"


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    kernel = FakeKernel(tmp_path, monkeypatch)
    kernel.add("/dev/i2c-1")
    return kernel


@pytest.fixture
def plug(kernel, monkeypatch):
    """Puts a new display behind whichever bus is opened next, and gives its glass and the adapter."""

    def plug(kind="pcf8574", **options):
        glass = Simulator(20, 4, chip="rw1063" if kind == "native-i2c" else "hd44780")
        adapter = Adapter(I2CBus(glass, kind, **options))
        monkeypatch.setattr(smbus2, "SMBus", adapter.open)
        return glass, adapter

    return plug


class Adapter:
    """An `SMBus` that knows nothing of its own clock."""

    def __init__(self, bus):
        self.bus, self.virtual_clock, self.sizes, self.number = bus, bus.virtual_clock, [], None

    def open(self, number):
        self.number = number
        return self

    def i2c_rdwr(self, *messages):
        self.sizes += map(len, messages)
        self.bus.i2c_rdwr(*messages)

    def close(self):
        self.number = None


@pytest.mark.parametrize("kind", ["pcf8574", "mcp23008", "mcp23017", "native-i2c"])
def test_a_second_opener_is_refused_and_sends_nothing_until_the_first_closes(plug, kernel, kind):
    plug(kind)
    with connect(kind) as first:
        glass, adapter = plug(kind)
        with pytest.raises(DeviceError, match="in use"):
            connect(kind)
        assert (adapter.sizes, adapter.number) == ([], None)
    with connect(kind, size="20x4") as second:
        second.show("mine")
        assert adapter.number == 1
    assert (trimmed(glass), adapter.number, kernel.open_nodes()) == (["mine"], None, [])
    first.close()  # still referenced, so it was not the collector that freed the address


@pytest.mark.parametrize("other", [{"address": 0x26}, {"address": 0x28}, {"address": 0x27, "bus": 0}])
def test_a_claim_leaves_other_addresses_and_other_buses_free(plug, kernel, other):
    kernel.add("/dev/i2c-0")
    plug()
    with connect("pcf8574"):
        glass, _ = plug(address=other["address"])
        with connect("pcf8574", size="20x4", **other) as second:
            second.show("beside")
    assert trimmed(glass) == ["beside"]


def test_a_search_keeps_only_the_address_that_answered(plug):
    plug(address=0x3F)
    with connect("pcf8574"):
        plug(address=0x27)
        connect("pcf8574,address=0x27").close()
        with pytest.raises(DeviceError, match=r"0x3f.*in use"):
            connect("pcf8574,address=0x3f")


def test_an_opening_that_fails_gives_back_what_it_had_claimed(plug, kernel):
    _, adapter = plug("native-i2c")
    with pytest.raises(DeviceError, match="chip at 0x62") as kept_alive:
        connect("native-i2c,light=0x62")
    assert (kernel.open_nodes(), adapter.number) == ([], None), kept_alive


def test_an_smbus_of_the_programs_own_is_claimed_too_and_left_open(plug, kernel):
    _, own = plug()
    with open("/dev/i2c-1", "rb") as node:
        own.fd, own.number = node.fileno(), 1
        with connect("pcf8574", bus=own):
            plug()
            with pytest.raises(DeviceError, match="in use"):
                connect("pcf8574")
    assert own.number == 1


def test_an_address_with_a_kernel_driver_is_neither_used_nor_suggested(plug, kernel):
    _, adapter = plug()
    kernel.bound_addresses = {0x27}
    with pytest.raises(DeviceError, match="kernel driver"):
        connect("pcf8574")
    assert adapter.sizes == []
    with pytest.raises(DeviceError, match="Check power"):
        connect("pcf8574,address=0x20")


# A device tree's numbers are big-endian.
@pytest.mark.parametrize(
    "cell, hz", [("00002710", 10_000), ("000186a0", 100_000), ("00061a80", 400_000), ("000f4240", 1_000_000)]
)
def test_the_clock_that_sysfs_states_sets_the_pace(plug, kernel, cell, hz):
    kernel.add(CLOCK, bytes.fromhex(cell))
    glass, adapter = plug(hz=hz)
    with connect("pcf8574,size=20x4") as lcd:
        lcd.show(*filled(20, 4))
        assert lcd.transport.cell_time(0) == pytest.approx(4 * 9 / hz)  # four states, of nine clocks each
    assert (glass.lines, glass.violations) == (filled(20, 4), [])
    assert 61 < max(adapter.sizes) < hz / 9 / 2  # well inside the adapter's time-out of a second


@pytest.mark.parametrize("cell", [None, "00000000"])
def test_with_no_stated_clock_it_is_taken_for_a_usb_adapter_at_400_khz(plug, kernel, cell):
    if cell:
        kernel.add(CLOCK, bytes.fromhex(cell))
    glass, adapter = plug("mcp23017", hz=400_000)
    with connect("mcp23017,size=20x4") as lcd:
        lcd.show(*filled(20, 4))
    assert (glass.lines, glass.violations) == (filled(20, 4), [])
    assert max(adapter.sizes) <= 61  # what a CP2112 takes


@pytest.mark.parametrize("kind", ["pcf8574", "mcp23008", "native-i2c"])
def test_hz_overrides_the_stated_clock(plug, kernel, kind):
    kernel.add(CLOCK, bytes.fromhex("000186a0"))
    glass, _ = plug(kind, hz=1_000_000)
    with connect(f"{kind},size=20x4,hz=1000000") as lcd:
        lcd.show(*filled(20, 4))
    assert (glass.lines, glass.violations) == (filled(20, 4), [])


def test_a_bus_may_be_named_by_its_node(plug, kernel):
    kernel.add("/dev/i2c-12")
    glass, adapter = plug()
    with connect("pcf8574,size=20x4,bus=/dev/i2c-12") as lcd:
        lcd.show("twelve")
        assert (trimmed(glass), adapter.number) == (["twelve"], 12)


@pytest.mark.parametrize("hz", [100_000, 400_000])
def test_a_pcf8574_works_reads_and_heals_on_an_adapter_that_speaks_only_smbus(hz):
    bus = I2CBus(glass := Simulator(20, 4), hz=hz)
    with connect("pcf8574,address=0x27,size=20x4,read", bus=SMBusOnly(bus)) as lcd:
        lcd.show(*filled(20, 4))
        assert (glass.lines, lcd.read_back(), glass.violations) == (filled(20, 4), glass.codes, [])
        bus.fail_after(7)
        lcd.show("21 °C")
        assert trimmed(glass) == ["21 °C"]


@pytest.mark.parametrize("kind", ["pcf8574", "mcp23008", "mcp23017", "native-i2c"])
def test_on_such_an_adapter_no_address_is_guessed_and_other_chips_are_told_why_not(kind):
    bus = I2CBus(Simulator(), kind)
    with pytest.raises(DeviceError, match=r"only SMBus.*address="):
        connect(kind, bus=SMBusOnly(bus))
    assert bus._transfers == 0

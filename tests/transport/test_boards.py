"""Products by their names, their backlight chips, and the buses of other hosts."""

import subprocess
import sys
import threading

import pytest
from gpiozero import Button

from hd44780 import ConfigError, DeviceError, connect
from hd44780.menu import Action, Menu
from hd44780.opening.kinds import find_kind
from hd44780.sim import I2CBus, Simulator, boards
from hd44780.transport import i2c_adapters
from hd44780.transport.gpio import header

from benches import Bench, filled, trimmed
from fake_buses import Blinka, Multiplexer
from fake_gpio import Header
from fake_spi import SPIBus

SPEC = "parallel,rs=40,e=24,d4=23,d5=17,d6=18,d7=22"


def test_a_piface_has_eight_keys_and_says_when_it_is_gone():
    bench = Bench("pifacecad-fast", 16, 2)
    lcd = bench.open()
    lcd.wait_for_key(0.1)
    for bit, key in [(0, "button1"), (5, "select"), (6, "previous"), (7, "next")]:
        bench.board.grounded = 1 << bit
        bench.glass.advance(0.1)
        bench.board.grounded = 0
        assert lcd.wait_for_key(1) == key
    bench.keys["bus"].plugged = False
    with pytest.raises(DeviceError, match="device=1"):
        lcd.show("kept")
    bench.keys["bus"].plugged = True
    bench.power_cycle()
    bench.glass.advance(1.5)
    assert trimmed(bench.glass) == ["kept"]


class DisplayOTron:
    def __init__(self, monkeypatch, *neighbours):
        self.glass, self.light = Simulator(16, 3, chip="st7036"), bytearray(0x18)
        self.header = Header(self.glass)
        self.pins = self.header.pin_factory()
        others = {0x54: self.light} | dict.fromkeys(neighbours, b"")
        monkeypatch.setattr(
            find_kind("displayotron").transport, "_light_bus", I2CBus(Simulator(), others=others)
        )

    def open(self, **keys):
        bus = SPIBus(self.glass, lambda: self.header.read(25))
        return connect("displayotron", bus=bus, pin_factory=self.pins, **keys)


@pytest.mark.parametrize("neighbours, levels", [((), "ff8000" * 3 + "00" * 9), ((0x2C,), "0080ff" * 6)])
def test_both_display_o_trons(monkeypatch, neighbours, levels):
    board = DisplayOTron(monkeypatch, *neighbours)
    lcd = board.open(backlight=(1, 0.5, 0))
    lcd.show(filled(16, 3))
    assert (board.glass.lines, board.glass.violations) == (filled(16, 3), [])
    assert board.light.hex() == "01" + levels + "3f3f3fff00"
    assert board.header.read(12) and lcd.contrast == 40 / 63


def test_a_joysticks_key_that_cannot_be_had_is_left_out(monkeypatch, caplog):
    board = DisplayOTron(monkeypatch)
    with Button(9, pin_factory=board.pins):
        with board.open() as lcd:
            lcd.show("works")
        assert trimmed(board.glass) == ["works"]
        assert [message[:24] for message in caplog.messages] == ["The key down is left out"]
        with pytest.raises(DeviceError):
            board.open(down=None, back=9)


def test_a_menu_fills_three_rows():
    lcd = connect("sim,size=16x3,chip=st7036")
    Menu("Top", [Action(label) for label in "abc"]).start(lcd)
    lcd.transport.press("down", "down")
    assert [line[:3].rstrip() for line in lcd.transport.lines] == ["Top", " b", ">c"]


@pytest.mark.parametrize("spec", ["sim,size=16x3", "sim,size=20x3,chip=st7036", "pcf8574,size=16x3"])
def test_three_rows_need_their_chip(spec):
    with pytest.raises(ConfigError, match="chip=st7036"):
        connect(spec)


def test_a_ks0073_shows_nothing_right_without_its_profile():
    bench = Bench("ks0073-backpack")
    with bench.open(chip="hd44780") as lcd:
        lcd.show(filled(20, 4))
    assert bench.glass.lines != filled(20, 4)


@pytest.mark.parametrize("chip, layout", [("us2066", 0x10), ("nhd-0216aw", 0), ("nhd-0216mw", 0)])
def test_the_seg_pins_of_an_oled(chip, layout):
    lcd = connect("sim", chip=chip)
    lcd.show("OLED")
    assert (trimmed(lcd.transport), lcd.transport._panel.chips[0].arguments[0xDA]) == (["OLED"], layout)


@pytest.mark.parametrize(
    "spec, address, registers",
    [
        ("grove-rgb", 0x62, {0: 0, 4: 255, 3: 128, 2: 0, 8: 0xAA}),
        ("grove-rgb", 0x30, {0: 7, 4: 0x15, 6: 255, 7: 128, 8: 0}),
        ("waveshare-lcd1602", 0x60, {0: 0, 4: 255, 3: 128, 2: 0, 8: 0xAA}),
        ("waveshare-lcd1602", 0x6B, {0: 0x20, 2: 0, 3: 0, 0x1D: 1, 4: 255, 7: 0}),
        ("grove-rgb,light=0x2d", 0x2D, {1: 255, 2: 128, 3: 0}),
    ],
)
def test_each_light_gets_its_own_bytes(spec, address, registers):
    glass, light = Simulator(chip="aip31068"), bytearray(b"?" * 0x20)
    bus = I2CBus(glass, "native-i2c", address=0x3E, others={address: light})
    connect(spec, bus=bus, backlight=(1, 0.5, 0)).show("lit")
    assert trimmed(glass) == ["lit"]
    assert {register: value for register, value in enumerate(light) if value != ord("?")} == registers


@pytest.mark.parametrize("others, fix", [({}, "light=none"), ({0x6B: b""}, "light=0x6b")])
def test_a_missing_light_names_the_fix(others, fix):
    with pytest.raises(DeviceError, match=fix):
        connect(
            "grove-rgb", bus=I2CBus(Simulator(chip="aip31068"), "native-i2c", address=0x3E, others=others)
        )


def test_two_backpacks_at_one_address_from_two_threads():
    glasses = {1: Simulator(), 6: Simulator()}
    buses = {channel: I2CBus(glass) for channel, glass in glasses.items()}
    for bus in buses.values():  # the clock that they share is not either model's
        (chip,) = bus._glass._panel.chips
        chip.instruction_time = chip.data_time = chip.clear_time = 0
    mux = Multiplexer(0x70, buses)

    def count(channel):
        with connect("pcf8574,mux=0x70", channel=channel, bus=mux) as lcd:
            for number in range(100):
                lcd.show(f"{channel}: {number}")

    threads = [threading.Thread(target=count, args=[channel]) for channel in glasses]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert ([trimmed(glass) for glass in glasses.values()], mux.selected) == ([["1: 99"], ["6: 99"]], 0)


@pytest.mark.parametrize("keys", ["mux=0x70", "channel=1", "mux=0x20,channel=1", "mux=0x70,channel=8"])
def test_a_multiplexer_needs_an_address_and_a_channel(keys):
    with pytest.raises(ConfigError, match="channel"):
        connect(f"pcf8574,{keys}", bus=I2CBus(Simulator()))


def test_a_missing_multiplexer_is_named():
    with pytest.raises(DeviceError, match="multiplexer at 0x71"):
        connect("pcf8574,mux=0x71,channel=0", bus=I2CBus(Simulator()))


def test_blinkas_lock_is_waited_for_but_not_for_ever(monkeypatch):
    monkeypatch.setattr(i2c_adapters, "_PATIENCE", 0)
    glass = Simulator()
    lcd = connect("pcf8574", bus=(bus := Blinka(I2CBus(glass))))
    assert bus.try_lock()
    with pytest.raises(DeviceError, match="unlock"):
        lcd.show("later")
    bus.unlock()
    lcd.flush()
    assert trimmed(glass) == ["later"]


def test_blinka_never_reads_a_native_controller():
    glass = Simulator(chip="rw1063")
    bus = I2CBus(glass, "native-i2c")
    bus._devices[0x3D] = boards.NativeI2CModel(glass._panel)
    connect("native-i2c", bus=Blinka(bus)).show("native")
    assert (trimmed(glass), glass.violations) == (["native"], [])


@pytest.mark.parametrize(
    "spec, error, words",
    [
        (SPEC, ConfigError, "add gpiochip"),
        (SPEC + ",gpiochip=1,backend=gpiozero", ConfigError, "Only gpiod"),
        (SPEC + ",gpiochip=1,light=3,pwm", ConfigError, "Drop pwm"),
        (SPEC + ",gpiochip=7", DeviceError, r"here are: 1 \(gpio1, 32 lines\)"),
        (SPEC + ",gpiochip=1", DeviceError, "lines 0 to 31"),
        ("pcf8574,bus=987", DeviceError, "This computer has"),
        ("74hc595,bus=987", DeviceError, "This computer has"),
    ],
)
def test_on_another_board_errors_name_what_is_there(monkeypatch, spec, error, words):
    monkeypatch.setattr(header, "_chips", lambda: ([header.HeaderChip(1, "gpio1", 32)], []))
    for module in ("i2c", "spi"):
        monkeypatch.setattr(f"hd44780.transport.{module}.is_a_pi", lambda: False)
    with pytest.raises(error, match=words) as raised:
        connect(spec)
    assert "raspi-config" not in str(raised.value)


def test_a_plain_kind_does_not_load_the_table_of_products():
    program = (
        "import sys; from hd44780 import connect; from hd44780.sim import I2CBus, Simulator; "
        "connect('pcf8574', bus=I2CBus(Simulator())).close(); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "hd44780.opening.kinds" in loaded and "hd44780.opening.products" not in loaded

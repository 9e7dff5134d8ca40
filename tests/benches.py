"""Every wiring, on stand-in buses that lead to one model of the glass."""

import sys
from contextlib import ExitStack
from types import SimpleNamespace
from unittest.mock import patch

from hd44780 import DeviceError, Display, Glyph, connect
from hd44780.opening.kinds import KINDS, Kind, board_kinds
from hd44780.runtime.scheduler import ThreadScheduler
from hd44780.sim import I2CBus, Simulator, boards
from hd44780.transport import Transport
from hd44780.transport.gpio.header import HeaderChip
from hd44780.transport.i2c_expander import I2CExpander

from declared_port import DeclaredPort
from fake_buses import Blinka, Multiplexer
from fake_gpio import Header, RPiGPIO
from fake_gpiod import FakeGpiod
from fake_spi import ExpanderSPIBus, SPIBus

ARROW = Glyph((4, 14, 21, 4, 4, 4, 4, 1))
FOUR = {"rs": 25, "e": 24, "data": (23, 17, 18, 22)}
EIGHT = FOUR | {"data": (5, 6, 13, 19, 23, 17, 18, 22)}
READ = {"rw": 27, "read": True}
PARALLEL = {"4": FOUR, "4-rw": FOUR | {"rw": 27}, "4-read": FOUR | READ, "8": EIGHT, "8-read": EIGHT | READ}

# name: (kind, what connect() is told, what the stand-in is told)
WIRINGS = {
    "sim": ("sim", {}, {}),
    **{
        f"parallel{name}-{backend}": ("parallel", keys | {"light": 12, "backend": backend}, {})
        for name, keys in PARALLEL.items()
        for backend in ("gpiod", "rpi-gpio", "gpiozero")
    },
    **{
        f"{kind}-{hz // 1000}k": (kind, {}, {"hz": hz})
        for kind in ("pcf8574", "mcp23008", "mcp23017", "native-i2c")
        for hz in (100_000, 400_000, 1_000_000)
    },
    "pcf8574-10k": ("pcf8574", {}, {"hz": 10_000}),
    "pcf8574-3f": ("pcf8574", {}, {"address": 0x3F}),
    "pcf8574-read": ("pcf8574", {"read": True}, {}),
    "native-spi": ("native-spi", {"rs": 25}, {}),
    "native-spi-fast": ("native-spi", {"rs": 25, "hz": 1_500_000}, {}),
    "74hc595": ("74hc595", {}, {}),
    "74hc595-fast": ("74hc595", {"hz": 10_000_000}, {}),
    "hd44780a": ("pcf8574", {"chip": "hd44780a"}, {}),
    "hd44780a-read": ("parallel", FOUR | READ | {"chip": "hd44780a", "backend": "gpiod"}, {}),
    "aip31068": (
        "native-i2c",
        {"chip": "aip31068", "address": 0x3E, "light": 0x62},
        {"address": 0x3E, "hz": 400_000},
    ),
    "st7032": ("native-i2c", {"chip": "st7032", "address": 0x3E}, {"address": 0x3E, "hz": 400_000}),
    "us2066": ("native-i2c", {"chip": "us2066"}, {"hz": 400_000}),
    "mcp23s17": ("mcp23s17", {}, {}),
    "pifacecad-fast": ("pifacecad", {"hz": 10_000_000}, {}),
    "st7036": ("native-spi", {"rs": 25, "reset": 12, "chip": "st7036", "hz": 1_000_000}, {}),
    "ks0073": ("parallel", FOUR | READ | {"chip": "ks0073", "backend": "gpiod"}, {}),
    "ks0073-backpack": ("pcf8574", {"chip": "ks0073"}, {}),
    "pcf8574-mux": ("pcf8574", {"mux": 0x70, "channel": 3}, {}),
    "pcf8574-blinka": ("pcf8574", {"read": True}, {"blinka": True}),
    "mcp23017-blinka-mux": ("mcp23017", {"mux": 0x77, "channel": 0}, {"blinka": True}),
    "ws0010": ("parallel", FOUR | {"chip": "ws0010", "backend": "gpiod"}, {}),
    "ws0010-8": ("parallel", EIGHT | {"chip": "ws0010", "backend": "gpiod"}, {}),
}

# The manual's recipe is tested as any new row of KINDS is: every I2C expander that is not above joins here.
KINDS.setdefault("pca9554", Kind("pca9554:PCA9554"))
DECLARED = {
    name: kind.transport
    for name, kind in (KINDS | board_kinds()).items()
    if issubclass(kind.transport, I2CExpander) and name not in {kind for kind, _, _ in WIRINGS.values()}
}
WIRINGS |= {f"{kind}-{hz // 1000}k": (kind, {}, {"hz": hz}) for kind in DECLARED for hz in (100_000, 400_000)}


def in_real_time(transport, *tasks, **calls):
    return ThreadScheduler(Transport(), *tasks, **calls)


class Bench:
    """A panel whose internal reset has failed, wired up as `name` says. `keys` change the wiring."""

    def __init__(self, name, cols=20, rows=4, *, board=None, **keys):
        self.kind, usual, stand_in = WIRINGS[name]
        self.keys = keys = usual | keys
        native = self.kind.startswith("native")
        self.glass = glass = Simulator(cols, rows, chip=keys.get("chip", "rw1063" if native else "hd44780"))
        for chip in glass._panel.chips:
            chip.reset_fails = not native and keys.get("chip") != "ws0010"
        self.bus = self.header = None
        if self.kind == "parallel":
            lines = {role: keys[role] for role in ("rs", "e", "data", "rw", "e2") if role in keys}
            self.header = Header(glass, **lines, lights=[12] * ("light" in keys))
            self.gpiod, self.rpi_gpio = FakeGpiod(self.header), RPiGPIO(self.header)
            if keys["backend"] == "gpiozero":
                keys["pin_factory"] = self.header.pin_factory()
        elif self.kind == "native-spi":
            header = Header(glass)
            keys |= {"bus": SPIBus(glass, lambda: header.read(25)), "pin_factory": header.pin_factory()}
        elif self.kind == "74hc595":
            keys["bus"] = SPIBus(glass)
        elif self.kind in ("mcp23s17", "pifacecad"):
            keys["bus"] = ExpanderSPIBus(glass)
            self.board = keys["bus"].board
        elif self.kind in DECLARED:
            self.bus = keys["bus"] = I2CBus(glass, **stand_in)
            self.board = DeclaredPort(glass._panel, driver := DECLARED[self.kind])
            self.bus._devices = {driver._addresses[0]: self.board}
        elif self.kind != "sim":
            self.bus = I2CBus(
                glass, self.kind, **{key: stand_in[key] for key in stand_in.keys() - {"blinka"}}
            )
            bus = Multiplexer(keys["mux"], {keys["channel"]: self.bus}) if "mux" in keys else self.bus
            keys["bus"] = Blinka(bus) if "blinka" in stand_in else bus
            ((address, device),) = self.bus._devices.items()
            self.board = self.bus._devices[address] = type(device)(glass._panel, **board or {})
            if keys.get("light") == 0x62:
                self.bus._devices[0x62] = boards.PCA9633Model(glass._panel)
        self.has_light = "light" in keys or not (native or self.kind == "parallel")
        if self.kind in DECLARED:
            self.has_light = bool(self.board._connector._lights)
        self.power_cycle()
        glass.advance(1)

    def open(self, **options):
        if self.kind == "sim":
            return Display(self.glass, **options)
        with self.libraries():
            return connect(self.kind, size=self.glass.size, **self.keys | options)

    def open_in_background(self, **options):
        """With a true scheduler thread, though the bus's waits stay virtual."""
        with patch("hd44780.display.engine.scheduler_for", lambda _: in_real_time):
            return self.open(background=True, **options)

    def libraries(self):
        """Stand-ins for the GPIO libraries, also where the tests run on a real Pi."""
        stack = ExitStack()
        stack.enter_context(patch("hd44780.transport.gpio.find_header", side_effect=DeviceError))
        if self.header:
            gpio = "hd44780.transport.gpio"
            stack.enter_context(patch(f"{gpio}.header.find_header", lambda: HeaderChip(15, "pinctrl-rp1")))
            stack.enter_context(patch(f"{gpio}.with_gpiod.load_ioctl", lambda: self.gpiod.ioctl))
            for name, module in {"gpiod": self.gpiod, "RPi": SimpleNamespace(GPIO=self.rpi_gpio)}.items():
                real, sys.modules[name] = sys.modules.get(name), module
                stack.callback(sys.modules.update, {name: real}) if real else stack.callback(
                    sys.modules.pop, name
                )
        return stack

    def power_cycle(self):
        (self.bus.replug if self.bus else self.glass.power_cycle)()
        if isinstance(self.keys.get("bus"), ExpanderSPIBus):
            self.board.power_on()


class Tap(Transport):
    """Passes everything on to a simulator a byte at a time, and lets a test act after each."""

    def __init__(self, glass, after_byte=lambda: None):
        self.glass, self.after_byte, self.steps = glass, after_byte, []
        self.size, self.width, self.enables, self.chip = glass.size, glass.width, glass.enables, glass.chip
        self.clock, self.pass_time, self.set_backlight = glass.clock, glass.pass_time, glass.set_backlight
        self.has_enable_line = glass.has_enable_line

    def send(self, steps, enable):
        self.steps += steps
        for step in steps:
            for data in [bytes([byte]) for byte in step.data] or [b""]:
                self.glass.send([step._replace(data=data)], enable)
                self.after_byte()

    def sent(self, rs):
        """The data or the instructions since the last call."""
        steps, self.steps = self.steps, []
        return b"".join(step.data for step in steps if step.rs == rs)


def filled(cols, rows, start=0):
    return ["".join(chr(65 + (start + row * 7 + col) % 26) for col in range(cols)) for row in range(rows)]


def trimmed(glass):
    return "\n".join(line.rstrip() for line in glass.lines).rstrip("\n").split("\n")

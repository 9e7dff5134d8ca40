"""Another package adds a kind by an entry point."""

from dataclasses import dataclass
from pathlib import Path

import pytest

from hd44780 import ConfigError, DeviceError, connect
from hd44780.cli import main
from hd44780.sim import I2CBus, Simulator
from hd44780.transport import PCF8574, Step, Transport

from benches import filled, trimmed

DOCS = Path(__file__).parents[2] / "docs"


@dataclass(frozen=True)
class Stick(Transport):
    serial_number: str
    path: str = "/dev/none"
    baud: int = 9600
    timeout: float = 1
    swap: bool = False
    rom: str = "its own"
    width, glass = 4, None
    size = property(lambda self: self.glass.size)

    def send(self, steps, enable):
        self.glass.send(steps, enable)


class Relabelled(PCF8574):
    def __init__(self, *, label="", **keys):
        super().__init__(**keys)
        self.label = label


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(entry):
        (info := tmp_path / "stick-1.dist-info").mkdir()
        (info / "METADATA").write_text("Name: stick\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[hd44780.transports]\n{entry}\n")
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setattr(Stick, "glass", Simulator(20, 4))

    return install


def test_its_arguments_are_the_keys_and_text_keeps_its_case(install):
    install(f"USB-stick = {__name__}:Stick")
    spec = "usb-Stick, serial-number=007, Path=/dev/My Stick, baud=0x10, timeout=0.5, swap, rom=A00"
    with connect(spec) as lcd:
        lcd.show(*filled(20, 3), "°")
    assert lcd.transport == Stick("007", "/dev/My Stick", 16, 0.5, True)
    assert (Stick.glass.lines[:3], Stick.glass.codes[3][0]) == (filled(20, 3), 0xDF)


def test_the_command_line_takes_its_size(install):
    install(f"stick = {__name__}:Stick")
    assert main(["-d", "stick,serial_number=1", "print", "--row", "3", "low"]) == 0
    assert trimmed(Stick.glass) == ["", "", "", "low"]


def test_a_subclass_of_a_backpack_keeps_that_backpacks_keys(install):
    install(f"mine = {__name__}:Relabelled")
    glass = Simulator()
    lcd = connect("mine,label=On,address=0x3f,light=none", bus=I2CBus(glass, address=0x3F))
    lcd.show(lcd.transport.label)
    assert trimmed(glass) == ["On"]


def test_a_built_in_kind_wins(install):
    install(f"SIM = {__name__}:Stick")
    assert isinstance(connect("sim").transport, Simulator)


@pytest.mark.parametrize(
    "target, spec, message",
    [
        (f"{__name__}:Stick", "stik", "Did you mean 'stick'"),
        (f"{__name__}:Stick", "stick", "needs a value for serial_number"),
        (f"{__name__}:Stick", "stick,bauds=1", "Did you mean 'baud'"),
        (f"{__name__}:Stick", "stick,baud=fast", "baud must be a number"),
        (f"{__name__}:Stick", "stick,swap=maybe", "swap must be true or false"),
        (f"{__name__}:Stick", "stick,serial_number", "serial_number has no value"),
        ("no_such_module:Stick", "stick", "no_such_module.*Install"),
        ("json:dumps", "stick", "no subclass"),
    ],
)
def test_a_mistake_names_its_cause(install, target, spec, message):
    install(f"stick = {target}")
    with pytest.raises(ConfigError, match=message):
        connect(spec)


def test_the_manuals_outside_kind(install, tmp_path):
    install("lcd-stick = lcd_stick:Stick")
    with pytest.raises(DeviceError, match="No such file"):
        connect("lcd-stick", path=tmp_path / "ttyACM0")
    (port := tmp_path / "ttyACM0").touch()
    with connect(f"lcd-stick,path={port},latency=0") as lcd:
        lcd.show("21 °C")
    glass = Simulator()
    glass.send([Step(bytes([byte << 4 & 0xF0]), byte > 15, 0.01, True) for byte in port.read_bytes()], 0)
    assert trimmed(glass) == ["21 °C"]


@pytest.mark.parametrize("recipe", sorted((DOCS / "recipes").glob("*.py")), ids=lambda path: path.name)
def test_the_manual_shows_each_recipe_as_it_is_tested(recipe):
    assert recipe.read_text("utf-8").split("\n\n\n")[-1] in (DOCS / "architecture.md").read_text("utf-8")

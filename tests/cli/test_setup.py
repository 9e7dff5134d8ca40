import os
import re
import sys
import tomllib
from types import SimpleNamespace

import pytest
from gpiozero.pins.mock import MockFactory

from hd44780 import connect
from hd44780.cli import main
from hd44780.opening import products
from hd44780.sim import I2CBus, Simulator, boards

from benches import trimmed
from fake_kernel import FakeKernel

MJKDZ = {"rs": 6, "rw": 5, "e": 4, "data": (0, 1, 2, 3), "lights": (7,), "light_active_low": True}
JOYIT = {"rs": 4, "rw": 5, "e": 7, "data": (0, 1, 2, 3), "lights": ()}


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    monkeypatch.setattr("hd44780.cli.setup.pins.is_a_pi", lambda: True)
    monkeypatch.setattr("hd44780.cli.host.is_a_pi", lambda: False)
    return FakeKernel(tmp_path, monkeypatch)


@pytest.fixture
def user(kernel, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("HD44780_CONFIG", str(tmp_path / "new" / "lcd.toml"))
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: True))
    kernel.add("/dev/i2c-1")
    person = User(tmp_path / "new" / "lcd.toml", capsys)
    monkeypatch.setattr("builtins.input", person.answer)
    monkeypatch.setattr("smbus2.SMBus", lambda number: person.bus)
    return person


class User:
    """Sees the glass and the terminal, and picks the menu entries that it is told to."""

    def __init__(self, file, capsys):
        self.file, self._capsys, self.heard, self.says = file, capsys, "", {}
        self.plug()

    def plug(self, kind="pcf8574", size=(16, 2), address=0x27, wires=None, others=None, **options):
        self.glass = Simulator(*size, **options)
        self.bus = I2CBus(self.glass, kind, address=address, others=others)
        if wires:
            self.bus._devices[address] = boards.PCF8574Model(self.glass._panel, **wires)

    def run(self, *picks, arguments=()):
        self._picks = [*picks, "Stop"]
        status = main([*arguments, "setup"])
        self.heard += "".join(self._capsys.readouterr())
        return status

    @property
    def device(self):
        return tomllib.loads(self.file.read_text())["device"]

    def answer(self, question):
        page, lines = self._capsys.readouterr().out + question, self.glass.lines
        self.heard += page
        assert len(self.heard) < 20_000, "it goes round in circles"
        for words, answers in self.says.items():
            if words in question and answers:
                if isinstance(answer := answers.pop(0), str):
                    return answer
                raise answer
        if "Which five" in page:
            return (re.search(rf"(\d)\. {re.escape(lines[0][:4])}", page) or [0, "5"])[1]
        if question.startswith("Number"):
            return re.search(rf"(\d)\. .*{self._picks.pop(0)}", page)[1]
        seen = {
            "Hello": lines[0].startswith("Hello"),
            "backlight on": bool(self.glass.backlight),
            "what you see": all(line in page and line.endswith("]") for line in lines),
            "How many rows": str(len(lines)),
            "last character": lines[0][-1],
            "again": False,
            "[y/n]": True,
        }
        answer = next(answer for words, answer in seen.items() if words in question)
        return {True: "y", False: "n"}.get(answer, answer)


@pytest.mark.parametrize(
    "hardware, picks, spec",
    [
        ({}, ["0x27"], "pcf8574,address=0x27,size=16x2"),
        ({"size": (20, 4), "wires": MJKDZ}, ["0x27"], "pcf8574,address=0x27,pinmap=mjkdz,size=20x4"),
        ({"size": (16, 4), "wires": JOYIT}, ["0x27"], "pcf8574,address=0x27,pinmap=joyit,size=16x4"),
        ({"wires": {"light_active_low": True}}, ["0x27"], "pcf8574,address=0x27,light_active_low=true"),
        ({"address": 0x3F, "wires": MJKDZ}, ["0x3f", "PCF8574A"], "pcf8574,address=0x3f,pinmap=mjkdz"),
        ({"size": (40, 4), "wires": {"rw": None, "e2": 1}}, ["0x27"], "size=40x4,rw=none,e2=1"),
        ({"size": (16, 1)}, ["0x27"], "size=16x1,rom"),
        ({"size": (16, 1), "split": False}, ["0x27"], "size=16x1,split=false"),
        ({"rom": "A02"}, ["0x27"], "rom=A02"),
        ({"rom": "Cyrillic"}, ["0x27"], "rom=Cyrillic"),
        ({"kind": "mcp23008"}, ["0x27", "I2C/SPI"], "mcp23008,address=0x27"),
        ({"kind": "mcp23017", "address": 0x20}, ["0x20", "plate"], "adafruit-plate,address=0x20"),
        ({"kind": "native-i2c", "address": 0x3C, "chip": "rw1063"}, ["0x3c", "Winstar"], "native-i2c"),
    ],
)
def test_it_gets_from_what_is_seen_to_a_file_that_works(user, hardware, picks, spec):
    user.plug(**{"rom": "A00"} | hardware)
    assert user.run(*picks) == 0 and spec in user.device
    assert "connect()" in user.heard and "hd44780 autostart" in user.heard
    assert user.file.stat().st_mode & 0o777 == 0o644
    assert (main(["print", "21 °C, all well"]), trimmed(user.glass)) == (0, ["21 °C, all well"])


def test_the_probe_finds_an_unusual_map_at_the_first_try(user):
    user.plug(wires=JOYIT)
    user.run("0x27")
    assert user.heard.count("Trying") == 1


def test_it_leads_through_the_contrast(user):
    user.says = {"Hello": ["n"]}
    assert user.run("0x27") == 0 and "trimmer" in user.heard and "pinmap" not in user.device


def test_no_data_is_sent_without_a_yes(user):
    user.plug(others={0x20: bytearray(4), 0x68: bytearray(4)})
    user.says = {"may setup write": ["", "maybe", "n"]}
    assert user.run("0x20") == 1
    assert user.bus._bytes == user.bus._transfers and not user.file.parent.exists()


def test_a_native_controller_is_never_read_even_if_it_is_taken_for_a_backpack(user):
    user.plug("native-i2c", address=0x3E, chip="rw1063")
    assert user.run("0x3e", "PCF8574A") == 1
    assert not any("was read" in violation for violation in user.glass.violations)


def test_a_3_volt_set_up_is_not_sent_on_5_volts(user):
    user.plug("native-i2c", address=0x3E, chip="st7032")
    user.says = {"3.3 V": ["n"]}
    assert (user.run("0x3e", "ST7032"), user.bus._bytes) == (1, user.bus._transfers)


@pytest.mark.parametrize("directions", [0xFF, 0x00])
def test_an_mcp_chip_gets_no_map_that_was_not_named(user, directions):
    user.plug("mcp23008")
    registers = user.bus._devices[0x27].registers
    registers[0][boards.IODIR] = directions
    before = [list(port) for port in registers]
    assert (user.run("0x27", "None of these"), registers) == (1, before)


def test_a_display_that_is_shared_is_left_alone(user):
    with connect("pcf8574", share=True) as lcd:
        lcd.show("mine")
        assert user.run("0x27") == 1 and "in use" in user.heard
        assert user.run(arguments=["-d", "pcf8574"]) == 1
        assert trimmed(user.glass) == ["mine"]


def test_it_asks_for_the_pins_of_a_parallel_display(user, monkeypatch):
    def on_the_glass(spec, **options):
        connect(spec, pin_factory=MockFactory()).close()  # the spec must be a good one
        return connect("pcf8574" + "".join(re.findall(",size=\\w+", spec)))

    monkeypatch.setattr("hd44780.cli.setup.draft.connect_alone", on_the_glass)
    user.says = {"D0 to D3": ["n"], "RS": ["", "\x1b[2J", "BOARD22"], "R/W": [""], "E (": ["25", "24"]}
    user.says |= {"D4": ["23"], "D5": ["17"], "D6": ["gpio18"], "D7": ["22"], "transistor": [""]}
    assert user.run("GPIO") == 0
    assert user.device.startswith("parallel,rs=25,e=24,d4=23,d5=17,d6=18,d7=22,size=16x2")
    assert "used twice" in user.heard and "\x1b" not in user.heard


def test_a_board_is_offered_only_if_its_light_answers():
    specs = products.offered(products.WRITE_ONLY, 0x3E, [0x30]).values()
    assert [spec for spec in specs if "size" in spec] == ["grove-rgb,size=16x2,light=0x30"]


NEW = '"sim,size=16x2,rom=A00"'


def save_over(user, data, monkeypatch):
    monkeypatch.setattr("hd44780.cli.setup.steps._examined", lambda drafts: drafts[0])
    if data is not None:
        user.file.parent.mkdir()
        user.file.write_bytes(data)
    return user.run(arguments=["-d", NEW.strip('"')])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "before, after",
    [
        ("device='x' # Küche\r\n# end", "device={} # Küche\r\n# end"),
        ('# mine\n "device" = """\nx"""\n', '# mine\n "device" = {}\n'),
        (
            "# device = 'x'\r\n[fields]\r\ndevice = nan",
            "device = {}\r\n# device = 'x'\r\n[fields]\r\ndevice = nan",
        ),
        ("a = '''\ndevice = \"x\"\n'''\ndevice = 5", "a = '''\ndevice = \"x\"\n'''\ndevice = {}"),
        ("", "device = {}\n"),
    ],
)
def test_the_rest_of_the_file_is_kept(user, monkeypatch, before, after, encoding):
    assert save_over(user, before.encode(encoding), monkeypatch) == 0
    assert user.file.read_bytes() == after.format(NEW).encode(encoding)


def test_the_link_the_mode_the_owner_and_the_buttons_are_kept(user, tmp_path, monkeypatch):
    real = tmp_path / "real.toml"
    real.write_text('device = "mcp23008,address=0x21,up=5,sleep_after=60"')
    real.chmod(0o640)
    os.chown(real, owner := os.geteuid() or 1234, -1)
    user.file.parent.mkdir()
    user.file.symlink_to(real)
    save_over(user, None, monkeypatch)
    assert user.file.is_symlink() and user.device == "sim,size=16x2,rom=A00,up=5,sleep_after=60"
    assert (real.stat().st_mode & 0o777, real.stat().st_uid) == (0o640, owner)


@pytest.mark.parametrize("data", [b"device = ", b"[device]\nx = 1"])
def test_a_file_that_cannot_be_edited_is_left_as_it_is(user, monkeypatch, data):
    assert (save_over(user, data, monkeypatch), user.file.read_bytes()) == (2, data)


def test_a_full_disk_loses_neither_the_file_nor_the_answer(user, monkeypatch):
    def full(fd):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert save_over(user, b"# mine", monkeypatch) == 2 and f"device = {NEW}" in user.heard
    assert [file.read_bytes() for file in user.file.parent.iterdir()] == [b"# mine"]


@pytest.mark.parametrize("stop", [EOFError, KeyboardInterrupt])
@pytest.mark.parametrize("question", ["Number", "rows", "Save it"])
def test_stopping_changes_nothing(user, stop, question):
    user.says = {question: [stop]}
    assert user.run("0x27") == 0 and "not changed" in user.heard and not user.file.parent.exists()


def test_config_may_name_a_new_file_but_not_a_folder(user, tmp_path):
    assert user.run("0x27", arguments=["--config", str(tmp_path)]) == 2
    assert user.run("0x27", arguments=["--config", str(tmp_path / "other.toml")]) == 0
    assert (tmp_path / "other.toml").exists() and not user.file.exists()


@pytest.mark.parametrize("uid, written", [(0, "etc.toml"), (1000, "home.toml")])
def test_root_writes_the_machines_file(user, tmp_path, monkeypatch, uid, written):
    monkeypatch.delenv("HD44780_CONFIG")
    monkeypatch.setattr("hd44780.opening.config.PLACES", (f"{tmp_path}/home.toml", f"{tmp_path}/etc.toml"))
    monkeypatch.setattr(os, "geteuid", lambda: uid)
    user.run("0x27")
    assert [file.name for file in tmp_path.glob("*.toml")] == [written]


def test_without_a_terminal_it_says_what_it_needs(user, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    assert (user.run(), user.bus._transfers, user.file.exists()) == (2, 0, False)
    assert "needs a terminal" in user.heard


@pytest.mark.parametrize("nodes", [[], ["/dev/i2c-0", "/dev/i2c-3", "/dev/gpiochip4", "/dev/spidev1.0"]])
def test_doctor_names_what_another_board_has(kernel, monkeypatch, capsys, nodes):
    for node in nodes:
        kernel.add(node)
    monkeypatch.setattr("smbus2.SMBus", lambda number: I2CBus(Simulator(16, 2), address=0x50))
    monkeypatch.setattr("hd44780.transport.i2c.stated_hz", lambda number: 400_000)
    monkeypatch.setattr(os, "access", lambda path, mode: True)
    monkeypatch.setattr("hd44780.cli.host.find_spec", lambda name: name == "spidev")
    assert main(["doctor"]) == 0
    out = capsys.readouterr().out
    assert all(node in out for node in nodes)
    assert not re.search("raspi-config|config.txt|i2c-1|header|rpi", out)

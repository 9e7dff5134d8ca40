import subprocess
import sys
from contextlib import nullcontext
from importlib.metadata import version

import pytest

from hd44780 import DeviceError, connect
from hd44780.cli import host, main
from hd44780.sim import I2CBus, boards
from hd44780.transport import i2c
from hd44780.transport.claim import InUseError

from benches import trimmed


@pytest.mark.parametrize("size", ["8x1", "16x2", "20x4", "40x4"])
def test_the_demo_ends_by_itself(glass, size):
    assert main(["demo", "-d", f"pcf8574,size={size}"]) == 0
    assert glass.lines[0].startswith("Hello") and "♥" in glass.lines[0]


def test_print_takes_one_argument_a_row(glass):
    main(["print", "old", "old"])
    assert main(["-d", "pcf8574", "print", "-5 \udcb0C {x} %s"]) == 0
    assert trimmed(glass) == ["-5 °C {x} %s"]


def test_print_row_leaves_the_other_rows_and_their_glyphs(glass):
    main(["print", "21°C", "a long old row é"])
    main(["print", "--row", "1", "Küche"])
    assert trimmed(glass) == ["21°C", "Küche"]


def test_a_row_borrows_the_slots_that_a_later_row_needs_last(glass):
    main(["-d", "pcf8574,size=20x4", "print", "Größe: 5 m²"])
    main(["-d", "pcf8574,size=20x4", "print", "--row", "1", "21 °C ♥"])
    assert trimmed(glass) == ["Größe: 5 m²", "21 °C ♥"]


def test_print_waits_its_turn(glass, monkeypatch):
    refusals = [InUseError("in use")] * 2

    def contested(*arguments, **options):
        if refusals:
            raise refusals.pop()
        return connect(*arguments, **options)

    monkeypatch.setattr("hd44780.cli.access.connect", contested)
    assert (main(["print", "my turn"]), trimmed(glass)) == (0, ["my turn"])


def test_stdout_may_be_closed(glass, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    assert (main(["print", "x"]), trimmed(glass)) == (0, ["x"])


@pytest.mark.parametrize(
    "arguments, status",
    [
        ([], 2),
        (["prnt"], 2),
        (["print", "--row", "2", "x"], 2),
        (["print", "--\x1b[2Jx=\n", "--bad"], 2),
        (["-d", "pcf8574,adress=1", "print", "x"], 2),
        (["-d", "pcf8574,bus=4242", "print", "x"], 1),
    ],
)
def test_an_error_is_one_line(capsys, arguments, status):
    assert main(arguments) == status
    out, err = capsys.readouterr()
    assert (out, err.count("\n"), err[:9], "\x1b" in err) == ("", 1, "hd44780: ", False)


def test_it_runs_as_a_module():
    assert (
        "│Hi "
        in subprocess.check_output([sys.executable, "-X", "utf8", "-m", "hd44780", "print", "Hi"]).decode()
    )


@pytest.mark.parametrize("rom", ["A02", "EW", "Cyrillic"])
def test_charmap_tells_the_roms_apart(glass, capsys, rom):
    main(["-d", f"pcf8574,rom={rom}", "charmap"])
    (line,) = (line for line in capsys.readouterr().out.splitlines() if glass.lines[0].strip() in line)
    assert f"rom={rom}" in line


def test_charmap_from_a_code_on(glass):
    main(["charmap", "--start", "0xe8"])
    assert b"".join(glass.codes) == bytes(range(0xE8, 0x100)) + b" " * 8


def test_bench_sets_the_times_beside_the_limit(capsys):
    main(["-d", "sim,size=20x4", "bench"])
    assert "5.33 ms   wire's limit   5.20 ms" in capsys.readouterr().out


@pytest.mark.parametrize("size", ["16x2", "40x4"])
def test_doctor_shows_a_test_picture_and_checks_the_ram(glass, capsys, size):
    assert main(["doctor", "-d", f"pcf8574,size={size}"]) == 0
    out = capsys.readouterr().out
    assert all(line in out for line in glass.lines) and "RAM check passed" in out and "row of blocks" in out


def test_doctor_finds_a_stuck_bit(glass, capsys):
    chip = glass._panel.chips[0]
    chip._store = lambda byte: type(chip)._store(chip, byte | 4)
    assert main(["doctor"]) == 1
    assert "bits 2." in capsys.readouterr().err


def scan(monkeypatch, bus, number=1):
    monkeypatch.setattr(host, "closing", nullcontext)
    monkeypatch.setattr(i2c, "stated_hz", lambda number: 400_000)
    real = i2c.Bus(bus)
    monkeypatch.setattr(i2c, "Bus", lambda number: real)
    real.has_driver, real.number = lambda address: False, number
    return list(host._i2c([number], pi=True))


@pytest.mark.parametrize(
    "kind, address, best",
    [
        ("pcf8574", 0x3F, "pcf8574,address=0x3f"),
        ("mcp23008", 0x20, "mcp23008,address=0x20"),
        ("native-i2c", 0x3C, "native-i2c,address=0x3c"),
        ("native-i2c", 0x3E, "native-i2c,address=0x3e,chip=aip31068,light=0x62"),
    ],
)
def test_doctor_lists_specs_to_try_and_sends_no_data(glass, monkeypatch, kind, address, best):
    bus = I2CBus(glass, kind, address=address)
    bus._devices[0x62] = boards.PCA9633Model(glass._panel)
    clock, found, *warnings, caveat = scan(monkeypatch, bus)
    assert ["3.3 V" in warning.text for warning in warnings] == [True] * (kind == "native-i2c")
    assert "i2c_arm_baudrate" in clock.text and "cannot tell" in caveat.text
    assert (found.details[0], bus._bytes) == (best, bus._transfers)


def test_doctor_gives_the_command_for_a_fault(monkeypatch, capsys):
    def missing(*arguments):
        raise FileNotFoundError

    def no_header():
        raise DeviceError("No header.")

    monkeypatch.setattr("smbus2.SMBus", missing)
    monkeypatch.setattr(host, "find_header", no_header)
    monkeypatch.setattr(host, "is_a_pi", lambda: True)
    assert main(["doctor"]) == 1
    assert "FAULT There is no /dev/i2c-1" in capsys.readouterr().out


@pytest.mark.parametrize("arguments", [["--version"], ["print", "--version"]])
def test_version(capsys, arguments):
    with pytest.raises(SystemExit, match="0"):
        main(arguments)
    assert capsys.readouterr().out == f"hd44780 {version('hd44780-display')}\n"


@pytest.mark.parametrize("number", [2, 11, 22])
def test_doctor_scans_a_bus_whatever_its_number(glass, monkeypatch, number):
    monkeypatch.setattr(host, "serves_hdmi", lambda number: False)
    specs = [spec for finding in scan(monkeypatch, I2CBus(glass), number) for spec in finding.details]
    assert f"pcf8574,address=0x27,bus={number}" in specs


def test_doctor_suggests_nothing_on_a_bus_where_every_address_answers(glass, monkeypatch):
    bus = I2CBus(glass)
    bus.i2c_rdwr = lambda message: None
    _, finding = scan(monkeypatch, bus)
    assert "Most addresses answer" in finding.text


@pytest.mark.parametrize("chip, low", [("st7032", True), ("us2066", True), ("rw1063", False)])
def test_doctor_never_advises_5_volts_where_the_set_up_takes_3_3(glass, capsys, chip, low):
    main(["doctor", "-d", f"native-i2c,chip={chip}"])
    assert (" 5 V" not in capsys.readouterr().out) == low

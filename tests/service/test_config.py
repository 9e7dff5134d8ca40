import signal
import time
from pathlib import Path

import pytest

from hd44780 import ConfigError, connect
from hd44780.cli import main
from hd44780.display.picture.messages import message, paged
from hd44780.opening import config
from hd44780.service import settings_file

ROOT = Path(__file__).parents[2]


@pytest.fixture
def write(tmp_path, monkeypatch):
    def write(text, encoding="utf-8"):
        (path := tmp_path / "lcd.toml").write_bytes(text.encode(encoding))
        path.chmod(0o644)
        monkeypatch.setenv("HD44780_CONFIG", str(path))
        return path

    return write


@pytest.mark.lcd(size="20x4")
@pytest.mark.parametrize(
    "encoding, newline", [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\n")]
)
def test_a_file_of_the_first_format_opens_whole(glass, write, tmp_path, encoding, newline):
    write((ROOT / "tests/stored/config-1.toml").read_text("utf-8").replace("\n", newline), encoding)
    (tmp_path / "sensor-1.txt").write_text("21437\n")
    read = settings_file.checked(config.load())
    assert (config.load().device, read.listen) == ("pcf8574,size=20x4,rom=A00", ("127.0.0.1", 13777))
    assert (read.night, read.goodbye, [page.seconds for page in read.pages]) == (
        (1380, 480),
        ["Safe to unplug"],
        [7, 5],
    )
    assert [source.every for source in read.sources.values()] == [30, 2, 5, 5]
    assert main(["status", "--once"]) == 0
    assert [line.rstrip() for line in glass.lines[:3]] == [
        "Rack          21.4°C",
        "Blocked 1234",
        "Power 230 W",
    ]
    assert glass.lines[3].startswith("Data ") and "--" not in glass.lines[3]


def test_the_example_is_valid(write):
    write((ROOT / "examples/hd44780.toml").read_text("utf-8"))
    assert len(settings_file.checked(config.load()).pages) == 2


def test_the_device_comes_from_the_spec_the_variable_or_the_first_file(write, tmp_path, monkeypatch):
    monkeypatch.setattr(
        config, "PLACES", (str(tmp_path / "absent"), str(tmp_path / "home"), str(tmp_path / "etc"))
    )
    (tmp_path / "etc").write_text('device = "sim,size=24x2"')
    (tmp_path / "home").write_text('device = "sim,size=20x2"\nnot_for_connect = 1')
    monkeypatch.delenv("HD44780_CONFIG")
    assert connect().cols == 20
    write('device = "sim,size=8x2"')
    assert connect().cols == 8
    monkeypatch.setenv("HD44780_DEVICE", "sim,size=12x2")
    assert (connect().cols, connect("sim").cols) == (12, 16)


def test_a_named_file_must_exist(tmp_path, monkeypatch, capsys):
    for arguments in (
        ["--config", "absent", "-d", "sim", "print", "x"],
        ["print", "x", "--config", "absent"],
    ):
        assert main(arguments) == 2 and "absent" in capsys.readouterr().err
    monkeypatch.setenv("HD44780_CONFIG", str(tmp_path / "absent"))
    with pytest.raises(ConfigError, match="No such file"):
        connect()


@pytest.mark.parametrize(
    "text, words",
    [
        ("device = pcf8574", "line 1"),
        ("device = 5", "device: It must be a spec"),
        ('device = "pcf8574,adress=1"', "device: Unknown key for pcf8574 'adress'. Did you mean 'address'"),
        ('nigth = "x"', "nigth: Unknown key 'nigth'. Did you mean 'night'"),
        ('Night = "x"', "small letters"),
        ('night = "11pm-7am"', '"23:00-07:00"'),
        ('listen = "host:99999"', "HOST:PORT"),
        ("goodbye = [1]", "goodbye: Give"),
        ('[page]\nlines = ["x"]', "double brackets"),
        ("[[page]]\nseconds = 1", "page 1: It has no lines"),
        ('[[page]]\nlines = ["x"]\nnight = "1:00-2:00"', "top of the file"),
        ('[[page]]\nlines = ["x"]\n[[page]]\nlines = ["{nope}"]', "page 2: There is no field"),
        ('[[page]]\nlines = ["x"]\nseconds = 0', "seconds must be"),
        ('[fields]\nx = "date"', "fields.x: It must be a table"),
        ('[fields]\nx = { command = "a", file = "b" }', "exactly one"),
        ('[fields]\nx = { comand = "a" }', "Did you mean 'command'"),
        ('[fields]\nx = { file = "a", every = "5s" }', "every must be"),
        ('[fields]\n"a.b" = { file = "a" }', "Rename"),
        ('[fields]\nx = { file = "a" }\n[[page]]\nlines = ["{x:q}"]', "no format for x"),
        ("#" * 300_000, "KiB"),
    ],
    ids=len,
)
def test_a_mistake_names_the_file_the_key_and_the_fix(write, capsys, text, words):
    path = write(text)
    assert main(["status", "--once"]) == 2
    error = capsys.readouterr().err
    assert str(path) in error and words in error


@pytest.mark.parametrize("mode", [0o666, 0o646])
@pytest.mark.parametrize("kind, status", [("command", 2), ("follow", 2), ("file", 0)])
def test_a_file_that_others_may_write_must_have_no_commands(write, capsys, mode, kind, status):
    write(f'[fields]\nx = {{ {kind} = "true" }}').chmod(mode)
    assert main(["-d", "sim", "status", "--once", "--line", "x"]) == status
    assert ("chmod go-w" in capsys.readouterr().err) == bool(status)


@pytest.mark.parametrize(
    "given, address",
    [
        ("", ("127.0.0.1", 13666)),
        (99, ("127.0.0.1", 99)),
        (":99", ("127.0.0.1", 99)),
        ("[::1]:99", ("::1", 99)),
        ("0.0.0.0", ("0.0.0.0", 13666)),
    ],
)
def test_the_host_is_the_loopback_address_unless_one_is_named(given, address):
    assert settings_file.address(given) == address


def test_pages_take_their_turns_and_goodbye_stays(glass, write):
    write(
        'goodbye = ["Bye"]\n[[page]]\nlines = ["a", "b", "c"]\nseconds = 2\n'
        '[[page]]\nlines = ["d"]\nseconds = 1'
    )
    seen = []
    for second in range(7):
        glass.at(second + 0.5, lambda: seen.append(glass.lines[0].strip()))
    glass.at(7, lambda: signal.raise_signal(signal.SIGTERM))
    assert main(["status", "-d", "pcf8574"]) == 0
    assert "".join(seen) == "aaccdaa" and glass.shows("Bye") and glass.backlight


def test_at_night_only_a_key_or_an_urgent_message_lights_it(glass, write, monkeypatch):
    def engine():
        return glass._clock.engines()[0]

    def post(priority):
        options = {"seconds": 2, "priority": priority, "id": None, "backlight": True}
        engine().post(message(paged(("x",), 16, 2), glass.clock(), **options))

    write('night = "00:01-00:03"')
    monkeypatch.setattr(time, "localtime", lambda *_: time.gmtime(glass.clock()))
    seen = {}
    for second in (59, 61, 71, 81, 85, 119, 121, 181):
        glass.at(second, lambda second=second: seen.update({second: glass.backlight}))
    for second, act in {70: lambda: post(0), 80: lambda: post(1), 90: lambda: glass.press("up")}.items():
        glass.at(second, act)
    glass.at(182, lambda: signal.raise_signal(signal.SIGTERM))
    main(["status", "-d", "pcf8574", "--line", "x"])
    assert [second for second, lit in seen.items() if lit] == [59, 81, 119, 181]

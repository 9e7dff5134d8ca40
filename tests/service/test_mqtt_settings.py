"""`[mqtt]` in the config file, and what each display can tell of its light. No broker is needed."""

import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from gpiozero.pins.mock import MockFactory, MockPWMPin

from hd44780 import ConfigError, connect
from hd44780.opening.config import load
from hd44780.service.settings_file import checked
from hd44780.sim import I2CBus, Simulator
from hd44780.transport.hardware import light_mode_of

HOST = '[mqtt]\nhost = "broker.invalid"\n'


def test_the_defaults(config):
    config(HOST)
    assert checked(load()).mqtt == (
        "broker.invalid",
        1883,
        False,
        None,
        None,
        None,
        None,
        socket.gethostname(),
        True,
    )
    config('[mqtt]\nhost = "fe80::1%eth0"\ntls = true')
    assert checked(load()).mqtt[:3] == ("fe80::1%eth0", 8883, True)


@pytest.mark.parametrize(
    "text, words",
    [
        ("[mqtt]", "Give host ="),
        ('mqtt = "broker.invalid"', "It must be a table"),
        ('[mqtt]\nhost = "mqtt://me:hunter2@broker.invalid"', "with no mqtt://"),
        ('[mqtt]\nhost = "broker.invalid:1883"', "A port goes in port"),
        ('[mqtt]\nhost = "a..invalid"', "Give host ="),
        (HOST + 'port = "1883"', "port must be a whole number"),
        (HOST + 'password = "hunter2"', "Did you mean 'password_file'"),
        (HOST + 'username = "me"', "Choose from: host, port, tls, user"),
        (HOST + 'user = "me"\npassword_file = "hunter2"', "must name a file"),
        (HOST + 'user = "me"\npassword_file = "empty"', "is empty"),
        (HOST + 'password_file = "lcd.toml"', "needs a user"),
        (HOST + "user = 5", "Give user as text"),
        (HOST + 'name = "a/b"', "no / + or #"),
        (HOST + 'tls = "yes"', "gives no certificate"),
        (HOST + 'tls = "lcd.toml"', "gives no certificate"),
        (HOST + 'device = "pcf8574"', "belongs at the top"),
        ('[fields]\nx = { mqtt = "a" }', "It needs a broker"),
        (HOST + '[fields]\nx = { mqtt = "a/#/b" }', "is no topic"),
        (HOST + '[fields]\nx = { mqtt = "a+" }', "is no topic"),
        (HOST + '[fields]\nx = { mqtt = "a", every = 5 }', "every does not go with mqtt"),
    ],
)
def test_a_mistake_is_named_and_a_password_is_never_repeated(config, tmp_path, text, words):
    config(text), (tmp_path / "empty").touch()
    with pytest.raises(ConfigError, match=re.escape(words)) as caught:
        checked(load())
    assert "hunter2" not in str(caught.value)


@pytest.mark.skipif(os.name != "posix", reason="only there are files trusted by their mode")
def test_it_needs_a_trusted_file(config):
    config(HOST).chmod(0o666)
    with pytest.raises(ConfigError, match="other users may write this file"):
        checked(load())


@pytest.mark.parametrize("text, status, words", [("", 0, ""), (HOST, 1, "the extra mqtt")])
def test_paho_is_needed_only_with_mqtt(config, text, status, words):
    config(f'[[page]]\nlines = ["x"]\n{text}')
    code = "import sys; sys.modules['paho'] = None; from hd44780.cli import main; sys.exit(main())"
    result = subprocess.run(
        [sys.executable, "-c", code, "-d", "sim", "status", "--once"], capture_output=True
    )
    assert result.returncode == status and words in result.stderr.decode()


def test_the_manuals_file_runs_under_the_fixtures_and_contacts_no_broker(reacting, glass, monkeypatch):
    monkeypatch.setattr("paho.mqtt.client.Client.loop_start", lambda client: pytest.fail("It would connect."))
    manual = (Path(__file__).parents[2] / "docs/mqtt.md").read_text("utf-8")

    @reacting("\n".join(re.findall(r"(?s)```toml\n(.*?)```", manual)), rack=21.5)
    def _(made_up):
        yield 1
        assert glass.shows("Rack 21.5°C", "Door --")


@pytest.mark.parametrize(
    "spec, lights, mode",
    [
        ("pcf8574", (), "onoff"),
        ("pcf8574,light=none", (), None),
        ("mcp23017", (), "rgb"),
        ("native-i2c", (), None),
        ("native-i2c,light=0x62", (0x62,), "rgb"),
        ("native-i2c,light=0x6b", (0x6B,), "brightness"),
    ],
)
def test_the_modes_of_a_light_on_i2c(spec, lights, mode):
    kind = spec.partition(",")[0]
    bus = I2CBus(
        Simulator(chip="rw1063" if kind == "native-i2c" else "hd44780"),
        kind,
        others=dict.fromkeys(lights, b""),
    )
    with connect(spec, bus=bus) as lcd:
        assert light_mode_of(lcd.transport) == mode


@pytest.mark.parametrize("keys, mode", [("", None), (",light=12", "onoff"), (",light=12,pwm", "brightness")])
def test_the_modes_of_a_light_on_gpio(keys, mode):
    spec = f"parallel,rs=25,e=24,d4=23,d5=17,d6=18,d7=22{keys}"
    with connect(spec, pin_factory=MockFactory(pin_class=MockPWMPin)) as lcd:
        assert light_mode_of(lcd.transport) == mode

"""The service beside a real mosquitto, on a free loopback port."""

import base64
import getpass
import hashlib
import json
import os
import shutil
import socket
import subprocess
import sys
import time
import tracemalloc
from argparse import Namespace
from contextlib import suppress

import pytest
from paho.mqtt.client import CallbackAPIVersion, Client

from hd44780 import connect
from hd44780.cli import fields, light, main
from hd44780.display.picture.messages import paged
from hd44780.service.mqtt import connection, payloads

from real_time import OnANode, soon

MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
pytestmark = pytest.mark.skipif(
    not MOSQUITTO or sys.platform != "linux",
    reason="MQTT is not tested without mosquitto; tools/unpack-mosquitto.sh fetches one",
)
OURS = "hd44780/rack/"


class Home:
    """A broker, and a client that hears all of it."""

    def __init__(self, folder):
        self.folder, self.process, self.heard = folder, None, []
        with socket.create_server(("127.0.0.1", 0)) as free, socket.create_server(("127.0.0.1", 0)) as other:
            self.port, self.guarded_port = free.getsockname()[1], other.getsockname()[1]

    def section(self, more=""):
        return f'[mqtt]\nhost = "127.0.0.1"\nport = {self.port}\nname = "rack"\n{more}\n'

    def start(self, *guards):
        """With `guards`, there is a second port that has them."""
        lines = ["per_listener_settings true", f"user {getpass.getuser()}", "max_queued_messages 0"]
        lines += ["log_dest none", f"listener {self.port} 127.0.0.1", "allow_anonymous true"]
        lines += [f"listener {self.guarded_port} 127.0.0.1", *guards] if guards else []
        (self.folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
        self.process = subprocess.Popen([MOSQUITTO, "-c", self.folder / "mosquitto.conf"])
        self.client, subscribed = Client(CallbackAPIVersion.VERSION2), []
        self.heard.clear()
        self.client.on_message = lambda _, __, message: self.heard.append(message)
        self.client.on_subscribe = lambda *_: subscribed.append(True)
        assert soon(self._connects)
        self.client.subscribe(
            [(topic, 0) for topic in (OURS + "light", OURS + "key", "+/+/online", "+/device/#")]
        )
        self.client.loop_start()
        assert soon(lambda: subscribed)
        return self

    def _connects(self):
        with suppress(ConnectionRefusedError):
            return self.client.connect("127.0.0.1", self.port) == 0

    def stop(self):
        if self.process:
            self.client.disconnect(), self.client.loop_stop()
            self.process.kill(), self.process.wait()
        self.process = None

    def send(self, topic, payload):
        self.client.publish(topic, json.dumps(payload) if isinstance(payload, dict) else payload)

    def retain(self, topic, payload):
        self.client.publish(topic, payload, qos=1, retain=True).wait_for_publish(20)

    def all(self, topic):
        texts = [message.payload.decode() for message in self.heard if message.topic == topic]
        return [json.loads(text) if text.startswith("{") else text for text in texts]

    def says(self, topic, wanted):
        return soon(lambda: self.all(topic)[-1:] == [wanted])

    def retained(self):
        """What a newcomer would be told."""
        self.heard.clear()
        self.client.subscribe([(OURS + "#", 0), ("homeassistant/#", 0)]), self.send(OURS + "end", "")
        assert soon(lambda: self.all(OURS + "end"))
        return {message.topic.removeprefix(OURS): message.payload for message in self.heard if message.retain}

    @property
    def devices(self):
        return self.all("homeassistant/device/hd44780_rack/config")


@pytest.fixture
def home(tmp_path, monkeypatch):
    def retry_at_once(client, least, most):
        assert most + connection._KEEP_ALIVE <= 10
        real(client, 0.02, 0.02)

    real = Client.reconnect_delay_set
    monkeypatch.setattr(Client, "reconnect_delay_set", retry_at_once)
    yield (home := Home(tmp_path))
    home.stop()


@pytest.fixture
def online(home, config, serve):
    """A decorator that runs its function once the service has joined the broker."""

    def online(text="", mqtt="", lines=("status",)):
        def run(test):
            config(f"{text}\n[[page]]\nlines = {list(lines)}\n{home.section(mqtt)}")
            serve(lambda _: (home.says(OURS + "online", "online") or pytest.fail("offline"), test()))

        home.process or home.start()
        return run

    return online


def reported(capsys):
    fields.run(Namespace(device=None))
    return {row.split()[0]: row for row in capsys.readouterr().out.splitlines()}


def test_home_assistant_is_told_at_the_start_and_at_its_own(online, home, panel, tap):
    @online()
    def _():
        (device,) = home.devices
        parts = device["components"]
        assert parts["event"]["event_types"] == ["back", "down", "select", "up"]
        assert parts["light"]["supported_color_modes"] == ["onoff"] and not parts["light"]["brightness"]
        assert device["availability_topic"] == OURS + "online" and device["device"]["model"].startswith(
            "16x2"
        )
        home.send(parts["notify"]["command_topic"], "Washing done")
        assert soon(lambda: panel.shows("Washing done"))
        home.send(parts["light"]["command_topic"], {"state": "ON"})
        tap("up")
        assert home.says(parts["event"]["state_topic"], {"event_type": "up"})
        assert soon(lambda: panel.shows("status")) and home.all(parts["light"]["state_topic"])
        home.send("homeassistant/status", "offline"), home.send("homeassistant/status", "online")
        assert soon(lambda: len(home.devices) == 2)

    assert home.says(OURS + "online", "offline") and len(home.devices) == 2
    assert home.retained() == {"online": b"offline", "light": b'{"state": "ON", "color_mode": "onoff"}'}


def test_with_no_keys_and_no_light_only_the_message_is_announced(online, home, monkeypatch):
    monkeypatch.setattr(OnANode, "_light_mode", None)
    online()(lambda: None)
    assert list(home.devices[0]["components"]) == ["notify"] and not home.all(OURS + "light")


def test_a_late_will_is_put_right_and_a_killed_service_leaves_its_own(home, config):
    home.start(), config('[[page]]\nlines = ["x"]\n' + home.section("home_assistant = false"))
    command = [sys.executable, "-m", "hd44780", "-d", "sim", "status"]
    with subprocess.Popen(command) as process:
        try:
            assert home.says(OURS + "online", "online")
            home.retain(OURS + "online", "offline")
            assert soon(lambda: home.all(OURS + "online") == ["online", "offline", "online"])
        finally:
            process.kill()
    assert home.says(OURS + "online", "offline") and not home.devices
    assert home.retained()["online"] == b"offline"


def test_messages(online, home, panel, caplog):
    home.start().retain(OURS + "message", "stale")
    home.retain(OURS + "light/set", "OFF")

    def shows(payload, *lines):
        home.send(OURS + "message", payload)
        return soon(lambda: panel.shows(*lines))

    @online()
    def _():
        assert shows({"text": "low", "id": "a", "seconds": 600}, "low")
        assert shows({"text": ["one", 2], "id": "b", "priority": "1"}, "one", "2")
        with connect() as guest:
            guest.dismiss("a"), guest.dismiss("b")
        assert shows({"id": "b", "seconds": 0}, "low")
        home.send(OURS + "message", {"text": "never", "seconds": "soon"}), home.send(OURS + "message", "")
        home.send(OURS + "message", {"text": None})
        home.send(OURS + "message", {"text": "brief", "id": "a", "seconds": 0.1})
        assert soon(lambda: panel.shows("status")) and panel.backlight
        assert caplog.messages == [
            f"What came on '{OURS}message' is ignored: {problem}."
            for problem in (
                "seconds must be a number of 0 or more, not 'soon'",
                "text must be text, a number, or a list of those",
            )
        ]
        assert shows(b"\x1b[31m{cpu} 21\xb0\x00\r\n$(id)", "{cpu} 21°", "$(id)")
        assert shows('{"a": 1}', '{"a": 1}') and shows("21.5", "21.5")
        with connect() as guest:
            guest._engine.dismiss_guests()
        assert panel.shows("status")


def test_a_flood_leaves_eight_messages_and_the_urgent_one_and_holds_up_nothing(
    online, home, panel, tap, caplog
):
    @online('[fields]\nx = { mqtt = "tele/x" }', lines=["{x}"])
    def _():
        home.send(OURS + "message", {"text": "urgent", "priority": 1, "seconds": 600})
        for count in range(500):
            (
                home.send(OURS + "message", {"text": f"flood {count}", "seconds": 600}),
                home.send("tele/x", count),
            )
            home.send(OURS + "light/set", f"junk {count:x}")
        with connect() as guest:
            guest.notify("guest", priority=2)
            assert panel.shows("guest")
            guest.dismiss()
        home.send(OURS + "message", {"text": "end", "id": 1, "priority": 2})
        assert soon(lambda: panel.shows("end"))
        home.send(OURS + "message", {"id": 1, "seconds": 0})
        for shown in ("urgent", *(f"flood {count}" for count in range(499, 493, -1))):
            assert soon(lambda shown=shown: panel.shows(shown))
            tap("down")
        assert soon(lambda: panel.shows("499")) and len(caplog.records) == 10


def test_a_huge_payload_is_refused_and_never_held_whole(online, home, panel, capsys):
    @online('[fields]\nx = { mqtt = "tele/x" }', lines=["x {x}"])
    def _():
        huge = b"1" * 8_000_000
        home.send("tele/x", b"7".ljust(256 * 1024))
        assert soon(lambda: panel.shows("x 7"))
        with socket.create_connection(("127.0.0.1", home.port)) as raw:
            size = len(huge) + 8
            length = bytes(size >> shift & 127 | 128 * (shift < 21) for shift in (0, 7, 14, 21))
            raw.sendall(b"\x10\x0c\0\x04MQTT\x04\x02\0\0\0\0" + b"\x30" + length + b"\0\x06tele/x")
            tracemalloc.start()
            raw.sendall(huge)
            is_refused, (_, peak) = soon(lambda: panel.shows("x --")), tracemalloc.get_traced_memory()
            tracemalloc.stop()
        assert is_refused and peak < 4_000_000 and "over 256 KiB" in reported(capsys)["x"]
        home.send(OURS + "message", b"x" * 300_000), home.send("tele/x", 8)
        assert soon(lambda: panel.shows("x 8")) and "over 256 KiB" in reported(capsys)["[mqtt]"]


@pytest.mark.parametrize(
    "mode, steps",
    [
        ("onoff", [({"state": "OFF"}, False, {}), ({"state": "ON", "brightness": 9}, True, {})]),
        (
            "brightness",
            [
                ({"brightness": 51}, 0.2, {"brightness": 51}),
                ("off", False, {}),
                ("ON", 0.2, {"brightness": 51}),
            ],
        ),
        (
            "rgb",
            [
                ({"color": {"r": 255}}, (1, 0, 0), {"brightness": 255, "color": {"r": 255, "g": 0, "b": 0}}),
                ({"brightness": 51}, (0.2, 0, 0), {"brightness": 51, "color": {"r": 255, "g": 0, "b": 0}}),
                ({"color": {"b": 100}}, (0, 0, 0.2), {"brightness": 51, "color": {"r": 0, "g": 0, "b": 255}}),
            ],
        ),
    ],
)
def test_the_light_follows_and_says_so(online, home, panel, monkeypatch, mode, steps):
    monkeypatch.setattr(OnANode, "_light_mode", mode)

    @online()
    def _():
        for command, lit, state in steps:
            home.send(OURS + "light/set", command)
            wanted = {"state": "ON", "color_mode": mode, **state} if lit else {"state": "OFF"}
            assert home.says(OURS + "light", wanted) and panel.backlight == lit


def test_the_lights_state_is_published_whoever_has_changed_it(online, home, panel):
    def says(state):
        return soon(lambda: [each["state"] for each in home.all(OURS + "light")[-1:]] == [state])

    @online('dark_when = "True"')
    def _():
        assert says("OFF")
        home.send(OURS + "light/set", "ON")
        assert says("ON") and panel.backlight
        light.run(Namespace(device=None, light="off"))
        assert says("OFF")
        with connect() as guest:
            guest.show("guest")
            assert says("ON")
            home.send(OURS + "light/set", "OFF")
            assert says("OFF") and not panel.backlight
        home.send(OURS + "message", "lit")
        assert says("ON") and panel.shows("lit")


def test_keys_are_published_while_no_menu_is_open(online, home, panel, tap):
    @online('[[menu]]\nlabel = "entry"')
    def _():
        for key in ("select", "down", "back", "up"):
            tap(key)
        assert home.says(OURS + "key", {"event_type": "up"})
        assert {each["event_type"] for each in home.all(OURS + "key")} == {"select", "up"}


def test_fields_and_the_device_outlast_a_broker_that_is_late_and_then_restarts(
    home, config, serve, panel, caplog, capsys, monkeypatch
):
    announced, announce = [], payloads.discovery
    monkeypatch.setattr(payloads, "discovery", lambda *given: announced.append(1) or announce(*given))

    def test(_):
        assert panel.shows("-- --") and soon(lambda: "refused" in reported(capsys)["volts"])
        for count, watts in enumerate((412, 7), 1):
            time.sleep(0.1)
            assert len(caplog.records) == count
            assert home.start().says(OURS + "online", "online") and "connected" in reported(capsys)["[mqtt]"]
            assert "No value has come" in reported(capsys)["volts"]
            home.send("tele/plug", {"ENERGY": {"Power": watts * 1000, "Voltage": 230}})
            assert soon(lambda watts=watts: panel.shows(f"{watts} 230"))
            home.stop()
            assert soon(lambda watts=watts: panel.shows(f"{watts} --"))
        assert f"broker 127.0.0.1:{home.port}" in reported(capsys)["[mqtt]"] and len(announced) == 2

    config(f"""{home.section()}[[page]]\nlines = ["{{power}} {{volts}}"]\n[fields]
        power = {{ mqtt = "tele/+", json = "ENERGY.Power", scale = 0.001, expires = 600 }}
        volts = {{ mqtt = "tele/plug", json = "ENERGY.Voltage" }}""")
    serve(test)


def test_a_value_expires_and_an_empty_payload_clears_one(online, home, panel):
    @online('[fields]\na = { mqtt = "a", expires = 0.5 }\nb = { mqtt = "+" }', lines=["{a}", "{b}"])
    def _():
        home.send("a", " 21.5\n")
        assert soon(lambda: panel.shows("--", "21.5"))
        home.send("other", "")
        assert soon(lambda: panel.shows("--", "--"))


def test_each_payload_replaces_a_value_and_fields_says_why(online, home, panel, capsys):
    @online('[fields]\nx = { mqtt = "x", json = "a.b" }', lines=["x {x}"])
    def _():
        for payload, why in (
            ('{"A": 1}', """a.b finds nothing in '{"A": 1}'"""),
            ("{", "no value from the JSON"),
        ):
            home.send("x", {"a": {"b": 1}})
            assert soon(lambda: panel.shows("x 1"))
            home.send("x", payload)
            assert soon(lambda: panel.shows("x --")) and why in reported(capsys)["x"]


def test_a_replay_does_not_revive_an_expired_value(online, home, panel, config):
    def file(line):
        return f'[[page]]\nlines = ["{line}"]\n[fields]\na = {{ mqtt = "x", expires = 1 }}\nb.mqtt = "x"\n'

    home.start().retain("x", "5")

    @online(file("a {a}"))
    def _():
        assert soon(lambda: panel.shows("a 5")) and soon(lambda: panel.shows("a --"))
        config(file("a {a} {b}") + home.section())
        assert soon(lambda: panel.lines[0].split()[2:] == ["5"]) and panel.shows("a -- 5")


def test_a_held_key_is_one_event(online, home, monkeypatch):
    def held_keys(self):
        return frozenset(held)

    held = set()
    (
        monkeypatch.setattr(OnANode, "key_names", frozenset({"up"})),
        monkeypatch.setattr(OnANode, "held_keys", held_keys),
    )

    @online()
    def _():
        time.sleep(0.05), held.add("up")
        assert soon(lambda: home.all(OURS + "key"))
        time.sleep(0.6)

    assert home.says(OURS + "online", "offline") and len(home.all(OURS + "key")) == 1


def test_a_reload_keeps_the_connection_unless_its_settings_change(online, home, panel, config):
    home.start().retain("tele/x", "kept")
    file = '[[page]]\nlines = ["{x}"]\n[fields]\nx = { mqtt = "tele/x" }\n' + home.section()

    @online()
    def _():
        config(file)
        assert soon(lambda: panel.shows("kept")) and home.all(OURS + "online") == ["online"]
        config(file.replace('"rack"', '"desk"'))
        assert home.says("hd44780/desk/online", "online") and home.says(OURS + "online", "offline")
        assert soon(lambda: panel.shows("kept"))


def test_one_reading_announces_nothing(home, config, panel, capsys):
    home.start().retain("tele/x", "21")
    config('[[page]]\nlines = ["{x}"]\n[fields]\nx = { mqtt = "tele/x" }\n' + home.section())
    assert reported(capsys)["x"].split()[1] == "21"
    assert main(["status", "--once"]) == 0 and panel.shows("21") and not home.heard


def test_a_refused_login_is_logged_once_without_the_password(home, config, serve, tmp_path, caplog, capsys):
    def test(_):
        assert soon(lambda: caplog.records) and home.start(f"password_file {tmp_path}/passwords")
        assert soon(lambda: "refuses the login" in reported(capsys)["[mqtt]"])
        time.sleep(0.1)
        assert len(caplog.records) == 2 and "wrong" not in caplog.text + str(reported(capsys))
        (tmp_path / "secret").write_text("\ufeffpäss word\r\n", "utf-8")
        config(file + "\n")
        assert home.says(OURS + "online", "online")

    salt, encode = b"twelve bytes", base64.b64encode
    digest = hashlib.sha512("päss word".encode() + salt).digest()
    (tmp_path / "passwords").write_bytes(b"lcd:$6$%s$%s\n" % (encode(salt), encode(digest)))
    (tmp_path / "secret").write_text("wrong\n")
    file = home.section('user = "lcd"\npassword_file = "secret"').replace(
        str(home.port), str(home.guarded_port)
    )
    config(file := '[[page]]\nlines = ["x"]\n' + file)
    serve(test)


@pytest.mark.skipif(not shutil.which("openssl"), reason="TLS is not tested without openssl")
@pytest.mark.parametrize(
    "name, tls, words",
    [
        ("IP:127.0.0.1", '"ca.pem"', "connected"),
        ("IP:127.0.0.1", "true", "Give its CA's file as tls"),
        ("DNS:other.invalid", '"ca.pem"', "mismatch"),
        ("IP:127.0.0.1", "false", "hung up"),
    ],
)
def test_tls_checks_the_certificate(home, config, tmp_path, capsys, name, tls, words):
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out ca.pem"
    about = ["-subj", "/CN=test", "-addext", f"subjectAltName={name}"]
    subprocess.run([*make.split(), *about], cwd=tmp_path, check=True, capture_output=True)
    home.start("allow_anonymous true", f"certfile {tmp_path}/ca.pem", f"keyfile {tmp_path}/key.pem")
    section = home.section(f"tls = {tls}").replace(str(home.port), str(home.guarded_port))
    config(f'[[page]]\nlines = ["x"]\n{section}')
    assert words in reported(capsys)["[mqtt]"]


def test_a_message_lasts_ten_seconds_and_is_cut_after_a_thousand_characters():
    message = payloads.message_from(b"x" * 5000, (20, 4), 100)
    assert (message.ends, message.pages) == (110, paged(("x" * 1000,), 20, 4))


def test_an_oled_has_no_light_to_announce(home, config):
    home.start(), config('[[page]]\nlines = ["x"]\n' + home.section())
    with subprocess.Popen([sys.executable, "-m", "hd44780", "-d", "sim,chip=ws0010", "status"]) as process:
        is_announced, _ = soon(lambda: home.devices), process.terminate()
    assert is_announced and list(home.devices[0]["components"]) == ["notify"]

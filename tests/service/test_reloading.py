"""A running service follows its file, and a bad one harms nothing."""

import os
import signal
import socket
import subprocess
import sys

import pytest

from hd44780 import connect
from hd44780.cli import main
from hd44780.opening import config as config_module

from real_time import soon

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs signals and Unix sockets")


def page(*lines, more=""):
    return f"[[page]]\nlines = {list(lines)}\nseconds = 600\n{more}\n"


def text(glass):
    return " ".join(" ".join(glass.lines).split())


def test_a_saved_file_shows_within_two_seconds_at_the_same_page(config, run_status, glass):
    def script():
        glass.press("down")
        yield 1
        assert glass.shows("two")
        config(page("one") + page("second"))
        yield 2
        assert glass.shows("second")
        config(page("only"))
        yield 2
        assert glass.shows("only")

    config(page("one") + page("two"))
    run_status(script())


def test_a_file_is_not_read_while_it_is_still_being_written(config, run_status, glass):
    def script():
        for size in range(1, 20):
            config(page("after")[:size])
            yield 0.2
            assert glass.shows("before")
        config(page("after"))
        yield 2
        assert glass.shows("after")

    config(page("before"))
    run_status(script())


@pytest.mark.parametrize(
    "bad, shown, logged",
    [
        (page("{nonsense}"), "Config: page 1: There is no", "nonsense"),
        ("\nnight = 7pm", "Config: line 2:", "not valid TOML"),
        ('device = "pfc8574"', "Config: device: Unknown kind", "pcf8574"),
        ("poweroff = 5", "Config: poweroff:", "lines in quotes"),
    ],
)
def test_a_bad_file_shows_for_ten_seconds_and_the_good_one_goes_on(
    config, run_status, glass, caplog, bad, shown, logged
):
    def script():
        config(bad)
        yield 1.5
        assert text(glass).startswith(shown) and logged in caplog.text
        yield 8
        assert not glass.shows("good")
        yield 2
        assert glass.shows("good") and len(caplog.records) == 1
        config(bad + "\n")
        yield 2
        config(page("mended"))
        yield 2
        assert glass.shows("mended")

    config(page("good"))
    run_status(script())


def test_a_file_that_goes_and_comes_back(config, run_status, glass, caplog):
    def script():
        path.unlink()
        yield 1.5
        assert text(glass).startswith("Config: Cannot read the config")
        yield 12
        assert glass.shows("good") and "Cannot read" in caplog.text
        config(page("back"))
        yield 2
        assert glass.shows("back")

    path = config(page("good"))
    run_status(script())


def test_a_first_file_is_found(run_status, glass, monkeypatch, tmp_path):
    def script():
        (tmp_path / "new.toml").write_text(page("new"))
        yield 2
        assert glass.shows("new")

    monkeypatch.delenv("HD44780_CONFIG")
    monkeypatch.setattr(config_module, "PLACES", (str(tmp_path / "new.toml"),))
    run_status(script())


def test_a_file_that_others_may_now_write_is_refused_though_it_has_no_command(
    config, run_status, glass, caplog
):
    def script():
        config(page("theirs")).chmod(0o666)
        yield 13
        assert glass.shows("mine") and "no longer trusted" in caplog.text and "chmod go-w" in caplog.text
        path.chmod(0o644)
        yield 2
        assert glass.shows("theirs")

    path = config(page("mine"))
    run_status(script())


def test_unchanged_fields_keep_their_readings_and_others_start_or_end(config, run_status, glass, tmp_path):
    def fields(changed):
        return f"""[fields]
            kept = {{ command = "echo x >> {tmp_path}/runs; echo '[7]'", every = 600, json = "[0]" }}
            changed = {{ command = "echo {changed}", every = 600 }}
            sum = {{ value = "kept + changed" }}
            gone = {{ follow = "echo $$; exec sleep 600" }}"""

    def script():
        yield lambda: glass.lines[1].strip().isdecimal()
        process = glass.lines[1].strip()
        config(page("{sum} = {kept} + {changed}") + fields(2))
        yield 3
        assert glass.shows("9 = 7 + 2") and (tmp_path / "runs").read_text() == "x\n"
        assert soon(lambda: not os.path.exists(f"/proc/{process}"))

    config(page("{sum}", "{gone}") + fields(1))
    run_status(script())


def test_a_graph_keeps_its_history(reacting, config, glass):
    @reacting(page("{cpu:graph}"), cpu=100)
    def _(made_up):
        yield 10
        made_up.cpu = 50
        config(page("new", "{cpu:graph}"))
        yield 2
        assert glass.lines[0].strip() == "new" and "████████" in glass.lines[1]


def test_an_alert_stays_aside_and_the_menu_and_keys_are_new(reacting, config, glass):
    def file(label):
        return (
            page("page")
            + f"""[[alert]]\nwhen = "x"\nlines = ["alert"]
            [[menu]]\nlabel = "{label}"\n[keys]\nmute = "echo {label} key" """
        )

    @reacting(file("old"), x=1)
    def _(made_up):
        glass.press("down", "select")
        yield 1
        assert "old" in text(glass)
        config(file("new"))
        yield 2
        assert glass.shows("page")
        glass.press("select")
        yield 1
        assert "new" in text(glass)
        glass.press("mute")
        yield 1
        assert glass.shows("new key")


def test_each_alert_keeps_its_own_count(reacting, config, glass):
    alerts = "".join(f'[[alert]]\nwhen = "x"\nafter = {after}\nlines = ["{after}"]\n' for after in (0, 20))

    @reacting(page("old") + alerts, x=1)
    def _(made_up):
        glass.press("down")
        yield 10
        config(page("new") + alerts)
        yield 5
        assert glass.shows("new")
        yield 6
        assert glass.shows("20")


def test_a_file_that_needs_a_missing_package_is_a_bad_one(config, run_status, glass, monkeypatch, caplog):
    def script():
        config(page("new") + '[mqtt]\nhost = "broker.invalid"')
        yield 13
        assert glass.shows("old") and "needs paho-mqtt" in caplog.text

    monkeypatch.setitem(sys.modules, "paho.mqtt.client", None)
    monkeypatch.delitem(sys.modules, "hd44780.service.mqtt.connection", raising=False)
    config(page("old"))
    run_status(script())


def test_flags_still_win_and_the_night_and_the_goodbye_are_new(config, run_status, glass, caplog):
    def script():
        config(f'device = "74hc595"\nlisten = 1\ngoodbye = "new"\ndark_when = "True"\n{page("file")}')
        yield 2
        assert glass.shows("flag") and not glass.backlight
        assert caplog.messages == ["The new device needs a restart.", "The new listen needs a restart."]
        config('goodbye = "new"')
        yield 2
        assert len(caplog.messages) == 2

    config('goodbye = "old"')
    run_status(script(), "--line", "flag")
    assert glass.shows("new")


def test_sighup_reads_the_file_at_once(config, run_status, glass):
    def script():
        config(page("after"))
        signal.raise_signal(signal.SIGHUP)
        yield 0.4
        assert glass.shows("after")

    config(page("before"))
    usual = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    try:
        run_status(script())
    finally:
        assert signal.signal(signal.SIGHUP, usual) == signal.SIG_DFL


@pytest.mark.parametrize("nohup", [False, True])
def test_sighup_from_a_terminal_that_has_gone_ends_it_in_good_order(config, nohup):
    config('goodbye = "Bye"\n' + page("up"))
    typing, terminal = os.openpty()
    command = [sys.executable, "-m", "hd44780", "-d", "terminal", "status"]
    command[:0] = ["sh", "-c", 'trap "" HUP; exec "$@"', "sh"] if nohup else []
    with subprocess.Popen(command, stdin=terminal, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            assert any("up" in line for line in process.stdout)
            process.send_signal(signal.SIGHUP)
            config('goodbye = "Bye"\n' + page("still here"))
            assert any("still here" in line for line in process.stdout)
            os.close(typing), os.close(terminal)
            process.send_signal(signal.SIGHUP)
            if nohup:
                config('goodbye = "Bye"\n' + page("even now"))
                assert any("even now" in line for line in process.stdout)
                process.terminate()
            assert process.wait(20) == 0 and "Bye" in process.stdout.read()
        finally:
            process.kill()


def test_guests_and_clients_stay(config, serve, panel):
    def test(new_client):
        client = new_client()
        client.send("hello", "screen_add s", "screen_set s -priority foreground", "widget_add s w string")
        client.send("widget_set s w 1 1 client")
        with connect(clear=False) as guest:
            guest.write_at(1, 0, "guest")
            assert soon(lambda: panel.lines[0].startswith("client") and panel.lines[0][-1] != " ")
            config(page("new") + '[lcdproc]\nheartbeat = false\ncharset = "cp1251"')
            assert soon(lambda: panel.shows("client", "guest"))
            client.socket.sendall("widget_set s w 1 1 Жж\n".encode("cp1251"))
            assert soon(lambda: panel.shows("Жж", "guest"))
            client.close()
            assert soon(lambda: panel.shows("new", "guest"))

    config(page("old"))
    serve(test)


@pytest.mark.parametrize("abstract", [False, True])
def test_systemd_hears_that_it_is_ready_and_then_that_it_is_alive(
    config, run_status, glass, monkeypatch, tmp_path, abstract
):
    def script():
        assert b"READY=1" in systemd.recv(99).split() and glass.shows("unset")
        for _ in range(5):
            yield 1
            assert b"WATCHDOG=1" in systemd.recv(99).split()

    monkeypatch.chdir(tmp_path)
    name = f"@hd44780-test-{os.getpid()}" if abstract else "notify"
    monkeypatch.setenv("NOTIFY_SOCKET", name), monkeypatch.setenv("WATCHDOG_USEC", "2000000")
    config(page("{x}") + '[fields]\nx = { command = "echo ${NOTIFY_SOCKET-unset}" }')
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(name.replace("@", "\0")), systemd.setblocking(False)
        run_status(script())


@pytest.mark.parametrize(
    "mistake, shown", [("nigth = 1", "Config: nigth: Unknown key"), ("night = 7pm", "Config: line 2:")]
)
@pytest.mark.parametrize("command", ["status", "serve"])
def test_a_bad_file_at_the_start_leaves_its_cause_on_the_glass(
    config, panel, monkeypatch, command, mistake, shown
):
    monkeypatch.delenv("HD44780_DEVICE")
    path = config(f'"device" = "node,guest"\n{mistake}')
    assert main([command, "--config", str(path)]) == 2
    assert text(panel).startswith(shown) and panel.backlight


def test_a_bad_file_does_not_disturb_a_display_in_use(config, panel):
    config("nigth = 1")
    with connect(share=True) as owner:
        owner.show("mine")
        assert main(["status"]) == 2 and panel.shows("mine")

"""`hd44780 autostart` in a temporary root, with made-up users and a made-up systemd."""

import contextlib
import io
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import pytest

from hd44780 import connect
from hd44780.cli import main

from real_time import OnANode, install

if sys.platform != "linux":
    pytest.skip("systemd is Linux's", allow_module_level=True)

import grp
import pwd

from hd44780.cli.autostart import installing, machine, trial

UNIT, HOOK = "etc/systemd/system/hd44780.service", "usr/lib/systemd/system-shutdown/hd44780"
RULE = "etc/polkit-1/rules.d/50-hd44780.rules"
ODD = """a b"c'd%n$HOME\\;é"""
really_run = subprocess.run


class Computer:
    def __init__(self, root, home):
        self.root, self.commands, self.trials = root, [], []
        self.users = {"root": self.user("root", 0, "/root"), "pi": self.user("pi", 1000, str(home))}
        self.units = {"polkit.service": {"LoadState": "loaded"}}
        self.after_start = {"SubState": "running", "NRestarts": "0"}

    @staticmethod
    def user(name, uid, home, comment=""):
        return pwd.struct_passwd((name, "x", uid, uid, comment, home, "/bin/sh"))

    def files(self):
        return {str(path.relative_to(self.root)) for path in self.root.glob("[eu]*/**/*") if path.is_file()}

    def text(self, name):
        return (self.root / name).read_text("utf-8")

    def add_unit(self, name, *, enabled=True, runs=False):
        """One that runs is this very process."""
        self.units[name] = {"Id": name, "UnitFileState": "enabled" if enabled else "disabled"}
        if runs:
            self.units[name]["ControlGroup"] = f"/{name}"
            (self.root / f"sys/fs/cgroup/{name}").mkdir(parents=True)
            (self.root / f"sys/fs/cgroup/{name}/cgroup.procs").write_text(f"{os.getpid()}\n")

    def run(self, command, **options):
        out, unit = "", self.units.setdefault(command[-1], {})
        if command[:2] == ("systemctl", "show"):
            out = unit.get(command[3].removeprefix("--property="), "")
        elif command[0] == "journalctl":
            out = "a traceback\n" * 50 + "hd44780: No answer\x1b[2J from 0x27\n"
        else:
            self.commands.append(" ".join(command))
        if command[1] == "restart":
            user = self.text(f"etc/systemd/system/{command[-1]}").partition("User=")[2].split()[0]
            unit.update(self.after_start, User=user)
        elif command[1] == "disable":
            unit.update(UnitFileState="disabled", ControlGroup="")
        elif command[0] == "useradd":
            self.users["hd44780"] = self.user("hd44780", 999, "/nonexistent", "hd44780 autostart")
        elif command[0] == "userdel":
            del self.users["hd44780"]
        return SimpleNamespace(stdout=out, stderr="", returncode=0)

    def try_as_user(self, command, *, env, **options):
        self.trials.append((options.get("user"), options.get("extra_groups"), env))
        with pytest.MonkeyPatch.context() as patches, contextlib.redirect_stdout(io.StringIO()) as out:
            patches.setattr(os, "environ", dict(env))
            patches.setattr(os, "geteuid", os.getuid)
            patches.setattr(sys, "argv", command[-2:])
            trial.main()
        return out.getvalue().encode()


@pytest.fixture
def panel(monkeypatch, tmp_path):
    panel = install(monkeypatch, tmp_path)
    monkeypatch.delenv("HD44780_DEVICE"), monkeypatch.delenv("HD44780_CONFIG")
    return panel


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr("hd44780.opening.config.PLACES", ("~/hd44780.toml",))
    (tmp_path / "home").mkdir()
    (path := tmp_path / "home/hd44780.toml").write_text('device = "node"\npoweroff = ["Safe to unplug"]')
    return path


@pytest.fixture
def computer(tmp_path, monkeypatch, panel, file):
    """The caller is pi, through sudo."""

    def path(self, name):
        found = real_path(self, name)
        assert found.is_relative_to(tmp_path), "It has left the temporary root."
        return found

    computer, real_path = Computer(tmp_path / "root", file.parent), machine.Machine.path
    monkeypatch.setattr(machine.Machine, "path", path)
    (computer.root / "run/systemd/system").mkdir(parents=True)
    monkeypatch.setattr(machine, "ROOT", computer.root)
    monkeypatch.setattr(subprocess, "run", computer.run)
    monkeypatch.setattr(subprocess, "call", lambda command: computer.commands.append(command) or 7)
    monkeypatch.setattr(subprocess, "check_output", computer.try_as_user)
    monkeypatch.setattr(pwd, "getpwnam", computer.users.__getitem__)
    monkeypatch.setattr(pwd, "getpwuid", lambda uid: computer.users["pi"])
    monkeypatch.setattr(
        grp, "getgrall", lambda: [grp.struct_group((name, "x", 9, [])) for name in ("i2c", "adm")]
    )
    monkeypatch.setattr(os, "getgrouplist", lambda name, gid: [gid, 9])
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    monkeypatch.setattr(installing, "_SCRIPT_SETTLES_IN", 0)
    monkeypatch.setenv("SUDO_USER", "pi")
    return computer


def autostart(*arguments):
    return main(["autostart", *map(str, arguments)])


def test_it_installs_starts_can_be_repeated_and_undone(computer, file, capsys):
    assert autostart("--allow-poweroff") == 0 and computer.files() == {UNIT, HOOK, RULE}
    out = capsys.readouterr().out
    assert f"config file is {file}" in out and "hd44780.service runs as pi" in out.splitlines()[-1]
    assert computer.trials == [(1000, [9, 1000], {"HOME": str(file.parent)})]
    promised = "User=pi Type=notify WatchdogSec=30 Restart=on-failure RestartSec=5 RestartPreventExitStatus=2"
    promised += " StartLimitIntervalSec=0 RuntimeDirectory=hd44780 WantedBy=multi-user.target -HUP"
    assert set(promised.split()) < set(computer.text(UNIT).split())
    pattern = re.search(r"/(.*)/\.test", rule := computer.text(RULE))[1]
    actions = ["reboot", "power-off-multiple-sessions", "reboot-ignore-inhibit", "set-reboot-parameter"]
    assert [each for each in actions if re.search(pattern, f"org.freedesktop.login1.{each}")] == actions[:2]
    assert 'is_meant && subject.user == "pi"' in rule
    assert [(computer.root / name).stat().st_mode & 0o777 for name in (UNIT, HOOK)] == [0o644, 0o755]
    assert computer.commands[:2] == ["systemctl daemon-reload", "systemctl enable hd44780.service"]
    assert autostart("serve", "-d", "node,slow=2") == 0 and computer.files() == {UNIT, HOOK}
    assert '"serve"' in computer.text(UNIT) and all(
        "DEVICE=node,slow=2" in computer.text(name) for name in (UNIT, HOOK)
    )
    assert autostart("--off") == 0 and not computer.files()
    assert "systemctl disable --now hd44780.service" in computer.commands
    computer.commands.clear()
    assert autostart("--off") == 0 and not computer.commands and "has not written" in capsys.readouterr().out


@pytest.mark.parametrize(
    "text, arguments, status, words",
    [
        ('device = "node"\nnigth = 1', [], 2, "Did you mean 'night'"),
        ("", [], 2, "Run 'hd44780 setup'"),
        ('device = "74hc595,bus=99"', [], 1, "There is no /dev/spidev99.0"),
        ('device = "node,knob_a=5"', [], 2, "knob_b"),
        ('device = "node"', ["stauts"], 2, "Give status, serve or a Python file"),
        ('device = "node"', ["typo.py"], 2, "is not Python"),
        ('device = "node"', ["a\nUser=root.py"], 2, "no unit can hold"),
        ('device = "node"', ["--user", "root"], 2, "must not run as root"),
        ('device = "node"', ["--user", "nobody here"], 2, "There is no user"),
    ],
)
def test_a_failed_check_changes_nothing(computer, file, capsys, monkeypatch, text, arguments, status, words):
    monkeypatch.chdir(file.parent)
    file.write_text(text), file.with_name("typo.py").write_text("def")
    assert autostart(*arguments) == status and words in capsys.readouterr().err
    assert not computer.files() and not computer.commands


def test_the_trial_is_a_process_with_only_the_services_variables(computer, monkeypatch, capsys, tmp_path):
    def as_ourselves(command, *, user, group, extra_groups, **options):
        return really_run(command, stdout=subprocess.PIPE, check=True, **options).stdout

    monkeypatch.setattr(subprocess, "check_output", as_ourselves)
    (tmp_path / "other.toml").write_text("nigth = 1")
    assert autostart("--config", tmp_path / "other.toml") == 2 and "nigth" in capsys.readouterr().err
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    assert autostart() == 1 and "pi cannot run hd44780 with" in capsys.readouterr().err
    monkeypatch.setattr(sys, "executable", "/o'brien/python")
    assert autostart() == 2 and "no quote" in capsys.readouterr().err


def test_a_dry_run_prints_the_files_and_changes_nothing(computer, capsys, file):
    assert autostart("--dry-run", "--allow-poweroff") == 0
    out = capsys.readouterr().out
    assert all(f"Would write /{name}" in out for name in (UNIT, HOOK, RULE)) and "User=pi" in out
    file.write_text("nigth = 1")
    assert autostart("--dry-run") == 2 and "User=pi" in capsys.readouterr().out
    assert not computer.files() and not computer.commands
    file.write_text('device = "node"')
    assert autostart() == 0 and autostart("--off", "--dry-run") == 0 and computer.files() == {UNIT, HOOK}


def test_with_no_systemd_or_no_polkit_it_says_so(computer, capsys):
    del computer.units["polkit.service"]
    assert autostart("--allow-poweroff") == 0 and "no polkit" in capsys.readouterr().out
    assert computer.files() == {UNIT, HOOK}
    shutil.rmtree(computer.root / "run")
    assert autostart() == 1 and "does not run systemd" in capsys.readouterr().err


def test_without_root_it_gives_the_command_and_offers_to_run_it(computer, monkeypatch, capsys, file):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setenv("HD44780_DEVICE", "node, size=20x4"), monkeypatch.chdir(file.parent)
    wanted = ["sudo", sys.executable, "-P", "-m", "hd44780", "autostart", str(file.parent / "my clock.py")]
    wanted += ["--device=node, size=20x4", f"--config={file}", "--allow-poweroff"]
    arguments = ("my clock.py", "--allow-poweroff", "--config", file.name)
    assert autostart(*arguments) == 1 and shlex.split(capsys.readouterr().out.splitlines()[-1]) == wanted
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: True))
    monkeypatch.setattr("builtins.input", lambda question: "y")
    assert autostart(*arguments) == 7 and computer.commands == [wanted] and not computer.files()


@pytest.mark.parametrize("name", [UNIT, HOOK, RULE])
def test_a_file_that_it_did_not_write_stays(computer, capsys, name):
    (path := computer.root / name).parent.mkdir(parents=True)
    path.write_text("mine")
    assert autostart() == 2 and f"/{name} is not autostart's own" in capsys.readouterr().err
    assert autostart("--off") == 0 and path.read_text() == "mine" and not computer.commands


def test_it_does_not_hide_a_packages_unit(computer):
    (computer.root / "packaged.service").touch()
    computer.units["hd44780.service"] = {"FragmentPath": "/packaged.service"}
    assert autostart() == 2 and not computer.files()


@pytest.mark.parametrize(
    "after, status, words",
    [
        ({"SubState": "auto-restart"}, 1, "tried every 5 s"),
        ({"SubState": "running", "NRestarts": "1"}, 1, "tried every 5 s"),
        ({"SubState": "failed"}, 2, "repeat this command"),
    ],
)
def test_it_says_why_the_service_does_not_run(computer, capsys, after, status, words):
    computer.after_start = after
    assert autostart() == status
    out, err = capsys.readouterr()
    assert out.endswith("No answer [2J from 0x27\n") and words in err


def test_with_no_caller_it_makes_a_system_user_and_removes_it_with_its_last_unit(computer, monkeypatch, file):
    monkeypatch.delenv("SUDO_USER")
    (script := file.with_name("clock.py")).touch()
    assert autostart("--config", file) == 0 and computer.trials[0][:2] == (65534, [9])
    assert "--groups=i2c hd44780" in computer.commands[0] and "--reuid=999" in computer.text(HOOK)
    assert {"User=hd44780", "WorkingDirectory=/run/hd44780/"} < set(computer.text(UNIT).splitlines())
    assert autostart(script) == 0 and autostart("--off") == 0 and "hd44780" in computer.users
    assert "usermod --append --groups=i2c hd44780" in computer.commands
    assert autostart(script, "--off") == 0 and "hd44780" not in computer.users
    computer.users["hd44780"] = computer.user("hd44780", 998, "/nonexistent", "somebody else's")
    assert autostart(script) == 0 and autostart(script, "--off") == 0 and "hd44780" in computer.users


@pytest.mark.parametrize("enabled, undo", [(True, "enable --now"), (False, "start")])
def test_a_unit_that_holds_the_display_gives_way_until_off(computer, capsys, enabled, undo):
    computer.add_unit("hd44780-status.service", enabled=enabled, runs=True)
    with connect("node"):
        assert autostart() == 0 and "hd44780-status.service needs the same" in capsys.readouterr().out
    assert computer.commands[0] == "systemctl disable --now hd44780-status.service"
    assert autostart() == 0 and autostart("--off") == 0
    assert computer.commands[-1] == f"systemctl {undo} hd44780-status.service"


def stops(computer, unit, *arguments):
    computer.commands.clear()
    assert autostart(*arguments) == 0
    return f"systemctl disable --now {unit}" in computer.commands


def test_a_unit_with_another_display_or_port_is_left_alone(computer, file):
    computer.add_unit("lcdproc.service", runs=True)
    with connect("node,address=0x26"), socket.create_server(("127.0.0.1", 0)) as listener:
        assert not stops(computer, "lcdproc.service", "serve", "-d", "node")
        file.write_text(f'device = "node"\nlisten = {listener.getsockname()[1]}')
        assert not stops(computer, "lcdproc.service", "status")
        assert stops(computer, "lcdproc.service", "serve")


def test_lcdd_takes_no_lock_and_a_stopped_unit_would_be_back_at_boot(computer):
    computer.add_unit("lcdproc.service", runs=True)
    with open(OnANode.node):
        assert stops(computer, "lcdproc.service")
    computer.add_unit("hd44780-serve.service", enabled=False)
    assert not stops(computer, "hd44780-serve.service")
    computer.add_unit("hd44780-serve.service")
    assert stops(computer, "hd44780-serve.service")


def test_a_script_starts_after_the_service_and_gives_way_only_if_it_holds_the_display(computer, file, capsys):
    (script := file.with_name("часы.py")).touch()
    computer.after_start = {"SubState": "dead", "Result": "success"}
    assert autostart(script) == 0 and "has run to its end" in capsys.readouterr().out
    lines = set(computer.text("etc/systemd/system/hd44780-chasy.service").splitlines())
    assert {"After=hd44780.service", "Type=exec", f"WorkingDirectory={file.parent}/"} < lines
    computer.add_unit("hd44780-chasy.service")
    assert not stops(computer, "hd44780-chasy.service")
    computer.add_unit("hd44780-chasy.service", runs=True)
    with connect("node"):
        assert not stops(computer, "hd44780-chasy.service")
        assert computer.commands[-1] == "systemctl restart hd44780-chasy.service hd44780.service"
        assert autostart("--off") == 0 and stops(computer, "hd44780-chasy.service")


def test_a_second_script_of_one_name_is_refused(computer, file, tmp_path, capsys):
    for folder in (file.parent, tmp_path):
        (folder / "main.py").touch()
    assert autostart(file.with_name("main.py")) == 0 and autostart(file.with_name("main.py")) == 0
    assert autostart(tmp_path / "main.py") == 2 and "runs another script" in capsys.readouterr().err


def test_odd_paths_stay_text_in_the_unit(computer, file, tmp_path):
    (folder := tmp_path / ODD).mkdir()
    (script := folder / f"{ODD}.py").touch()
    assert autostart(script, "--config", file.rename(folder / ODD)) == 0
    (unit,) = computer.root.glob("etc/systemd/system/*")
    values = dict(
        line.split("=", 1) for line in reversed(unit.read_text("utf-8").splitlines()) if "=" in line
    )
    assert all("%" not in value.replace("%%", "") for value in values.values())
    assert shlex.split(values["ExecStart"].replace("%%", "%")) == [f":{sys.executable}", str(script)]
    assert shlex.split(values["Environment"].replace("%%", "%")) == [f"HD44780_CONFIG={folder / ODD}"]
    if shutil.which("systemd-analyze"):
        result = really_run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
        assert (result.returncode, unit.name in result.stderr) == (0, False), result.stderr


@pytest.mark.parametrize("how", ["poweroff", "halt", "reboot", "kexec"])
def test_the_hook_becomes_the_user_and_runs_only_at_a_halt(computer, file, tmp_path, how):
    assert autostart("--config", path := file.rename(tmp_path / ODD)) == 0
    script = computer.text(HOOK).replace("exec timeout", "printf '%s\\n' timeout")
    words = really_run(["sh", "-c", script, "sh", how], capture_output=True, text=True).stdout.splitlines()
    if how in ("reboot", "kexec"):
        assert not words
    else:
        assert float(words[3]) < 5 and f"HD44780_CONFIG={path}" in words
        assert words[-8:-3] == ["setpriv", "--reuid=1000", "--regid=1000", "--init-groups", sys.executable]


@pytest.mark.parametrize(
    "key, shown", [('poweroff = ["Safe", "to unplug"]', ["Safe", "to unplug"]), ("", ["old"])]
)
def test_what_the_hook_runs_shows_poweroff_even_from_a_file_with_a_mistake(
    panel, file, monkeypatch, key, shown
):
    with connect("node") as lcd:
        lcd.show("old")
    file.write_text(f'device = "node,guest,optional"\nnigth = 1\n{key}')
    monkeypatch.setenv("HD44780_CONFIG", str(file))
    source = Path(find_spec("hd44780.service.poweroff").origin).read_text()
    exec(source, {"__name__": "__main__", "__package__": "hd44780.service"})
    assert panel.shows(*shown) and panel.backlight


def test_it_warns_of_a_file_that_is_unmounted_by_then(computer, file, capsys, monkeypatch):
    real = os.stat

    def stat(path, **options):
        status = real(path, **options)
        return os.stat_result((*status[:2], -1 if str(path) == str(file) else 1, *status[3:]))

    monkeypatch.setattr(os, "stat", stat)
    assert autostart() == 0
    out = capsys.readouterr().out
    assert f"{file} is not on the root file system" in out and out.count("root file system") == 1

"""The files that `autostart` installs. Each kind has its own way to keep a path or a name plain text."""

import json
import os
import re
import shlex
import sys
from collections.abc import Mapping

from .job import SERVICE, Job

UNITS = "/etc/systemd/system"
MARK = "Written by 'hd44780 autostart', whose --off removes it."

# Status 2 is a mistake in the config file, or a script that has gone, which no restart mends.
_UNIT = """\
# {mark}
{displaced}[Unit]
Description={description} on a character display
{order}StartLimitIntervalSec=0

[Service]
User={user}
WorkingDirectory={folder}/
{environment}ExecStart=:{command}
SyslogIdentifier={name}
Restart=on-failure
RestartSec=5
RestartPreventExitStatus=2
{particulars}
[Install]
WantedBy=multi-user.target
"""
_FOR_A_SCRIPT = "Type=exec\nEnvironment=PYTHONUNBUFFERED=1\n"
# Type=notify-reload would need systemd 253.
_FOR_THE_SERVICE = f"""\
Type=notify
ExecReload=/bin/sh -c "kill -HUP ${{MAINPID}}"
WatchdogSec=30
TimeoutStopSec=15
KillMode=mixed
RuntimeDirectory={SERVICE}
"""
# The disks are read-only by then, and lgpio makes a file in the working directory.
_HOOK = """\
#!/bin/sh
# {mark}
case "$1" in poweroff | halt) ;; *) exit 0 ;; esac
PATH=/usr/sbin:/usr/bin:/sbin:/bin
cd /dev/shm
exec timeout -s KILL 4.8 {command}
"""
_RULE = """\
// {mark}
polkit.addRule(function (action, subject) {{
    var is_meant = /^org\\.freedesktop\\.login1\\.(reboot|power-off)(-multiple-sessions)?$/.test(action.id);
    if (is_meant && subject.user == {user}) return polkit.Result.YES;
}});
"""


def paths(job: Job) -> tuple[str, str, str]:
    """Of the unit, the hook that shows `poweroff`, and polkit's rule."""
    hooks, rules = "/usr/lib/systemd/system-shutdown", "/etc/polkit-1/rules.d"
    return f"{UNITS}/{job.unit}", f"{hooks}/{job.name}", f"{rules}/50-{job.name}.rules"


def unit(job: Job, displaced: Mapping[str, str]) -> str:
    """`displaced` has the units that it has stopped, each with the verb of `systemctl` that undoes that."""
    home = job.user.home if os.path.isdir(job.user.home) else f"/run/{SERVICE}"
    arguments = [job.script] if job.script else ["-P", "-m", "hd44780", job.what]
    return _UNIT.format(
        mark=MARK,
        displaced="".join(f"# --off will {verb} {name}\n" for name, verb in displaced.items()),
        description=_plain(os.path.basename(job.what)),
        order=f"After={SERVICE}.service\n" if job.script else "",  # so that it is the guest
        user=_plain(job.user.name),
        folder=_plain(os.path.dirname(job.script) if job.script else home),
        environment="".join(
            f"Environment={_quoted(f'{name}={value}')}\n" for name, value in job.variables.items()
        ),
        command=" ".join(map(_quoted, [sys.executable, *arguments])),
        name=job.name,
        particulars=_FOR_A_SCRIPT if job.script else _FOR_THE_SERVICE,
    )


def displaced_by(unit_text: str) -> dict[str, str]:
    return {
        name: verb for verb, name in re.findall(r"(?m)^# --off will (enable --now|start) (\S+)$", unit_text)
    }


def runs_another_script(unit_text: str, job: Job) -> bool:
    return bool(unit_text and job.script and _quoted(job.script) not in unit_text)


def hook(job: Job) -> str:
    """The user can change their Python, so root must never run it."""
    user = job.user
    variables = [f"{name}={value}" for name, value in {"HOME": user.home, **job.variables}.items()]
    become_user = ["setpriv", f"--reuid={user.uid}", f"--regid={user.gid}", "--init-groups"]
    show = [sys.executable, "-P", "-m", "hd44780.service.poweroff"]
    return _HOOK.format(mark=MARK, command=shlex.join(["env", *variables, *become_user, *show]))


def rule(job: Job) -> str:
    return _RULE.format(mark=MARK, user=json.dumps(job.user.name))


def _plain(text: str) -> str:
    return text.replace("%", "%%")


def _quoted(word: str) -> str:
    """A `$` needs nothing: `Environment` leaves it alone, and so does a command that starts with a colon."""
    return '"{}"'.format(re.sub(r'["\\]', r"\\\g<0>", _plain(word)))

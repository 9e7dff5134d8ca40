"""The steps of `autostart`, and of `--off`."""

import os
import pwd
import sys
import time
from contextlib import suppress

from ... import checks
from ...errors import ConfigError, DeviceError, LCDError
from . import files
from .job import SYSTEM_USER, Job, device_groups, find_user
from .machine import Machine
from .rivals import own_units, rivals
from .trial import Needs, needs_of

_OUR_USER = "hd44780 autostart"  # the system user's full name, which tells that we have made it
_SCRIPT_SETTLES_IN = 2.0  # seconds, beyond the time that Python takes to start
_NO_POLKIT = (
    "There is no polkit, so --allow-poweroff does nothing. Run 'sudo apt install polkitd', and repeat."
)


def install(machine: Machine, job: Job, *, allows_poweroff: bool) -> int:
    for path in filter(None, [*files.paths(job), machine.state(job.unit, "FragmentPath")]):
        machine.check_free(path)
    began = time.monotonic()
    try:
        needs = needs_of(job)
    except LCDError:
        if machine.dry_run:  # what it would do is still of use
            _set_up(machine, job, Needs(), allows_poweroff)
        raise
    start_up, since = time.monotonic() - began, time.time()
    _set_up(machine, job, needs, allows_poweroff)
    if machine.dry_run:
        return 0
    _remove_unused_user(machine)  # the job may have been its last
    if job.script:  # it does not say when it is ready
        time.sleep(start_up + _SCRIPT_SETTLES_IN)
    return _report(machine, job, since)


def _set_up(machine: Machine, job: Job, needs: Needs, allows_poweroff: bool) -> None:
    unit, hook, rule = files.paths(job)
    print(
        f"The config file is {checks.printable(needs.config)}." if needs.config else "It has no config file."
    )
    for path in filter(None, (sys.prefix, needs.config)):
        if os.stat(path).st_dev != os.stat("/").st_dev:
            print(f"{checks.printable(path)} is not on the root file system, so poweroff cannot show.")
    if allows_poweroff and machine.state("polkit.service", "LoadState") != "loaded":
        allows_poweroff = False
        print(_NO_POLKIT)
    if job.user.is_new:
        job = _with_system_user(machine, job)
    new_rivals = dict(rivals(machine, job, needs))
    machine.write(unit, files.unit(job, new_rivals | files.displaced_by(machine.own_text(unit) or "")))
    machine.write(hook, files.hook(job), 0o755)
    if allows_poweroff:
        machine.write(rule, files.rule(job))
    else:
        machine.remove(rule)
    for rival in new_rivals:
        print(f"{rival} needs the same display or port, so it is stopped and disabled until --off.")
        machine.run("systemctl", "disable", "--now", rival)
    machine.run("systemctl", "daemon-reload")
    machine.run("systemctl", "enable", job.unit)
    machine.run("systemctl", "reset-failed", job.unit, may_fail=True)  # so that restarts count from 0
    machine.run("systemctl", "restart", job.unit, may_fail=True)


def uninstall(machine: Machine, job: Job) -> int:
    unit, hook, rule = files.paths(job)
    if text := machine.own_text(unit):
        machine.run("systemctl", "disable", "--now", job.unit)
        machine.run("systemctl", "reset-failed", job.unit, may_fail=True)
    else:
        others = ", ".join(own_units(machine)) or "none"
        print(f"autostart has not written {job.unit}. Its units here are: {others}.")
    for path in (hook, rule, unit):
        machine.remove(path)
    if text:
        machine.run("systemctl", "daemon-reload")
        for rival, verb in files.displaced_by(text).items():
            machine.run("systemctl", *verb.split(), rival, may_fail=True)
        _remove_unused_user(machine, leaving=job.unit)
    return 0


def _with_system_user(machine: Machine, job: Job) -> Job:
    groups = ",".join(device_groups())
    account = ("--system", "--user-group", "--no-create-home", "--shell=/usr/sbin/nologin")
    details = (f"--home-dir={job.user.home}", f"--comment={_OUR_USER}", f"--groups={groups}")
    machine.run("useradd", *account, *details, SYSTEM_USER)
    return job._replace(user=find_user(job.user.name))


def _remove_unused_user(machine: Machine, leaving: str = "") -> None:
    users = {machine.state(unit, "User") for unit in own_units(machine) if unit != leaving}
    with suppress(KeyError):
        if pwd.getpwnam(SYSTEM_USER).pw_gecos == _OUR_USER and SYSTEM_USER not in users:
            machine.run("userdel", SYSTEM_USER, may_fail=True)


def _report(machine: Machine, job: Job, since: float) -> int:
    state, log = machine.state(job.unit, "SubState"), f"journalctl -u {job.name}"
    if state == "running" and machine.state(job.unit, "NRestarts") == "0":
        print(f"{job.unit} runs as {job.user.name}, and starts at boot. Its log: {log}")
        return 0
    if state == "dead" and machine.state(job.unit, "Result") == "success":
        print(f"{job.unit} has run to its end, and will again at each boot. Its log: {log}")
        return 0
    machine.ask("journalctl", "--sync")
    which = (f"--unit={job.unit}", f"--since=@{int(since)}", "--lines=12", "--output=cat")
    lines = machine.ask("journalctl", *which).splitlines()
    print("Its log says:", *(f"  {checks.printable(line)}" for line in lines), sep="\n", flush=True)
    if state == "failed":
        raise ConfigError(f"{job.unit} does not run. Mend the cause above, and repeat this command.")
    raise DeviceError(f"{job.unit} does not run, for the cause above. It is tried every 5 s, and at boot.")

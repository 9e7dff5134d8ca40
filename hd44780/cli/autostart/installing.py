"""The steps of `autostart`, and of `--off`."""

import os
import sys
import time

from ... import checks
from ...errors import ConfigError, DeviceError, LCDError
from . import files
from .job import NOBODY, OUR_USER, SYSTEM_USER, Job, device_groups, find_user
from .machine import Machine
from .rivals import own_units, rivals
from .trial import Needs, needs_of

_LOG_LINES = 12
_SCRIPT_SETTLES_IN = 2.0  # seconds, beyond the time that Python takes to start
_NO_POLKIT = (
    "There is no polkit, so --allow-poweroff does nothing. Run 'sudo apt install polkitd', and repeat."
)


def install(machine: Machine, job: Job, *, allows_poweroff: bool) -> int:
    for path in filter(None, [*files.paths(job), machine.state(job.unit, "FragmentPath")]):
        machine.check_free(path)
    if files.runs_another_script(machine.own_text(files.paths(job)[0]) or "", job):
        raise ConfigError(
            f"{job.unit} runs another script of that name. Rename this one, or first add --off."
        )
    began = time.monotonic()
    try:
        needs = needs_of(job)
    except LCDError:
        if machine.dry_run:  # what it would do is still of use
            _set_up(machine, job, Needs(), allows_poweroff)
        raise
    start_up = time.monotonic() - began
    guests = _set_up(machine, job, needs, allows_poweroff)
    machine.run("systemctl", "reset-failed", job.unit, may_fail=True)  # so that restarts count from 0
    since = time.time()
    machine.run("systemctl", "restart", *guests, job.unit, may_fail=True)
    if machine.dry_run:
        return 0
    _remove_unused_user(machine)  # the job may have been its last
    if job.script:  # it does not say when it is ready
        time.sleep(start_up + _SCRIPT_SETTLES_IN)
    return _report(machine, job, since)


def _set_up(machine: Machine, job: Job, needs: Needs, allows_poweroff: bool) -> list[str]:
    """Returns the scripts that have taken the display while the service was down, and must start after it."""
    unit, hook, rule = files.paths(job)
    print(
        checks.printable(f"The config file is {needs.config}." if needs.config else "It has no config file.")
    )
    for path in filter(None, (sys.prefix, needs.config)):
        if os.stat(path).st_dev != os.stat("/").st_dev:
            print(f"{checks.printable(path)} is not on the root file system, so poweroff cannot show.")
    if allows_poweroff and machine.state("polkit.service", "LoadState") != "loaded":
        allows_poweroff = False
        print(_NO_POLKIT)
    if job.user.is_ours:
        job = _with_system_user(machine, job)
    earlier, scripts = machine.own_text(unit) or "", own_units(machine)
    displaced = dict(rivals(machine, job, needs))
    guests = [script for script in scripts if earlier and displaced.pop(script, "")]
    machine.write(unit, files.unit(job, displaced | files.displaced_by(earlier)))
    machine.write(hook, files.hook(job), 0o755)
    if allows_poweroff:
        machine.write(rule, files.rule(job))
    else:
        machine.remove(rule)
    for rival in displaced:
        until = "--off, or its own autostart" if rival in scripts else "--off"
        print(f"{rival} needs the same display or port, so it is stopped and disabled until {until}.")
        machine.run("systemctl", "disable", "--now", rival)
    machine.run("systemctl", "daemon-reload")
    machine.run("systemctl", "enable", job.unit)
    return guests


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
    groups = f"--groups={','.join(device_groups())}"
    if job.user.uid == NOBODY:
        account = ("--system", "--user-group", "--no-create-home", "--shell=/usr/sbin/nologin")
        details = (f"--home-dir={job.user.home}", f"--comment={OUR_USER}")
        machine.run("useradd", *account, *details, groups, SYSTEM_USER)
    else:
        machine.run("usermod", "--append", groups, SYSTEM_USER)
    return job._replace(user=find_user(SYSTEM_USER))


def _remove_unused_user(machine: Machine, leaving: str = "") -> None:
    users = {machine.state(unit, "User") for unit in own_units(machine) if unit != leaving}
    if SYSTEM_USER not in users and (user := find_user(SYSTEM_USER)).is_ours and user.uid != NOBODY:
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
    # With --since, --lines would give the first ones.
    journal = machine.ask("journalctl", f"--unit={job.unit}", f"--since=@{since:.6f}", "--output=cat")
    lines = journal.splitlines()[-_LOG_LINES:]
    print("Its log says:", *(f"  {checks.printable(line)}" for line in lines), sep="\n", flush=True)
    if state == "failed":
        raise ConfigError(f"{job.unit} does not run. Mend the cause above, and repeat this command.")
    raise DeviceError(f"{job.unit} does not run, for the cause above. It is tried every 5 s, and at boot.")

"""`hd44780 autostart [status|serve|SCRIPT] [--user NAME] [--allow-poweroff] [--off] [--dry-run]`"""

import os
import shlex
import subprocess
import sys
from argparse import ArgumentParser, Namespace

from ... import checks
from ...errors import ConfigError, NotSupportedError
from ...opening import config, request
from ..setup.asking import confirm

_NO_SYSTEMD = (
    "This computer does not run systemd, so autostart cannot help. "
    "Have its own service manager, or the container, run 'hd44780 status'."
)


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("what", nargs="?", default="status", metavar="status|serve|SCRIPT")
    parser.add_argument("--user", metavar="NAME", help="default: you; for root, the system user hd44780")
    parser.add_argument(
        "--allow-poweroff", action="store_true", help="let all that user's processes reboot and power off"
    )
    parser.add_argument("--off", action="store_true", help="undo it all")
    parser.add_argument("--dry-run", action="store_true", help="only print what it would do")


def run(arguments: Namespace) -> int:
    if sys.platform != "linux":
        raise NotSupportedError(_NO_SYSTEMD)
    from . import installing  # it needs modules that Windows lacks
    from .job import job_for
    from .machine import Machine

    machine = Machine(dry_run=arguments.dry_run)
    if not machine.has_systemd and not arguments.dry_run:
        raise NotSupportedError(_NO_SYSTEMD)
    job = job_for(arguments.what, arguments.user, _variables(arguments))
    if os.geteuid() != 0 and not arguments.dry_run:
        return _offer_sudo(arguments, job.script, job.variables)
    if arguments.off:
        return installing.uninstall(machine, job)
    return installing.install(machine, job, allows_poweroff=arguments.allow_poweroff)


def _variables(arguments: Namespace) -> dict[str, str]:
    """Those that name the display and the config file here, since the service will have no others."""
    path = os.environ.get(config.VARIABLE, "")
    variables = {
        request.VARIABLE: request.given(arguments.device),
        config.VARIABLE: path and os.path.abspath(path),
    }
    return {name: value for name, value in variables.items() if value}


def _offer_sudo(arguments: Namespace, script: str | None, variables: dict[str, str]) -> int:
    """sudo drops the variables, so they become options."""
    options = {
        "--device": variables.get(request.VARIABLE),
        "--config": variables.get(config.VARIABLE),
        "--user": arguments.user,
    }
    flags = {"--allow-poweroff": arguments.allow_poweroff, "--off": arguments.off}
    command = ["sudo", sys.executable, "-P", "-m", "hd44780", "autostart", script or arguments.what]
    command += [f"{option}={value}" for option, value in options.items() if value]
    command += [flag for flag in flags if flags[flag]]
    print(f"That needs root. Run:\n  {checks.printable(shlex.join(command))}")
    if not (sys.stdin and sys.stdin.isatty() and confirm("Run it now?")):
        return 1
    try:
        return subprocess.call(command)
    except FileNotFoundError:
        raise ConfigError("There is no sudo here. Run the rest as root, with --user and your name.") from None

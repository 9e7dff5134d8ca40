"""Whether a job can start. It is tried in a process of the job's own user, which leaves the display alone."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from typing import Any, NamedTuple

from ... import checks
from ...errors import ConfigError, DeviceError, LCDError
from ...opening import config
from ...opening.kinds import SimulatedKind
from ...opening.request import request_for
from ...service.settings_file import checked
from ...service.values import check_host
from ...transport.claim import Place
from ...transport.gpio.header import find_chip
from ...transport.spi import NO_SPIDEV
from .job import Job

_PATIENCE = 120  # seconds


class Needs(NamedTuple):
    config: str = ""  # the file's path
    places: tuple[Place, ...] = ()
    port: int | None = None


def needs_of(job: Job) -> Needs:
    """Raises whatever would stop it."""
    user, switch = job.user, dict[str, Any]()
    if os.geteuid() == 0:
        switch = {"user": user.uid, "group": user.gid, "extra_groups": user.groups}
    elif os.geteuid() != user.uid:
        print(f"Only root can check what {user.name} may do.")
        return Needs()
    command = [sys.executable, "-P", "-c", f"import {__name__} as trial; trial.main()", job.what]
    variables = {"HOME": user.home, **job.variables}
    try:
        output = subprocess.check_output(
            command, stderr=subprocess.PIPE, cwd="/", env=variables, timeout=_PATIENCE, **switch
        )
    except (OSError, subprocess.SubprocessError) as error:
        cause = (
            (getattr(error, "stderr", None) or str(error).encode()).splitlines()[-1].decode(errors="replace")
        )
        raise DeviceError(
            f"{user.name} cannot run hd44780 with {sys.executable} ({cause}). "
            "Install it in a venv that this user can read, or give --user. Nothing was changed."
        ) from None
    answer = json.loads(output.splitlines()[-1])
    if "error" in answer:
        kind = ConfigError if answer["is_mistake"] else DeviceError
        cause = answer["error"].replace("$USER", user.name)
        raise kind(f"For the user {user.name}: {cause} Nothing was changed.")
    return Needs(answer["config"], tuple(Place(*place) for place in answer["places"]), answer["port"])


def main() -> None:
    try:
        print(json.dumps(_tried(sys.argv[1])._asdict()))
    except (LCDError, OSError) as error:
        print(json.dumps({"error": str(error), "is_mistake": isinstance(error, ConfigError)}))


def _tried(what: str) -> Needs:
    file, port = config.load(), None
    if is_script := os.path.isabs(what):
        _check_script(what)
    else:
        check_host(settings := checked(file))
        port = settings.listen[1] if what == "serve" else None
    request = request_for(None, {})
    if isinstance(request.kind, SimulatedKind):
        if not is_script:  # which may name its own
            raise ConfigError("No real display is named. Run 'hd44780 setup', or give --config or -d.")
        return Needs(file.path)
    # Each of these raises if the spec is wrong, or the user has no access.
    request.kind.key_source(request.pins, request.wiring, None, request.gpiochip, request.knob_edges)
    if request.pins or request.kind.pin_keys:
        find_chip(request.gpiochip)
    places = tuple(request.kind.places(request.wiring))
    if any("spidev" in place.path for place in places) and not find_spec("spidev"):
        raise DeviceError(NO_SPIDEV)
    return Needs(file.path, places, port)


def _check_script(path: str) -> None:
    try:
        with open(path, "rb") as script:
            compile(script.read(), path, "exec")
    except OSError as error:
        raise ConfigError(
            f"Cannot read the script {checks.echo(path)}: {error.strerror}. "
            "Give status, serve or a Python file."
        ) from None
    except (SyntaxError, ValueError) as error:
        raise ConfigError(f"{path} is not Python: {error}. Mend it first.") from None

"""A script's run in virtual time, for a test."""

import os
import threading
import warnings
from collections.abc import Iterable
from datetime import datetime

from .. import checks
from ..errors import ConfigError
from ..opening.request import request_for
from ..sim.virtual_clock import VirtualClock
from . import clocks, script, stand_ins, threads, watchdog
from .glass import Glass
from .patching import Patches
from .turns import Turns
from .wires import Wires


def run_virtually(
    glass: Glass,
    path: str | os.PathLike[str],
    args: Iterable[object],
    seconds: float,
    device: str,
    start: datetime | None,
) -> object:
    """Returns what the script gave to `sys.exit`. An exception that ends any of its threads is raised."""
    __tracebackhide__ = True
    if start is not None and not isinstance(start, datetime):
        raise ConfigError(f"start must be such as datetime(2025, 6, 1, 23, 59), not {checks.echo(start)}.")
    clock, stated = glass.timeline, request_for(device, {})
    wires = Wires(glass, stated)
    assert isinstance(clock, VirtualClock)
    turns = Turns(clock, checks.number("seconds", seconds, 0), wires)
    wires.poll = turns.poll
    errors: list[BaseException | None] = []
    with Patches() as patches:
        patches.set(glass, "stated", stated)
        stand_ins.install(wires, path, patches)
        watchdog.watch(turns, patches)
        clocks.install(turns, start, patches)
        threads.install(turns, patches)
        patches.set(clock, "runs_the_program", True)
        patches.set(clock, "pass_time", turns.pass_time)
        patches.set(threading, "excepthook", lambda failure: errors.append(failure.exc_value))
        for key in clock.waiting_keys:  # pressed before the run
            glass.press_button(key)
        try:
            status = script.run(path, args, glass, turns.end)
        except KeyboardInterrupt:
            status = None
            if not turns.interrupted:
                raise  # someone wants pytest itself to stop
    wires.show()
    wires.remark_on_size()
    for warning in wires.warnings():
        warnings.warn(warning, stacklevel=3)
    for error in errors:
        if error and not isinstance(error, SystemExit):
            raise error
    return None if turns.interrupted else status  # many scripts answer Ctrl-C with 1 or 130

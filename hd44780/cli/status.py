"""`hd44780 status [--line TEMPLATE]... [--once]`"""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import ExitStack

from ..display.display import Display, stage_of
from ..errors import DeviceError, ignoring
from ..opening import config
from ..opening.connecting import connect
from ..opening.request import VARIABLE, named, request_for
from ..runtime.scheduler import Helper
from ..service.figures import FIELDS
from ..service.settings import Page, ServiceSettings, checked
from ..service.status import Status
from ..service.template import Template
from . import reading

_BLIND_REPAIR_EVERY = 1.9  # just under two of the service's wake-ups


def add_line_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--line",
        action="append",
        metavar="TEMPLATE",
        help=f"one row, such as '{{cpu:3.0f}}%% {{cpu:bar}}'; the fields are {', '.join(FIELDS)}",
    )


def configure(parser: ArgumentParser) -> None:
    add_line_option(parser)
    parser.add_argument("--once", action="store_true", help="show one picture and end")


def run(arguments: Namespace) -> None:
    # A service that lacks its setting must not look healthy.
    unnamed = not arguments.once and not named(arguments.device) and not sys.stdout.isatty()
    run_service(arguments, checked(config.load()), once=arguments.once or unnamed)
    if unnamed:
        print(
            f"hd44780: No display is named, so this is all. Set {VARIABLE}, or device in the config file.",
            file=sys.stderr,
        )


def run_service(
    arguments: Namespace,
    settings: ServiceSettings,
    *,
    once: bool = False,
    beside: Callable[[Display, Status], Helper] | None = None,
) -> None:
    """`beside` starts a server, and returns the helper that keeps its time."""
    lines = [Template(reading.argument(line), settings.fields) for line in arguments.line or ()]
    request, status = (
        request_for(arguments.device, {}),
        Status(settings, [Page(lines)] if lines else settings.pages),
    )
    lcd = connect(arguments.device, **{"share": True} if request.kind.can_share else {})
    with ExitStack() as stack:
        stack.callback(_close, lcd, None if once else settings.goodbye, blank=not once)
        if "repair_every" not in request.display and not _notices_power_cuts(lcd):
            stage_of(lcd).options.repair_every = _BLIND_REPAIR_EVERY
        status.open(lcd, stack)
        if once:
            status.show_once()
        else:
            status.run(beside(lcd, status) if beside else stage_of(lcd).helper)


def _notices_power_cuts(lcd: Display) -> bool:
    with ignoring(OSError):
        return stage_of(lcd).updater.between_updates(lcd.transport.lost_power) is not None
    return False


def _close(lcd: Display, goodbye: list[str] | None, *, blank: bool) -> None:
    try:
        with ignoring(DeviceError), lcd.batch():
            if goodbye is not None:
                lcd.show(goodbye)
    finally:
        lcd.close(clear=blank and goodbye is None)

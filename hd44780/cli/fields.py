"""`hd44780 fields`"""

import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import ExitStack, closing

from .. import checks, widgets
from ..log import logger
from ..opening import config
from ..runtime.scheduler import ThreadScheduler
from ..service.figures import short_duration
from ..service.pace import Pace
from ..service.reports import FieldReport, reports_on
from ..service.settings_file import checked
from ..service.values import Values, check_host
from ..sharing.link import Link, NoOwnerError
from ..transport.base import Transport
from .access import link_to_owner

_PATIENCE = 5.0  # seconds, for the first readings
_WIDEST_COLUMN = 24  # a longer value pushes only its own row along


def run(arguments: Namespace) -> None:
    reports, why_not = None, "The program that shares the display is no service."
    try:
        with link_to_owner(arguments.device) as link:
            reports = asked(link)
    except NoOwnerError as error:
        why_not = checks.printable(error)
    if reports is None:
        print(f"hd44780: {why_not} So each field is read once, here.", file=sys.stderr)
        reports = _read_once()
    print(*table(reports), sep="\n")


def asked(link: Link) -> list[FieldReport] | None:
    """None if the display's owner is no service."""
    rows = link.ask({"do": "fields"})["fields"]
    return None if rows is None else [FieldReport(*row[: len(FieldReport._fields)]) for row in rows]


def table(reports: Iterable[FieldReport]) -> list[str]:
    rows = [["FIELD", "VALUE", "AGE", "LAST ERROR"]]
    for name, value, age, error, error_age in reports:
        since = "" if error_age is None else f"({_duration(error_age)} ago) "
        rows.append(list(map(checks.printable, [name, value, _duration(age), since + error])))
    widths = [min(_WIDEST_COLUMN, max(map(widgets.width, column))) for column in zip(*rows, strict=True)]
    return ["  ".join(map(_padded, row, widths)).rstrip() for row in rows]


def _padded(text: str, width: int) -> str:
    return text + " " * (width - widgets.width(text))


def _duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    return f"{seconds:.0f}s" if seconds < 120 else short_duration(seconds)


def _read_once() -> list[FieldReport]:
    settings = checked(config.load())._replace(reads_all=True)
    check_host(settings)
    with ExitStack() as stack:
        logger().disabled = True  # the table has the same complaints
        stack.callback(setattr, logger(), "disabled", False)
        pace = Pace(stack.enter_context(closing(ThreadScheduler(Transport()))))
        values = stack.enter_context(closing(Values(settings, pace)))
        values.await_first(_PATIENCE)
        return reports_on(values)

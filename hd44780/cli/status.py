"""`hd44780 status [--line TEMPLATE]... [--once]`"""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from .. import widgets
from ..opening.connecting import connect
from ..opening.request import VARIABLE, named, request_for
from . import reading
from .figures import FIELDS, Figures
from .template import Template

_PAGE_SECONDS = 5.0
_REPAIR_EVERY = 2.0  # GPIO wiring cannot tell that the display was away
# The rows for a display of at least so many columns.
_LAYOUTS = {
    40: (
        "{hostname}\t{ip}\t{time}",
        "CPU {cpu:3.0f}% {cpu:bar} Temp {temp:3.0f}°C",
        "Mem {mem:3.0f}% {mem:bar} Disk {disk:3.0f}% {disk:bar}",
        "Net ↓{rx:>4}/s ↑{tx:>4}/s\tUp {uptime}",
    ),
    20: (
        "{hostname}\t{time:%H:%M}",
        "{ip}\t{uptime}",
        "CPU{cpu:3.0f}%\t{temp:2.0f}°C\tMem{mem:3.0f}%",
        "Disk{disk:3.0f}%\t↓{rx:<4} ↑{tx:<4}",
    ),
    16: (
        "{hostname}\t{time:%H:%M}",
        "{ip}",
        "CPU {cpu:3.0f}%\t{temp}°C",
        "Mem {mem:3.0f}% {mem:bar}",
        "Disk{disk:3.0f}% {disk:bar}",
        "Net ↓{rx:<4} ↑{tx}",
        "Up\t{uptime}",
        "{time:%a %d}\t{time}",
    ),
    0: (
        *("{hostname}", "{ip}", "CPU\t{cpu}%", "Temp\t{temp}°", "Mem\t{mem}%", "Dsk\t{disk}%"),
        *("↓\t{rx}/s", "↑\t{tx}/s", "Up\t{uptime}", "{time}"),
    ),
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--line",
        action="append",
        metavar="TEMPLATE",
        help=f"one row, such as '{{cpu:3.0f}}%% {{cpu:bar}}'; the fields are {', '.join(FIELDS)}",
    )
    parser.add_argument("--once", action="store_true", help="show one picture and end")


def run(arguments: Namespace) -> None:
    request = request_for(arguments.device, {})
    own = [Template(reading.argument(line)) for line in arguments.line or ()]
    figures = Figures({name for template in own for name in template.names} if own else FIELDS)
    lcd = connect(arguments.device, repair_every=request.display.get("repair_every", _REPAIR_EVERY))
    once = arguments.once
    try:
        render = _renderer(own, figures, lcd.cols, lcd.rows)
        if not once and not named(arguments.device) and not sys.stdout.isatty():
            once = True  # a service that lacks its setting must not look healthy
            print(f"hd44780: No display is named, so this is all. Set {VARIABLE}.", file=sys.stderr)
        if once:
            lcd.show(render(0))
        else:
            lcd.run(render)
    finally:
        lcd.close(clear=not once)


def _renderer(own: list[Template], figures: Figures, cols: int, rows: int) -> Callable[[float], list[str]]:
    templates = own or [*map(Template, next(layout for least, layout in _LAYOUTS.items() if cols >= least))]
    pages = [templates[first : first + rows] for first in range(0, len(templates), rows)]
    within = _PAGE_SECONDS if len(pages) > 1 else None

    def render(t: float) -> list[str]:
        values, page = figures.at(t), widgets.pages(pages, t, seconds=_PAGE_SECONDS)
        return [
            template.render(values, cols, t % within if within else t, within=within) for template in page
        ]

    return render

"""`hd44780 print [--row N] [--bar PERCENT] [--for SECONDS] [--priority N] [--id NAME] [TEXT...]`"""

import atexit
import gc
import math
import re
import sys
from argparse import ArgumentParser, Namespace

from .. import checks, widgets
from ..display.display import Display, engine_of
from ..display.picture.messages import message, paged
from ..errors import ConfigError
from ..opening.request import request_for
from ..text.cells import LINE_BREAK, cells, split_lines
from . import reading
from .access import take_turn

_MOST_ROWS = 4
_LONGEST_LINE = 1 << 16  # characters kept of a line; far more than escapes and accents can use up
_LONGEST_PROSE = 1000
_SECONDS = 10.0
_NOT_SHARED = (
    "hd44780: Nobody shares this display, so any text stays, and --for, --priority and --id do nothing."
)


def configure(parser: ArgumentParser) -> None:
    def percent(text: str) -> float:
        return checks.number("--bar", float(text.strip().removesuffix("%")))

    parser.add_argument(
        "--row", type=int, metavar="N", help="start at row N, from 0, and leave the others alone"
    )
    parser.add_argument("--bar", type=percent, metavar="PERCENT", help="a bar in the last row")
    shared = parser.add_argument_group("on a shared display, where the text is a message")
    shared.add_argument(
        "--for",
        type=float,
        dest="seconds",
        help="default: 10; may be inf; 0 takes back --id, or all messages",
    )
    shared.add_argument("--priority", type=int, metavar="N", help="the highest shows (default: 0)")
    shared.add_argument("--id", metavar="NAME", help="replaces the message of that name")
    parser.add_argument("text", nargs="*", metavar="TEXT", help="one row each (default: standard input)")


def run(arguments: Namespace) -> None:
    atexit.register(gc.freeze)  # Python's last search for garbage would be a tenth of a cron job's whole cost
    request = request_for(arguments.device, {})
    first = checks.integer("--row", arguments.row or 0, 0, (request.size or (0, _MOST_ROWS))[1] - 1)
    takes_back = (
        arguments.seconds not in (None, math.inf) and checks.number("--for", arguments.seconds, 0) == 0
    )
    if takes_back and arguments.id is None and (arguments.text or arguments.bar is not None):
        raise ConfigError(
            "--for 0 takes a message back. Name it with --id, or give no text to take back all."
        )
    lines = [reading.argument(text) for text in arguments.text]
    if not lines and not takes_back and arguments.bar is None:
        lines = _first_lines(max(1, request.largest_size[1] - first))
    if len(lines) == 1:
        lines = split_lines(lines[0].removesuffix("\n"), _MOST_ROWS)
    with take_turn(arguments.device) as lcd:
        checks.integer("--row", first, 0, lcd.rows - 1)
        if engine_of(lcd).is_guest:
            if not takes_back:
                return _post(lcd, lines, arguments)
            if arguments.id is None:
                return engine_of(lcd).dismiss_guests()
            lcd.dismiss(arguments.id)
            return lcd.flush()  # `dismiss` says nothing of an owner that is away
        if (arguments.seconds, arguments.priority, arguments.id) != (None, None, None):
            print(_NOT_SHARED, file=sys.stderr)
        with lcd.batch():
            for row, line in _laid_out(lcd, lines, arguments).items() if lines or not takes_back else ():
                lcd.write_at(row, 0, line)


def _laid_out(lcd: Display, lines: list[str], arguments: Namespace) -> dict[int, str]:
    """The rows to write, each in full."""
    given = [*lines, *[""] * lcd.rows] if arguments.row is None else lines
    rows = dict(zip(range(arguments.row or 0, lcd.rows), given, strict=False))
    if arguments.bar is not None:
        label = rows.get(0, "").rstrip() + " " if lcd.rows == 1 and lines else ""  # the only row serves both
        label = widgets.fit(label, min(widgets.width(label), lcd.cols // 2))
        rows[lcd.rows - 1] = label + widgets.bar(arguments.bar / 100, lcd.cols - widgets.width(label))
    return {row: widgets.fit(line, lcd.cols) for row, line in rows.items()}


def _post(lcd: Display, lines: list[str], arguments: Namespace) -> None:
    if len(lines) == 1 and arguments.row is None and arguments.bar is None:
        pages = paged((lines[0][:_LONGEST_PROSE],), lcd.cols, lcd.rows)
    else:
        if len(lines) == 1 and arguments.row is None and lcd.rows > 2:  # above a bar
            lines = widgets.wrap(lines[0][:_LONGEST_PROSE], lcd.cols)
        rows = _laid_out(lcd, lines, arguments)
        pages = (
            tuple(tuple(cells(rows[row])) if row in rows else (None,) * lcd.cols for row in range(lcd.rows)),
        )
    seconds = _SECONDS if arguments.seconds is None else arguments.seconds
    options = {"priority": arguments.priority or 0, "id": arguments.id, "backlight": True}
    engine_of(lcd).post(message(pages, lcd.transport.clock(), seconds=seconds, **options))


def _first_lines(count: int) -> list[str]:
    """It waits for `count` lines. More may have come with them, for a shared display that is larger."""
    lines, after_return = [""], False
    for text in filter(None, reading.standard_input()):
        first, *rest = re.split(
            LINE_BREAK, text.removeprefix("\n" if after_return else ""), maxsplit=_MOST_ROWS
        )
        lines[-1:] = [(lines[-1] + first)[:_LONGEST_LINE], *rest]
        after_return = text.endswith("\r")
        if len(lines) > count:
            break
    if len(lines) > 1 and not lines[-1]:
        lines.pop()  # the last newline ends a line and begins none
    return lines[:_MOST_ROWS]

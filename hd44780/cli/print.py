"""`hd44780 print [--row N] [TEXT...]`"""

from __future__ import annotations

import re
import time
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from .. import checks, widgets
from ..opening.connecting import connect
from ..opening.request import request_for
from ..text.cells import LINE_BREAK, split_lines
from ..transport.claim import InUseError
from . import reading

if TYPE_CHECKING:
    from ..display.display import Display

_PATIENCE = 1.0  # seconds; two cron jobs, each with its row, start at the same instant
_LONGEST_LINE = 1 << 16  # characters kept of a line; far more than escapes and accents can use up


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--row", type=int, metavar="N", help="start at row N, from 0, and leave the others alone"
    )
    parser.add_argument("text", nargs="*", metavar="TEXT", help="one row each (default: standard input)")


def run(arguments: Namespace) -> None:
    _, rows = request_for(arguments.device, {}).largest_size
    first = checks.integer("--row", arguments.row or 0, 0, rows - 1)
    lines = [reading.argument(text) for text in arguments.text] or _first_lines(rows - first)
    if len(lines) == 1:
        lines = split_lines(lines[0].removesuffix("\n"), rows)
    if arguments.row is None:
        lines += [""] * rows
    with _take_turn(arguments.device) as lcd, lcd.batch():
        checks.integer("--row", first, 0, lcd.rows - 1)
        for row, line in zip(range(first, lcd.rows), lines, strict=False):
            lcd.write_at(row, 0, widgets.fit(line, lcd.cols))


def _take_turn(device: str | None) -> Display:
    give_up = time.monotonic() + _PATIENCE
    while True:
        try:
            # Without Clear nothing flickers, and each row's glyphs go to its own share of the slots.
            return connect(device, clear=False)
        except InUseError:
            if time.monotonic() > give_up:
                raise
            time.sleep(_PATIENCE / 20)


def _first_lines(count: int) -> list[str]:
    lines, after_return = [""], False
    for text in filter(None, reading.standard_input()):
        first, *rest = re.split(LINE_BREAK, text.removeprefix("\n" if after_return else ""), maxsplit=count)
        lines[-1:] = [(lines[-1] + first)[:_LONGEST_LINE], *rest]
        after_return = text.endswith("\r")
        if len(lines) > count:
            break
    if len(lines) > 1 and not lines[-1]:
        lines.pop()  # the last newline ends a line and begins none
    return lines[:count]

"""`hd44780 print [--row N] [TEXT...]`"""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace

from .. import checks, spec, widgets
from ..display.settings import DEFAULT_SIZE
from ..text.cells import LINE_BREAK, split_lines
from . import reading

_LONGEST_LINE = 1 << 16  # characters kept of a line; far more than escapes and accents can use up


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--row", type=int, metavar="N", help="start at row N, from 0, and leave the others alone"
    )
    parser.add_argument("text", nargs="*", metavar="TEXT", help="one row each (default: standard input)")


def run(arguments: Namespace) -> None:
    _, rows = spec.parse(arguments.device, {}).size or DEFAULT_SIZE
    first = checks.integer("--row", arguments.row or 0, 0, rows - 1)
    lines = [reading.argument(text) for text in arguments.text] or _first_lines(rows - first)
    if len(lines) == 1:
        lines = split_lines(lines[0].removesuffix("\n"))
    if arguments.row is None:
        lines += [""] * rows
    # Without Clear nothing flickers, and each row's glyphs go where a later --row will not touch them.
    with spec.connect(arguments.device, clear=False) as lcd, lcd.batch():
        for row, line in zip(range(first, lcd.rows), lines, strict=False):
            lcd.write_at(row, 0, widgets.fit(line, lcd.cols))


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

"""`hd44780 status [--line TEMPLATE]... [--once]`"""

import sys
from argparse import ArgumentParser, Namespace
from functools import partial

from ..opening import config
from ..opening.request import VARIABLE, named
from ..service.figures import FIELDS
from ..service.running import load_or_show_mistake, run_service
from ..service.settings import Page, ServiceSettings
from ..service.settings_file import checked
from ..service.template import Template
from . import reading


def add_line_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--line",
        action="append",
        metavar="TEMPLATE",
        help=f"one row, such as '{{cpu:3.0f}}%% {{cpu:bar}}'; the fields are {', '.join(FIELDS)}",
    )


def configure(parser: ArgumentParser) -> None:
    parser.set_defaults(loads_own_config=True)
    add_line_option(parser)
    parser.add_argument("--once", action="store_true", help="show one picture and end")


def run(arguments: Namespace) -> None:
    followed = load_or_show_mistake(None, partial(settings_for, arguments), arguments.device)
    # A service that lacks its setting must not look healthy.
    unnamed = not arguments.once and not named(arguments.device) and not sys.stdout.isatty()
    run_service(arguments.device, followed, once=arguments.once or unnamed)
    if unnamed:
        print(
            f"hd44780: No display is named, so this is all. Set {VARIABLE}, or device in the config file.",
            file=sys.stderr,
        )


def settings_for(arguments: Namespace, file: config.ConfigFile) -> ServiceSettings:
    settings = checked(file)
    lines = [Template(reading.argument(line), settings.fields) for line in arguments.line or ()]
    return settings._replace(pages=[Page(lines)]) if lines else settings

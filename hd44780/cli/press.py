"""`hd44780 press KEY...`"""

from argparse import ArgumentParser, Namespace

from .. import checks
from ..errors import ConfigError
from ..opening.request import LONGEST_KEY_NAME, is_key_name
from .access import link_to_owner


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "keys",
        nargs="+",
        metavar="KEY",
        help="up, down, left, right, select, back, next, previous, or a name of your own",
    )


def run(arguments: Namespace) -> None:
    for key in arguments.keys:
        if not is_key_name(key):
            raise ConfigError(
                f"{checks.echo(key)} is no key. "
                f"Give a name such as down, of up to {LONGEST_KEY_NAME} letters."
            )
    with link_to_owner(arguments.device) as link:
        for key in arguments.keys:
            link.ask({"do": "press", "key": key})

"""`hd44780 press KEY...`"""

import sys
from argparse import ArgumentParser, Namespace
from difflib import get_close_matches

from .. import checks
from ..display.keys import BUTTONS
from ..errors import ConfigError
from ..opening.request import LONGEST_KEY_NAME, is_key_name
from .access import link_to_owner

_USUAL = (*BUTTONS, "next", "previous")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("keys", nargs="+", metavar="KEY", help=f"{', '.join(_USUAL)}, or a name of your own")


def run(arguments: Namespace) -> None:
    for key in arguments.keys:
        if not is_key_name(key):
            raise ConfigError(
                f"{checks.echo(key)} is no key. "
                f"Give a name such as down, of up to {LONGEST_KEY_NAME} letters."
            )
    with link_to_owner(arguments.device) as link:
        for key in arguments.keys:
            is_known = key in _USUAL or key in link.greeting.get("wired", ())
            if not is_known and get_close_matches(key.lower(), [*_USUAL, "enter", "esc"], cutoff=0.7):
                print(f"hd44780: {key} is none of the usual keys: {', '.join(_USUAL)}.", file=sys.stderr)
            link.ask({"do": "press", "key": key})

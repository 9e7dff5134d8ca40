"""`hd44780 setup`"""

import sys
from argparse import ArgumentParser, Namespace

from ...errors import ConfigError
from . import config_file, steps


def configure(parser: ArgumentParser) -> None:
    parser.set_defaults(loads_own_config=True)


def run(arguments: Namespace) -> int:
    if sys.platform == "win32":
        raise ConfigError(
            "setup needs Linux, so run it on the computer that has the display. "
            "Here, 'hd44780 demo' and 'hd44780 simulate' draw one in the terminal."
        )
    if not (sys.stdin and sys.stdin.isatty()):
        raise ConfigError(
            "setup asks what the display shows, so it needs a terminal: over SSH, use 'ssh -t'. Or run "
            "'hd44780 doctor', and put device = \"SPEC\" in the config file yourself. Nothing was changed."
        )
    return steps.lead(config_file.target(), arguments.device)

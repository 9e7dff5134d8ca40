"""`hd44780 light on|off|LEVEL|R,G,B`"""

import sys
from argparse import ArgumentParser, Namespace

from .. import checks
from ..display.display import engine_of
from ..display.picture import Backlight, check_backlight
from ..errors import ConfigError
from ..opening.spec import literal
from .access import take_turn


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("light", metavar="on|off|LEVEL|R,G,B", help="levels run from 0 to 1")


def run(arguments: Namespace) -> None:
    light = _parsed(arguments.light)
    with take_turn(arguments.device, backlight=light) as lcd:
        if engine_of(lcd).options.profile.is_oled:
            print("hd44780: This display is an OLED, so it has no light to set.", file=sys.stderr)
        else:
            engine_of(lcd).override_light(light)


def _parsed(text: str) -> Backlight:
    levels = tuple(map(literal, text.split(",", 3)))
    try:
        return check_backlight(levels[0] if len(levels) == 1 else levels)
    except ConfigError:
        raise ConfigError(
            f"{checks.echo(text)} is no light. Give on, off, a level from 0 to 1, or a colour: 1,0.5,0."
        ) from None

"""`hd44780 serve [--listen HOST:PORT] [--line TEMPLATE]...`"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ..display.display import Display, stage_of
from ..opening import config
from ..runtime.scheduler import Helper
from ..service.lcdproc.server import Server, listen
from ..service.settings import address, checked
from ..service.status import Status
from ..transport.base import Transport
from .status import add_line_option, run_service


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--listen", metavar="HOST:PORT", help="default: 127.0.0.1:13666; there is no password"
    )
    add_line_option(parser)


def run(arguments: Namespace) -> None:
    def start_server(lcd: Display, status: Status) -> Helper:
        stage = stage_of(lcd)
        helper = stage.helper
        if not helper.real_time:  # clients live in real time, even if the display does not
            helper = Helper(Transport(), lambda: None)
            stage.closers.append(lambda: helper.close(wait=True))
        Server(stage, helper, listener, status.turn_seconds, status.set_visible)
        return helper

    settings = checked(config.load())
    with listen(*settings.listen if arguments.listen is None else address(arguments.listen)) as listener:
        run_service(arguments, settings, beside=start_server)

"""`hd44780 serve [--listen HOST:PORT] [--line TEMPLATE]...`"""

from argparse import ArgumentParser, Namespace

from ..opening.config import ConfigFile
from ..service.running import load_or_show_mistake, run_service
from ..service.settings import ServiceSettings
from ..service.settings_file import address
from .status import add_line_option, settings_for


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--listen", metavar="HOST:PORT", help="default: 127.0.0.1:13666; there is no password"
    )
    parser.set_defaults(loads_own_config=True)
    add_line_option(parser)


def run(arguments: Namespace) -> None:
    def read(file: ConfigFile) -> ServiceSettings:
        settings = settings_for(arguments, file)
        return settings if arguments.listen is None else settings._replace(listen=address(arguments.listen))

    run_service(arguments.device, load_or_show_mistake(None, read, arguments.device), serve=True)

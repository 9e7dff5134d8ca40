"""The command line: `hd44780 [-d SPEC] COMMAND`."""

import argparse
import io
import os
import re
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any, NoReturn

from .. import __version__, checks
from ..errors import ConfigError, LCDError
from ..opening import config

# Each is a module with run(arguments), and configure(parser) if it has options.
_COMMANDS = {
    "setup": "find the display by asking what it shows, and write the config file",
    "demo": "show what the display can do, for a few seconds",
    "print": "show text, one argument a row, or standard input",
    "tail": "follow standard input like a terminal",
    "status": "show this computer's state until stopped",
    "serve": "status, and a server for LCDproc's clients",
    "light": "set the backlight, and leave the text",
    "autostart": "start status, serve or a script at boot",
    "watch": "show what a shared display shows, with the keyboard as its keys",
    "press": "press keys on a shared display",
    "fields": "list the service's fields, each with its value, age and last error",
    "simulate": "run a script on a display in the terminal",
    "doctor": "check the host and find displays; with -d, test one",
    "charmap": "find out which character ROM a display has",
    "bench": "time a redraw and a tick against the wire's limit",
}
_TEXT_WITH_A_DASH = r"-[^-A-Za-z]|--[^A-Za-z]"  # "-5 °C" and "----" are no options
_LONGEST_COMPLAINT = 200  # argparse repeats a wrong argument in full
_GRACE = 1.0  # seconds from a second signal to the end of the process
_DEVICE_HELP = "the display, such as pcf8574,size=20x4 (default: $HD44780_DEVICE, the config file, terminal)"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ConfigError(f"{checks.clipped(message, _LONGEST_COMPLAINT)}. See '{self.prog} --help'.")


def main(argv: Sequence[str] | None = None) -> int:
    """0 when done or stopped, 1 for a device fault, 2 for a wrong call."""
    argv = sys.argv[1:] if argv is None else argv
    sys.stdout = sys.stdout or io.StringIO()  # it may have been closed by the shell
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    stopper = _Stopper()
    handlers = {number: signal.signal(number, stopper) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        arguments = _parser(argv).parse_args(argv)
        with _config_file(arguments.config, must_load="loads_own_config" not in arguments):
            status: int = arguments.run(arguments) or 0
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains at exit
        return 0
    except (LCDError, OSError) as error:
        sys.stderr.write(f"hd44780: {checks.printable(error)}\n")  # `print` is a module here
        return 2 if isinstance(error, ConfigError) else 1
    finally:
        stopper.deadline.cancel()
        for number, handler in handlers.items():
            signal.signal(number, handler)


class _Stopper:
    """The first signal ends the command, which closes its display. A second says that this is stuck.

    Even then the closing gets a moment, since sudo and timeout can deliver one signal twice.
    """

    def __init__(self) -> None:
        self._signals = 0
        self.deadline = threading.Timer(_GRACE, os._exit, [1])
        self.deadline.daemon = True

    def __call__(self, number: int, frame: object) -> None:
        self._signals += 1
        if self._signals == 1:
            raise KeyboardInterrupt
        if self._signals == 2:
            self.deadline.start()


@contextmanager
def _config_file(path: str | None, *, must_load: bool) -> Iterator[None]:
    """By the variable, so that a field's command which calls this program finds the same display."""
    before = os.environ.get(config.VARIABLE, "")
    if path is None:
        yield
        return
    os.environ[config.VARIABLE] = os.path.abspath(path)
    try:
        if must_load:
            config.load()  # a wrong name is an error, even where -d leaves nothing to look up
        yield
    finally:
        os.environ[config.VARIABLE] = before


def _parser(argv: Sequence[str]) -> argparse.ArgumentParser:
    wants_help = bool({"-h", "--help"} & set(argv))
    width = None if wants_help else 80  # to find the terminal's, argparse loads shutil and three compressors
    options: dict[str, Any] = {
        "allow_abbrev": False,
        "formatter_class": partial(argparse.HelpFormatter, width=width),
    }
    parser = _Parser(prog="hd44780", description="Drive an HD44780 character display.", **options)
    _add_common_options(parser, None)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    commands.choices = dict.fromkeys(_COMMANDS, parser)  # for the complaint, since most get no parser
    for name in (name for name in _COMMANDS if wants_help or name in argv):
        command = commands.add_parser(name, help=_COMMANDS[name], description=_COMMANDS[name], **options)
        _add_common_options(command, argparse.SUPPRESS)
        if name in argv:  # only the command that is called is imported
            module = import_module(f"{__name__}.{name}")
            if hasattr(module, "configure"):
                module.configure(command)
            command.set_defaults(run=module.run)
        command._negative_number_matcher = re.compile(_TEXT_WITH_A_DASH)  # noqa: SLF001  # argparse has no option
    return parser


def _add_common_options(parser: argparse.ArgumentParser, default: str | None) -> None:
    places = " or ".join(config.PLACES)
    parser.add_argument("-d", "--device", metavar="SPEC", default=default, help=_DEVICE_HELP)
    parser.add_argument(
        "--config", metavar="FILE", default=default, help=f"default: ${config.VARIABLE}, {places}"
    )
    parser.add_argument("--version", action="version", version=f"hd44780 {__version__}")

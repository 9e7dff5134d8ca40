"""`hd44780 simulate`"""

import os
import sys
import traceback
from argparse import REMAINDER, ArgumentParser, Namespace
from importlib.util import find_spec

from ..errors import ConfigError
from ..opening.request import request_for
from ..testing.live import LiveGlass, run_live

_PACKAGE = os.path.dirname(os.path.dirname(__file__))
_OWN_FOLDERS = tuple(os.path.join(_PACKAGE, name, "") for name in ("cli", "testing"))


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--save", metavar="FILE", help="write the last picture as a .png, or the run as a .gif"
    )
    parser.add_argument("script", metavar="SCRIPT", help="a Python file")
    parser.add_argument(
        "args", metavar="ARG", nargs=REMAINDER, help="the script's arguments"
    ).required = False


def run(arguments: Namespace) -> int:
    _check(arguments.script, arguments.save)
    device = request_for(arguments.device, {})
    glass = LiveGlass()
    if arguments.device:  # as on a Pi, a script's own spec wins over the variable and the config file
        glass.stated = device
    try:
        status = run_live(glass, device, arguments.script, arguments.args)
    except KeyboardInterrupt:
        status = 0
    except BrokenPipeError:
        raise
    except Exception as error:
        status = _report(error)
    if arguments.save:
        glass.save(arguments.save)
    if status is None or isinstance(status, int):
        return status or 0
    sys.stderr.write(f"{status}\n")
    return 1


def _check(script: str, save: str | None) -> None:
    """Before the run, which may be long."""
    if not os.path.isfile(script):
        raise ConfigError(f"There is no script {script!r}. Give a Python file's path.")
    if save is None:
        return
    if not save.lower().endswith((".png", ".gif")):
        raise ConfigError(f"Cannot save {save!r}. End the name with .png for a picture or .gif for a run.")
    if not os.path.isdir(os.path.dirname(save) or "."):
        raise ConfigError(f"Cannot save {save!r}, since its folder does not exist. Create it first.")
    if not find_spec("PIL"):
        raise ConfigError("--save needs Pillow. Run 'pip install Pillow'.")


def _report(error: Exception) -> str:
    """The traceback as Python would print it, without the runner's frames."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(_OWN_FOLDERS)]
    return "".join(report.format()).rstrip("\n")

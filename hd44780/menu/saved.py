"""The file of a menu's values. A power cut at any moment leaves the old values or the new."""

import json
import os
import threading
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

from .. import checks
from ..errors import ConfigError, let_signals_through
from ..log import logger
from ..storage import replace_file

FORMAT = 1
_LARGEST = 1 << 24  # bytes
_lock = threading.RLock()  # one for all, since two menus may name the same file


class SavedValues:
    def __init__(self, file: Any) -> None:
        if not isinstance(file, str | os.PathLike) or not os.fspath(file) or "\0" in str(file):
            raise ConfigError(f"file must be a path, such as 'settings.json', not {checks.echo(file)}.")
        self.path = Path(os.path.realpath(os.path.expanduser(file)))  # a symbolic link stays one
        if os.path.exists(self.path) and not self.path.is_file():  # Path.exists raises in a closed folder
            raise ConfigError(f"{self.path} is no plain file. Name one, such as 'settings.json'.")
        self._unsaved: dict[str, Any] = {}
        self.values: dict[str, Any] = {}
        try:
            self.values = self._read()
        except OSError as error:
            let_signals_through(error)
            logger().warning("The settings in %s were not loaded: %s", self.path, error)

    def save(self, name: str, value: Callable[[], object]) -> None:
        """`value` is asked under the lock, so that of two threads the later one's is kept."""
        with _lock:
            self.values[name] = self._unsaved[name] = value()
            try:
                # Read again, since another menu may keep its names there. If it was damaged, ours return.
                self._write(self.values | self._read() | self._unsaved)
                self._unsaved.clear()
            except OSError as error:
                let_signals_through(error)
                logger().warning("%s was not saved in %s: %s", name, self.path, error)

    def _read(self) -> dict[str, Any]:
        """Raises `OSError` for a file that must not be overwritten."""
        try:
            with self.path.open("rb") as file:
                content = json.loads(file.read(_LARGEST))
            if content["format"] > FORMAT:
                raise OSError("its format is a newer release's. Upgrade hd44780, or name another file.")
            return {**content["values"]}
        except FileNotFoundError:
            return {}
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            names = (f"{self.path}.damaged{number or ''}" for number in count())
            aside = self.path.rename(next(name for name in names if not os.path.lexists(name)))
            reason = f"it has no {error}" if isinstance(error, KeyError) else error
            logger().warning("%s was damaged, and is now %s: %s", self.path, aside, reason)
            return {}

    def _write(self, values: dict[str, Any]) -> None:
        replace_file(self.path, json.dumps({"format": FORMAT, "values": values}, indent=2) + "\n", 0o600)

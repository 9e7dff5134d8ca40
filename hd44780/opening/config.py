"""Finding and parsing the config file. The service checks its keys; `connect` looks only at `device`."""

import os
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from .. import checks, decoding
from ..errors import ConfigError, let_signals_through

VARIABLE = "HD44780_CONFIG"
PLACES = ("~/.config/hd44780.toml", "/etc/hd44780.toml")

_LARGEST = 1 << 18  # bytes


class ConfigFile(NamedTuple):
    path: str = ""
    keys: Mapping[str, Any] = MappingProxyType({})
    others_may_write: bool = False

    def error(self, key: str, problem: object) -> ConfigError:
        return ConfigError(f"In {self.path}, {checks.clipped(key)}: {problem}")

    @property
    def device(self) -> str:
        device = self.keys.get("device", "")
        if not isinstance(device, str):
            raise self.error("device", 'It must be a spec in quotes, such as "pcf8574,size=20x4".')
        return device.strip()


def load(path: str | None = None) -> ConfigFile:
    path = path or os.environ.get(VARIABLE)
    path = path or next(filter(os.path.exists, map(os.path.expanduser, PLACES)), None)
    if not path:
        return ConfigFile()
    import tomllib

    try:
        with open(path, "rb") as file:
            data, status = file.read(_LARGEST + 1), os.fstat(file.fileno())
    except OSError as error:
        let_signals_through(error)
        raise ConfigError(
            f"Cannot read the config file {checks.echo(path)}: {error.strerror}. "
            f"Check its name in --config or ${VARIABLE}, and its permissions."
        ) from None
    if len(data) > _LARGEST:
        raise ConfigError(
            f"{path} is over {_LARGEST // 1024} KiB, so it is hardly a config file. Check the name."
        )
    try:
        keys = tomllib.loads(decoding.file_text(data))
    except (ValueError, RecursionError) as error:
        raise ConfigError(
            f"{path} is not valid TOML: {checks.clipped(str(error), 160)}. "
            "Check the quotes and commas there; a backslash needs 'single quotes'."
        ) from None
    # The service runs no commands from a file that another user owns or may write.
    foreign = os.name == "posix" and (status.st_mode & 0o022 or status.st_uid not in (0, os.geteuid()))
    return ConfigFile(path, keys, bool(foreign))

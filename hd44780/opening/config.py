"""Finding and parsing the config file. The service checks its keys; `connect` looks only at `device`."""

import os
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from .. import checks, decoding
from ..errors import ConfigError, ignoring, let_signals_through

VARIABLE = "HD44780_CONFIG"
PLACES = ("~/.config/hd44780.toml", "/etc/hd44780.toml")

_LARGEST = 1 << 18  # bytes


class ConfigFile(NamedTuple):
    path: str = ""
    keys: Mapping[str, Any] = MappingProxyType({})
    status: os.stat_result | None = None  # of the very file that was read

    def error(self, key: str, problem: object) -> ConfigError:
        return ConfigError(f"In {self.path}, {checks.clipped(key)}: {problem}")

    def beside(self, path: str) -> str:
        """A relative path in the file starts at its folder."""
        return os.path.join(os.path.dirname(os.path.abspath(self.path)), os.path.expanduser(path))

    @property
    def device(self) -> str:
        device = self.keys.get("device", "")
        if not isinstance(device, str):
            raise self.error("device", 'It must be a spec in quotes, such as "pcf8574,size=20x4".')
        return device.strip()


def find(path: str | None = None) -> str:
    """The file in force, or nothing."""
    usual = filter(os.path.exists, map(os.path.expanduser, PLACES))
    return path or os.environ.get(VARIABLE) or next(usual, "")


def load(path: str | None = None) -> ConfigFile:
    if not (path := find(path)):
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
    text = decoding.file_text(data)
    try:
        keys = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ConfigError(
            f"{path} is not valid TOML: {checks.clipped(str(error), 160)}. {_advice(text, str(error))}"
        ) from None
    return ConfigFile(path, keys, status)


def device_despite_mistakes(path: str) -> str:
    """From its own line, since the rest of the file may not be TOML."""
    import re
    import tomllib

    with ignoring(OSError, ValueError), open(path, "rb") as file:
        if line := re.search(r"(?m)^[ \t]*[\"']?device\b.*", decoding.file_text(file.read(_LARGEST))):
            return ConfigFile(path, tomllib.loads(line[0])).device
    return ""


def _advice(text: str, error: str) -> str:
    """Text from a web page or a word processor has characters that look right, and are not."""
    import re
    import unicodedata

    place = re.search(r"line (\d+), column (\d+)", error)
    line = text.split("\n")[int(place[1]) - 1] if place else text
    at_error = line[int(place[2]) - 1 :][:1] if place else ""
    if at_error and not at_error.isascii() and unicodedata.category(at_error) in ("Zs", "Cf"):
        return f"There is a {unicodedata.name(at_error).lower()} there. Delete it, or type a plain space."
    # Inside a pair of straight quotes, a curly one is only text.
    unquoted = line if line.count('"') % 2 else re.sub(r"\".*?\"|'.*?'", "", line)
    if quote := re.search("[“”„‘’‚«»]", unquoted):
        return f"It has the curly quote {quote[0]}. Type straight quotes around text: \" or '."
    return "Check the quotes and commas there; a backslash needs 'single quotes'."

"""The config file as the service reads it. Every mistake names the file, the key and the fix."""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from .. import checks
from ..errors import ConfigError, ignoring
from ..opening.config import ConfigFile
from .fields import KINDS, Source
from .figures import FIELDS, Field
from .template import Template
from .trust import check_trusted

_KEYS = ("device", "listen", "night", "goodbye", "page", "fields", "lcdproc")
_MOST = 100  # pages, lines of a page, and fields
_MISPLACED = "{} belongs at the top of the file. Move it above the first line in brackets."
_DEFAULT_HOST, _DEFAULT_PORT = "127.0.0.1", 13666


class Page(NamedTuple):
    lines: list[Template]
    seconds: float = 5.0


class ServiceSettings(NamedTuple):
    listen: tuple[str, int]
    night: tuple[int, int] | None  # its start since midnight and its length, in minutes
    goodbye: list[str] | None
    pages: list[Page]
    sources: dict[str, Source]
    fields: dict[str, Field]  # all that a template may name
    heartbeat: bool  # of LCDproc's screens
    charset: str | None  # of LCDproc's clients


def checked(config: ConfigFile) -> ServiceSettings:
    @contextmanager
    def at(key: str) -> Iterator[Any]:
        try:
            yield config.keys.get(key)
        except ConfigError as error:
            raise config.error(key, error) from None

    for key in config.keys:
        with at(key):
            _known("key", key, _KEYS)
    with at("listen") as given:
        listen = address("" if given is None else given)
    with at("night") as given:
        night = None if given is None else _night(given)
    with at("goodbye") as given:
        goodbye = None if given is None else _lines(given)
    with at("fields") as given:
        tables = _table("[fields]", {} if given is None else given)
    sources = {}
    for name, table in tables.items():
        with at(f"fields.{name}"):
            sources[name] = _source(name, table, config)
    fields = FIELDS | {
        name: Field(None, ".0f" * (source.kind == "disk"), True) for name, source in sources.items()
    }
    with at("page") as given:
        if not isinstance(given := [] if given is None else given, list) or len(given) > _MOST:
            raise ConfigError(f"Begin each page with [[page]], in double brackets, up to {_MOST} times.")
    pages = []
    for number, table in enumerate(given, 1):
        with at(f"page {number}"):
            pages.append(_page(table, fields))
    with at("lcdproc") as given:
        lcdproc = _table("[lcdproc]", {} if given is None else given, ("heartbeat", "charset"))
        heartbeat = checks.flag("heartbeat", lcdproc.get("heartbeat", True))
        charset = _charset(lcdproc["charset"]) if "charset" in lcdproc else None
    return ServiceSettings(listen, night, goodbye, pages, sources, fields, heartbeat, charset)


def address(text: object) -> tuple[str, int]:
    """`HOST:PORT`, or either alone. A missing host is the loopback address."""
    pattern = r"(?:(?P<port>[0-9]{1,5})|(?P<host>\[[\w:.%]+\]|[\w.-]{0,253})(?::(?P<after>[0-9]{1,5}))?)"
    found = re.fullmatch(pattern, str(text).strip())
    port = int(found["port"] or found["after"] or _DEFAULT_PORT) if found else -1
    if (
        not found
        or (found["host"] or "").isdecimal()
        or type(text) not in (str, int)
        or not 0 <= port <= 65535
    ):
        raise ConfigError(
            f'{checks.echo(text)} is no address to listen on. Give HOST:PORT, as in "127.0.0.1:13666".'
        )
    return (found["host"] or _DEFAULT_HOST).strip("[]"), port


def _known(noun: str, key: str, keys: Collection[str]) -> None:
    if (meant := checks.choice(noun, key, keys)) != key:
        raise ConfigError(f"Write {meant} in small letters.")


def _table(example: str, given: object, keys: Collection[str] | None = None) -> dict[str, Any]:
    if not isinstance(given, dict) or len(given) > _MOST:
        raise ConfigError(f"It must be a table of up to {_MOST} keys, such as {example}.")
    for key in given if keys else ():
        if key in _KEYS:
            raise ConfigError(_MISPLACED.format(key))
        _known("key", key, keys or ())
    return given


def _night(given: object) -> tuple[int, int]:
    time = r"\s*([01]?[0-9]|2[0-3]|24(?=:00)):([0-5][0-9])\s*"
    if not isinstance(given, str) or not (found := re.fullmatch(f"{time}[-–]{time}", given)):
        raise ConfigError(f'{checks.echo(given)} is no span of time. Write it as "23:00-07:00".')
    hour, minute, end_hour, end_minute = map(int, found.groups())
    start, end = hour * 60 + minute, end_hour * 60 + end_minute
    return start, end - start if end >= start else end + 1440 - start


def _charset(given: Any) -> str:
    if str(given).lower() == "rom":
        return "rom"
    with ignoring(LookupError, ValueError, TypeError):
        if bytes(range(0x20, 0x7F)).decode() in bytes(range(0x80)).decode(given, "replace"):
            return str(given)
    raise ConfigError(
        f'{checks.echo(given)} is no charset. Give "rom", or one with ASCII in it, as "cp1251".'
    )


def _lines(given: object) -> list[str]:
    lines = given.splitlines() if isinstance(given, str) else given
    if not isinstance(lines, list) or len(lines) > _MOST or not all(isinstance(line, str) for line in lines):
        raise ConfigError(
            f'Give up to {_MOST} lines in quotes, as in ["one", "two"], not {checks.echo(given)}.'
        )
    return lines


def _page(given: object, fields: dict[str, Field]) -> Page:
    table = _table('lines = ["{hostname}"]', given, ("lines", "seconds"))
    if "lines" not in table:
        raise ConfigError('It has no lines. Add lines = ["{hostname}"], say.')
    lines = [Template(line, fields) for line in _lines(table["lines"]) or [""]]
    return Page(lines, checks.number("seconds", table.get("seconds", 5.0), 0.1, 86400))


def _source(name: str, given: object, config: ConfigFile) -> Source:
    if not re.fullmatch(r"[^\W\d][\w-]{0,63}", name):
        raise ConfigError("A field's name is letters, digits, _ and -, and starts with a letter. Rename it.")
    if name in _KEYS and not isinstance(given, dict):
        raise ConfigError(_MISPLACED.format(name))
    table = _table('{ command = "date" }', given, (*KINDS, "every", "scale"))
    kinds = [kind for kind in KINDS if kind in table]
    if (
        len(kinds) != 1
        or not isinstance(target := table[kinds[0]], str)
        or not target.strip()
        or "\0" in target
    ):
        raise ConfigError(f"Give it exactly one of {', '.join(KINDS)}, as text in quotes.")
    every = checks.number("every", table.get("every", 5.0), 0.1, 10 * 86400)
    checks.number("scale", table.get("scale", 1))
    source = Source(kinds[0], target, every, table.get("scale"))
    if source.runs_a_command:
        check_trusted(config)
        return source
    folder = os.path.dirname(os.path.abspath(config.path))
    return source._replace(target=os.path.join(folder, os.path.expanduser(target)))

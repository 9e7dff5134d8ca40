"""The config file as the service reads it. Every mistake names the file, the key and the fix."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeVar

from .. import checks
from ..display.picture import check_backlight
from ..errors import ConfigError, NotSupportedError, ignoring
from ..opening.config import ConfigFile
from ..runtime.coroutines import check_plain
from .expressions import Expression
from .figures import FIELDS, Field
from .mqtt import settings as mqtt
from .readings import Source
from .settings import MenuItem, Page, ServiceSettings
from .template import Template
from .trust import check_trusted

Read = TypeVar("Read")

_SINGLE_KEYS = ("device", "listen", "night", "dark_when", "goodbye", "scroll_speed")
_KEYS = (*_SINGLE_KEYS, "poweroff", "page", "alert", "menu", "keys", "fields", "lcdproc", "mqtt")
# The kinds of field, and the keys that go with each.
_KINDS = {
    "command": ("every", "scale", "json"),
    "file": ("every", "scale", "json"),
    "follow": ("every", "scale", "json", "expires"),  # format 1 allows `every`, to no effect
    "disk": ("every", "scale", "mounted"),
    "mqtt": ("scale", "json", "expires"),
    "value": (),
}
_MOST = 100  # pages, alerts, lines, entries of a menu, keys and fields
_DEEPEST_MENU = 8
_LONGEST_PERIOD = 10 * 86400
_MISPLACED = "{} belongs at the top of the file. Move it above the first line in brackets."
_DEFAULT_HOST, _DEFAULT_PORT = "127.0.0.1", 13666


def checked(config: ConfigFile, functions: Mapping[str, Callable[[], object]] = {}) -> ServiceSettings:
    """A function replaces the field of its name."""
    for name, function in functions.items():
        with _at(f"fields[{checks.echo(name)}]"):
            _check_name(name)
            check_plain("It", checks.function("It", function, "lambda: 42"))
    with _at(f"In {config.path}", ", "):
        return _settings(config, functions)


def _settings(config: ConfigFile, functions: Mapping[str, Callable[[], object]]) -> ServiceSettings:
    top = config.keys
    for key in top:
        with _at(checks.clipped(key)):
            _known("key", key, _KEYS)
    sources, fields = _fields(config, functions)
    lcdproc = _read(top, "lcdproc", partial(_table, "[lcdproc]", keys=("heartbeat", "charset"))) or {}
    with _at("lcdproc"):
        heartbeat = checks.flag("heartbeat", lcdproc.get("heartbeat", True))
        charset = _charset(lcdproc["charset"]) if "charset" in lcdproc else None
    keys = _read(top, "keys", partial(_table, "[keys]")) or {}
    for key in keys:
        with _at(f"keys.{checks.clipped(key)}"):
            if key in _SINGLE_KEYS:
                raise ConfigError(_MISPLACED.format(key))
            _command(config, keys[key])
    _read(top, "poweroff", _lines)  # it is shown by another program, once the service has ended
    return ServiceSettings(
        listen=_read(top, "listen", address) or address(""),
        night=_read(top, "night", _night),
        dark_when=_read(top, "dark_when", partial(Expression, fields=fields)),
        goodbye=_read(top, "goodbye", _lines),
        scroll_speed=_read(top, "scroll_speed", partial(checks.number, "It", low=0.1, high=50)) or 3,
        pages=_each(top, "page", partial(_page, fields)),
        alerts=_each(top, "alert", partial(_alert, fields)),
        menu=_each(top, "menu", partial(_menu_item, config, fields, 1)),
        keys=keys,
        sources=sources,
        fields=fields,
        heartbeat=heartbeat,
        charset=charset,
        mqtt=_read(top, "mqtt", partial(_mqtt, config)),
    )


@contextmanager
def _at(place: str, separator: str = ": ") -> Iterator[None]:
    try:
        yield
    except ConfigError as error:
        raise ConfigError(f"{place}{separator}{error}") from None


def _read(table: Mapping[str, Any], key: str, read: Callable[[Any], Read]) -> Read | None:
    with _at(key):
        return read(table[key]) if key in table else None


def _each(table: Mapping[str, Any], key: str, read: Callable[[Any], Read]) -> list[Read]:
    if not isinstance(given := table.get(key, []), list) or len(given) > _MOST:
        example = '[{ label = "One" }]' if key == "items" else f"[[{key}]], in double brackets"
        raise ConfigError(f"{key}: Write it as {example}, up to {_MOST} times.")
    results = []
    for number, each in enumerate(given, 1):
        with _at(f"{key} {number}"):
            results.append(read(each))
    return results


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
        if key in _KEYS and key not in (keys or ()):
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


def _mqtt(config: ConfigFile, given: object) -> mqtt.MqttSettings:
    check_trusted(config, "It says where to log in")
    return mqtt.checked_mqtt(_table("[mqtt]", given, mqtt.KEYS), config)


def _lines(given: object) -> list[str]:
    lines = given.splitlines() if isinstance(given, str) else given
    if not isinstance(lines, list) or len(lines) > _MOST or not all(isinstance(line, str) for line in lines):
        raise ConfigError(
            f'Give up to {_MOST} lines in quotes, as in ["one", "two"], not {checks.echo(given)}.'
        )
    return lines


def _text(given: object) -> str:
    if not isinstance(given, str) or not given.strip() or "\0" in given:
        raise ConfigError(f"Give it as text in quotes, not {checks.echo(given)}.")
    return given


def _command(config: ConfigFile, given: object) -> str:
    check_trusted(config)
    return _text(given)


def _page(fields: dict[str, Field], given: object, more: Collection[str] = ("seconds",)) -> Page:
    table = _table('lines = ["{hostname}"]', given, ("lines", "big", "when", *more))
    if "lines" not in table and "big" not in table:
        raise ConfigError('It has no lines. Add lines = ["{hostname}"], say.')
    return Page(
        [Template(line, fields) for line in _lines(table.get("lines", []))],
        checks.number("seconds", table.get("seconds", 5.0), 0.1, 86400),
        _read(table, "big", lambda big: Template(_text(big), fields, is_a_row=False)),
        _read(table, "when", partial(Expression, fields=fields)),
    )


def _alert(fields: dict[str, Field], given: Any) -> Page:
    page = _page(fields, given, ("after", "backlight"))
    if not page.when:
        raise ConfigError('It has no condition. Add when = "disk > 90", say.')
    if not page.lines and not page.big:
        raise ConfigError('It has no lines. Add lines = ["Disk full"], say.')
    if isinstance(given.get("backlight"), str):
        raise ConfigError("backlight is true, false, a level from 0 to 1, or a colour such as [1, 0, 0].")
    after = checks.number("after", given.get("after", 0), 0, _LONGEST_PERIOD)
    return page._replace(after=after, backlight=check_backlight(given.get("backlight", True)))


def _menu_item(config: ConfigFile, fields: dict[str, Field], depth: int, given: object) -> MenuItem:
    table = _table('{ label = "Reboot" }', given, ("label", "command", "confirm", "items"))
    if not (label := _read(table, "label", lambda text: Template(_text(text), fields, is_a_row=False))):
        raise ConfigError('It has no label. Add label = "Reboot", say.')
    if "items" in table and ("command" in table or depth >= _DEEPEST_MENU):
        raise ConfigError(
            f"Give it a command or items, not both, and at most {_DEEPEST_MENU} levels of items."
        )
    if (confirm := checks.flag("confirm", table.get("confirm", False))) and "command" not in table:
        raise ConfigError("There is nothing to confirm. Put confirm beside a command.")
    command = _read(table, "command", partial(_command, config)) or ""
    return MenuItem(
        label, command, confirm, _each(table, "items", partial(_menu_item, config, fields, depth + 1))
    )


def _fields(
    config: ConfigFile, functions: Mapping[str, Callable[[], object]]
) -> tuple[dict[str, Source], dict[str, Field]]:
    tables = _read(config.keys, "fields", partial(_table, "[fields]")) or {}
    sources: dict[str, Source] = {}
    fields = FIELDS | {name: Field(None, has_bar=True) for name in functions if name not in FIELDS}
    for name, table in tables.items():
        with _at(f"fields.{checks.clipped(name)}"):
            sources[name] = source = _source(name, table, config, {*fields, *tables})
            if source.kind in ("command", "follow") and name not in functions:
                check_trusted(config)
        fields[name] = Field(None, ".0f" * (source.kind == "disk"), has_bar=True)
    for name, function in functions.items():
        has_period = name in sources and sources[name].kind in ("command", "file", "disk")
        sources[name] = Source("function", function, sources[name].every if has_period else 1)
    return _in_order(sources), fields


def _in_order(sources: dict[str, Source]) -> dict[str, Source]:
    inputs = {name: each.target.names if each.kind == "value" else () for name, each in sources.items()}
    try:
        return {name: sources[name] for name in TopologicalSorter(inputs).static_order() if name in sources}
    except CycleError as error:
        circle = error.args[1][::-1]
        raise ConfigError(
            f"fields.{circle[0]}: value: It is part of a circle, {' needs '.join(circle)}. "
            "Name another field, or rename this one."
        ) from None


def _check_name(name: object) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[^\W\d][\w-]{0,63}", name):
        raise ConfigError("A field's name is letters, digits, _ and -, and starts with a letter. Rename it.")


def _source(name: str, given: object, config: ConfigFile, names: Collection[str]) -> Source:
    _check_name(name)
    if name in _KEYS and not isinstance(given, dict):
        raise ConfigError(_MISPLACED.format(name))
    table = _table(
        '{ command = "date" }', given, {key: None for kind in _KINDS for key in (kind, *_KINDS[kind])}
    )
    kind, *others = [kind for kind in _KINDS if kind in table] or [""]
    if others or not isinstance(target := table.get(kind), str) or not target.strip() or "\0" in target:
        raise ConfigError(f"Give it exactly one of {', '.join(_KINDS)}, as text in quotes.")
    for key in table.keys() - {kind, *_KINDS[kind]}:
        raise ConfigError(f"{key} does not go with {kind}. Remove it.")
    if kind == "value":
        return Source(kind, _read(table, kind, partial(Expression, fields=names)))
    if kind in ("file", "disk"):
        target = config.beside(target)
    if kind == "mqtt":
        mqtt.check_topic(target)
        if "mqtt" not in config.keys:
            raise ConfigError('It needs a broker. Add [mqtt], and under that host = "broker.lan".')
    checks.number("scale", table.get("scale", 1))
    return Source(
        kind,
        target,
        every=checks.number("every", table.get("every", 5.0), 0.1, _LONGEST_PERIOD),
        scale=table.get("scale"),
        json=_read(table, "json", _json_path),
        expires=_read(table, "expires", partial(checks.number, "It", low=0.1)) or math.inf,
        mounted=checks.flag("mounted", table.get("mounted", False)),
    )


def _json_path(given: object) -> str:
    try:
        import jmespath
    except ImportError:
        raise NotSupportedError("json in a field needs jmespath. Run 'pip install jmespath'.") from None
    try:
        return jmespath.compile(_text(given)).expression
    except (jmespath.exceptions.JMESPathError, RecursionError):
        raise ConfigError(
            f'{checks.echo(given)} is no JMESPath. Write it as a.b[0], with "quotes" around a key that has '
            "other signs than letters, and `backticks` around a number."
        ) from None

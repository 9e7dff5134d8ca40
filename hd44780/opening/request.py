"""A spec and the options of `connect`, checked against their kind and sorted by who takes them."""

from __future__ import annotations

import os
from functools import partial
from typing import NamedTuple

from .. import checks
from ..display.picture import check_backlight
from ..display.settings import DEFAULT_SIZE, parse_size
from ..errors import ConfigError
from .hints import hint_for_key
from .keys import Key
from .kinds import Kind, Size, Values, check_given, find_kind
from .spec import parse, squeezed

VARIABLE = "HD44780_DEVICE"

_DISPLAY_KEYS = ("chip", "rom", "split", "font", "clear", "backlight", "repair_every", "slow")
_COMMON_KEYS = {"size": Key(lambda text: squeezed(text or ""))} | dict.fromkeys(_DISPLAY_KEYS, Key())


class Request(NamedTuple):
    spec: str
    kind: Kind
    size: Size | None
    display: Values  # the options of Display
    wiring: Values  # the arguments of the transport

    @property
    def expected_size(self) -> Size:
        """As far as it is known before the transport is open."""
        return self.size or self.kind.transport.size or DEFAULT_SIZE


def named(spec: str | None) -> str:
    """The spec in force, or nothing."""
    return (spec or "").strip() or os.environ.get(VARIABLE, "").strip()


def request_for(spec: str | None, options: Values) -> Request:
    if spec is not None and not isinstance(spec, str):
        raise ConfigError(
            f"A spec is a string such as 'pcf8574,size=20x4', not {checks.echo(spec)}. See also Display()."
        )
    spec = named(spec) or "terminal"
    name, texts = parse(spec)
    kind = find_kind(name)
    keys = {key: how for key, how in kind.keys().items() if key.lower() not in _COMMON_KEYS} | _COMMON_KEYS

    hint = partial(hint_for_key, keys=keys)

    def known(given: Values) -> Values:
        return {checks.choice(f"key for {name}", key, keys, hint): value for key, value in given.items()}

    from_spec = {key: keys[key].read(text) for key, text in known(texts).items()}
    wiring = kind.arguments(from_spec, known(options))
    check_given(name, [key for key in keys if keys[key].required], wiring)
    size = wiring.pop("size", None)
    display = {key: wiring.pop(key) for key in _DISPLAY_KEYS if key in wiring}
    check_backlight(display.get("backlight", True))
    return Request(spec, kind, None if size is None else parse_size(size), display, wiring)

"""A spec and the options of `connect`, checked against their kind and sorted by who takes them."""

import os
from functools import partial
from typing import Any, NamedTuple

from .. import checks
from ..display.keys import BUTTONS, KNOB
from ..display.options import parse_size
from ..display.picture import check_backlight
from ..errors import ConfigError
from . import config
from .hints import hint_for_key
from .kinds import Keywords, Kind, Size, check_given, find_kind
from .parameters import Parameter
from .spec import parse, squeezed

VARIABLE = "HD44780_DEVICE"

_DISPLAY_KEYS = (
    *("chip", "rom", "split", "font", "slow"),
    *("clear", "backlight", "repair_every", "sleep_after", "background"),
)
_COMMON_KEYS = {"size": Parameter(lambda text: squeezed(text or ""))} | dict.fromkeys(
    (*_DISPLAY_KEYS, *BUTTONS, *KNOB, "pin_factory", "gpiochip"), Parameter()
)


class Request(NamedTuple):
    spec: str
    kind: Kind
    size: Size | None
    display: Keywords  # the options of Display
    wiring: Keywords  # the arguments of the transport
    pins: Keywords  # of buttons and a knob
    pin_factory: Any
    gpiochip: Any
    share: bool
    may_be_guest: bool = True

    @property
    def largest_size(self) -> Size:
        """As far as it is known before the transport is open."""
        return self.size or self.kind.largest_unnamed


def named(spec: str | None) -> str:
    """The spec in force, or nothing."""
    return (spec or "").strip() or os.environ.get(VARIABLE, "").strip() or config.load().device


def request_for(spec: str | None, options: Keywords) -> Request:
    if spec is not None and not isinstance(spec, str):
        raise ConfigError(
            f"A spec is a string such as 'pcf8574,size=20x4', not {checks.echo(spec)}. See also Display()."
        )
    spec = (spec or "").strip() or os.environ.get(VARIABLE, "").strip()
    if not spec and (file := config.load()).device:
        try:
            return request_for(file.device, options)
        except ConfigError as error:
            raise file.error("device", error) from None
    spec = spec or "terminal"
    name, texts = parse(spec)
    kind = find_kind(name)
    keys = {key: how for key, how in kind.keys().items() if key.lower() not in _COMMON_KEYS} | _COMMON_KEYS
    keys |= {"share": Parameter()} if kind.can_share else {}

    def spelt(key: str, value: object) -> str:
        return checks.choice(f"key for {name}", key, keys, partial(hint_for_key, value=value, keys=keys))

    def known(given: Keywords) -> Keywords:
        return {spelt(key, value): value for key, value in given.items()}

    from_spec = {key: keys[key].read(text) for key, text in known(texts).items()}
    wiring = kind.arguments({**kind.defaults, **from_spec}, known(options))
    check_given(name, [key for key in keys if keys[key].required], wiring)
    size = wiring.pop("size", None)
    display = {key: wiring.pop(key) for key in _DISPLAY_KEYS if key in wiring}
    share = kind.can_share and checks.flag("share", wiring.pop("share", False))
    pins = {key: pin for key in (*BUTTONS, *KNOB) if (pin := wiring.pop(key, None)) is not None}
    host = {key: wiring.pop(key, None) for key in ("pin_factory", "gpiochip")}  # also for the keys' pins
    wiring |= {key: value for key, value in host.items() if value is not None and kind.pin_keys}
    check_backlight(display.get("backlight", True))
    return Request(
        spec, kind, None if size is None else parse_size(size), display, wiring, pins, share=share, **host
    )

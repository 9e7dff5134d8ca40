"""A spec and the options of `connect`, checked against their kind and sorted by who takes them."""

import os
from functools import partial
from typing import Any, NamedTuple

from .. import checks
from ..display.keys import BUTTONS, KNOB, ONLY_BUTTON, OWN_NAME, name_of
from ..display.options import parse_size
from ..display.picture import check_backlight
from ..errors import ConfigError
from . import config
from .hints import hint_for_key
from .kinds import Keywords, Kind, SimulatedKind, Size, check_given, find_kind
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
# Other packages' kinds could have keywords of these names first, so theirs win. So do theirs over `key_NAME`.
YIELDING_KEYS = (ONLY_BUTTON, "knob_edges", "pass_waking_key", "optional", "guest")
LONGEST_KEY_NAME = 32


class Request(NamedTuple):
    spec: str
    kind: Kind
    size: Size | None
    display: Keywords  # the options of Display
    wiring: Keywords  # the arguments of the transport
    pins: Keywords  # of buttons and a knob
    pin_factory: Any
    gpiochip: Any
    knob_edges: int
    share: bool
    optional: bool
    guest: bool  # it never takes the hardware
    may_be_guest: bool = True

    @property
    def largest_size(self) -> Size:
        """As far as it is known before the transport is open."""
        return self.size or self.kind.largest_unnamed

    @property
    def key_names(self) -> set[str]:
        """Of the buttons and the knob on its pins."""
        return set(map(name_of, self.pins))


def given(spec: str | None) -> str:
    """The spec, else the variable's, or nothing."""
    return (spec or "").strip() or os.environ.get(VARIABLE, "").strip()


def named(spec: str | None) -> str:
    """The spec in force, or nothing."""
    return given(spec) or config.load().device


def request_in(file: config.ConfigFile, options: Keywords) -> Request:
    device = file.device
    try:
        return request_for(device, options)
    except ConfigError as error:
        raise file.error("device", error) from None


def request_for(spec: str | None, options: Keywords) -> Request:
    if spec is not None and not isinstance(spec, str):
        raise ConfigError(
            f"A spec is a string such as 'pcf8574,size=20x4', not {checks.echo(spec)}. See also Display()."
        )
    spec = given(spec)
    if not spec and (file := config.load()).device:
        return request_in(file, options)
    spec = spec or "terminal"
    name, texts = parse(spec)
    kind = find_kind(name)
    keys = {key: how for key, how in kind.keys().items() if key.lower() not in _COMMON_KEYS} | _COMMON_KEYS
    keys |= {"share": Parameter()} if kind.can_share else {}
    named_keys = [key for key in map(str.lower, (*texts, *options)) if key.startswith(OWN_NAME)]
    taken = set(map(str.lower, keys))
    yielding = {key: Parameter() for key in (*YIELDING_KEYS, *named_keys) if key not in taken}
    keys |= yielding

    def spelt(key: str, value: object) -> str:
        return checks.choice(f"key for {name}", key, keys, partial(hint_for_key, value=value, keys=keys))

    def known(values: Keywords) -> Keywords:
        return {spelt(key, value): value for key, value in values.items()}

    from_spec = {key: keys[key].read(text) for key, text in known(texts).items()}
    wiring = kind.arguments({**kind.defaults, **from_spec}, known(options))
    check_given(name, [key for key in keys if keys[key].required], wiring)
    size = wiring.pop("size", None)
    display = {key: wiring.pop(key) for key in _DISPLAY_KEYS if key in wiring}
    buttons = {key: wiring.pop(key, None) for key in yielding if key in (ONLY_BUTTON, *named_keys)}
    ours = {key: wiring.pop(key) for key in yielding if key in wiring}
    if "pass_waking_key" in ours:
        display["pass_waking_key"] = ours["pass_waking_key"]
    if optional := checks.flag("optional", ours.get("optional", False)):
        display["background"] = True
    knob_edges = _checked_edges(ours.get("knob_edges", 4))
    share = kind.can_share and checks.flag("share", wiring.pop("share", False))
    pins = {key: pin for key in (*BUTTONS, *KNOB) if (pin := wiring.pop(key, None)) is not None}
    pins |= {_checked_role(key): pin for key, pin in buttons.items() if pin is not None}
    host = {key: wiring.pop(key, None) for key in ("pin_factory", "gpiochip")}  # also for the keys' pins
    wiring |= {key: value for key, value in host.items() if value is not None and kind.pin_keys}
    check_backlight(display.get("backlight", True))
    size = None if size is None else parse_size(size)
    # The option `share` overrides a spec's `guest`, so that one spec can serve an owner and its guests.
    is_overridden = options.get("share") and "guest" not in options
    guest = checks.flag("guest", ours.get("guest", False)) and not is_overridden
    roles = {"share": share, "optional": optional, "guest": guest and not isinstance(kind, SimulatedKind)}
    return Request(spec, kind, size, display, wiring, pins, knob_edges=knob_edges, **roles, **host)


def is_key_name(name: str) -> bool:
    return 0 < len(name) <= LONGEST_KEY_NAME and name.isprintable()


def _checked_role(role: str) -> str:
    name = name_of(role)
    if not is_key_name(name):
        raise ConfigError(
            f"{checks.echo(role)} needs a name of 1 to {LONGEST_KEY_NAME} printable characters: key_mute=5."
        )
    if name != role and name in (ONLY_BUTTON, *KNOB):
        raise ConfigError(f"No key can be called {name}. Write {name}= for that, or choose another name.")
    return role


def _checked_edges(edges: object) -> int:
    if type(edges) is not int or edges not in (4, 2, 1):
        raise ConfigError(f"knob_edges must be 4, 2 or 1, the edges in one detent, not {checks.echo(edges)}.")
    return edges

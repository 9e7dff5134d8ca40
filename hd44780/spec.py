"""`connect`: from a string that names a display to an open `Display`."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from . import checks, transport
from .display.picture import as_rgb, check_backlight
from .display.settings import DEFAULT_SIZE, Settings, parse_size
from .errors import ConfigError

if TYPE_CHECKING:
    from .display.display import Display

VARIABLE = "HD44780_DEVICE"

_DISPLAY_KEYS = ("chip", "rom", "split", "font", "clear", "backlight", "repair_every")
_DATA_KEYS = tuple(f"d{bit}" for bit in range(8))
_BIT_KEYS = ("rs", "rw", "e", "e2", *_DATA_KEYS[4:], "data", "light", "light_active_low")
_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False, "none": None}


class Kind(NamedTuple):
    transport: str | None  # None for a simulated display
    keys: tuple[str, ...] = ()
    required: tuple[str, ...] = ()


KINDS = {
    "parallel": Kind(
        "Parallel", (*_BIT_KEYS, *_DATA_KEYS[:4], "read", "pwm", "backend", "pin_factory"), ("rs", "e")
    ),
    "native-i2c": Kind("NativeI2C", ("address", "bus", "hz", "light")),
    "native-spi": Kind(
        "NativeSPI", ("rs", "bus", "device", "hz", "backend", "pin_factory", "light"), ("rs",)
    ),
    "pcf8574": Kind("PCF8574", ("address", "bus", "pinmap", "read", "hz", *_BIT_KEYS)),
    "mcp23008": Kind("MCP23008", ("address", "bus", "pinmap", "hz", *_BIT_KEYS)),
    "mcp23017": Kind("MCP23017", ("address", "bus", "pinmap", "hz", *_BIT_KEYS)),
    "74hc595": Kind("HC595", ("bus", "device", "pinmap", "hz", *_BIT_KEYS)),
    "sim": Kind(None),
    "terminal": Kind(None),
}


class Request(NamedTuple):
    """A spec and its options, sorted by who takes them."""

    kind: str
    size: tuple[int, int] | None
    display: dict[str, Any]
    wiring: dict[str, Any]
    explicit: bool  # it is not the spec of the environment, or the default


# The pytest plugin sets this, so that a program under test opens the test's glass and no hardware.
intercept: Callable[[Request], Display | None] | None = None


def connect(spec: str | None = None, **options: Any) -> Display:
    """Open the display named by `kind,key=value,...`, else by `$HD44780_DEVICE`, else `terminal`.

    Options override the string.
    """
    request = parse(spec, options)
    if intercept and (lcd := intercept(request)):
        return lcd
    size, wiring, class_name = request.size or DEFAULT_SIZE, request.wiring, KINDS[request.kind].transport
    light = as_rgb(check_backlight(request.display.get("backlight", True)))
    if class_name is None:
        from .sim.simulator import Simulator, model_options
        from .sim.terminal import Terminal

        simulated = Terminal if request.kind == "terminal" else Simulator
        opened: transport.Transport = simulated(*size, **model_options(request.display))
    else:
        make = getattr(transport, class_name)
        # Display checks these too, but by then the bus has been claimed and probed.
        Settings(
            size,
            1 if wiring.get("e2") is None else 2,
            make.width,
            make.chip,
            **{key: value for key, value in request.display.items() if key != "backlight"},
        )
        opened = make(**wiring, **{"_lit": any(light)} if request.kind == "parallel" else {})
    try:
        opened._powered_since = opened.clock()
        from .display.display import Display  # only now, so that it loads while the display's reset runs

        return Display(opened, *size, **request.display)
    except BaseException:
        opened.close()
        raise


def named(spec: str | None) -> str:
    """The spec in force, or nothing."""
    return (spec or "").strip() or os.environ.get(VARIABLE, "").strip()


def parse(spec: str | None, options: dict[str, Any]) -> Request:
    if spec is not None and not isinstance(spec, str):
        raise ConfigError(
            f"A spec is a string such as 'pcf8574,size=20x4', not {spec!r}. See also Display()."
        )
    text = named(spec) or "terminal"
    first, *items = "".join(text.lower().split()).split(",")
    name = checks.choice("kind of display", first, KINDS)
    kind = KINDS[name]
    keys = (*kind.keys, "size", *_DISPLAY_KEYS)

    values: dict[str, Any] = {}
    for item in filter(None, items):
        word, equals, value = item.partition("=")
        key = checks.choice(f"key for {name}", word.replace("-", "_"), keys)
        if key in values:
            raise ConfigError(f"{key} is given twice in {text!r}. Keep one.")
        if equals and not value:
            raise ConfigError(f"{key}= has no value in {text!r}. Give one, or drop it.")
        values[key] = value if key == "size" else _value(value) if equals else True
    if "data" in options:
        values = {key: value for key, value in values.items() if key not in _DATA_KEYS}
    values |= {checks.choice(f"key for {name}", key, keys): value for key, value in options.items()}

    missing = [key for key in kind.required if key not in values]
    if name == "parallel" and "data" not in values:
        needed = _DATA_KEYS if values.keys() & _DATA_KEYS[:4] else _DATA_KEYS[4:]
        missing += [key for key in needed if key not in values]
        values["data"] = tuple(values.pop(key, None) for key in needed)
    elif name == "parallel" and values.keys() & _DATA_KEYS:
        raise ConfigError("Give the data lines either as data or as d0 to d7, not both.")
    if missing:
        raise ConfigError(f"{name} needs a pin for {', '.join(missing)}. Add, for example, {missing[0]}=25.")
    size = values.pop("size", None)
    display = {key: values.pop(key) for key in _DISPLAY_KEYS if key in values}
    explicit = text != (named(None) or "terminal")
    return Request(name, None if size is None else parse_size(size), display, values, explicit)


def _value(text: str) -> object:
    if text in _WORDS:
        return _WORDS[text]
    for base in (10, 0):
        try:
            return int(text, base)
        except ValueError:
            pass
    try:
        return float(text)
    except ValueError:
        return text

"""The kinds of display that a spec can name: the built-in ones, then those of other packages."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, cached_property, partial
from importlib import import_module
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from .. import checks
from ..display.options import DEFAULT_SIZE, Options
from ..display.picture import as_rgb, check_backlight
from ..errors import ConfigError, let_signals_through
from ..transport.base import Transport
from ..transport.claim import Place
from .hints import hint_for_kind
from .parameters import Parameter, parameters_of

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

    from ..display.keys.queue import KeySource

    OpenKeys = Callable[..., KeySource | None]

ENTRY_POINTS = "hd44780.transports"

Size = tuple[int, int]
Keywords = dict[str, Any]


class Kind:
    """A transport class, as `module:Class`. Its keyword arguments are the keys of the spec."""

    largest_unnamed = DEFAULT_SIZE  # the largest that the display can be if its spec gives no size
    can_share = True
    pin_keys: tuple[str, ...] = ()
    defaults: Mapping[str, Any] = MappingProxyType({})  # keys of the spec, which the user's override

    def __init__(self, target: str, *, pin_keys: tuple[str, ...] = ()) -> None:
        """`pin_keys` are those that name GPIO pins."""
        self._target, self.pin_keys = target, pin_keys

    @cached_property
    def transport(self) -> Any:
        """Loaded on first need, since a Pi Zero notices every import."""
        return _load(self._target)

    def keys(self) -> dict[str, Parameter]:
        return parameters_of(self.transport)

    def arguments(self, from_spec: Keywords, options: Keywords) -> Keywords:
        """The transport's keyword arguments."""
        return from_spec | options

    def places(self, wiring: Keywords) -> list[Place]:
        """Where the display's owner would be found. The hardware is left alone."""
        from ..transport.hardware import places_for

        return places_for(self.transport, wiring)

    def as_optional(self) -> Kind:
        """The same kind, whose transport opens though the display does not answer."""
        from copy import copy

        kind, plain = copy(self), self.transport
        if hasattr(plain, "_optional"):  # by a subclass: the constructor reads it, and a keyword is public
            kind.transport = type(plain.__name__, (plain,), {"_optional": True})
        return kind

    def open(self, size: Size | None, display: Keywords, wiring: Keywords) -> Transport:
        # Display checks these too, but by then the bus has been claimed and probed.
        enables = 1 if wiring.get("e2") is None else 2
        options = {key: value for key, value in display.items() if key != "backlight"}
        Options(size or DEFAULT_SIZE, enables, self.transport.width, self.transport.chip, **options)
        opened: Transport = self.transport(**wiring)
        return opened

    def key_source(
        self, pins: Keywords, wiring: Keywords, pin_factory: Any, chip: Any, knob_edges: int
    ) -> OpenKeys | None:
        """Checks the pins of buttons and a knob, and returns a function that opens them."""
        if not pins:
            return None
        from .key_pins import check_key_pins, open_key_pins

        used = {key: wiring.get(key) for key in self.pin_keys}
        if self.pin_keys and isinstance(data := wiring.get("data"), tuple | list):
            used |= {f"d{bit}": pin for bit, pin in enumerate(data, 8 - len(data))}
        lines = check_key_pins(pins, used, chip)
        backend = wiring.get("backend") if self.pin_keys else None
        built_in = [role for role, pin in pins.items() if self.defaults.get(role) == pin]
        return partial(open_key_pins, lines, backend, pin_factory, chip, built_in, knob_edges)


class BoardKind(Kind):
    """A kind that is named after a product. The arguments are the fields of `products.Board`."""

    def __init__(self, kind: str, defaults: Keywords, class_attributes: Keywords) -> None:
        self._kind = KINDS[kind]
        self.defaults = defaults
        self._class_attributes = class_attributes
        self.pin_keys = self._kind.pin_keys

    @cached_property
    def transport(self) -> Any:
        plain = self._kind.transport
        return type(plain.__name__, (plain,), self._class_attributes)


class ParallelKind(Kind):
    """A spec has no lists, so it gives the data lines as `d0` to `d7`."""

    _DATA = tuple(f"d{bit}" for bit in range(8))

    def keys(self) -> dict[str, Parameter]:
        return super().keys() | dict.fromkeys(("data", *self._DATA), Parameter())

    def arguments(self, from_spec: Keywords, options: Keywords) -> Keywords:
        if "data" in options:
            from_spec = {key: value for key, value in from_spec.items() if key not in self._DATA}
        values = from_spec | options
        if "data" not in values:
            lines = self._DATA if values.keys() & self._DATA[:4] else self._DATA[4:]
            check_given("parallel", ["rs", "e", *lines], values)
            values["data"] = tuple(map(values.pop, lines))
        elif values.keys() & self._DATA:
            raise ConfigError("Give the data lines either as data or as d0 to d7, not both.")
        return values

    def open(self, size: Size | None, display: Keywords, wiring: Keywords) -> Transport:
        # The light's pin is driven from the moment it is claimed, and a dark display must not flash.
        lit = any(as_rgb(check_backlight(display.get("backlight", True))))
        return super().open(size, display, wiring | {"backlight": lit})


class SimulatedKind(Kind):
    """A simulator. It takes its size, ROM and chip from the display's options, and has no keys."""

    can_share = False

    def __init__(self, target: str, *, keyboard: str | None = None) -> None:
        super().__init__(target)
        self._keyboard = keyboard

    def keys(self) -> dict[str, Parameter]:
        return {}

    def open(self, size: Size | None, display: Keywords, wiring: Keywords) -> Transport:
        opened: Transport = self.transport(*size or DEFAULT_SIZE, **model_options(display))
        return opened

    def key_source(
        self, pins: Keywords, wiring: Keywords, pin_factory: Any, chip: Any, knob_edges: int
    ) -> OpenKeys | None:
        """A simulator has no pins, but may have a keyboard."""
        keyboard = self._keyboard
        return (lambda: _load(keyboard)()) if keyboard else None


class OutsideKind(Kind):
    """A kind from another package. Only the open transport can tell its size, width and enables."""

    largest_unnamed, can_share = (40, 4), False

    def __init__(self, entry: EntryPoint) -> None:
        source = f"The kind {entry.name!r}, which is {entry.value},"
        try:
            self.transport = entry.load()
        except Exception as error:
            let_signals_through(error)
            raise ConfigError(f"{source} cannot be loaded ({error!r}). Install its package again.") from error
        if not isinstance(self.transport, type) or not issubclass(self.transport, Transport):
            raise ConfigError(f"{source} is no subclass of hd44780.transport.Transport. Make it one.")

    def open(self, size: Size | None, display: Keywords, wiring: Keywords) -> Transport:
        opened: Transport = self.transport(**wiring)
        return opened


KINDS: dict[str, Kind] = {
    "parallel": ParallelKind(
        "hd44780.transport.parallel:Parallel", pin_keys=("e", "e2", "rw", "rs", "light")
    ),
    "native-i2c": Kind("hd44780.transport.native:NativeI2C"),
    "native-spi": Kind("hd44780.transport.native:NativeSPI", pin_keys=("rs", "reset")),
    "pcf8574": Kind("hd44780.transport.pcf8574:PCF8574"),
    "mcp23008": Kind("hd44780.transport.mcp230xx:MCP23008"),
    "mcp23017": Kind("hd44780.transport.mcp230xx:MCP23017"),
    "74hc595": Kind("hd44780.transport.hc595:HC595"),
    "mcp23s17": Kind("hd44780.transport.mcp23s17:MCP23S17"),
    "sim": SimulatedKind("hd44780.sim.simulator:Simulator"),
    "terminal": SimulatedKind(
        "hd44780.terminal.view:Terminal", keyboard="hd44780.terminal.keyboard:Keyboard"
    ),
}


@cache
def board_kinds() -> dict[str, Kind]:
    """The kinds that are named after a product. Only a spec that needs their table loads it."""
    from .products import PRODUCTS

    return {product.kind: BoardKind(*product.board) for product in PRODUCTS if product.board}


def _load(target: str) -> Any:
    module, name = target.split(":")
    return getattr(import_module(module), name)


def find_kind(name: str) -> Kind:
    if name in KINDS:
        return KINDS[name]
    built_in = KINDS | board_kinds()
    if name in built_in:
        return built_in[name]
    from importlib.metadata import entry_points  # slow, so a built-in kind never gets here

    outside = {
        each.name: each for each in entry_points(group=ENTRY_POINTS) if each.name.lower() not in built_in
    }
    return OutsideKind(outside[checks.choice("kind of display", name, [*built_in, *outside], hint_for_kind)])


def check_given(kind: str, required: list[str], values: Keywords) -> None:
    if missing := [key for key in required if key not in values]:
        raise ConfigError(f"{kind} needs a value for {', '.join(missing)}. Add {missing[0]}=... to the spec.")


def model_options(display: Keywords) -> Keywords:
    """The arguments of a `Simulator` that suits a `Display` with these options."""
    options = {key: display[key] for key in ("rom", "split") if display.get(key) is not None}
    if isinstance(display.get("chip"), str):
        options["chip"] = display["chip"]
    return options

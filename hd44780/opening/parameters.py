"""A transport's keyword arguments, as the keys of a spec."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from .. import checks
from ..errors import ConfigError
from ..transport.pinmaps import OVERRIDES
from .spec import literal

_REQUIRED = object()
_TAKES_ANY_KEYWORD = 0x08  # in a code object's flags


def _built_in(text: str | None) -> object:
    return True if text is None else literal(text)


class Parameter(NamedTuple):
    read: Callable[[str | None], object] = _built_in  # from a spec's text, or None for a bare key
    required: bool = False


def parameters_of(transport: type) -> dict[str, Parameter]:
    """The class's keyword arguments, with those of its base classes as far as `**` passes them on."""
    keys: dict[str, Parameter] = {}
    for owner in transport.__mro__:
        init: Any = vars(owner).get("__init__")
        while hasattr(init, "__wrapped__"):
            init = init.__wrapped__
        if not hasattr(init, "__code__"):
            continue
        ours, inherited = owner.__module__.startswith("hd44780.transport."), bool(keys)
        for name, default in _parameters(init):
            read = _built_in if ours else partial(_like_default, name, default)
            keys.setdefault(name, Parameter(read, default is _REQUIRED and not inherited))
        if not init.__code__.co_flags & _TAKES_ANY_KEYWORD:
            break
        if ours:  # only the expanders have `**`, for the bits of their pin map
            return keys | {name: Parameter() for name in OVERRIDES if name not in keys}
    return keys


def _parameters(init: Any) -> Iterator[tuple[str, object]]:
    """Each parameter's name and default. `inspect` would do, but it is slow to import."""
    code = init.__code__
    positional = code.co_varnames[: code.co_argcount]
    defaults = dict(zip(reversed(positional), reversed(init.__defaults__ or ()), strict=False))
    defaults |= init.__kwdefaults__ or {}
    for name in code.co_varnames[max(1, code.co_posonlyargcount) : code.co_argcount + code.co_kwonlyargcount]:
        if not name.startswith("_"):
            yield name, defaults.get(name, _REQUIRED)


def _like_default(name: str, default: object, text: str | None) -> object:
    """For another package's class, a value is text unless the default is a bool or a number."""
    if isinstance(default, bool):
        return checks.flag(name, _built_in(text))
    if text is None:
        raise ConfigError(f"{name} has no value. Give one, as {name}=...")
    if not isinstance(default, int | float):
        return text
    checks.number(name, number := literal(text))
    return number

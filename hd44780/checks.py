"""Checks of users' arguments. Each returns the value or raises a `ConfigError` that names it."""

from __future__ import annotations

import operator
from collections.abc import Collection
from typing import Any

from .errors import ConfigError

_INFINITY = float("inf")


def integer(name: str, value: Any, low: float = -_INFINITY, high: float = _INFINITY) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not low <= value <= high:
        raise ConfigError(f"{name} must be a whole number{_span(low, high)}, not {value!r}.")
    return operator.index(value)


def number(name: str, value: Any, low: float = -_INFINITY, high: float = _INFINITY) -> float:
    real = hasattr(value, "__float__") and not isinstance(value, bool)
    if not real or not low <= float(value) <= high or abs(value) == _INFINITY:
        raise ConfigError(f"{name} must be a number{_span(low, high)}, not {value!r}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0:
        raise ConfigError(f"{name} must be more than 0, not {value!r}.")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise ConfigError(f"{name} must be true or false, not {value!r}.")
    return bool(value)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    """The one of `choices` that `value` spells, in any letter case."""
    spellings = {option.lower(): option for option in choices}
    given = str(value).lower()
    if given in spellings:
        return spellings[given]
    from difflib import get_close_matches

    nearest = get_close_matches(given, spellings, n=1, cutoff=0.5)
    hint = f" Did you mean {spellings[nearest[0]]!r}?" if nearest else ""
    raise ConfigError(f"Unknown {name} {value!r}.{hint} Choose from: {', '.join(choices)}.")


def distinct(noun: str, roles: dict[str, int]) -> None:
    """No pin or bit serves two roles."""
    users: dict[int, str] = {}
    for role, line in roles.items():
        if users.setdefault(line, role) != role:
            raise ConfigError(
                f"{noun} {line} is used twice, for {users[line]} and {role}. Give each its own."
            )


def _span(low: float, high: float) -> str:
    if high < _INFINITY:
        return f" from {low} to {high}"
    return f" of {low} or more" if low > -_INFINITY else ""

"""Checks of users' arguments. Each returns the value or raises a `ConfigError` that names it."""

import operator
import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, TypeVar

from .errors import ConfigError

Item = TypeVar("Item")

_INFINITY = float("inf")
_LONGEST_ECHO = 80  # characters


def echo(value: object) -> str:
    """A user's value for a message: quoted, escaped, and never longer than a line."""
    from reprlib import Repr

    brief = Repr()
    brief.maxstring = brief.maxother = _LONGEST_ECHO
    try:
        return clipped(brief.repr(value))
    except ValueError:  # an int with too many digits to print
        return f"a huge {type(value).__name__}"


def clipped(text: str, most: int = _LONGEST_ECHO) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def printable(text: object) -> str:
    """For a terminal, which must get no escape from outside."""
    return "".join(char if char.isprintable() else " " for char in str(text))


def integer(name: str, value: Any, low: float = -_INFINITY, high: float = _INFINITY) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not low <= value <= high:
        raise ConfigError(f"{name} must be a whole number{_span(low, high)}, not {echo(value)}.")
    return operator.index(value)


def number(name: str, value: Any, low: float = -_INFINITY, high: float = _INFINITY) -> float:
    real = hasattr(value, "__float__") and not isinstance(value, bool)
    if not real or value != value or abs(value) > sys.float_info.max or not low <= float(value) <= high:
        raise ConfigError(f"{name} must be a number{_span(low, high)}, not {echo(value)}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0:
        raise ConfigError(f"{name} must be more than 0, not {echo(value)}.")
    return float(value)


def seconds_or_never(name: str, value: Any) -> float | None:
    """Seconds, or `None` for never. A spec's `off` arrives as `False`, and also means never."""
    return None if value is None or value is False else number(name, value, 0)


def function(name: str, value: Item, example: str = "lambda: print('hi')") -> Item:
    """A callable, or `None`."""
    if value is not None and not callable(value):
        raise ConfigError(f"{name} must be a function, such as {example}, not {echo(value)}.")
    return value


def flag(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise ConfigError(f"{name} must be true or false, not {echo(value)}.")
    return bool(value)


def choice(name: str, value: Any, choices: Collection[str], hint: Callable[[str], str] | None = None) -> str:
    """The one of `choices` that `value` spells, in any letter case. `hint` may know what else was meant."""
    spellings = {option.lower(): option for option in choices}
    given = clipped(str(value)).lower()
    if given in spellings:
        return spellings[given]
    from difflib import get_close_matches

    holding = [spelling for spelling in spellings if len(given) > 2 and given in spelling]
    nearest = get_close_matches(given, spellings, n=1, cutoff=0.7) or holding
    advice = (hint and hint(given)) or (nearest and f"Did you mean {spellings[nearest[0]]!r}?")
    sentences = (f"Unknown {name} {echo(value)}.", advice, f"Choose from: {', '.join(choices)}.")
    raise ConfigError(" ".join(sentence for sentence in sentences if sentence))


def ordered(name: str, items: Iterable[Item]) -> Iterable[Item]:
    """Refuses a dict, which would give its keys, and a set, which has no order."""
    if isinstance(items, Mapping | set | frozenset):
        fix = "list(it.values())" if isinstance(items, Mapping) else "sorted(it)"
        raise TypeError(f"{name} must come as a list, not as a {type(items).__name__}. Give, say, {fix}.")
    return items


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

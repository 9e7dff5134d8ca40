"""The syntax of a spec, `kind,key=value,...`. It knows no kind and no key."""

from typing import NamedTuple

from .. import checks
from ..errors import ConfigError

_LONGEST = 10_000
_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False, "none": None}


class Spec(NamedTuple):
    kind: str
    values: dict[str, str | None]  # as they were written; None for a bare key


def parse(text: str) -> Spec:
    if len(text) > _LONGEST:
        raise ConfigError(
            f"A spec has at most {_LONGEST} characters, and {checks.echo(text)} has {len(text)}."
        )
    kind, *items = text.split(",")
    values: dict[str, str | None] = {}
    for item in filter(str.strip, items):
        word, equals, value = item.partition("=")
        key = squeezed(word).replace("-", "_")
        if key in values:
            raise ConfigError(f"{checks.clipped(key)} is given twice in {checks.echo(text)}. Keep one.")
        if equals and not value.strip():
            raise ConfigError(
                f"{checks.clipped(key)}= has no value in {checks.echo(text)}. Give one, or drop it."
            )
        values[key] = value.strip() if equals else None
    return Spec(squeezed(kind), values)


def squeezed(text: str) -> str:
    """In lower case, and without spaces."""
    return "".join(text.lower().split())


def literal(text: str) -> object:
    """The bool, `None` or number that the text spells, or else the text itself, squeezed."""
    text = squeezed(text)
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

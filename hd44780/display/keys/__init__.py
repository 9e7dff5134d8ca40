"""Keys, from contacts to a queue of names."""

from collections.abc import Iterable
from typing import Self

from ... import checks

BUTTONS = ("up", "down", "left", "right", "select", "back")
KNOB = ("knob_a", "knob_b")
ARROWS = BUTTONS[:4]
ONLY_BUTTON = "button"
OWN_NAME = "key_"  # in a spec, it comes before a name of the user's own
# The keys that a part of the spec gives, where that is not just its name. A long `select` is `back`.
_KEYS_OF = {
    "knob_a": ("next", "previous"),
    "knob_b": (),
    "button": ("next", "select"),
    "select": ("select", "back"),
}


class Repeat(str):
    """A key that comes again because it is held."""

    number: int  # from 1

    def __new__(cls, key: str, number: int = 1) -> Self:
        repeat = super().__new__(cls, key)
        repeat.number = number
        return repeat


class Turn(str):
    """A click of a real knob."""

    pace: float  # clicks a second, over the last few in this direction; 0 until there are so many

    def __new__(cls, key: str, pace: float = 0) -> Self:
        turn = super().__new__(cls, key)
        turn.pace = pace
        return turn


class Reply(str):
    """A key that has ended a message on its way."""


def check_key(key: object) -> str:
    if not isinstance(key, str):
        raise TypeError(f"A key is a str, such as 'select', not {checks.echo(key)}.")
    return str(key) if isinstance(key, Turn) else key  # only a real knob has a pace


def keys_from(wired: Iterable[str]) -> list[str]:
    return sorted({key for part in wired for key in _KEYS_OF.get(part, [part])})


def name_of(role: str) -> str:
    """What a key of a spec wires: `key_mute` is `mute`, and the others keep their names."""
    return role.removeprefix(OWN_NAME)

"""The items that a client puts in the menu, and their options."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from . import words
from .words import Refused

QUIT, CLOSE, STAY = "_quit_", "_close_", "_none_"
CHECKBOX = ("off", "on", "gray")


def _flag(word: str) -> bool:
    return words.one_of(word, ("true", "false")) == "true"


# Each type's options, with how to read a value, and the default.
Options = dict[str, tuple[Callable[[str], Any], Any]]
_COMMON: Options = {"text": (words.text, ""), "is_hidden": (_flag, False), "prev": (str, CLOSE)}
_RANGE: Options = {"minvalue": (words.whole, 0), "maxvalue": (words.whole, 100), "next": (str, CLOSE)}
_TYPES: dict[str, Options] = {
    "menu": {},
    "action": {
        "next": (str, STAY),
        "menu_result": (lambda word: words.one_of(word, ("none", "close", "quit")), "none"),
    },
    "checkbox": {
        "next": (str, STAY),
        "value": (lambda word: words.one_of(word, CHECKBOX), "off"),
        "allow_gray": (_flag, False),
    },
    "ring": {
        "next": (str, STAY),
        "value": (words.whole, 0),
        "strings": (lambda word: words.text(word).split("\t"), [""]),
    },
    "slider": _RANGE
    | {
        "value": (words.whole, 25),
        "stepsize": (words.whole, 1),
        "mintext": (words.text, ""),
        "maxtext": (words.text, ""),
    },
    "numeric": _RANGE | {"value": (words.whole, 0)},
    "alpha": {
        "next": (str, CLOSE),
        "value": (words.text, ""),
        "minlength": (words.whole, 0),
        "maxlength": (words.whole, 10),
        "password_char": (words.text, ""),
        "allow_caps": (_flag, True),
        "allow_noncaps": (_flag, False),
        "allow_numbers": (_flag, True),
        "allowed_extra": (words.text, "-./"),
    },
    "ip": {"next": (str, CLOSE), "value": (words.text, "192.168.1.245"), "v6": (_flag, False)},
}


@dataclass(eq=False)
class Item:
    id: str
    kind: str
    parent: Item | None
    tell: Callable[[str], None]  # its client
    family: dict[str, Item]  # all of that client's items, by id
    options: dict[str, Any] = field(default_factory=dict)
    children: list[Item] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.kind not in _TYPES:
            raise Refused("Unknown type of item")
        self.options = {name: default for name, (_, default) in (_COMMON | _TYPES[self.kind]).items()}

    @property
    def size(self) -> int:
        return sum(len(str(value)) for value in self.options.values())

    def event(self, name: str, *value: object) -> None:
        self.tell(" ".join(map(str, ("menuevent", name, self.id, *value))))

    def configure(self, arguments: list[str]) -> None:
        """A bad option is refused, and the others still apply."""
        refusals = []
        for at in range(0, len(arguments), 2):
            try:
                self._set(*words.exactly(2, arguments[at : at + 2], "-OPTION VALUE"))
            except Refused as refusal:
                refusals.append(refusal)
        if refusals:
            raise refusals[0]

    def _set(self, option: str, word: str) -> None:
        known, name = _COMMON | _TYPES[self.kind], option[1:]
        if not option.startswith("-") or name not in known:
            raise Refused("Unknown option for this type of item")
        if name in ("prev", "next") and word not in (QUIT, CLOSE, STAY) and word not in self.family:
            raise Refused("Unknown item id")
        self.options[name] = known[name][0](word)
        if name == "menu_result":
            self.options["next"] = f"_{word}_"

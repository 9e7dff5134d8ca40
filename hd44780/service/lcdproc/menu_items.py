"""The items that a client puts in the menu, and their options."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from . import syntax
from .syntax import Refused

QUIT, CLOSE, STAY = "_quit_", "_close_", "_none_"
CHECKBOX = ("off", "on", "gray")


def _flag(word: str) -> bool:
    return syntax.one_of(word, ("true", "false")) == "true"


# Each type's options, with how to read a value, and the default.
OptionTypes = dict[str, tuple[Callable[[str], Any], Any]]
_COMMON: OptionTypes = {"text": (syntax.text, ""), "is_hidden": (_flag, False), "prev": (str, CLOSE)}
_RANGE: OptionTypes = {"minvalue": (syntax.whole, 0), "maxvalue": (syntax.whole, 100), "next": (str, CLOSE)}
_TYPES: dict[str, OptionTypes] = {
    "menu": {},
    "action": {
        "next": (str, STAY),
        "menu_result": (lambda word: syntax.one_of(word, ("none", "close", "quit")), "none"),
    },
    "checkbox": {
        "next": (str, STAY),
        "value": (lambda word: syntax.one_of(word, CHECKBOX), "off"),
        "allow_gray": (_flag, False),
    },
    "ring": {
        "next": (str, STAY),
        "value": (syntax.whole, 0),
        "strings": (syntax.text, ""),
    },
    "slider": _RANGE
    | {
        "value": (syntax.whole, 25),
        "stepsize": (syntax.whole, 1),
        "mintext": (syntax.text, ""),
        "maxtext": (syntax.text, ""),
    },
    "numeric": _RANGE | {"value": (syntax.whole, 0)},
    "alpha": {
        "next": (str, CLOSE),
        "value": (syntax.text, ""),
        "minlength": (syntax.whole, 0),
        "maxlength": (syntax.whole, 10),
        "password_char": (syntax.text, ""),
        "allow_caps": (_flag, True),
        "allow_noncaps": (_flag, False),
        "allow_numbers": (_flag, True),
        "allowed_extra": (syntax.text, "-./"),
    },
    "ip": {"next": (str, CLOSE), "value": (syntax.text, "192.168.1.245"), "v6": (_flag, False)},
}


@dataclass(eq=False)
class ClientItem:
    id: str
    kind: str
    parent: "ClientItem | None"
    tell: Callable[[str], None]  # its client
    family: dict[str, "ClientItem"]  # all of that client's items, by id
    options: dict[str, Any] = field(default_factory=dict)
    children: dict["ClientItem", None] = field(default_factory=dict)  # in order, and quick to delete from

    def __post_init__(self) -> None:
        if self.kind not in _TYPES:
            raise Refused("Unknown type of item")
        self.options = {name: default for name, (_, default) in (_COMMON | _TYPES[self.kind]).items()}

    @property
    def size(self) -> int:
        return sum(len(str(value)) for value in self.options.values())

    @property
    def strings(self) -> list[str]:
        """Of a ring."""
        return str(self.options["strings"]).split("\t")

    def event(self, name: str, *value: object) -> None:
        self.tell(" ".join(map(str, ("menuevent", name, self.id, *value))))

    def configure(self, arguments: list[str]) -> None:
        """A bad option is refused, and the others still apply."""
        refusals = []
        for at in range(0, len(arguments), 2):
            try:
                self._set(*syntax.exactly(2, arguments[at : at + 2], "-OPTION VALUE"))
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

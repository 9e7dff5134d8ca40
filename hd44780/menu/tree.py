"""Menus within menus: what an outer one hands down, and finding an item's place."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from .. import checks
from ..display.loop import Loop
from ..errors import ConfigError
from ..log import logger
from .items import Item, Setting, listed
from .saved import SavedValues
from .views import WORDS


class Group(Item):
    """What a `Menu` is made of."""

    def __init__(
        self,
        label: str | Callable[[], str],
        items: Iterable[Item] | Callable[[], Any],
        *,
        file: str | os.PathLike[str] | None = None,
        words: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(label)
        self.items = items if callable(items) else checked_items(items)
        self._words = _checked_words({} if words is None else words)
        self._own_saved = self._saved = None if file is None else SavedValues(file)
        self._names: dict[str, Item] = {}  # of the items that are always in its file
        self._parent: Group | None = None
        self._requests: deque[Callable[[Any], object]] = deque(maxlen=64)  # for the menu's thread
        self._loop: Loop | None = None  # of its latest run
        self._names = adopt(self, _fixed_items(self))


def checked_items(items: Any) -> list[Item]:
    found = listed("A Menu's items", items)
    for item in found:
        if not isinstance(item, Item):
            raise ConfigError(
                f"A Menu lists items, not {checks.echo(item)}. For a row to read, use Action(text)."
            )
    return items if isinstance(items, list) else found  # the user's own list, so that it may change later


def _checked_words(words: Any) -> dict[str, str]:
    if not isinstance(words, Mapping) or not all(isinstance(word, str) for word in words.values()):
        raise ConfigError(f"words must be a dict of texts, such as {{'On': 'An'}}, not {checks.echo(words)}.")
    for word in words.keys() - WORDS:
        logger().warning("A menu has no word %s. Its words are: %s", checks.echo(word), " ".join(WORDS))
    return dict(words)


def _fixed_items(group: Group) -> Iterable[Item]:
    return () if callable(group.items) else group.items


def descendants(group: Group, items: Iterable[Item] | None = None) -> Iterator[tuple[Group, Item]]:
    """Each with the menu that lists it, the outer ones first. No function is asked for its items."""
    queue, seen = [(group, _fixed_items(group) if items is None else items)], {group}
    for parent, children in queue:
        for item in children:
            yield parent, item
            if isinstance(item, Group) and item not in seen:
                seen.add(item)
                queue.append((item, _fixed_items(item)))


def ancestors(group: Group) -> list[Group]:
    """From itself outwards."""
    found = [group]
    while (parent := found[-1]._parent) and parent not in found:
        found.append(parent)
    return found


def adopt(group: Group, items: Iterable[Item]) -> dict[str, Item]:
    """Hand the menu's file down to these items, and load their values. Returns those with a name in it."""
    names: dict[str, Item] = {}
    always_there = [outer._names for outer in ancestors(group) if outer._saved is group._saved]
    for parent, item in descendants(group, items):
        if isinstance(item, Group):
            item._parent, item._saved = parent, item._own_saved or parent._saved
        elif isinstance(item, Setting) and item.name is not None and (saved := parent._saved):
            if saved is group._saved:
                names.setdefault(item.name, item)
                if any(known.get(item.name, item) is not item for known in (names, *always_there)):
                    raise ConfigError(f"Two items have the name {checks.echo(item.name)}. Give each its own.")
            item._load(saved)
    return names

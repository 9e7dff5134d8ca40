"""What a menu lists. These hold data and check it; `views` and `editors` draw and change them."""

import datetime
import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice
from typing import Any, Generic, TypeVar

from .. import checks
from ..errors import ConfigError
from ..log import logger
from ..text.cells import check_text
from .saved import SavedValues

Label = str | Callable[[], str]
Value = TypeVar("Value")

_MOST_ENTRIES = 10_000  # items of a menu, options of a choice, or characters of a text


def listed(name: str, entries: Any) -> list[Any]:
    if isinstance(entries, str) or not isinstance(entries, Iterable):
        raise ConfigError(f"{name} must be a list, not {checks.echo(entries)}.")
    found = list(islice(entries, _MOST_ENTRIES + 1))
    if len(found) > _MOST_ENTRIES:
        raise ConfigError(f"{name} may number {_MOST_ENTRIES} at most. Group them in menus.")
    return found


class Item:
    def __init__(self, label: Label) -> None:
        if not isinstance(label, str) and not callable(label):
            raise ConfigError(f"A label is text, or a function that gives it, not {checks.echo(label)}.")
        self.label = label

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.label!r}>"


class Action(Item):
    """Calls `call()` when it is selected, after asking if `confirm`. With no call, it is a row to read."""

    def __init__(
        self, label: Label, call: Callable[[], object] | None = None, *, confirm: bool = False
    ) -> None:
        super().__init__(label)
        self.call, self.confirm = checks.function("call", call), checks.flag("confirm", confirm)


class Setting(Item, Generic[Value]):
    def __init__(
        self, label: Label, value: Value, on_change: Callable[[Value], object] | None, name: str | None
    ) -> None:
        super().__init__(label)
        if name is not None and not (isinstance(name, str) and name):
            raise ConfigError(
                f"name is the item's key in the menu's file, as 'target', not {checks.echo(name)}."
            )
        self.name = name
        self._saved: SavedValues | None = None
        self._value, self.on_change = self._checked(value), checks.function("on_change", on_change, "print")

    @property
    def value(self) -> Value:
        """It can be read and set from any thread. Setting it does not call `on_change`."""
        return self._value

    @value.setter
    def value(self, value: Value) -> None:
        before, self._value = self._value, self._checked(value)
        if self._saved and self.name and self._value != before:
            self._saved.save(self.name, lambda: self._stored(self._value))

    def _load(self, saved: SavedValues) -> None:
        is_new, self._saved = saved is not self._saved, saved
        if is_new and self.name in saved.values:
            try:
                self._value = self._checked(self._restored(saved.values[self.name]))
            except (ValueError, TypeError) as error:
                logger().warning("%s in %s gives way to the default: %s", self.name, saved.path, error)

    def _stored(self, value: Value) -> object:
        """As the file holds it."""
        return value

    def _restored(self, stored: Any) -> Any:
        return stored

    def _checked(self, value: Any) -> Value:
        raise NotImplementedError


class Toggle(Setting[bool]):
    """On or off. Selecting it flips it."""

    def __init__(
        self,
        label: Label,
        value: bool = False,
        *,
        on_change: Callable[[bool], object] | None = None,
        name: str | None = None,
    ) -> None:
        super().__init__(label, value, on_change, name)

    def _checked(self, value: Any) -> bool:
        return checks.flag("A Toggle's value", value)


class Choice(Setting[Any]):
    """One of `options`, each shown as `text` gives it. The default is the first."""

    def __init__(
        self,
        label: Label,
        options: Iterable[Any],
        value: Any = None,
        *,
        text: Callable[[Any], str] = str,
        on_change: Callable[[Any], object] | None = None,
        name: str | None = None,
    ) -> None:
        self.text = checks.function("text", text, "str.upper")
        self.options = tuple(listed("A Choice's options", options))
        if not self.options:
            raise ConfigError("A Choice has no options. Give at least one.")
        super().__init__(label, self.options[0] if value is None else value, on_change, name)

    def _checked(self, value: Any) -> Any:
        if value not in self.options:
            raise ConfigError(
                f"{checks.echo(value)} is not among the options. Use one of {checks.echo(self.options)}."
            )
        return value

    def _stored(self, value: Any) -> object:
        with suppress(TypeError, ValueError):
            if (plain := json.loads(json.dumps(value, allow_nan=False))) == value:
                return plain
        return str(value)

    def _restored(self, stored: Any) -> Any:
        return next((option for option in self.options if self._stored(option) == stored), stored)


class Number(Setting[float]):
    """From `low` to `high`, shown with as many decimals as `step` has."""

    def __init__(
        self,
        label: Label,
        value: float,
        *,
        low: float,
        high: float,
        step: float = 1,
        unit: str = "",
        on_change: Callable[[Any], object] | None = None,
        name: str | None = None,
    ) -> None:
        if checks.number("low", low) > checks.number("high", high):
            raise ConfigError(f"low ({low}) is above high ({high}). Swap them.")
        checks.positive("step", step)
        self.low, self.high, self.step, self.unit = low, high, step, check_text(unit)
        super().__init__(label, value, on_change, name)

    def _checked(self, value: Any) -> float:
        checks.number("A Number's value", value, self.low, self.high)
        return value  # type: ignore[no-any-return]  # as it is, so that an int stays one

    def _stored(self, value: float) -> object:
        return value if isinstance(value, int) else float(value)

    def _restored(self, stored: Any) -> Any:
        if not all(isinstance(each, int) for each in (self._value, self.low, self.high, self.step)):
            return stored
        is_whole = isinstance(stored, float) and stored.is_integer()
        return checks.integer("This Number's value", int(stored) if is_whole else stored)


class Time(Setting[datetime.time]):
    """A time of day: first its hour, and then its minutes by `step`."""

    def __init__(
        self,
        label: Label,
        value: datetime.time = datetime.time(0, 0),
        *,
        step: int = 5,
        on_change: Callable[[datetime.time], object] | None = None,
        name: str | None = None,
    ) -> None:
        self.step = checks.integer("step", step, 1, 60)
        super().__init__(label, value, on_change, name)

    def _checked(self, value: Any) -> datetime.time:
        if not isinstance(value, datetime.time):
            raise ConfigError(
                f"A Time's value must be such as datetime.time(7, 30), not {checks.echo(value)}."
            )
        return datetime.time(value.hour, value.minute)

    def _stored(self, value: datetime.time) -> object:
        return f"{value:%H:%M}"

    def _restored(self, stored: Any) -> Any:
        with suppress(TypeError, ValueError):
            return datetime.datetime.strptime(stored, "%H:%M").time()
        raise ConfigError(f'A time must be such as "07:30", not {checks.echo(stored)}.')


class Text(Setting[str]):
    """Spelt a character at a time, from a wheel, or typed. A `secret` one opens empty, and shows as stars."""

    def __init__(
        self,
        label: Label,
        value: str = "",
        *,
        max_length: int = 64,
        secret: bool = False,
        on_change: Callable[[str], object] | None = None,
        name: str | None = None,
    ) -> None:
        self.max_length = checks.integer("max_length", max_length, 1, _MOST_ENTRIES)
        self.secret = checks.flag("secret", secret)
        super().__init__(label, value, on_change, name)

    def _checked(self, value: Any) -> str:
        if len(check_text(value)) > self.max_length:
            raise ConfigError(
                f"This text has {len(value)} characters. Shorten it, or raise max_length={self.max_length}."
            )
        return str(value)

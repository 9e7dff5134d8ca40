"""What a menu lists. These hold data and check it; `views` and `editors` draw and change them."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, Generic, TypeVar

from .. import checks
from ..errors import ConfigError
from ..text.cells import check_text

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
    def __init__(self, label: Label, value: Value, on_change: Callable[[Value], object] | None) -> None:
        super().__init__(label)
        self.value, self.on_change = value, checks.function("on_change", on_change, "print")

    @property
    def value(self) -> Value:
        """It can be read and set from any thread. Setting it does not call `on_change`."""
        return self._value

    @value.setter
    def value(self, value: Value) -> None:
        self._value = self._checked(value)

    def _checked(self, value: Any) -> Value:
        raise NotImplementedError


class Toggle(Setting[bool]):
    """On or off. Selecting it flips it."""

    def __init__(
        self, label: Label, value: bool = False, *, on_change: Callable[[bool], object] | None = None
    ) -> None:
        super().__init__(label, value, on_change)

    def _checked(self, value: Any) -> bool:
        return checks.flag("A Toggle's value", value)


class Choice(Setting[Any]):
    """One of `options`, each shown as `str` gives it. The default is the first."""

    def __init__(
        self,
        label: Label,
        options: Iterable[Any],
        value: Any = None,
        *,
        on_change: Callable[[Any], object] | None = None,
    ) -> None:
        self.options = tuple(listed("A Choice's options", options))
        if not self.options:
            raise ConfigError("A Choice has no options. Give at least one.")
        super().__init__(label, self.options[0] if value is None else value, on_change)

    def _checked(self, value: Any) -> Any:
        if value not in self.options:
            raise ConfigError(
                f"{checks.echo(value)} is not among the options. Use one of {checks.echo(self.options)}."
            )
        return value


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
    ) -> None:
        if checks.number("low", low) > checks.number("high", high):
            raise ConfigError(f"low ({low}) is above high ({high}). Swap them.")
        checks.positive("step", step)
        self.low, self.high, self.step, self.unit = low, high, step, check_text(unit)
        super().__init__(label, value, on_change)

    def _checked(self, value: Any) -> float:
        checks.number("A Number's value", value, self.low, self.high)
        return value  # type: ignore[no-any-return]  # as it is, so that an int stays one


class Text(Setting[str]):
    """Spelt a character at a time, from a wheel."""

    def __init__(
        self,
        label: Label,
        value: str = "",
        *,
        max_length: int = 64,
        on_change: Callable[[str], object] | None = None,
    ) -> None:
        self.max_length = checks.integer("max_length", max_length, 1, _MOST_ENTRIES)
        super().__init__(label, value, on_change)

    def _checked(self, value: Any) -> str:
        if len(check_text(value)) > self.max_length:
            raise ConfigError(
                f"This text has {len(value)} characters. Shorten it, or raise max_length={self.max_length}."
            )
        return str(value)

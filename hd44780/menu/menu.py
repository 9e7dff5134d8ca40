"""`Menu`, and running one on a display."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from .. import checks, widgets
from ..display.display import Display
from ..display.loop import OnKey, Render, Rendered
from ..display.picture import Picture, as_rows
from ..errors import ConfigError, let_signals_through
from ..log import logger
from .editors import ConfirmView, NumberView, TextView, number_text
from .items import Action, Choice, Item, Label, Number, Setting, Text, Toggle, listed
from .views import ENTER, KEYS, LEAVE, Entry, ListView, Trail

_ERROR_SECONDS = 4.0
_MOST_LOGGED = 16


class Menu(Item):
    """A list of items and further menus, or a function that gives one each time the menu is entered."""

    def __init__(self, label: Label, items: Iterable[Item] | Callable[[], Iterable[Item]]) -> None:
        super().__init__(label)
        self.items = items if callable(items) else _checked(items)

    def run(
        self,
        lcd: Display,
        home: Render | None = None,
        *,
        interval: float = 0.25,
        timeout: float | None = 60.0,
        on_key: OnKey | None = None,
    ) -> None:
        """Work the menu by the display's keys, until `lcd.stop()`.

        With `home`, that is shown as by `lcd.run`, and `select` opens the menu. `back` at its top, or
        `timeout` seconds with no key, return there. `on_key` gets the keys that have no use here.
        """
        running = _MenuRun(self, lcd, home, timeout, on_key)
        lcd.run(running.render, interval, on_key=running.press)

    def start(
        self,
        lcd: Display,
        home: Render | None = None,
        *,
        interval: float = 0.25,
        timeout: float | None = 60.0,
        on_key: OnKey | None = None,
    ) -> None:
        """`run` on a thread."""
        running = _MenuRun(self, lcd, home, timeout, on_key)
        lcd.start(running.render, interval, on_key=running.press)


def _checked(items: Any) -> list[Item]:
    found = listed("A Menu's items", items)
    for item in found:
        if not isinstance(item, Item):
            raise ConfigError(
                f"A Menu lists items, not {checks.echo(item)}. For a row to read, use Action(text)."
            )
    return items if isinstance(items, list) else found  # the user's own list, so that it may change later


class _MenuRun:
    """One run of a menu. An exception from the user's functions is logged and shown, and the menu goes on."""

    def __init__(
        self, top: Menu, lcd: Display, home: Render | None, timeout: float | None, on_key: OnKey | None
    ) -> None:
        self._top, self._lcd, self._trail = top, lcd, Trail()
        self._home = checks.function("home", home, "lambda t: 'text'")
        self._on_key = checks.function("on_key", on_key, "print")
        self._timeout = None if timeout is None else checks.positive("timeout", timeout)
        self._key_at = lcd.transport.clock()
        self._covered: list[str] | None = None  # the picture from before the menu opened
        self._dismissed = False  # the key that comes next has already dismissed an error message
        self._logged: list[object] = []  # functions that fail at every frame are logged once

    def press(self, key: str) -> None:
        self._time_out()
        self._key_at = self._lcd.transport.clock()
        only_dismisses, self._dismissed = self._dismissed, False
        views = self._trail.views
        if only_dismisses and key in ENTER:
            return  # it would repeat the action that has just failed
        if key in LEAVE and len(views) == 1 and not self._home:
            return  # there is nothing above the top menu
        with self._reporting():
            if views and key in KEYS:
                self._trail.press(key)
            elif key == "select":
                self._covered = self._covered or self._lcd.lines
                self._enter(self._top, self._trail)
            elif self._on_key:
                self._on_key(key)

    def render(self, t: float) -> Rendered:
        self._time_out()
        if not self._home and not self._trail.views:
            self._trail.open(ListView(partial(self._label, self._top), []))  # shown if the items raise
            with self._reporting():
                self._enter(self._top, self._trail)
                del self._trail.views[0]
        lines: Rendered = self._guarded(self._lines, lambda error: widgets.wrap(error, self._lcd.cols), t)
        return lines

    def _lines(self, t: float) -> Rendered:
        lcd = self._lcd
        if self._trail.views or not self._home:
            return self._trail.views[-1].lines(lcd.cols, lcd.rows, lcd.transport.clock() - self._key_at)
        covered, self._covered = self._covered, None
        rendered = self._home(t)
        return covered if rendered is None else Picture(as_rows((rendered,), lcd.cols, lcd.rows)).lines

    def _time_out(self) -> None:
        if self._home and self._timeout and self._lcd.transport.clock() - self._key_at >= self._timeout:
            self._trail.views.clear()

    def _enter(self, item: Item, trail: Trail) -> None:
        title = partial(self._label, item)
        match item:
            case Menu():
                items = _checked(item.items() if callable(item.items) else item.items)
                entries = [
                    Entry(partial(self._label, each), partial(_summary, each), partial(self._enter, each))
                    for each in items
                ]
                trail.open(ListView(title, entries))
            case Action(call=call) if call and item.confirm:
                trail.open(ConfirmView(title, call))
            case Action(call=call) if call:
                call()
            case Toggle():
                _confirm(item, not item.value)
            case Choice():
                entries = [_option(item, option) for option in item.options]
                trail.open(ListView(title, entries, item.options.index(item.value)))
            case Number():
                trail.open(NumberView(title, item, partial(_confirm, item)))
            case Text():
                trail.open(TextView(title, item.value, item.max_length, partial(_confirm, item)))

    def _label(self, item: Item) -> str:
        return str(self._guarded(item.label, str) if callable(item.label) else item.label)

    def _guarded(
        self, function: Callable[..., Any], instead: Callable[[str], Any], *arguments: object
    ) -> Any:
        try:
            result = function(*arguments)
        except Exception as error:
            let_signals_through(error)
            if function not in self._logged:
                self._logged = [*self._logged[-_MOST_LOGGED:], function]
                logger().exception("A menu's function has failed.")
            return instead(_describe(error))
        self._logged = [each for each in self._logged if each != function]
        return result

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            let_signals_through(error)
            logger().error("A menu's callback has failed.", exc_info=error)
            self._lcd.flush()  # raises if the display itself has failed, so no stale message is queued
            text = _describe(error)
            self._lcd.notify(text, seconds=_ERROR_SECONDS, id=self, on_dismiss=self._note_dismissal)

    def _note_dismissal(self) -> None:
        self._dismissed = True


def _summary(item: Item) -> str:
    match item:
        case Menu():
            return "→"
        case Toggle():
            return "On" if item.value else "Off"
        case Number():
            return number_text(item, item.value)
        case Setting():
            return str(item.value)
    return ""


def _option(choice: Choice, option: object) -> Entry:
    def choose(trail: Trail) -> None:
        trail.close()
        _confirm(choice, option)

    return Entry(partial(str, option), lambda: "✓" * (option == choice.value), choose)


def _confirm(setting: Setting[Any], value: object) -> None:
    if value != setting.value:
        setting.value = value
        if setting.on_change:
            setting.on_change(value)


def _describe(error: Exception) -> str:
    return checks.clipped(f"{type(error).__name__}: {error}".removesuffix(": "))

"""One run of a menu on a display: keys in, lines out, and the user's functions in between."""

import operator
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any

from .. import checks, widgets
from ..display.display import Display, engine_of, loop_of
from ..display.loop import Loop, OnKey, Render, Rendered
from ..display.picture import Picture, as_rows
from ..errors import let_signals_through
from ..log import logger
from ..runtime.coroutines import Tasks, check_plain
from .editors import ConfirmView, NumberView, TextView, TimeView, number_text
from .items import Action, Choice, Item, Number, Text, Time, Toggle
from .spinner import Spinner
from .tree import Group, adopt, ancestors, checked_items, descendants
from .views import ENTER, KEYS, LEAVE, Entry, ListView, Style, Trail, View

_ERROR_SECONDS = 4.0
_MOST_LOGGED = 16
_MOST_PLACES = 1000  # with no home they are never cleared, and a function may give new labels for years

Outcome = Callable[[], Any]  # returns or raises what a callback did


class MenuRun:
    """An exception from the user's functions is logged and shown, and the menu goes on."""

    def __init__(
        self,
        top: Group,
        lcd: Display,
        home: Render | None,
        timeout: float | None,
        on_key: OnKey | None,
        *,
        blocks: bool,
    ) -> None:
        self._top, self._lcd, self._trail = top, lcd, Trail()
        self._home = checks.function("home", home, "lambda t: 'text'")
        self._on_key = checks.function("on_key", on_key, "print")
        self._timeout = None if timeout is None else checks.positive("timeout", timeout)
        self._key_at = lcd.transport.clock()
        self._covered: list[str] | None = None  # the picture from before the menu opened
        self._dismissed = False  # the key that comes next has already dismissed an error message
        self._logged: list[object] = []  # functions that fail at every frame are logged once
        self._places: dict[Hashable, int] = {}  # where each list was left, the latest last
        self._pending: set[Toggle] = set()  # their on_change is a task that has not ended
        self._spinner: Spinner | None = None  # while a coroutine fetches a menu's items
        self._tasks = Tasks(blocks=blocks)
        check_plain("home", home)
        self._tasks.check("on_key", on_key)
        for item in (top, *(item for _, item in descendants(top))):
            check_plain("A label", item.label)
            for name in ("items", "call", "on_change"):
                self._tasks.check(f"The {name} of {item!r}", getattr(item, name, None))

    @cached_property
    def loop(self) -> Loop:
        """Its own, from its first key or frame on. The display may have another by a task's end."""
        return loop_of(self._lcd)

    def press(self, key: str) -> None:
        if self.loop.stopped:
            return  # a key that was kept during a wait
        self._catch_up()
        self._key_at = self._lcd.transport.clock()
        only_dismisses, self._dismissed = self._dismissed, False
        views = self._trail.views
        if only_dismisses and key in ENTER:
            return  # it would repeat the action that has just failed
        if key in LEAVE and len(views) == 1 and not self._home and not self._spinner:
            return  # there is nothing above the top menu
        with self._reporting():
            if self._spinner and key in LEAVE and (self._home or self._spinner.menu is not self._top):
                self._stop_waiting()
            elif self._spinner:
                self._spinner.keys.append(key)
            elif views and key in KEYS:
                self._trail.press(key)
            elif key == "select":
                self._enter(self._top, self._style(self._top))
            else:
                view = views[-1] if views else View()
                view.type_in(key)
                if self._on_key and not view.is_secret(key):
                    self._call(self._on_key, key)

    def render(self, t: float) -> Rendered:
        self._catch_up()
        if self._spinner:
            return None
        lines: Rendered = self._guarded(self._lines, lambda error: widgets.wrap(error, self._lcd.cols), t)
        return lines

    def open(self, item: Item) -> None:
        """On top of what shows, so that it leads back there."""
        self._key_at = self._lcd.transport.clock()
        self._stop_waiting()
        parent = next((parent for parent, each in descendants(self._top) if each is item), self._top)
        is_a_row = isinstance(item, Toggle) or (isinstance(item, Action) and not (item.call and item.confirm))
        shown = parent if is_a_row else item  # such a row has no editor
        views = self._trail.views
        opened = [view.item for view in views]
        if shown in opened:
            del views[opened.index(shown) + 1 :]
        else:
            self._enter(shown, self._style(parent))
        if is_a_row and views and isinstance(views[-1], ListView) and item in views[-1].items:
            views[-1].selected = views[-1].items.index(item)

    def close(self) -> None:
        self._stop_waiting()
        self._trail.views.clear()

    def _catch_up(self) -> None:
        """Before each key and frame: the time-out, and what other threads have asked for."""
        self._top._loop = self.loop
        if self._timeout and self._lcd.transport.clock() - self._key_at >= self._timeout:
            for view in self._trail.views:
                view.time_out()
            if self._home:
                self.close()
        while True:
            if self._trail.views:
                self._note_place(self._trail.views[-1])
            elif not self._spinner:
                self._places.clear()
                if not self._home:
                    self._open_top()
            if not self._top._requests:
                return
            with self._reporting():
                self._top._requests.popleft()(self)

    def _note_place(self, view: View) -> None:
        self._places.pop(view.path, None)
        if isinstance(view, ListView) and 0 < view.selected < len(view.items):  # not on Back
            self._places[view.path] = view.selected
        if len(self._places) > _MOST_PLACES:
            del self._places[next(iter(self._places))]

    def _open_top(self) -> None:
        self._show(ListView(partial(self._label, self._top), []), self._top, self._style(self._top))
        with self._reporting():  # the empty list stays if the items fail
            self._enter(self._top, self._style(self._top))

    def _lines(self, t: float) -> Rendered:
        lcd = self._lcd
        if self._trail.views or not self._home:
            return self._trail.views[-1].lines(lcd.cols, lcd.rows, lcd.transport.clock() - self._key_at)
        covered, self._covered = self._covered, None
        rendered = self._home(t)
        return covered if rendered is None else Picture(as_rows((rendered,), lcd.cols, lcd.rows)).lines

    def _style(self, group: Group) -> Style:
        words = {word: own for each in reversed(ancestors(group)) for word, own in each._words.items()}
        return Style.for_keys(engine_of(self._lcd).keys.wired)._replace(words=words)

    def _enter(self, item: Item, style: Style) -> None:
        self._covered = self._covered or self._lcd.lines
        title, confirm = partial(self._label, item), partial(self._confirm, item)
        match item:
            case Group():
                self._fetch(item)
            case Action(call=call) if call and item.confirm:
                self._show(ConfirmView(title, partial(self._call, call)), item, style)
            case Action(call=call) if call:
                self._call(call)
            case Toggle() if item not in self._pending:
                self._flip(item)
            case Choice():
                entries = [*(_option(item, option, confirm) for option in item.options), *style.back_rows()]
                self._show(ListView(title, entries, item.options.index(item.value)), item, style)
            case Number():
                self._show(NumberView(title, item, confirm), item, style)
            case Time():
                self._show(TimeView(title, item, confirm), item, style)
            case Text():
                text = "" if item.secret else item.value
                view = TextView(
                    title, text, item.max_length, confirm, secret=item.secret, on_done=style.wraps
                )
                self._show(view, item, style)

    def _show(self, view: View, item: Item, style: Style) -> None:
        view.item, view.style = item, style
        self._trail.open(view)

    def _fetch(self, group: Group) -> None:
        if not callable(group.items):
            self._list(group, group.items)
            return
        spinner = self._spinner = Spinner(self._lcd, group, self._label(group))
        try:
            result = group.items()
            if self._tasks.follow(result, partial(self._post, partial(self._fetched, group, spinner))):
                return
            result = checked_items(result)  # a generator does its work here
        except BaseException:
            self._stop_waiting()
            raise
        self._fetched(group, spinner, lambda: result)

    def _fetched(self, group: Group, spinner: Spinner, outcome: Outcome) -> None:
        if spinner is self._spinner and not self.loop.stopped:
            self._stop_waiting()
            self._list(group, outcome())
            for key in spinner.keys:
                self.press(key)
        else:  # nobody waits any more, so a failure is only logged
            engine_of(self._lcd).scheduler.call_back(outcome)

    def _stop_waiting(self) -> None:
        """Keys that were pressed during a long wait are dropped, since the user could not see their aim."""
        spinner, self._spinner = self._spinner, None
        if spinner and spinner.end() and not self.loop.stopped:
            spinner.keys.clear()
            engine_of(self._lcd).keys.clear()
            self._key_at = self._lcd.transport.clock()

    def _list(self, group: Group, given: Any) -> None:
        items, views = list(checked_items(given)), self._trail.views
        adopt(group, items)
        style = self._style(group)
        if not self._home and len(views) == 1 and group is self._top:
            views.clear()  # the empty list that has stood in for it

        def entry(item: Item) -> Entry:
            label, summary = partial(self._label, item), partial(_summary, item, style)
            return Entry(label, summary, lambda _: self._enter(item, style))

        entries = [*map(entry, items), *(style.back_rows() if views or self._home else ())]
        chain = [*(view.item for view in views), group]
        path = (chain[0], *map(_identity, chain[1:], (view.items for view in views)))
        place = min(self._places.get(path, 0), max(0, len(items) - 1))
        view = ListView(partial(self._label, group), entries, place)
        view.items, view.path = items, path
        self._show(view, group, style)

    def _confirm(self, setting: Any, value: object) -> None:
        if value != setting.value or (isinstance(setting, Text) and setting.secret):
            setting.value = value
            if setting.on_change:
                self._call(setting.on_change, value)

    def _flip(self, toggle: Toggle) -> None:
        def settle(outcome: Outcome) -> None:
            self._pending.discard(toggle)
            try:
                if self._tasks.follow(outcome(), partial(self._post, settle)):
                    self._pending.add(toggle)
            except Exception:
                toggle.value = not wanted  # it must not claim a state that was never reached
                raise

        wanted = toggle.value = not toggle.value
        if toggle.on_change:
            settle(partial(toggle.on_change, wanted))

    def _call(self, callback: Callable[..., object], *arguments: object) -> None:
        self._tasks.follow(callback(*arguments), partial(self._post, operator.call))

    def _post(self, work: Callable[[Outcome], object], outcome: Outcome) -> None:
        """From the event loop to the menu's thread, at a task's end."""
        if self.loop.stopped:
            engine_of(self._lcd).scheduler.call_back(partial(work, outcome))
        else:
            self._top._requests.append(lambda _: work(outcome))
            self.loop.redraw()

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


def _identity(item: Item, siblings: Sequence[Item]) -> Hashable:
    """Its label and its rank among namesakes, since a function may make its menus anew each time."""
    label = item.label if isinstance(item.label, str) else None
    namesakes = [each for each in siblings if each.label == label or (label is None and callable(each.label))]
    return (label, namesakes.index(item)) if item in namesakes else item


def _summary(item: Item, style: Style) -> str:
    match item:
        case Group():
            return "→"
        case Toggle():
            return style.word("On" if item.value else "Off")
        case Number():
            return number_text(item, item.value, style)
        case Choice():
            return str(item.text(item.value))
        case Time():
            return f"{item.value:%H:%M}"
        case Text():
            return "*" * widgets.width(item.value) if item.secret else item.value
    return ""


def _option(choice: Choice, option: object, confirm: Callable[[object], None]) -> Entry:
    def choose(trail: Trail) -> None:
        trail.close()
        confirm(option)

    return Entry(lambda: str(choice.text(option)), lambda: "✓" if option == choice.value else "", choose)


def _describe(error: Exception) -> str:
    return checks.clipped(f"{type(error).__name__}: {error}".removesuffix(": "))

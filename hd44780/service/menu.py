"""The config file's menu, and the screen on which it or the clients' menu shows."""

from collections.abc import Callable, Sequence

from ..display.keys import Reply
from ..display.picture import Row, as_rows
from ..menu.editors import ConfirmView
from ..menu.views import ENTER, KEYS, Entry, ListView, Style, Trail, View
from .actions import Actions
from .rotation import HIDDEN, Frame, Screen
from .settings import MenuItem
from .values import Values

_MENU_SECONDS = 120.0
_MENU_FRAME = 0.25


class ServiceMenu(Trail):
    """It is open while it has a view."""

    def __init__(self, style: Style) -> None:
        super().__init__()
        self.style = style

    def open_main(self) -> bool:
        """Returns whether there is anything to open."""
        raise NotImplementedError

    def lines(self, cols: int, rows: int, t: float) -> list[str]:
        return self.views[-1].lines(cols, rows, t)

    def refresh(self) -> None:
        """Before each key and frame."""

    def quit(self) -> None:
        self.views.clear()

    def open_by(self, key: str) -> bool:
        return key in ("back", "select") and self.open_main()  # five buttons have no `back`


class FileMenu(ServiceMenu):
    def __init__(self, items: list[MenuItem], values: Values, actions: Actions, style: Style) -> None:
        super().__init__(style)
        self._items, self._values, self._actions = items, values, actions
        self.clients_entries: Callable[[], list[Entry]] = list

    def use(self, items: list[MenuItem]) -> None:
        self._items = items
        self.quit()  # its open lists are of the old items

    def open_main(self) -> bool:
        if self._items:
            self._show(ListView(lambda: "Menu", self._top_entries()))
        return bool(self._items)

    def refresh(self) -> None:
        """Clients come and go."""
        if self.views and isinstance(top := self.views[0], ListView):
            top.entries = self._top_entries()
            top.selected = min(top.selected, len(top.entries) - 1)

    def _top_entries(self) -> list[Entry]:
        return [*map(self._entry, self._items), *self.clients_entries(), *self.style.back_rows()]

    def _entry(self, item: MenuItem) -> Entry:
        """What follows a tab in its label stands at the right."""

        def label() -> str:
            return item.label.text(self._values).partition("\t")[0]

        def value() -> str:
            return "→" if item.items else item.label.text(self._values).partition("\t")[2]

        def run() -> None:
            self._actions.run(item.command, most_runs=1)

        def enter(trail: Trail) -> None:
            if item.items:
                self._show(ListView(label, [*map(self._entry, item.items), *self.style.back_rows()]))
            elif item.confirm:
                self._show(ConfirmView(label, run))
            elif item.command:
                run()

        return Entry(label, value, enter)

    def _show(self, view: View) -> None:
        view.style = self.style
        self.open(view)


class MenuScreen(Screen):
    priority = HIDDEN

    def __init__(
        self,
        menu: ServiceMenu,
        size: tuple[int, int],
        priority: int,
        as_drawn: Callable[[Sequence[Row]], tuple[Row, ...]] = tuple,
    ) -> None:
        self._menu, self._size, self._priority, self._as_drawn = menu, size, priority, as_drawn
        self._now = self._key_at = 0.0

    def update(self, now: float) -> None:
        self._now = now
        if self.priority == HIDDEN:
            self._key_at = now
        elif now - self._key_at > _MENU_SECONDS:
            self._menu.quit()  # or a forgotten menu would hide the screens for good
        self.priority = self._priority if self._menu.views else HIDDEN

    def set_shown(self, shown: bool) -> None:
        self._key_at = self._now

    def press(self, key: str) -> bool:
        # The key that ends a command's message must not run that command again.
        if key in KEYS and not (key in ENTER and isinstance(key, Reply)):
            self._key_at = self._now
            self._menu.refresh()
            self._menu.press(key)
        return key in KEYS

    def draw(self, now: float, shown_for: float) -> Frame:
        self._menu.refresh()
        lines = self._menu.lines(*self._size, now - self._key_at)
        return Frame(self._as_drawn(as_rows((lines,), *self._size)), now + _MENU_FRAME)

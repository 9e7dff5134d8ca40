"""The clients' menus on the glass, by the views of `hd44780.menu`."""

import ipaddress
import string
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ...menu.editors import NumberView, TextView
from ...menu.items import Number
from ...menu.views import LEAVE, Entry, ListView, Trail, View
from ..menu import FileMenu, ServiceMenu
from .menu_items import CHECKBOX, CLOSE, QUIT, STAY, ClientItem

_ALPHABETS = {
    "allow_caps": string.ascii_uppercase,
    "allow_noncaps": string.ascii_lowercase,
    "allow_numbers": string.digits,
}


class Menus(ServiceMenu):
    """The way back is each item's parent, so the trail holds only the view that shows."""

    def __init__(self, file_menu: FileMenu) -> None:
        """Each client's own menu is an entry of the file's too, and is then opened over that."""
        super().__init__(file_menu.style)
        self._file_menu = file_menu
        file_menu.clients_entries = lambda: list(_Entries(list(self.root.children), self._enter, []))
        self.root = ClientItem("", "menu", None, lambda line: None, {})  # its children are the clients' own
        self.root.options["text"] = "Menu"
        self.main: ClientItem | None = None  # what the menu key opens, if a client has chosen
        self.current: ClientItem | None = None
        self._to_select: ClientItem | None = None  # in the list that has just been opened

    def open_main(self) -> bool:
        clients = self.root.children
        if clients:
            self.go(self.main or (next(iter(clients)) if len(clients) == 1 else self.root))
        return bool(clients)

    def go(self, item: ClientItem | None) -> None:
        """To an item's view, or out of the menus. One with no view of its own is selected in its parent's."""
        selected = self.current
        if item and item.kind in ("action", "checkbox", "ring"):
            item, selected = item.parent, item
        if item is not self.current:
            for each, event in ((self.current, "leave"), (item, "enter")):
                if each:
                    each.event(event)
        self.current = item
        self._to_select = selected
        self.views[:] = [self._view(item)] if item else []
        for view in self.views:
            view.style = self.style

    def quit(self) -> None:
        self.go(None)
        self._file_menu.quit()

    def press(self, key: str) -> None:
        assert self.current
        if key in LEAVE:
            self._follow(self.current, self.current.options["prev"])
        else:
            self.views[0].press(key, self)

    def close(self) -> None:
        """An editor calls this before it confirms, but a client must hear of the value first."""

    def changed(self, item: ClientItem) -> None:
        if item is self.current and item.kind != "menu":
            self.go(item)

    def remove(self, item: ClientItem) -> list[ClientItem]:
        """With all that it holds, which is returned. If its view is open, its parent's shows."""
        assert item.parent
        doomed = [item]
        for each in doomed:
            doomed += each.children
            each.family.pop(each.id if each.parent is not self.root else "", None)
        del item.parent.children[item]
        if self.main in doomed:
            self.main = None
        if self.current in doomed or not self.root.children:
            self.go(None if item.parent is self.root else item.parent)
        return doomed

    def _follow(self, item: ClientItem, link: str) -> None:
        """`link` is the value of an item's `prev` or `next`."""
        view = self.current
        if link == STAY or not view:
            return
        if link == QUIT:
            self.quit()
        elif link == CLOSE or link not in item.family:
            skips_the_root = len(self.root.children) == 1 or self._file_menu.views
            at_top = view is self.main or (view.parent is self.root and skips_the_root)
            self.go(None if at_top else view.parent)
        else:
            self.go(item.family[link])

    def refresh(self) -> None:
        """A client may change a list at any time."""
        view = self.views[0]
        if self.current and isinstance(view, ListView):
            items = [item for item in self.current.children if not item.options["is_hidden"]]
            back = [row._replace(enter=lambda _: self.press("back")) for row in self.style.back_rows()]
            view.entries = _Entries(items, self._enter, back)
            if self._to_select in items:
                view.selected = items.index(self._to_select)
            self._to_select = None
            view.selected = max(0, min(view.selected, len(view.entries) - 1))

    def _enter(self, item: ClientItem, trail: Trail) -> None:
        options = item.options
        if item.kind == "action":
            item.event("select")
            self._follow(item, options["next"])
        elif item.kind == "checkbox":
            self._confirm(
                item, CHECKBOX[(CHECKBOX.index(options["value"]) + 1) % (2 + options["allow_gray"])]
            )
        elif item.kind == "ring":
            self._confirm(item, (options["value"] + 1) % len(item.strings))
        else:
            self.go(item)

    def _confirm(self, item: ClientItem, value: object) -> None:
        if item.kind != "slider":  # it has reported each step
            item.options["value"] = value
            item.event("update", str(value).encode().decode("latin-1"))
        self._follow(item, item.options["next"])

    def _view(self, item: ClientItem) -> View:
        title, confirm, options = partial(_label, item), partial(self._confirm, item), item.options
        if item.kind == "menu":
            return ListView(title, [])
        if item.kind in ("alpha", "ip"):
            return _CheckedText(item, confirm)
        low, high = sorted((options["minvalue"], options["maxvalue"]))
        number = Number(
            "",
            max(low, min(high, options["value"])),
            low=low,
            high=high,
            step=max(1, options.get("stepsize", 1)),
        )
        return _Slider(item, number, confirm) if item.kind == "slider" else NumberView(title, number, confirm)


class _Entries(Sequence[Entry]):
    """Each is made only when it is asked for, since few of a long list are in sight."""

    def __init__(
        self, items: list[ClientItem], enter: Callable[[ClientItem, Trail], None], last: list[Entry]
    ) -> None:
        self._items, self._enter, self._last = items, enter, last

    def __len__(self) -> int:
        return len(self._items) + len(self._last)

    def __getitem__(self, index: Any) -> Any:
        if index >= len(self._items):
            return self._last[index - len(self._items)]
        item = self._items[index]
        return Entry(partial(_label, item), partial(_summary, item), partial(self._enter, item))


class _Slider(NumberView):
    def __init__(self, item: ClientItem, number: Number, confirm: Callable[[float], object]) -> None:
        super().__init__(partial(_label, item), number, confirm)
        self._item = item

    def press(self, key: str, trail: Trail) -> None:
        item = self._item
        if key == "select" or item.options["stepsize"]:  # with a step of 0, the client moves it
            super().press(key, trail)
        if name := {"up": "plus", "next": "plus", "down": "minus", "previous": "minus"}.get(key):
            item.options["value"] = self.value
            item.event(name, self.value)

    def ends(self) -> list[str]:
        named = (self._item.options["mintext"], self._item.options["maxtext"])
        return [text or number for text, number in zip(named, super().ends(), strict=True)]


class _CheckedText(TextView):
    """Done counts only once the text is long enough, or is an address."""

    def __init__(self, item: ClientItem, confirm: Callable[[str], object]) -> None:
        options, self._item = item.options, item
        if item.kind == "ip":
            characters, longest = ("0123456789abcdef:", 39) if options["v6"] else ("0123456789.", 15)
        else:
            characters = "".join(letters for name, letters in _ALPHABETS.items() if options[name])
            characters, longest = characters + options["allowed_extra"], max(1, options["maxlength"])
        characters = "".join(filter(str.isprintable, characters))

        def confirm_if_valid(text: str) -> None:
            if self._is_valid(text):
                confirm(text)

        super().__init__(partial(_label, item), options["value"], longest, confirm_if_valid, characters)

    def shown_text(self) -> str:
        return _masked(self._item, self.text)

    def _is_valid(self, text: str) -> bool:
        if self._item.kind != "ip":
            return bool(len(text) >= self._item.options["minlength"])
        try:
            return ipaddress.ip_address(text).version == (6 if self._item.options["v6"] else 4)
        except ValueError:
            return False


def _label(item: ClientItem) -> str:
    return str(item.options["text"])


def _masked(item: ClientItem, text: str) -> str:
    return str(item.options.get("password_char", "")[:1] * len(text) or text)


def _summary(item: ClientItem) -> str:
    value = item.options.get("value", "→" * (item.kind == "menu"))
    if item.kind == "ring":
        return item.strings[int(value) % len(item.strings)]
    return str(value).capitalize() if item.kind == "checkbox" else _masked(item, str(value))

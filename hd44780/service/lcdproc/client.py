"""One client's commands. Each line gets its replies, and an error never ends the connection by itself."""

import re
from collections.abc import Iterator

from ...runtime.line_server import Peer
from . import drawing, syntax
from .desk import Desk
from .drawing import Widget
from .menu_items import ClientItem
from .screens import ClientScreen, Light
from .syntax import Refused

# Each is far above what a real client uses.
_MOST_SCREENS, _MOST_WIDGETS, _MOST_ITEMS, _MOST_KEYS = 64, 2048, 1024, 128
_DEEPEST_FRAME, _LONGEST_ID = 16, 128
_MOST_TEXT = 1 << 18  # characters in all its widgets and items
_SHORT_TEXT = 100  # these are bounded by the number of widgets and items, and need no sum
_MOST_JUNK = 100  # lines in a row that are no command
# A line costs one credit, and one more for each 100 bytes. A client that runs out is dropped.
_BURST, _LINES_A_SECOND, _BYTES_A_LINE = 20_000, 2000, 100
# A browser's request, or TLS. A web page could otherwise send commands in the body of a POST.
_FOREIGN = re.compile(r"[A-Z]+ .* HTTP/|.*[^\t -~]", re.DOTALL)


class Client:
    """Each command is a `_do_` method, which returns its replies, or nothing for "success"."""

    def __init__(self, desk: Desk, peer: Peer) -> None:
        self._desk, self._peer = desk, peer
        self.greeted = False
        self._name: str | None = None
        self._light = Light()
        self._screens: dict[str, ClientScreen] = {}
        self._items: dict[str, ClientItem] = {}  # its top menu has the id ""
        self._junk, self._credit, self._heard_at = 0, float(_BURST), desk.rotation.clock()

    def hear(self, line: bytes) -> None:
        now, text = self._desk.rotation.clock(), line.decode("latin-1")
        self._credit = min(_BURST, self._credit + (now - self._heard_at) * _LINES_A_SECOND)
        self._credit, self._heard_at = self._credit - 1 - len(line) / _BYTES_A_LINE, now
        if self._credit < 0 or self._junk > _MOST_JUNK or (not self.greeted and _FOREIGN.match(text)):
            return self._peer.drop()
        if not text.strip(" \t"):
            return None
        try:
            self._junk += 1
            name, *arguments = syntax.split(text)
            if not (command := getattr(self, f"_do_{name}", None)):
                raise Refused("Unknown command")
            if not self.greeted and name not in ("hello", "bye"):
                raise Refused("Say hello first")
            self._junk = 0
            self._desk.rotation.before_change()
            replies = command(arguments)
            for reply in ["success"] if replies is None else replies:
                self.tell(reply)
        except Refused as refusal:
            self.tell(f"huh? {refusal}")

    def tell(self, line: str) -> None:
        self._peer.say(line.replace("\n", " ").encode("latin-1") + b"\n")

    def end(self) -> None:
        self._desk.rotation.before_change()
        for screen in self._screens.values():
            self._desk.rotation.remove(screen)
        self._desk.claims.pop(self.tell, None)
        if "" in self._items:
            self._desk.menus.remove(self._items[""])

    def _do_hello(self, arguments: list[str]) -> list[str]:
        self.greeted, (cols, rows) = True, self._desk.size
        # Clients take this apart word by word, and choose their syntax by the versions.
        return [f"connect LCDproc 0.5.9 protocol 0.3 lcd wid {cols} hgt {rows} cellwid 5 cellhgt 8"]

    def _do_noop(self, arguments: list[str]) -> list[str]:
        return ["noop complete"]

    def _do_info(self, arguments: list[str]) -> list[str]:
        return ["HD44780"]

    def _do_bye(self, arguments: list[str]) -> list[str]:
        self._peer.drop()
        return []

    def _do_client_set(self, arguments: list[str]) -> None:
        option, name = syntax.exactly(2, arguments, "client_set -name NAME")
        syntax.one_of(option, ("-name", "name"))
        self._name = syntax.text(name)
        if "" in self._items:
            self._items[""].options["text"] = self._name

    def _do_backlight(self, arguments: list[str]) -> None:
        (word,) = syntax.exactly(1, arguments, "backlight on|off|toggle|blink|flash")
        if word in ("on", "off", "toggle", "blink", "flash"):
            self._light.set(word)

    def _do_output(self, arguments: list[str]) -> None:
        """There are no spare pins to set."""
        (word,) = syntax.exactly(1, arguments, "output on|off|N")
        if word not in ("on", "off"):
            syntax.whole(word)

    def _do_sleep(self, arguments: list[str]) -> None:
        raise Refused("This server never sleeps")

    def _screen(self, id: str) -> ClientScreen:
        if id not in self._live_screens():
            raise Refused("Unknown screen id")
        return self._screens[id]

    def _live_screens(self) -> dict[str, ClientScreen]:
        """Without those that have timed out."""
        self._screens = {id: screen for id, screen in self._screens.items() if screen.seconds_left > 0}
        return self._screens

    def _do_screen_add(self, arguments: list[str]) -> None:
        (id,) = syntax.exactly(1, arguments, "screen_add ID")
        _check_new(id, id in self._live_screens(), len(self._screens), _MOST_SCREENS)
        self._screens[id] = ClientScreen(id, self.tell, self._light, self._desk.size, self._desk.rom_codes)
        self._desk.rotation.add(self._screens[id])

    def _do_screen_del(self, arguments: list[str]) -> None:
        self._desk.rotation.remove(self._screen(*syntax.exactly(1, arguments, "screen_del ID")))

    def _do_screen_set(self, arguments: list[str]) -> Iterator[str]:
        id, _ = syntax.exactly(2, arguments[:2], "screen_set ID OPTION VALUE ...")
        screen = self._screen(id)
        for at in range(1, len(arguments), 2):
            try:
                option, value = syntax.exactly(2, arguments[at : at + 2], "screen_set ID OPTION VALUE ...")
                screen.set(option.removeprefix("-"), value)
                yield "success"
            except Refused as refusal:
                yield f"huh? {refusal}"

    def _widget(self, screen: str, id: str) -> Widget:
        homes = self._screen(screen).homes
        if id not in homes:
            raise Refused("Unknown widget id")
        return homes[id][id]

    def _do_widget_add(self, arguments: list[str]) -> None:
        usage = "widget_add SCREEN ID TYPE [-in FRAME]"
        screen_id, id, kind = syntax.exactly(3, arguments[:3], usage)
        screen, widget = self._screen(screen_id), Widget(syntax.one_of(kind, drawing.WIDGET_TYPES))
        home = screen.widgets
        if arguments[3:]:
            option, frame_id = syntax.exactly(2, arguments[3:], usage)
            frame = self._widget(screen_id, frame_id)
            if option not in ("-in", "in") or frame.kind != "frame" or frame.depth >= _DEEPEST_FRAME:
                raise Refused(f"Usage: {usage}")
            home, widget.depth = frame.children, frame.depth + 1
        _check_new(
            id, id in screen.homes, sum(len(each.homes) for each in self._screens.values()), _MOST_WIDGETS
        )
        home[id], screen.homes[id] = widget, home

    def _do_widget_set(self, arguments: list[str]) -> None:
        widget = self._widget(*syntax.exactly(2, arguments[:2], "widget_set SCREEN ID ..."))
        values, size = drawing.parsed(widget.kind, arguments[2:]), sum(map(len, arguments[2:]))
        self._check_room(size, instead_of=widget.size)
        widget.values, widget.size = values, size

    def _do_widget_del(self, arguments: list[str]) -> None:
        screen, id = syntax.exactly(2, arguments, "widget_del SCREEN ID")
        self._widget(screen, id)
        homes, doomed = self._screen(screen).homes, [id]
        for each in doomed:
            doomed += homes.pop(each).pop(each).children

    def _check_room(self, size: int, instead_of: int = 0) -> None:
        if size > _SHORT_TEXT and (more := size - instead_of) > 0:
            widgets = (
                home[id].size for screen in self._screens.values() for id, home in screen.homes.items()
            )
            if more + sum(widgets) + sum(item.size for item in self._items.values()) > _MOST_TEXT:
                raise Refused("Too much text")

    def _do_client_add_key(self, arguments: list[str]) -> None:
        exclusive = arguments[:1] == ["-exclusively"]
        keys = arguments[1:] if exclusive or arguments[:1] == ["-shared"] else arguments
        syntax.exactly(1, keys[:1], "client_add_key [-shared|-exclusively] KEY...")
        mine, taken = self._desk.claims.setdefault(self.tell, {}), False
        for key in keys:
            _check_new(key, False, len(mine), _MOST_KEYS)
            if any(key in theirs and (exclusive or theirs[key]) for theirs in self._desk.claims.values()):
                taken = True
            else:
                mine[key] = exclusive
        if taken:
            raise Refused("That key is taken")

    def _do_client_del_key(self, arguments: list[str]) -> None:
        syntax.exactly(1, arguments[:1], "client_del_key KEY...")
        for key in arguments:
            self._desk.claims.get(self.tell, {}).pop(key, None)

    def _item(self, id: str) -> ClientItem:
        if id not in self._items:
            raise Refused("Unknown item id")
        return self._items[id]

    def _do_menu_add_item(self, arguments: list[str]) -> None:
        menu_id, id, kind = syntax.exactly(3, arguments[:3], "menu_add_item MENU ID TYPE [TEXT] [OPTIONS]")
        if self._name is None:
            raise Refused("Give the client a name first")
        _check_new(id, id in self._items or not id, len(self._items), _MOST_ITEMS)
        item, root = ClientItem(id, kind, None, self.tell, self._items), self._desk.menus.root
        if not menu_id and "" not in self._items:
            self._items[""] = ClientItem("_client_menu_", "menu", root, self.tell, self._items)
            self._items[""].options["text"] = self._name
            root.children.append(self._items[""])
        item.parent = self._item(menu_id)
        if item.parent.kind != "menu":
            raise Refused("That item is no menu")
        item.parent.children.append(item)
        self._items[id], options = item, arguments[3:]
        self._configure(item, options if not options or options[0].startswith("-") else ["-text", *options])

    def _do_menu_set_item(self, arguments: list[str]) -> None:
        _, id, _ = syntax.exactly(3, arguments[:3], "menu_set_item MENU ID OPTIONS")
        self._configure(self._item(id), arguments[2:])

    def _configure(self, item: ClientItem, options: list[str]) -> None:
        self._check_room(sum(map(len, options)))
        try:
            item.configure(options)
        finally:
            self._desk.menus.changed(item)

    def _do_menu_del_item(self, arguments: list[str]) -> None:
        _, id = syntax.exactly(2, arguments, "menu_del_item MENU ID")
        self._desk.menus.remove(self._item(id))
        if "" in self._items and not self._items[""].children:
            self._desk.menus.remove(self._items[""])

    def _do_menu_goto(self, arguments: list[str]) -> None:
        id, *previous = (
            arguments if len(arguments) == 2 else syntax.exactly(1, arguments, "menu_goto ID [PREV]")
        )
        item = None if id == "_quit_" else self._item(id)
        if item and previous:
            item.configure(["-prev", *previous])
        self._desk.menus.go(item)

    def _do_menu_set_main(self, arguments: list[str]) -> None:
        (id,) = syntax.exactly(1, arguments, "menu_set_main ID")
        self._desk.menus.main = None if id == "_main_" else self._item(id)


def _check_new(id: str, exists: bool, count: int, most: int) -> None:
    if exists:
        raise Refused("That id is in use")
    if count >= most or len(id) > _LONGEST_ID:
        raise Refused(f"A client may have {most} of these, with ids of up to {_LONGEST_ID} bytes")

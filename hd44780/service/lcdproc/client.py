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
_SHORT_TEXT = 100  # such a text is never refused for that, so that a client can still say something
# A client's weight stands for its memory: the characters of its text, and so many for each thing it holds.
_THING = 400
_OWN_WEIGHT = 1 << 17  # which a client may always have
_SHARED_WEIGHT = 6 << 20  # of all clients, above which none gets more than its own
_TOP_MENU = "_client_menu_"
_MOST_JUNK = 100  # lines in a row that are no command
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
        self._items_size = 0
        self._junk = 0

    def hear(self, line: bytes) -> None:
        if self._junk > _MOST_JUNK or (not self.greeted and _FOREIGN.match(line.decode("latin-1"))):
            return self._peer.drop()
        text = self._desk.charset.incoming(line).decode("latin-1")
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
            self._screens = {id: screen for id, screen in self._screens.items() if screen.seconds_left > 0}
            replies = command(arguments)
            for reply in ["success"] if replies is None else replies:
                self.tell(reply)
        except Refused as refusal:
            self.tell(f"huh? {refusal}")
        self._desk.weights[self.tell] = self._weight()

    def tell(self, line: str) -> None:
        self._peer.say(self._desk.charset.outgoing(line.replace("\n", " ").encode("latin-1")) + b"\n")

    def end(self) -> None:
        self._desk.rotation.before_change()
        for screen in self._screens.values():
            self._desk.rotation.remove(screen)
        self._desk.claims.pop(self.tell, None)
        self._desk.weights.pop(self.tell, None)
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
            self._configure(self._items[""], ["-text", name])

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
        if id not in self._screens:
            raise Refused("Unknown screen id")
        return self._screens[id]

    def _do_screen_add(self, arguments: list[str]) -> None:
        (id,) = syntax.exactly(1, arguments, "screen_add ID")
        self._check_new(id, id in self._screens, len(self._screens), _MOST_SCREENS)
        self._screens[id] = ClientScreen(
            id, self.tell, self._light, self._desk.size, self._desk.charset, lambda: self._desk.heartbeat
        )
        self._desk.rotation.add(self._screens[id])

    def _do_screen_del(self, arguments: list[str]) -> None:
        (id,) = syntax.exactly(1, arguments, "screen_del ID")
        self._desk.rotation.remove(self._screen(id))
        del self._screens[id]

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
        if id in screen.homes:  # as in LCDd, where the first of that id stays the one that is set
            return
        if arguments[3:4] in (["-in"], ["in"]):
            _, frame_id = syntax.exactly(2, arguments[3:5], usage)
            frame = self._widget(screen_id, frame_id)
            if frame.kind != "frame" or frame.depth >= _DEEPEST_FRAME:
                raise Refused(f"Usage: {usage}")
            home, widget.depth = frame.children, frame.depth + 1
        self._check_new(id, False, self._count_widgets(), _MOST_WIDGETS)
        home[id], screen.homes[id] = widget, home

    def _do_widget_set(self, arguments: list[str]) -> None:
        screen_id, id = syntax.exactly(2, arguments[:2], "widget_set SCREEN ID ...")
        widget = self._widget(screen_id, id)
        values, size = drawing.parsed(widget.kind, arguments[2:])
        self._check_room(size, instead_of=widget.size)
        self._screens[screen_id].text_size += size - widget.size
        widget.set(values, size)

    def _do_widget_del(self, arguments: list[str]) -> None:
        screen_id, id = syntax.exactly(2, arguments, "widget_del SCREEN ID")
        self._widget(screen_id, id)
        screen, doomed = self._screens[screen_id], [id]
        for each in doomed:
            widget = screen.homes.pop(each).pop(each)
            screen.text_size -= widget.size
            doomed += widget.children

    def _count_widgets(self) -> int:
        return sum(len(screen.homes) for screen in self._screens.values())

    def _text_size(self) -> int:
        return self._items_size + sum(screen.text_size for screen in self._screens.values())

    def _weight(self) -> int:
        keys = self._desk.claims.get(self.tell, ())
        things = len(self._screens) + self._count_widgets() + len(self._items) + len(keys)
        return self._text_size() + _THING * things

    def _check_room(self, size: int, instead_of: int = 0) -> None:
        if (more := size - instead_of) > 0:
            if size > _SHORT_TEXT and self._text_size() + more > _MOST_TEXT:
                raise Refused("Too much text")
            self._check_memory(more)

    def _check_memory(self, more: int) -> None:
        weights = self._desk.weights
        if weights.get(self.tell, 0) + more > _OWN_WEIGHT and sum(weights.values()) + more > _SHARED_WEIGHT:
            raise Refused("The server's memory for clients is used up")

    def _check_new(self, id: str, exists: bool, count: int, most: int) -> None:
        if exists:
            raise Refused("That id is in use")
        if count >= most or len(id) > _LONGEST_ID:
            raise Refused(f"A client may have {most} of these, with ids of up to {_LONGEST_ID} bytes")
        self._check_memory(_THING)

    def _do_client_add_key(self, arguments: list[str]) -> None:
        exclusive = arguments[:1] == ["-exclusively"]
        keys = arguments[1:] if exclusive or arguments[:1] == ["-shared"] else arguments
        syntax.exactly(1, keys[:1], "client_add_key [-shared|-exclusively] KEY...")
        mine, taken = self._desk.claims.setdefault(self.tell, {}), False
        for key in keys:
            self._check_new(key, False, len(mine), _MOST_KEYS)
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
        if id == _TOP_MENU and id not in self._items:
            id = ""
        if id not in self._items:
            raise Refused("Unknown item id")
        return self._items[id]

    def _do_menu_add_item(self, arguments: list[str]) -> None:
        menu_id, id, kind = syntax.exactly(3, arguments[:3], "menu_add_item MENU ID TYPE [TEXT] [OPTIONS]")
        if self._name is None:
            raise Refused("Give the client a name first")
        self._check_new(id, id in self._items or not id, len(self._items), _MOST_ITEMS)
        item, root = ClientItem(id, kind, None, self.tell, self._items), self._desk.menus.root
        if menu_id in ("", _TOP_MENU) and "" not in self._items:
            self._items[""] = ClientItem(_TOP_MENU, "menu", root, self.tell, self._items)
            self._items[""].options["text"] = self._name
            root.children[self._items[""]] = None
            self._items_size += self._items[""].size
        item.parent = self._item(menu_id)
        if item.parent.kind != "menu":
            raise Refused("That item is no menu")
        item.parent.children[item] = None
        self._items_size += item.size
        self._items[id], options = item, arguments[3:]
        self._configure(item, options if not options or options[0].startswith("-") else ["-text", *options])

    def _do_menu_set_item(self, arguments: list[str]) -> None:
        _, id, _ = syntax.exactly(3, arguments[:3], "menu_set_item MENU ID OPTIONS")
        self._configure(self._item(id), arguments[2:])

    def _configure(self, item: ClientItem, options: list[str]) -> None:
        self._check_room(sum(map(len, options)))
        before = item.size
        try:
            item.configure(options)
        finally:
            self._items_size += item.size - before
            self._desk.menus.changed(item)

    def _do_menu_del_item(self, arguments: list[str]) -> None:
        _, id = syntax.exactly(2, arguments, "menu_del_item MENU ID")
        removed = self._desk.menus.remove(self._item(id))
        if "" in self._items and not self._items[""].children:
            removed += self._desk.menus.remove(self._items[""])
        self._items_size -= sum(item.size for item in removed)

    def _do_menu_goto(self, arguments: list[str]) -> None:
        id, *previous = (
            arguments if len(arguments) == 2 else syntax.exactly(1, arguments, "menu_goto ID [PREV]")
        )
        item = None if id == "_quit_" else self._item(id)
        if item and previous:
            self._configure(item, ["-prev", *previous])
        if item:
            self._desk.menus.go(item)
        else:
            self._desk.menus.quit()

    def _do_menu_set_main(self, arguments: list[str]) -> None:
        (id,) = syntax.exactly(1, arguments, "menu_set_main ID")
        is_usual = id == "_main_" or (id in ("", _TOP_MENU) and not self._items)
        self._desk.menus.main = None if is_usual else self._item(id)

"""What all of LCDproc's clients share: their claims on keys, and the menu. It has no socket."""

from collections.abc import Callable

from ...display.picture import as_rows
from ...menu.views import KEYS
from ...text.cells import raw
from ..rotation import HIDDEN, MENU, Frame, Rotation, Screen
from .menus import Menus
from .screens import ClientScreen

Tell = Callable[[str], None]  # sends a line to a client, and so stands for that client

_KEY_NAMES = {
    **{"up": "Up", "down": "Down", "left": "Left", "right": "Right", "select": "Enter", "back": "Escape"},
    **{"previous": "Up", "next": "Down"},
}
_MENU_SECONDS = 120.0
_MENU_FRAME = 0.25
# These go as ROM codes, since clients' bars need the slots. Every ROM but the Cyrillic one has them.
_AS_LCDD_SENDS = {char: raw(ord(char)) for char in "{|}"}


class Desk:
    def __init__(self, rotation: Rotation, size: tuple[int, int], rom: str | None) -> None:
        self.rotation, self.size = rotation, size
        self.rom_codes = {} if rom else _AS_LCDD_SENDS
        self.menus = Menus()
        self.claims: dict[Tell, dict[str, bool]] = {}  # each client's keys, and whether they are exclusive
        rotation.add(_MenuScreen(self.menus, size))
        rotation.key_handlers += [self._pass_to_claimant, self._open_menu]

    def _pass_to_claimant(self, key: str) -> bool:
        name, shown = _KEY_NAMES.get(key, key), self.rotation.shown
        for tell, keys in self.claims.items():
            is_on_show = isinstance(shown, ClientScreen) and shown.tell == tell
            if name in keys and (keys[name] or is_on_show):
                tell(f"key {name}")
                return True
        return False

    def _open_menu(self, key: str) -> bool:
        return key in ("back", "select") and self.menus.open_main()  # five buttons have no `back`


class _MenuScreen(Screen):
    priority = HIDDEN

    def __init__(self, menus: Menus, size: tuple[int, int]) -> None:
        self._menus, self._size = menus, size
        self._now = self._key_at = 0.0

    def update(self, now: float) -> None:
        self._now = now
        if self.priority == HIDDEN:
            self._key_at = now
        elif now - self._key_at > _MENU_SECONDS:
            self._menus.go(None)  # or a forgotten menu would hide the screens for good
        self.priority = MENU if self._menus.current else HIDDEN

    def press(self, key: str) -> bool:
        if key in KEYS:
            self._key_at = self._now
            self._menus.press(key)
        return key in KEYS

    def draw(self, now: float, shown_for: float) -> Frame:
        lines = self._menus.lines(*self._size, now - self._key_at)
        return Frame(as_rows((lines,), *self._size), now + _MENU_FRAME)

"""What all of LCDproc's clients share: their claims on keys, and the menu. It has no socket."""

from collections.abc import Callable

from ...display.picture import as_rows
from ...menu.views import KEYS
from ..rotation import HIDDEN, MENU, Frame, Rotation, Screen
from .charsets import Charset
from .menus import Menus
from .screens import ClientScreen

Tell = Callable[[str], None]  # sends a line to a client, and so stands for that client

_KEY_NAMES = {
    **{"up": "Up", "down": "Down", "left": "Left", "right": "Right", "select": "Enter", "back": "Escape"},
    **{"previous": "Up", "next": "Down"},
}
_MENU_SECONDS = 120.0
_MENU_FRAME = 0.25


class Desk:
    def __init__(self, rotation: Rotation, size: tuple[int, int], charset: Charset, heartbeat: bool) -> None:
        self.rotation, self.size = rotation, size
        self.charset, self.heartbeat = charset, heartbeat
        self.weights: dict[Tell, int] = {}  # what each client holds, in characters
        self.menus = Menus()
        self.claims: dict[Tell, dict[str, bool]] = {}  # each client's keys, and whether they are exclusive
        rotation.add(_MenuScreen(self.menus, size, charset))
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

    def __init__(self, menus: Menus, size: tuple[int, int], charset: Charset) -> None:
        self._menus, self._size, self._charset = menus, size, charset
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
        return Frame(self._charset.as_drawn(as_rows((lines,), *self._size)), now + _MENU_FRAME)

"""What all of LCDproc's clients share: their claims on keys, and the menu. It has no socket."""

from collections.abc import Callable

from ..menu import FileMenu, MenuScreen
from ..rotation import CLIENT_MENU, Rotation
from ..settings import ServiceSettings
from .charsets import Charset
from .menus import Menus
from .screens import ClientScreen

Tell = Callable[[str], None]  # sends a line to a client, and so stands for that client

_KEY_NAMES = {
    **{"up": "Up", "down": "Down", "left": "Left", "right": "Right", "select": "Enter", "back": "Escape"},
    **{"previous": "Up", "next": "Down"},
}


class Desk:
    def __init__(
        self,
        rotation: Rotation,
        file_menu: FileMenu,
        size: tuple[int, int],
        charset: Charset,
        heartbeat: bool,
    ) -> None:
        self.rotation, self.size = rotation, size
        self.charset, self.heartbeat = charset, heartbeat
        self.weights: dict[Tell, int] = {}  # what each client holds, in characters
        self.menus = Menus(file_menu)
        self.claims: dict[Tell, dict[str, bool]] = {}  # each client's keys, and whether they are exclusive
        rotation.add(MenuScreen(self.menus, size, CLIENT_MENU, charset.as_drawn))
        # A claim comes before the file's keys, and the file's menu before the clients'.
        rotation.key_handlers[:] = [self._pass_to_claimant, *rotation.key_handlers, self.menus.open_by]

    def use(self, settings: ServiceSettings) -> None:
        self.charset.choose(settings.charset)
        self.heartbeat = settings.heartbeat

    def _pass_to_claimant(self, key: str) -> bool:
        name, shown = _KEY_NAMES.get(key, key), self.rotation.shown
        for tell, keys in self.claims.items():
            is_on_show = isinstance(shown, ClientScreen) and shown.tell == tell
            if name in keys and (keys[name] or is_on_show):
                tell(f"key {name}")
                return True
        return False

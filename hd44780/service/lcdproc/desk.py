"""What all clients share: the screens' turns, the keys and the menu. It has no socket and no display."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from ...display.picture import Row, as_rows
from ...menu.views import KEYS
from .drawing import Canvas
from .menus import Menus
from .screens import HIDDEN, IDLE, INFO, INPUT, TICK, Light, Rotation, Screen

_KEY_NAMES = {
    **{"up": "Up", "down": "Down", "left": "Left", "right": "Right", "select": "Enter", "back": "Escape"},
    **{"previous": "Up", "next": "Down"},
}
_TURNS = {"left": -1, "right": 1, "previous": -1, "next": 1, "up": -1, "down": 1}
_NOTE_SECONDS, _MENU_SECONDS = 0.5, 120.0
_MENU_FRAME = 0.25


class View(NamedTuple):
    rows: tuple[Row, ...] | None  # None while the status pages show
    dark: bool
    until: float  # when it changes, if nothing else happens


class Desk:
    def __init__(
        self, size: tuple[int, int], clock: Callable[[], float], status_seconds: float | None
    ) -> None:
        """With `status_seconds`, the status pages take turns with the clients' screens."""
        self.size, self.clock, self.menus = size, clock, Menus()
        self.claims: dict[
            Callable[[str], None], dict[str, bool]
        ] = {}  # each client's keys: whether exclusive
        self._status, self._menu = (Screen("", lambda line: None, Light(), *size) for _ in range(2))
        self._status.priority = INFO if status_seconds else IDLE
        self._status.duration = round((status_seconds or 0) / TICK)
        self.rotation = Rotation(self._status)
        self.rotation.screens.append(self._menu)
        self._note, self._note_until = "", -math.inf
        self._key_at: float | None = None  # while the menu is open

    def before_change(self) -> None:
        self.rotation.count_time(self.clock())

    def press(self, key: str) -> None:
        now, name = self.clock(), _KEY_NAMES.get(key, key)
        self.view()  # for the screen that the key before has chosen
        claimants = [
            tell
            for tell, keys in self.claims.items()
            if name in keys and (keys[name] or tell == self.rotation.shown.tell)
        ]
        if self.menus.current and key in KEYS:
            self._key_at = now
            self.menus.press(key)
        elif claimants:
            claimants[0](f"key {name}")
        elif key in ("back", "select") and self.menus.root.children:  # five buttons have no `back`
            self.menus.open_main()
        elif key == "select":
            self.rotation.held = not self.rotation.held
            self._note, self._note_until = "Hold" if self.rotation.held else "Rotate", now + _NOTE_SECONDS
        elif key in _TURNS:
            self.rotation.turn(_TURNS[key], now)

    def view(self) -> View:
        now = self.clock()
        if self._key_at is not None and now - self._key_at > _MENU_SECONDS:
            self.menus.go(None)  # or a forgotten menu would hide the screens for good
        self._key_at = None if not self.menus.current else now if self._key_at is None else self._key_at
        self._menu.priority = HIDDEN if self._key_at is None else INPUT + 1
        until = self.rotation.update(now)
        if self._key_at is not None:
            lines = self.menus.lines(*self.size, now - self._key_at)
            return View(as_rows((lines,), *self.size), False, now + _MENU_FRAME)
        if self.rotation.shown is self._status:
            return View(None, False, until)
        tick = int(now / TICK + 1e-6)
        canvas = Canvas(*self.size, tick)
        lit = self.rotation.shown.draw(canvas)
        if now < self._note_until:
            note = self._note[: self.size[0]]
            canvas.rows[-1][-len(note) :], until = note, min(until, self._note_until)
        return View(
            tuple(map(tuple, canvas.rows)),
            lit is False,
            min(until, (tick + 1) * TICK if canvas.moves else until),
        )

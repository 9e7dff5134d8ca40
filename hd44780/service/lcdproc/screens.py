"""Clients' screens: their options and their picture."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..rotation import ALERT, BACKGROUND, FOREGROUND, HIDDEN, INFO, INPUT, Frame, Screen
from . import syntax
from .charsets import Charset
from .drawing import Canvas, Widget, Window, frame
from .syntax import Refused

TICK = 1 / 8

_PRIORITIES = {
    **{"hidden": HIDDEN, "background": BACKGROUND, "info": INFO},
    **{"foreground": FOREGROUND, "alert": ALERT, "input": INPUT},
}
_INVERTED = {"blink": lambda tick: tick % 16 >= 14, "flash": lambda tick: tick % 8 == 7}
_CURSORS = {"on": "█", "block": "█", "under": "_"}


@dataclass
class Light:
    """A client's wish, or a screen's."""

    on: bool | None = None  # None leaves it open
    pattern: str | None = None

    def set(self, word: str) -> None:
        if word in _INVERTED:
            self.pattern = word
        elif word == "toggle":
            self.on = None if self.on is None else not self.on
        else:
            self.on, self.pattern = {"on": True, "off": False}.get(word), None

    def lit(self, canvas: Canvas) -> bool | None:
        return bool(self.on) != _INVERTED[self.pattern](canvas.tick()) if self.pattern else self.on


class ClientScreen(Screen):
    def __init__(
        self,
        id: str,
        tell: Callable[[str], None],
        clients_light: Light,
        size: tuple[int, int],
        charset: Charset,
        may_beat: Callable[[], bool],
    ) -> None:
        self.id, self.tell, self._clients_light = id, tell, clients_light
        self._size, self._charset, self._may_beat = size, charset, may_beat
        self.width, self.height = size  # it may be larger than the display, and then scrolls
        self.heartbeat = True
        self.light = Light()
        self.cursor = "off"
        self.cursor_x = self.cursor_y = 1
        self.widgets: dict[str, Widget] = {}  # those in no frame, in the order of drawing
        self.homes: dict[str, dict[str, Widget]] = {}  # where each widget is kept, by id
        self.text_size = 0  # of all its widgets

    def set(self, option: str, value: str) -> None:
        amount = syntax.number(value)
        match option:
            case "priority":
                self.priority = _priority(value)
            case "backlight":
                self.light.set(syntax.one_of(value, ("open", "on", "off", "toggle", *_INVERTED)))
            case "cursor_x" | "cursor_y":
                if not 0 < amount <= (self.width if option == "cursor_x" else self.height):
                    raise Refused("The cursor would be outside the screen")
                setattr(self, option, amount)
            case "wid" | "hgt" if amount > 0:
                setattr(self, "width" if option == "wid" else "height", amount)
            case "duration" if amount > 0:
                self.seconds = amount * TICK
            case "timeout" if amount > 0:
                self.seconds_left = amount * TICK
            case "heartbeat" if value in ("open", "on", "off"):
                self.heartbeat = value != "off"
            case "cursor" if value in ("off", *_CURSORS):
                self.cursor = value
            case _ if option not in ("name", "duration", "wid", "hgt", "timeout", "heartbeat", "cursor"):
                raise Refused("Unknown option")

    def set_shown(self, shown: bool) -> None:
        self.tell(f"{'listen' if shown else 'ignore'} {self.id}")

    def draw(self, now: float, shown_for: float) -> Frame:
        (cols, rows), tick = self._size, int(now / TICK + 1e-6)
        canvas = Canvas(cols, rows, tick)
        whole = Window(canvas, 0, 0, range(cols), range(rows))
        speed = max(1, int(self.seconds / TICK) // self.height)
        frame(whole, 1, 1, cols, rows, self.width, self.height, "v", speed, self.widgets.values())
        if self.heartbeat and self._may_beat():
            whole.put(cols, 1, "♡" if canvas.tick() % 8 in (0, 2) else "♥")
        if self.cursor in _CURSORS and canvas.tick() % 4 >= 2:
            whole.put(self.cursor_x, self.cursor_y, _CURSORS[self.cursor])
        lit = (self.light if self._clients_light == Light() else self._clients_light).lit(canvas)
        if lit and self.priority < ALERT:
            lit = None  # only an alert keeps the light from sleeping
        return Frame(
            self._charset.as_drawn(canvas.rows), (tick + 1) * TICK if canvas.moves else math.inf, lit
        )


def _priority(word: str) -> int:
    if word in _PRIORITIES:
        return _PRIORITIES[word]
    if (amount := syntax.number(word)) < 1:
        raise Refused("Unknown priority")
    return FOREGROUND if amount <= 64 else INFO if amount < 192 else BACKGROUND

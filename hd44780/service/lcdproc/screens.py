"""Clients' screens: their options, their picture, and which of them has the display."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from . import syntax
from .drawing import Canvas, Widget, Window, frame
from .syntax import Refused

TICK = 1 / 8
# The status pages are idle: they show only while no client has anything to show.
HIDDEN, IDLE, BACKGROUND, INFO, FOREGROUND, ALERT, INPUT = range(7)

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


@dataclass(eq=False)
class Screen:
    id: str
    tell: Callable[[str], None]  # its client
    clients_light: Light
    width: int
    height: int
    priority: int = INFO
    duration: int = 32  # ticks
    seconds_left: float = math.inf  # they pass only while it is shown
    heartbeat: bool = True
    light: Light = field(default_factory=Light)
    cursor: str = "off"
    cursor_x: int = 1
    cursor_y: int = 1
    widgets: dict[str, Widget] = field(default_factory=dict)  # those in no frame, in the order of drawing
    homes: dict[str, dict[str, Widget]] = field(default_factory=dict)  # where each widget is kept, by id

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
            case "duration" | "wid" | "hgt" if amount > 0:
                setattr(self, {"wid": "width", "hgt": "height"}.get(option, option), amount)
            case "timeout" if amount > 0:
                self.seconds_left = amount * TICK
            case "heartbeat" if value in ("open", "on", "off"):
                self.heartbeat = value != "off"
            case "cursor" if value in ("off", *_CURSORS):
                self.cursor = value
            case _ if option not in ("name", "duration", "wid", "hgt", "timeout", "heartbeat", "cursor"):
                raise Refused("Unknown option")

    def draw(self, canvas: Canvas) -> bool | None:
        """Returns whether it wants the light, if it cares."""
        cols, rows = len(canvas.rows[0]), len(canvas.rows)
        whole, speed = Window(canvas, 0, 0, range(cols), range(rows)), max(1, self.duration // self.height)
        frame(whole, 1, 1, cols, rows, self.width, self.height, "v", speed, self.widgets.values())
        if self.heartbeat:
            whole.put(cols, 1, "♡" if canvas.tick() % 8 in (0, 2) else "♥")
        if self.cursor in _CURSORS and canvas.tick() % 4 >= 2:
            whole.put(self.cursor_x, self.cursor_y, _CURSORS[self.cursor])
        return (self.light if self.clients_light == Light() else self.clients_light).lit(canvas)


def _priority(word: str) -> int:
    if word in _PRIORITIES:
        return _PRIORITIES[word]
    if (amount := syntax.number(word)) < 1:
        raise Refused("Unknown priority")
    return FOREGROUND if amount <= 64 else INFO if amount < 192 else BACKGROUND


class Rotation:
    def __init__(self, status: Screen) -> None:
        self.screens, self.shown = [status], status  # in order of creation
        self.held = False  # equals do not take turns
        self._since: float | None = None
        self._counted_at = 0.0

    def remove(self, screen: Screen) -> None:
        screen.priority, screen.seconds_left = HIDDEN, 0

    def turn(self, direction: int, now: float) -> None:
        """To a neighbour among those of the highest priority."""
        highest, place = max(screen.priority for screen in self.screens), self.screens.index(self.shown)
        ring = self.screens[place + 1 :] + self.screens[:place]
        self._show(
            next((screen for screen in ring[::direction] if screen.priority == highest), self.shown), now
        )

    def count_time(self, now: float) -> None:
        """Before any change to a screen's time-out, so that the new one counts from now."""
        self.shown.seconds_left -= now - self._counted_at
        self._counted_at = now

    def update(self, now: float) -> float:
        """Returns when the shown screen's time is next up."""
        self.count_time(now)
        since = self._since = now if self._since is None else self._since
        if self.shown.seconds_left <= 0:
            self.remove(self.shown)
        highest = max(self.screens, key=lambda screen: screen.priority)
        if highest.priority > self.shown.priority and self.shown.seconds_left > 0:
            self._show(highest, now)
        elif self.shown.seconds_left <= 0 or now >= since + self._turn_seconds():
            self.turn(1, now)
        self.screens = [screen for screen in self.screens if screen.seconds_left > 0]
        return min(now + self.shown.seconds_left, self._since + self._turn_seconds())

    def _turn_seconds(self) -> float:
        shown = self.shown
        has_equal = any(screen.priority == shown.priority and screen is not shown for screen in self.screens)
        takes_turns = has_equal and shown.priority in (INFO, FOREGROUND) and not self.held
        return shown.duration * TICK if takes_turns else math.inf

    def _show(self, screen: Screen, now: float) -> None:
        if screen is not self.shown:
            self.shown.tell(f"ignore {self.shown.id}")
            screen.tell(f"listen {screen.id}")
        self.shown, self._since = screen, now

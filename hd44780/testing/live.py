"""A script's run in real time, on a display in the terminal."""

import os
import sys
import threading
from collections.abc import Callable, Iterable

from ..display.display import Display, engine_of
from ..opening.request import VARIABLE, Request, named, request_for
from ..runtime.scheduler import ThreadScheduler
from ..terminal.keyboard import Keyboard
from ..terminal.view import Terminal
from ..transport.clock import REAL_TIME
from . import script, stand_ins
from .glass import Glass
from .patching import Patches
from .wires import Wires

_LOOK_EVERY, _MOST_LOOKS = 0.02, 15


class LiveGlass(Glass, Terminal):
    _caption = "Simulated {}x{}. Ctrl-C ends the script."
    reads_keyboard = False  # true while `run_live` reads the keys, so that displays do not

    def __init__(self) -> None:
        super().__init__(request_for("sim", {}), REAL_TIME)

    def open(self, asked: Request) -> Display:
        lcd = super().open(asked)
        if lcd.transport is self and not self.reads_keyboard:
            engine_of(lcd).keys.add(Keyboard())
        return lcd

    def save(self, path: str | os.PathLike[str]) -> None:
        """Many scripts clear the display as they end, so the picture is the last one with text."""
        from ..sim import image

        seen = [snapshot for _, snapshot in self._film if "".join(snapshot.lines()).strip()]
        image.save(os.fspath(path), seen[-1] if seen else self._panel.snapshot(), self._film)
        if len(self._film) == self._film.maxlen and os.fspath(path).lower().endswith(".gif"):
            sys.stderr.write(f"hd44780: The GIF has only the run's last {len(self._film)} pictures.\n")


def run_live(glass: LiveGlass, device: Request, path: str, args: Iterable[str]) -> object:
    """Returns what the script gave to `sys.exit`."""
    wires, ended = Wires(glass, device), threading.Event()
    keyboard, scheduler = Keyboard(), ThreadScheduler(glass)
    said: list[str] = []

    def show() -> None:
        remarks = [f"Found the display: -d {spec}"] if (spec := wires.found) else []
        remarks += wires.warnings(has_ended=ended.is_set())
        for remark in remarks:
            if remark not in said:
                sys.stderr.write(f"hd44780: {remark}\n")
        said[:] = remarks
        wires.show()
        listen_for_buttons()

    def listen_for_buttons() -> None:
        """A board that has some may be found at any time."""
        if (wires.device.pins or wires.buttons) and not glass.reads_keyboard:
            glass.reads_keyboard = True
            keyboard.listen(scheduler, lambda key: _press(glass, key), ())

    def finish() -> None:
        ended.set()
        drawer.join()
        show()
        glass.close()
        wires.remark_on_size()

    drawer = threading.Thread(target=_draw, args=(wires, show, ended), name="hd44780 view", daemon=True)
    with Patches() as patches:
        is_named = named(None) or wires.device.size or wires.device.display
        guards = Patches()
        patches.callback(_end_unless_in_use, guards, set(threading.enumerate()))
        stand_ins.install(wires, path, guards)
        if not is_named:  # a library then falls back on a display of its own choice, as it would on a Pi
            patches.set_variables(**{VARIABLE: ""})
        patches.callback(keyboard.close)
        patches.callback(scheduler.close)
        listen_for_buttons()
        drawer.start()
        return script.run(path, args, glass, finish)


def _end_unless_in_use(guards: Patches, not_the_scripts: set[threading.Thread]) -> None:
    """A thread that outlives the script must never find the real devices."""
    if all(each in not_the_scripts or each.name.startswith("hd44780") for each in threading.enumerate()):
        guards.close()


def _press(glass: Glass, key: str) -> None:
    glass.press_button(key)
    for lcd in glass.displays():
        lcd.press(key)


def _draw(wires: Wires, show: Callable[[], None], ended: threading.Event) -> None:
    """A script's own driver does not say when a picture is whole, so wait for a pause in its writes."""
    writes = looks = 0
    while not ended.wait(_LOOK_EVERY):
        looks += 1
        if wires.writes == writes or looks >= _MOST_LOOKS:
            show()
            looks = 0
        writes = wires.writes

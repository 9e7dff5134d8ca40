"""Two objects that share every GPIO line but E, which is how the old libraries drive a 40x4."""

import threading
import weakref
from collections.abc import Sequence
from typing import Any

import hd44780

from ..display.display import Display
from ..runtime.forks import ForkAware
from ..transport.base import RGB, Step, Transport

Options = dict[str, Any]

_LINES = ("rs", "rw", "data", "light")
_WIRING = (*_LINES, "e", "light_active_low", "pwm")
_LARGEST = (40, 4)  # so that a simulator shows all that both controllers hold


def share_lines(first: Options, second: Options) -> bool:
    """A line that only one of them names, such as the light's, is no obstacle."""
    named = [key for key in _LINES if first.get(key) is not None and second.get(key) is not None]
    return "rs" in named and all(first[key] == second[key] for key in named)


class Pair(ForkAware):
    """Claims the lines once, while either object is open. Each object has a `Display` of its own."""

    whole: Display  # it only holds the transport, and shows nothing

    def __init__(self, first: Options, second: Options) -> None:
        self.enables = [first["e"], second["e"]]
        with_light = first if first.get("light") is not None else second
        self._wiring = {key: with_light[key] for key in _WIRING if key in with_light}
        self._wiring |= {"e": first["e"], "e2": second["e"], "rw": first.get("rw", second.get("rw"))}
        self.light = with_light.get("backlight", True)
        self.halves: weakref.WeakSet[Transport] = weakref.WeakSet()
        self.lock = threading.RLock()
        super().__init__()

    def open(self, **options: Any) -> Display:
        with self.lock:
            if not self.halves:
                self.whole = hd44780.connect(
                    "parallel", size=_LARGEST, clear=False, backlight=self.light, **self._wiring
                )
            half = _Half(self, self.enables.index(options["e"]), options.get("light") is not None)
            self.halves.add(half)
        display = {key: value for key, value in options.items() if key not in (*_WIRING, "size")}
        try:
            return Display(half, *options["size"], **display)
        except BaseException:
            half.close()
            raise

    def in_child(self) -> None:
        self.lock = threading.RLock()


class _Half(Transport):
    """One of the two controllers."""

    def __init__(self, pair: Pair, enable: int, has_light: bool) -> None:
        self._pair, self._enable, self._has_light = pair, enable, has_light
        self._wires = pair.whole.transport
        self._light: RGB | None = None
        self.width = self._wires.width

    def send(self, steps: Sequence[Step], enable: int) -> None:
        with self._pair.lock:
            self._wires.send(steps, self._enable)

    def set_backlight(self, rgb: RGB) -> None:
        # A repair sets the same light again, which would undo what the other object has set since.
        if self._has_light and rgb != self._light:
            with self._pair.lock:
                self._wires.set_backlight(rgb)
            self._light = self._pair.light = rgb

    def reset(self) -> None:
        with self._pair.lock:
            self._wires.reset()

    def clock(self) -> float:
        return self._wires.clock()

    def pass_time(self, seconds: float) -> None:
        self._wires.pass_time(seconds)

    def close(self) -> None:
        with self._pair.lock:
            self._pair.halves.discard(self)
            if not self._pair.halves:
                self._pair.whole.close()

"""Keys as the closing of contacts, for a script that reads the pins itself."""

from __future__ import annotations

import sys
import threading
import time
from collections import deque
from typing import Any

from ..transport.gpio import bcm_number
from .gpio import GPIO

_HELD, _RELEASED, _KNOB_STEP = 0.15, 0.25, 0.01  # seconds; scripts often debounce for 0.2
_TURNS = {"next": ("knob_a", "knob_b"), "previous": ("knob_b", "knob_a")}


class Buttons:
    def __init__(self, gpio: GPIO, pins: dict[str, Any]) -> None:
        self._gpio, self._lines = gpio, {role: bcm_number(role, pin) for role, pin in pins.items()}
        self._presses: deque[list[int]] = deque()

    def press(self, key: str) -> bool:
        """Whether the key has pins. They move on a thread, which is where their callbacks run on a Pi."""
        roles = _TURNS.get(key, (key,))
        if not all(role in self._lines for role in roles):
            return False
        self._presses.append([self._lines[role] for role in roles])
        if len(self._presses) == 1:
            threading.Thread(target=self._move, name="hd44780 buttons", daemon=True).start()
        return True

    def _move(self) -> None:
        while self._presses:
            lines = self._presses[0]
            for closed, seconds in ((True, _HELD), (False, _RELEASED)):
                for line in lines:
                    self._gpio.switch(line, closed)
                    _switch_mock_pin(line, closed)
                    time.sleep(seconds if len(lines) == 1 else _KNOB_STEP)
            self._presses.popleft()


def _switch_mock_pin(line: int, closed: bool) -> None:
    gpiozero = sys.modules.get("gpiozero")
    if (
        gpiozero
        and (factory := gpiozero.Device.pin_factory)
        and (pin := factory.pin(line)).function == "input"
    ):
        (pin.drive_high if closed == (pin.pull == "down") else pin.drive_low)()

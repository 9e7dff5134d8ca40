"""Keys as the closing of contacts, for a script that reads the pins itself."""

import sys
import threading
import time
from collections import deque
from functools import partial

from ..transport.gpio.header import bcm_number
from .rpi_gpio import GPIO
from .wires import Wires

_HELD, _RELEASED, _KNOB_STEP = 0.15, 0.25, 0.01  # seconds; scripts often debounce for 0.2
_TURNS = {"next": ("knob_a", "knob_b"), "previous": ("knob_b", "knob_a")}


class Buttons:
    def __init__(self, gpio: GPIO, wires: Wires) -> None:
        self._gpio = gpio
        self._contacts = {key: partial(wires.switch, bit) for key, bit in wires.buttons.items()} | {
            role: partial(self._switch_pin, bcm_number(role, pin)) for role, pin in wires.device.pins.items()
        }
        self._presses: deque[tuple[str, ...]] = deque()

    def press(self, key: str) -> bool:
        """Whether the key has contacts. They move on a thread, which is where callbacks run on a Pi."""
        roles = _TURNS.get(key, (key,))
        if not self._contacts.keys() >= set(roles):
            return False
        self._presses.append(roles)
        if len(self._presses) == 1:
            threading.Thread(target=self._move, name="hd44780 buttons", daemon=True).start()
        return True

    def _move(self) -> None:
        while self._presses:
            roles = self._presses[0]
            for closed, seconds in ((True, _HELD), (False, _RELEASED)):
                for role in roles:
                    try:
                        self._contacts[role](closed)
                    except Exception as error:  # from the script's callback: report it, and go on
                        failure = (type(error), error, error.__traceback__, threading.current_thread())
                        threading.excepthook(threading.ExceptHookArgs(failure))
                    time.sleep(seconds if len(roles) == 1 else _KNOB_STEP)
            self._presses.popleft()

    def _switch_pin(self, line: int, closed: bool) -> None:
        self._gpio.switch(line, closed)
        _switch_mock_pin(line, closed)


def _switch_mock_pin(line: int, closed: bool) -> None:
    gpiozero = sys.modules.get("gpiozero")
    factory = gpiozero and gpiozero.Device.pin_factory
    if factory and (pin := factory.pin(line)).function == "input":
        is_high = closed == (pin.pull == "down")  # a closed contact pulls against the resistor
        (pin.drive_high if is_high else pin.drive_low)()

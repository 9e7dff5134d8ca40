"""Keys as the closing of contacts, for a script that reads the pins itself."""

import threading
import time
from collections import deque
from collections.abc import Callable
from functools import partial

from ..display.keys import KNOB, ONLY_BUTTON, name_of
from ..transport.gpio.header import bcm_number
from . import gpiozero_pins
from .header import Header

_HELD, _RELEASED, _KNOB_STEP = 0.15, 0.25, 0.01  # seconds; scripts often debounce for 0.2
_ON_THE_ONLY_BUTTON = {"next": _HELD, "select": 1.0}  # how long it is held for each key
_TURNS = {"next": 1, "previous": -1}
# Clockwise, from both contacts open. Anticlockwise, each is undone.
_KNOB_EDGES = (("knob_a", True), ("knob_b", True), ("knob_a", False), ("knob_b", False))

Move = tuple[str, bool, float]  # a contact, whether it closes, and the seconds until the next move


class Buttons:
    def __init__(self, header: Header) -> None:
        self._header, self._wires = header, header.wires
        self._knob_edges = header.wires.device.knob_edges
        self._knob_place = 0
        self._presses: deque[list[Move]] = deque()

    @property
    def _contacts(self) -> dict[str, Callable[[bool], None]]:
        """A board with buttons may be found at any time."""
        on_the_board = {key: partial(self._switch_bit, bit) for key, bit in self._wires.buttons.items()}
        return on_the_board | {
            name_of(role): partial(self._switch_pin, bcm_number(role, pin))
            for role, pin in self._wires.device.pins.items()
        }

    def press(self, key: str) -> bool:
        """Whether the key has contacts. They move on a thread, which is where callbacks run on a Pi."""
        if not (moves := self._moves(key)):
            return False
        self._presses.append(moves)
        if len(self._presses) == 1:
            threading.Thread(target=self._move, name="hd44780 buttons", daemon=True).start()
        return True

    def _moves(self, key: str) -> list[Move]:
        if key in _TURNS and self._contacts.keys() >= set(KNOB):
            return [self._turn(_TURNS[key]) for _ in range(self._knob_edges)]
        if key in self._contacts:
            return [(key, True, _HELD), (key, False, _RELEASED)]
        if key in _ON_THE_ONLY_BUTTON and ONLY_BUTTON in self._contacts:
            return [(ONLY_BUTTON, True, _ON_THE_ONLY_BUTTON[key]), (ONLY_BUTTON, False, _RELEASED)]
        return []

    def _turn(self, step: int) -> Move:
        role, closes = _KNOB_EDGES[min(self._knob_place, self._knob_place + step) % 4]
        self._knob_place += step
        return role, closes if step > 0 else not closes, _KNOB_STEP

    def _move(self) -> None:
        while self._presses:
            for role, closed, seconds in self._presses[0]:
                try:
                    self._contacts[role](closed)
                except Exception as error:  # from the script's callback: report it, and go on
                    failure = (type(error), error, error.__traceback__, threading.current_thread())
                    threading.excepthook(threading.ExceptHookArgs(failure))
                time.sleep(seconds)
            self._presses.popleft()

    def _switch_bit(self, bit: int, closed: bool) -> None:
        self._wires.grounded = self._wires.grounded & ~(1 << bit) | closed << bit

    def _switch_pin(self, line: int, closed: bool) -> None:
        self._header.switch(line, closed)
        gpiozero_pins.switch(line, closed)

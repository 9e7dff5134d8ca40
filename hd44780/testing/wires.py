"""What a script's own driver is connected to: the glass, as the device's spec wires it."""

import errno
import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

from .. import transport
from ..opening.request import Request
from ..sim import boards
from ..sim.connector import Connector
from ..sim.panel import Panel
from ..sim.simulator import panel_of
from ..transport.backlight import is_led
from ..transport.gpio.header import bcm_number
from ..transport.i2c import DISPLAY_ADDRESSES
from ..transport.light_chips import CHIPS, PCA9633
from ..transport.pinmaps import OVERRIDES, pins_for
from .glass import Glass, keys_of

_BOARDS: dict[type, type[boards.Board]] = {
    transport.PCF8574: boards.PCF8574Model,
    transport.MCP23017: boards.MCP23017Model,
    transport.MCP23008: boards.MCP23008Model,
    transport.NativeI2C: boards.NativeI2CModel,
}
_BACKPACKS = transport.PCF8574._addresses  # noqa: SLF001
_RGB_LIGHTS = [address for address, chip in CHIPS.items() if chip is PCA9633]  # the only one with a model
_NO_ANSWER = getattr(errno, "EREMOTEIO", errno.EIO)
_LONGEST_BACKLOG = 64  # writes
_BYTE_TIME, _PIN_TIME = 90e-6, 2e-6  # at 100 kHz; of a call to RPi.GPIO
_VIOLATIONS = "The script's driver broke the datasheets' rules, and a slow display may lose text: {}."
_UNWIRED = (
    "The script drove GPIO {}, which is not how the display is wired. Name the script's own pins as the "
    "device, in BCM numbers. For example: parallel,rs=25,e=24,d4=23,d5=17,d6=18,d7=22"
)


class Wires:
    def __init__(self, glass: Glass, device: Request) -> None:
        glass.become(device)
        glass.wired |= keys_of(device)
        self.glass, self.device = glass, device
        self.poll: Callable[[], None] = lambda: None  # lets time pass in a script that never sleeps
        self.writes = self._shown = 0
        self._violations: list[str] = []
        self._address: int | None = device.wiring.get("address")
        self._others: dict[int, boards.Board] = defaultdict(lambda: boards.Registers(b""))
        self._backlog: dict[int, list[bytes]] = defaultdict(list)
        self._pins_driven = 0
        kind = device.kind.transport
        self._model = next((model for base, model in _BOARDS.items() if issubclass(kind, base)), None)
        self._lines = _lines(device)
        self.light_pins = () if self._model else self._lines.get("lights", ())
        self.buttons: dict[str, int] = getattr(kind, "_buttons", {})  # the bit of each button on the board
        self._connected: tuple[Panel, Any] | None = None

    def show(self) -> None:
        if self._shown != self.writes:
            self._shown = self.writes
            self.glass.refresh()

    def remarks(self) -> Iterator[str]:
        pins = [pin for pin in range(28) if self._pins_driven >> pin & 1]
        lines = self._lines
        named = () if self._model else (lines.get("rs"), lines.get("e"), *lines.get("data", ()))
        is_wired = named and set(named) <= set(pins)
        if len(pins) >= 6 and not is_wired and (named or not "".join(self.glass.lines).strip()):
            yield _UNWIRED.format(", ".join(map(str, pins)))
        elif self._violations:
            yield _VIOLATIONS.format(self._violations[0].partition(", ")[2])  # without its time

    def set_pins(self, levels: int, outputs: int) -> None:
        self._pins_driven |= outputs
        self._spend_time(_PIN_TIME)
        if self._lines and not self._model:
            with self._display() as connector:
                connector.change(levels & outputs | connector.pulled_up & ~outputs, outputs)

    def sense(self, pin: int) -> int | None:
        """The level of a data line, which the display may drive."""
        self._spend_time(_PIN_TIME)
        if self._model or pin not in self._lines.get("data", ()):
            return None
        with self._display() as connector:
            return int(connector.sense() >> pin & 1)

    def switch(self, bit: int, closed: bool) -> None:
        with self._display() as board:
            board.grounded = board.grounded & ~(1 << bit) | closed << bit

    def dim(self, level: float) -> None:
        level = 1 - level if self._lines["light_active_low"] else level
        panel_of(self.glass).light = (level, level, level)
        self.writes += 1

    def write(self, address: int, data: bytes) -> None:
        if self._address is None and self._model and data:
            backlog = self._backlog[address]
            if self._is_the_display(address, b"".join([*backlog, data])):
                self._address = address
                for earlier in backlog:
                    self.write(address, earlier)
            backlog[:] = [*backlog[-_LONGEST_BACKLOG:], data]
        with self._at(address) as board:
            for byte in data:
                self._spend_time(_BYTE_TIME)
                board.receive(byte)

    def read(self, address: int, count: int) -> bytes:
        with self._at(address) as board:
            self._spend_time(_BYTE_TIME * count)
            return bytes(board.answer() for _ in range(count))

    def _is_the_display(self, address: int, written: bytes) -> bool:
        """A backpack at an unusual address is told from a sensor by its pulses on E."""
        if self._model is not boards.PCF8574Model:
            return address in DISPLAY_ADDRESSES
        e = 1 << self._lines["e"]
        return address in _BACKPACKS or sum(a ^ b == e and a > b for a, b in pairwise(written)) >= 3

    @contextmanager
    def _at(self, address: int) -> Iterator[boards.Board]:
        self.poll()
        self._spend_time(_BYTE_TIME)
        if self._model is boards.NativeI2CModel and address in _RGB_LIGHTS and address not in self._others:
            self._others[address] = boards.PCA9633Model(panel_of(self.glass))
        if address == self._address and self._model:
            with self._display() as board:
                board.start()
                yield board
        elif address in DISPLAY_ADDRESSES and self.device.wiring.get("address") is not None:
            raise OSError(_NO_ANSWER, os.strerror(_NO_ANSWER))
        else:
            self.writes += address in _RGB_LIGHTS
            self._others[address].start()
            yield self._others[address]

    @contextmanager
    def _display(self) -> Iterator[Any]:
        """Yields the board or connector. Real chips are faster than the model, so early bytes are taken."""
        panel = panel_of(self.glass)
        if not self._connected or self._connected[0] is not panel:
            self._connected = panel, (self._model or Connector)(panel, **self._lines)
        strict, panel.violations = panel.violations, self._violations
        for chip in panel.chips:
            chip.lenient = True
        try:
            yield self._connected[1]
        finally:
            panel.violations = strict
            self.writes += 1
            for chip in panel.chips:
                chip.lenient = False

    def _spend_time(self, seconds: float) -> None:
        self.glass.timeline.wait(seconds)


def _lines(device: Request) -> dict[str, Any]:
    """The keywords of a `Connector`, where the kind has one."""
    kind, wiring = device.kind.transport, device.wiring
    if issubclass(kind, transport.Parallel):
        light = wiring.get("light")
        roles = [role for role in ("rs", "e", "rw", "e2") if wiring.get(role) is not None]
        return {role: bcm_number(role, wiring[role]) for role in roles} | {
            "data": [bcm_number("data", pin) for pin in wiring["data"]],
            "lights": () if light is None or is_led(light) else (bcm_number("light", light),),
            "light_active_low": wiring.get("light_active_low", False),
        }
    if not issubclass(kind, transport.PCF8574 | transport.MCP23008 | transport.MCP23017):
        return {}
    overrides = {key: wiring[key] for key in OVERRIDES if key in wiring}
    return pins_for(kind._pin_maps, wiring.get("pinmap"), overrides, kind._port_bits)._asdict()  # noqa: SLF001

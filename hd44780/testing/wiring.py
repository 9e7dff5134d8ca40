"""One way in which a display may be wired, and what a script's writes come to that way."""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

from .. import transport
from ..opening.kinds import model_options
from ..opening.request import Request
from ..sim import boards
from ..sim.connector import Connector
from ..sim.panel import Panel
from ..sim.virtual_clock import VirtualClock
from ..transport.backlight import is_led
from ..transport.gpio.header import bcm_number
from ..transport.pinmaps import OVERRIDES, pins_for
from .judge import Judge, judge_for

BYTE_TIME = 90e-6  # at 100 kHz
_BOARDS: dict[type, type[boards.Board]] = {
    transport.PCF8574: boards.PCF8574Model,
    transport.MCP23017: boards.MCP23017Model,
    transport.MCP23008: boards.MCP23008Model,
    transport.NativeI2C: boards.NativeI2CModel,
    transport.HC595: boards.PCF8574Model,  # each byte becomes the levels of its lines too
}

Endpoint = tuple[str, int | None]  # "i2c" and an address, "gpio" and the pin of E, or SPI
SPI: Endpoint = ("spi", None)


class Write(NamedTuple):
    """The bytes of a message on a bus, or the levels of all pins before and after a fall of E."""

    time: float
    data: Sequence[int]
    outputs: int = 0  # the pins that the script drove then


class Wiring(NamedTuple):
    spec: str
    endpoint: Endpoint
    board: type[boards.Board]
    lines: dict[str, Any]  # the keywords of a `Connector`, where the kind has one
    chip: str = "hd44780"


class BarePins(boards.Board):
    """The header, wired straight to the display."""

    def __init__(self, panel: Panel, **lines: Any) -> None:
        self._connector = Connector(panel, **lines)

    def receive(self, levels: int, outputs: int = -1) -> None:
        self._connector.change(levels & outputs | self._connector.pulled_up & ~outputs, outputs)

    def answer(self) -> int:
        return self._connector.sense()


def wiring_of(device: Request) -> Wiring:
    kind, keys = device.kind.transport, device.wiring
    chip = model_options(device.display).get("chip", "hd44780")
    if issubclass(kind, transport.Parallel):
        light = keys.get("light")
        roles = [role for role in ("rs", "e", "rw", "e2") if keys.get(role) is not None]
        lines: dict[str, Any] = {role: bcm_number(role, keys[role]) for role in roles}
        lines["data"] = [bcm_number("data", pin) for pin in keys["data"]]
        lines["lights"] = () if light is None or is_led(light) else (bcm_number("light", light),)
        lines["light_active_low"] = keys.get("light_active_low", False)
        return Wiring(device.spec, ("gpio", lines["e"]), BarePins, lines, chip)
    board = next((model for base, model in _BOARDS.items() if issubclass(kind, base)), None)
    if not board:
        return Wiring(device.spec, ("no model", None), boards.Board, {}, chip)
    lines = {}
    if hasattr(kind, "_pin_maps"):
        overrides = {key: keys[key] for key in OVERRIDES if key in keys}
        lines = pins_for(kind._pin_maps, keys.get("pinmap"), overrides, kind._port_bits)._asdict()  # noqa: SLF001
    endpoint = SPI if issubclass(kind, transport.HC595) else ("i2c", keys.get("address"))
    return Wiring(device.spec, endpoint, board, lines, chip)


class Candidate:
    """Plays writes to a `Judge` that is wired this way, each at the time when it was made."""

    def __init__(self, wiring: Wiring, handicap: int = 0) -> None:
        self.wiring = wiring
        self.handicap = handicap  # against another of the same score
        self.played = 0
        self._clock = VirtualClock()
        self._byte_time = 0 if wiring.board is BarePins else BYTE_TIME
        panel = Panel((16, 2), "A00", judge_for(wiring.chip), None, self._clock)
        self._board = wiring.board(panel, **wiring.lines)
        self.judge = cast(Judge, panel.chips[0])
        self.judge.width = len(wiring.lines.get("data", ())) or None

    def play(self, write: Write) -> None:
        self.played += 1
        self._clock.wait_until(write.time)
        self._board.start()
        for byte in write.data:
            self._clock.wait(self._byte_time)
            self._board.receive(byte)

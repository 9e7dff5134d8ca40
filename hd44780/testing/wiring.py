"""One way in which a display may be wired, and what a script's writes come to that way."""

from typing import Any, NamedTuple, cast

from .. import transport
from ..opening.kinds import model_options
from ..opening.request import Request
from ..sim import boards
from ..sim.panel import Panel
from ..sim.virtual_clock import VirtualClock
from ..transport.backlight import is_led
from ..transport.gpio.header import bcm_number
from ..transport.pinmaps import OVERRIDES, pins_for
from .listener import Listener, listener_for

BYTE_TIME = 90e-6  # at 100 kHz
_BOARDS: dict[type, type[boards.Board]] = {
    transport.PCF8574: boards.PCF8574Model,
    transport.MCP23017: boards.MCP23017Model,
    transport.MCP23008: boards.MCP23008Model,
    transport.NativeI2C: boards.NativeI2CModel,
    transport.HC595: boards.PCF8574Model,  # each byte becomes the levels of its lines too
}

Place = tuple[str, int | None]  # "i2c" and an address, "gpio" and the pin of E, or SPI
SPI: Place = ("spi", None)


class Write(NamedTuple):
    """A message on a bus, or a fall of a pin that may be E."""

    time: float
    data: bytes = b""
    levels: int = 0  # of all pins, just before the fall
    outputs: int = 0


class Wiring(NamedTuple):
    spec: str
    place: Place
    board: type[boards.Board] | None
    lines: dict[str, Any]  # the keywords of a `Connector`, where the kind has one
    chip: str = "hd44780"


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
        return Wiring(device.spec, ("gpio", lines["e"]), None, lines, chip)
    board = next((model for base, model in _BOARDS.items() if issubclass(kind, base)), None)
    if not board:
        return Wiring(device.spec, ("no model", None), None, {}, chip)
    lines = {}
    if hasattr(kind, "_pin_maps"):
        overrides = {key: keys[key] for key in OVERRIDES if key in keys}
        lines = pins_for(kind._pin_maps, keys.get("pinmap"), overrides, kind._port_bits)._asdict()  # noqa: SLF001
    place = SPI if issubclass(kind, transport.HC595) else ("i2c", keys.get("address"))
    return Wiring(device.spec, place, board, lines, chip)


class Trial:
    """Plays writes to a `Listener` that is wired this way, each at the time when it was made."""

    def __init__(self, wiring: Wiring, handicap: int = 0) -> None:
        self.wiring = wiring
        self.handicap = handicap  # against another of the same score
        self.played = 0
        self._clock = VirtualClock()
        panel = Panel((16, 2), "A00", listener_for(wiring.chip), None, self._clock)
        self._board = wiring.board(panel, **wiring.lines) if wiring.board else None
        self.chip = cast(Listener, panel.chips[0])
        self.chip.width = len(wiring.lines.get("data", ())) or None

    def play(self, write: Write) -> None:
        self.played += 1
        self._clock.wait_until(write.time)
        lines = self.wiring.lines
        if self._board:
            self._board.start()
            for byte in write.data:
                self._clock.wait(BYTE_TIME)
                self._board.receive(byte)
        elif "rw" in lines and write.levels >> lines["rw"] & 1:
            self.chip.end_read(False)
        else:
            byte = self.chip.unwired if self.chip.width == 4 else 0
            for bit, pin in enumerate(lines["data"], 8 - len(lines["data"])):
                byte |= (write.levels >> pin & 1) << bit
            self.chip.strobe(bool(write.levels >> lines["rs"] & 1), byte)

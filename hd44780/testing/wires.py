"""What a script's own driver is connected to: the glass, wired as the device states or as has been found."""

import errno
import os
import sys
from _thread import RLock
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from ..opening.request import Request
from ..opening.spec import parse
from ..sim import boards
from ..sim.panel import Panel
from ..sim.simulator import panel_of
from ..transport.i2c import DISPLAY_ADDRESSES
from ..transport.light_chips import CHIPS, PCA9633
from .finding import Finder, with_keys
from .glass import Glass, keys_of
from .sizing import Sizer
from .wiring import BYTE_TIME, SPI, BarePins, Candidate, Endpoint, Wiring, Write, wiring_of

_RGB_LIGHTS = [("i2c", at) for at, chip in CHIPS.items() if chip is PCA9633]  # the only one with a model
_NO_ANSWER = getattr(errno, "EREMOTEIO", errno.EIO)
_PIN_TIME = 2e-6  # of a call to RPi.GPIO
_OVERSLEEP = 50e-6  # a real sleep lasts at least this much longer than it asks
_WRITE_AS_POLL = 0.02  # a redraw takes a thousand writes, and must not pass for a loop that only polls
_LIKE_A_DISPLAY = 16  # writes to one address
_TOO_FAST = "The script's driver broke the datasheets' rules, and a slow display may lose text: {}."
_NOT_FOUND = (
    "The script drove GPIO {}, but no display was found on them. If there is one, name its pins as the "
    "device, in BCM numbers. For example: parallel,rs=25,e=24,d4=23,d5=17,d6=18,d7=22"
)
_MISWIRED = (
    "The script drove GPIO {}, which is not how the display is wired. Name the script's own pins as the "
    "device, in BCM numbers, or name no device to have them found."
)
_NOT_ON_THE_BUS = (
    "The script wrote to I2C address {:#04x}, but no display was found there. "
    "Its controller may be one that has no model, or the script may not initialise it."
)
_CROPPED = (
    "Some text lay outside a 16x2. If the display is wider, or has four rows, add its size= to the device {}"
)


class Wires:
    _wiring: Wiring
    _twin: Candidate  # it is wired as the glass is, and judges the timing and the size

    def __init__(self, glass: Glass, device: Request) -> None:
        self._finder, self._stated = Finder(device), device.spec
        if self._finder.is_free:  # until something is found, assume the common board
            device = self._finder.device_for("pcf8574")
        self.glass, self.device = glass, device
        self.poll: Callable[[float], None] = lambda share: None  # lets time pass in a script with no sleep
        self.writes = self._shown = 0
        self.sleeps = 0  # each counts a little longer for the judge
        self.grounded = 0  # the board's pins whose buttons are down
        self._others: dict[Endpoint, boards.Board] = defaultdict(lambda: boards.Registers(b""))
        if self._finder.is_free:  # a plate's driver may read its pins' directions before it is recognised
            self._others["i2c", boards.MCP23017Model.address] = boards.Registers(b"\xff\xff")
        self._levels = 0
        self.sizer = Sizer(glass, device)
        self._lock = RLock()
        self._use(wiring_of(device), device)

    @property
    def address(self) -> int:
        """The one that a scan of the bus finds."""
        bus, address = self._wiring.endpoint
        usual = self._wiring.board.address or boards.PCF8574Model.address
        return address if bus == "i2c" and address is not None else usual

    @property
    def found(self) -> str:
        """The whole spec, once the script has shown a part of it that the device does not state."""
        spec = with_keys(self._wiring.spec + (",size=20x4" if self.sizer.has_grown else ""), self._stated)
        best = self._finder.best
        is_found = self.sizer.has_grown or (best and best.wiring.spec == self._wiring.spec)
        return spec if is_found and parse(spec) != parse(self._stated) else ""

    def show(self) -> None:
        if self._shown != self.writes:
            self._shown = self.writes
            self.glass.refresh()

    def warnings(self, *, has_ended: bool = True) -> Iterator[str]:
        pins = sorted(self._finder.outputs)
        can_tell = has_ended or (self._finder.has_heard_enough_pulses and not self.glass.is_open)
        if can_tell and self._is_miswired(pins, has_ended):
            yield (_NOT_FOUND if self._finder.is_free else _MISWIRED).format(", ".join(map(str, pins)))
        elif has_ended and self._is_unused and (address := self._busiest_address()):
            yield _NOT_ON_THE_BUS.format(address)
        elif missed := self._twin.judge.missed:
            yield _TOO_FAST.format(missed)

    def remark_on_size(self) -> None:
        if self.sizer.has_cropped:
            sys.stderr.write(f"hd44780: {_CROPPED.format(with_keys(self._wiring.spec, self._stated))}\n")

    def _is_miswired(self, outputs: list[int], has_ended: bool) -> bool:
        if len(outputs) < 6 or self._finder.best:  # a display needs six
            return False
        if self._is_on_pins:
            lines = self._wiring.lines
            has_other_pins = not {lines["rs"], lines["e"], *lines["data"]} <= set(outputs)
            return has_other_pins or (has_ended and self._is_unused and self._finder.has_heard_enough_pulses)
        return not "".join(self.glass.lines).strip()

    @property
    def _is_unused(self) -> bool:
        """Neither `connect()` nor a driver of the script's own has turned the display on."""
        is_blank = not "".join(self.glass.lines).strip()
        return is_blank and not self.glass.was_opened and not self._twin.judge.was_lit

    def _busiest_address(self) -> int | None:
        counts = {at: len(writes) for (bus, at), writes in self._finder.writes.items() if bus == "i2c"}
        address = max(counts, key=counts.__getitem__, default=None)
        return address if counts.get(address, 0) >= _LIKE_A_DISPLAY else None

    @property
    def _is_on_pins(self) -> bool:
        return self._wiring.board is BarePins

    def writing(self) -> AbstractContextManager[object]:
        """Held around each write, since a script's threads may write at once. Time passes before that."""
        self.poll(_WRITE_AS_POLL)
        return self._lock

    def set_pins(self, levels: int, outputs: int, written: Sequence[int]) -> None:
        """Only within `writing`."""
        self._spend_time(_PIN_TIME)
        before, self._levels = self._levels, levels & outputs
        fallen = before & ~levels & outputs
        self._finder.note_pins(written, fallen)
        if self._is_on_pins:
            with self._display() as pins:
                pins.receive(levels, outputs)
        for pin in written:
            if fallen >> pin & 1:
                self._hear(("gpio", pin), Write(self._now(), (before, before & ~(1 << pin)), outputs))

    def sense(self, pin: int) -> int | None:
        """The level of a data line, which the display may drive."""
        self.poll(1)
        self._spend_time(_PIN_TIME)
        if not self._is_on_pins or pin not in self._wiring.lines["data"]:
            return None
        with self._lock, self._display() as pins:
            return int(pins.answer() >> pin & 1)

    def dim(self, duties: dict[int, float]) -> None:
        lines = self._wiring.lines
        for pin in duties.keys() & lines["lights"] if self._is_on_pins else ():
            level = 1 - duties[pin] if lines["light_active_low"] else duties[pin]
            panel_of(self.glass).light = (level, level, level)
            self.writes += 1

    def write(self, address: int, data: bytes) -> None:
        endpoint, board = ("i2c", address), self._wiring.board
        usual = (0x27, 0x3F) if board is boards.PCF8574Model else DISPLAY_ADDRESSES
        with self.writing():
            if data and address in usual and self._wiring.endpoint == ("i2c", None):
                self._connect(self._finder.boards_at(endpoint)[0])  # until the bytes tell better
            self._spend_time(BYTE_TIME)
            write = Write(self._now(), data)
            self._send(endpoint, data, BYTE_TIME)
            if data:
                self._hear(endpoint, write)

    def read(self, address: int, count: int) -> bytes:
        self.poll(1)
        with self._lock, self._at(("i2c", address)) as device:
            self._spend_time(BYTE_TIME * (1 + count))
            device.grounded = self.grounded
            return bytes(device.answer() for _ in range(count))

    def write_spi(self, data: Sequence[int]) -> None:
        """A shift register keeps the last byte."""
        with self.writing():
            write = Write(self._now(), bytes(byte & 0xFF for byte in data[-1:]))
            self._send(SPI, write.data)
            self._hear(SPI, write)

    def _hear(self, endpoint: Endpoint, write: Write) -> None:
        if endpoint == self._wiring.endpoint:
            self._twin.play(write)
        self._finder.hear(endpoint, write)
        if self.glass.is_open:  # the script has its display from connect()
            return
        best = self._finder.best
        if best and best.wiring.spec != self._wiring.spec:
            self._connect(best.wiring.spec)
        elif not best and self._is_on_pins and self._finder.is_free:  # other outputs looked like a display
            self._connect("pcf8574")
        self.sizer.fit(self._twin.judge)

    def _connect(self, spec: str) -> None:
        """Changes to this wiring, and gives it all that the script has written so far."""
        device = self._finder.device_for(spec)
        wiring = wiring_of(device)._replace(spec=spec)
        self._wiring = self._wiring._replace(spec=spec)
        if wiring == self._wiring:  # it only had another name
            return
        if self._twin.played:  # undo what the earlier wiring made of it
            panel_of(self.glass).chips[0].power_on()
            panel_of(self.glass).light = (1.0, 1.0, 1.0)
        self._use(wiring, device)
        for write in self._finder.writes[wiring.endpoint]:
            self._twin.play(write)
        lights = _RGB_LIGHTS if wiring.board is boards.NativeI2CModel else ()
        for endpoint in (wiring.endpoint, *lights):
            for write in self._finder.writes[endpoint]:
                self._send(endpoint, write.data)

    def _use(self, wiring: Wiring, device: Request) -> None:
        self.glass.become(device)
        self.glass.wired |= keys_of(device)
        self._wiring, self._twin = wiring, Candidate(wiring)
        self._twin.judge.eight_bit = panel_of(self.glass).chips[0].eight_bit  # as an earlier run has left it
        self.buttons: dict[str, int] = getattr(device.kind.transport, "_buttons", {})  # and their bits
        self._connected: tuple[Panel, Any] | None = None

    def _send(self, endpoint: Endpoint, data: Sequence[int], byte_time: float = 0) -> None:
        with self._at(endpoint) as device:
            for byte in data:
                self._spend_time(byte_time)
                device.receive(byte)

    @contextmanager
    def _at(self, endpoint: Endpoint) -> Iterator[Any]:
        is_light = self._wiring.board is boards.NativeI2CModel and endpoint in _RGB_LIGHTS
        if is_light and not isinstance(self._others[endpoint], boards.PCA9633Model):
            self._others[endpoint] = boards.PCA9633Model(panel_of(self.glass))
        if self._wiring.endpoint == endpoint:
            with self._display() as board:
                board.start()
                yield board
        elif endpoint[1] in DISPLAY_ADDRESSES and self.device.wiring.get("address") is not None:
            raise OSError(_NO_ANSWER, os.strerror(_NO_ANSWER))
        else:
            self.writes += is_light
            self._others[endpoint].start()
            yield self._others[endpoint]

    @contextmanager
    def _display(self) -> Iterator[Any]:
        """Yields the board. The glass takes early bytes too, and leaves them to the judge."""
        panel = panel_of(self.glass)
        if not self._connected or self._connected[0] is not panel:
            self._connected = panel, self._wiring.board(panel, **self._wiring.lines)
        strict, panel.violations = panel.violations, []
        for chip in panel.chips:
            chip.lenient = True
        try:
            yield self._connected[1]
        finally:
            panel.violations = strict
            self.writes += 1
            for chip in panel.chips:
                chip.lenient = False

    def _now(self) -> float:
        return self.glass.timeline.now() + self.sleeps * _OVERSLEEP

    def _spend_time(self, seconds: float) -> None:
        self.glass.timeline.wait(seconds)

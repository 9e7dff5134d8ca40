"""The chips between a bus and the display, wired as on the boards that are sold."""

from typing import Any, ClassVar

from .connector import Connector
from .panel import Panel


class Board:
    """A device on a bus. `lines` rewires it, with the keywords of `Connector`."""

    address = 0
    _wiring: ClassVar[dict[str, Any]] = {}

    def __init__(self, panel: Panel, **lines: Any) -> None:
        self._panel = panel
        if self._wiring:
            self._connector = Connector(panel, **(self._wiring | lines))
        self.power_on()

    def power_on(self) -> None:
        pass

    def start(self) -> None:
        """A transfer begins."""

    def receive(self, byte: int) -> None:
        raise NotImplementedError

    def answer(self) -> int:
        self._panel.violate("a controller that only listens was read")
        return 0xFF


class PCF8574Model(Board):
    address = 0x27
    _wiring: ClassVar = {"rs": 0, "rw": 1, "e": 2, "lights": (3,), "data": (4, 5, 6, 7)}

    def power_on(self) -> None:
        self._connector.wake(0xFF)

    def receive(self, byte: int) -> None:
        self._connector.change(byte, driven=~byte)  # it only drives low

    def answer(self) -> int:
        return self._connector.sense()


IODIR, IPOL, IOCON, GPPU, GPIO, OLAT = 0x00, 0x01, 0x05, 0x06, 0x09, 0x0A
BANK, SEQOP = 0x80, 0x20


class _Pointed(Board):
    """A chip of registers. The first byte of a write points at one, and the others go to `_store`."""

    _pointer = 0
    _addressed = False

    def start(self) -> None:
        self._addressed = False

    def receive(self, byte: int) -> None:
        if self._addressed:
            self._store(byte)
        else:
            self._pointer, self._addressed = byte, True

    def _store(self, byte: int) -> None:
        raise NotImplementedError


class MCP23008Model(_Pointed):
    address = 0x20
    _wiring: ClassVar = {"rs": 1, "e": 2, "lights": (7,), "data": (3, 4, 5, 6)}
    _ports = 1
    grounded = 0  # pins that a closed switch pulls low

    def power_on(self) -> None:
        self.registers = [[0xFF] + [0] * 15 for _ in range(2)]  # of port A, and of B
        self._pointer, self._addressed = 0, False
        self._connector.wake(self._connector.pulled_up)

    @property
    def outputs(self) -> int:
        return ~self._word(IODIR) & 0xFFFF

    def _store(self, byte: int) -> None:
        port, register = self._next()
        self.registers[port][OLAT if register == GPIO else register] = byte
        levels = self._word(OLAT) & self.outputs | self._connector.pulled_up & ~self.outputs
        self._connector.change(levels, self.outputs)

    def answer(self) -> int:
        port, register = self._next()
        if register != GPIO:
            return self.registers[port][register]
        # An input with no pull-up floats, and here reads low.
        inputs = self._word(GPPU) & ~self.grounded ^ self._word(IPOL)
        return (self._word(OLAT) & self.outputs | inputs & ~self.outputs) >> 8 * port & 0xFF

    def _word(self, register: int) -> int:
        return self.registers[0][register] | self.registers[1][register] << 8

    def _next(self) -> tuple[int, int]:
        pointer, iocon = self._pointer, self.registers[0][IOCON]
        paired = self._ports == 2 and not iocon & BANK
        if not iocon & SEQOP:
            self._pointer = (pointer + 1) % (32 if iocon & BANK else 11 * self._ports)
        elif paired:
            self._pointer ^= 1
        port, register = (pointer & 1, pointer >> 1 & 15) if paired else (pointer >> 4 & 1, pointer & 15)
        return 0 if register == IOCON else port, register


class MCP23017Model(MCP23008Model):
    _wiring: ClassVar = {
        "rs": 15,
        "rw": 14,
        "e": 13,
        "data": (12, 11, 10, 9),
        "lights": (6, 7, 8),
        "light_active_low": True,
    }
    _ports = 2


class NativeI2CModel(Board):
    address = 0x3C

    def start(self) -> None:
        self._control: int | None = None

    def receive(self, byte: int) -> None:
        if self._control is None:
            self._control = byte
            return
        serial_write(self._panel, bool(self._control & 0x40), byte)
        if self._control & 0x80:
            self._control = None


def serial_write(panel: Panel, rs: bool, byte: int) -> None:
    chip = panel.chips[0]
    chip.write(rs, byte)
    if not chip.eight_bit:
        panel.violate("a serial controller was put in 4-bit mode")


class PCA9633Model(_Pointed):
    """The backlight of the Grove and Waveshare RGB modules."""

    def power_on(self) -> None:
        self._registers = {0x00: 0x11}  # asleep, with every output off
        self._panel.light = (0.0, 0.0, 0.0)

    def _store(self, byte: int) -> None:
        registers = self._registers
        registers[self._pointer] = byte
        running = not registers[0x00] & 0x10 and registers.get(0x08) in (0xAA, 0xFF)
        red, green, blue = (running * registers.get(register, 0) / 255 for register in (0x04, 0x03, 0x02))
        self._panel.light = (red, green, blue)


class Registers(_Pointed):
    """Any other device. Its pointer moves on with each byte."""

    def __init__(self, registers: bytes | bytearray) -> None:
        self._registers = registers if isinstance(registers, bytearray) else bytearray(registers)

    def _store(self, byte: int) -> None:
        self._registers[self._next()] = byte

    def answer(self) -> int:
        return self._registers[self._next()]

    def _next(self) -> int:
        register, self._pointer = self._pointer, (self._pointer + 1) % 256
        self._registers.extend(bytes(max(0, register + 1 - len(self._registers))))
        return register

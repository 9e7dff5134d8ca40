"""Controllers with a serial port of their own, such as Winstar's RW1063."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from .. import checks
from ..errors import ConfigError
from . import i2c
from .backlight import is_led, led_setter
from .base import Step
from .claim import Place
from .hardware import HardwareTransport
from .light_chips import CHIPS, I2CLight, check_addresses

_MORE_CONTROL = 0x80  # Co: one byte follows, then another control byte
_DATA = 0x40  # A0
_USUAL_ADDRESS = 0x3C
_SPI0_LINES = (10, 11)  # MOSI and SCLK, which the kernel would hand over
_RS_MARGIN = 0.5e-6  # RS set-up and hold on SPI are 120 and 80 ns


class NativeI2C(HardwareTransport):
    """A controller on I2C. It only listens, and a read locks some of them up.

    `light` is the address of the backlight's chip, or a gpiozero LED.
    """

    chip = "rw1063"
    has_enable_line = False
    address_cost = 4.0  # a new transfer: the I2C address, two control bytes and the instruction
    _search: i2c.Search

    def __init__(
        self,
        *,
        address: int = _USUAL_ADDRESS,
        bus: Any = 1,
        hz: int | None = None,
        light: Any = None,
        mux: int | None = None,
        channel: int | None = None,
    ) -> None:
        super().__init__()
        if i2c.check_address("address", address) not in i2c.NEVER_READ:
            raise ConfigError(
                f"A native I2C controller is at 0x3c to 0x3f, not {address:#x}. For a backpack, use pcf8574."
            )
        lights = None if light is None or is_led(light) else check_addresses(light, address)
        with self._opening():
            self._bus = self._own(i2c.Bus(bus, hz, mux, channel))
            self._bus.require_i2c()
            self._clock = self._bus.clock
            self._search = i2c.Search(self._bus, [address], self._optional)
            is_absent = self._search.found is None  # else a light that does not answer is a wrong spec
            if lights:
                chip = I2CLight(self._bus, lights, is_absent)
                self._set_light, self._light_mode = chip.set, chip.mode
            else:
                self._set_light = led_setter(light)

    @classmethod
    def _places(cls, wiring: Mapping[str, Any]) -> list[Place]:
        return i2c.places(wiring, [_USUAL_ADDRESS])

    def _reset(self) -> None:
        self._transfer(b"\x00", 0)  # a control byte alone does nothing, but must be answered

    def _send(self, steps: Sequence[Step], enable: int) -> None:
        byte_time, room = self._bus.byte_time, self._bus.largest_transfer - 1
        pairs = bytearray()  # each a control byte with Co set, and its one byte; RS may differ between them
        owed = 0.0
        for data, rs, wait, _ in steps:
            control = _DATA if rs else 0
            if not data:
                self._end(pairs, owed)
                self._pause(wait)
            # One control byte can serve a whole run, but that ends the transfer. It pays from four bytes on.
            while len(data) > 3 and wait <= byte_time:
                if len(pairs) > room - 4:
                    self._end(pairs, owed)
                count = room - len(pairs)
                self._transfer(pairs + bytes([control]) + data[:count], wait)
                pairs.clear()
                data = data[count:]
            for byte in data:
                pairs += bytes([_MORE_CONTROL | control, byte])
                owed = wait
                if wait > 2 * byte_time or len(pairs) >= room:
                    self._end(pairs, owed)
        self._end(pairs, owed)

    def cell_time(self, wait: float) -> float:
        return max(1, math.ceil(wait / self._bus.byte_time)) * self._bus.byte_time

    def _end(self, pairs: bytearray, wait: float) -> None:
        if pairs:
            pairs[-2] &= ~_MORE_CONTROL  # the datasheet ends every transfer with Co = 0
            self._transfer(pairs, wait)
            pairs.clear()

    def _transfer(self, payload: bytes | bytearray, wait: float) -> None:
        # The I2C address and a control byte go first, and may pass while the chip is still busy.
        self._clock.wait_until(self._ready_at - 2 * self._bus.byte_time)
        self._bus.write(self._search.address(), payload)
        self._busy_for(wait)


class NativeSPI(HardwareTransport):
    """A controller on 4-wire SPI, with RS on a GPIO line.

    `light` is a gpiozero LED, or the address of a backlight's chip on I2C bus 1. `reset` is held high.
    """

    chip = "rw1063"
    has_enable_line = False
    address_cost = 2.0  # one byte, but two more transfers
    _mode = 3
    _light_bus: Any = 1

    def __init__(
        self,
        *,
        rs: int | str,
        bus: Any = 0,
        device: int = 0,
        hz: int = 250_000,
        backend: str | None = None,
        pin_factory: Any = None,
        light: Any = None,
        reset: int | str | None = None,
        gpiochip: int | None = None,
    ) -> None:
        from . import gpio, spi  # here, so that an I2C display need not load them

        super().__init__()
        bus, device = spi.numbers(bus, device)
        named = {"rs": rs} | ({} if reset is None else {"reset": reset})
        lines = {role: gpio.line_number(role, pin, gpiochip) for role, pin in named.items()}
        checks.distinct("GPIO", lines)
        for role, line in lines.items():
            if bus == 0 and line in _SPI0_LINES and gpiochip is None:
                raise ConfigError(
                    f"GPIO {line} belongs to SPI itself. Put {role.upper()} on a free pin, such as {role}=25."
                )
        hz = round(checks.number("hz", hz, 10_000, 1_562_500))  # the RW1063's limit at 2.7 V
        backend = gpio.check_backend(backend, pin_factory, gpiochip)
        has_light_chip = type(light) is int and light in CHIPS
        self._set_light = None if has_light_chip else led_setter(light)
        # Reset is never pulsed: instructions start the chip from any state, and keep the picture.
        high = 0 if reset is None else 0b10  # bit 0 is RS, and bit 1 is reset
        with self._opening():
            self._port = self._own(spi.Port(bus, device, mode=self._mode, hz=hz))
            self._rs = self._own(
                gpio.open_lines([*lines.values()], backend, pin_factory, gpiochip, levels=high, kept=high)
            )
            if has_light_chip:
                chip = I2CLight(self._own(i2c.Bus(self._light_bus)), [light], self._optional)
                self._set_light, self._light_mode = chip.set, chip.mode
            self._clock = self._port.clock
            self._port.configure()

    @classmethod
    def _places(cls, wiring: Mapping[str, Any]) -> list[Place]:
        from . import spi

        return spi.places(wiring)

    def cell_time(self, wait: float) -> float:
        return max(wait, 8 * self._port.bit_time)

    def _reset(self) -> None:
        self._port.configure()
        self._rs.forget()

    def _send(self, steps: Sequence[Step], enable: int) -> None:
        bit_time = self._port.bit_time
        for data, rs, wait, _ in steps:
            if not data:
                self._pause(wait)
                continue
            self._rs.write(1, int(rs))
            self._clock.wait(_RS_MARGIN)
            size = 4096 if wait <= 8 * bit_time else 1
            for start in range(0, len(data), size):
                # The controller takes a byte at its eighth rising edge.
                self._clock.wait_until(self._ready_at - 7 * bit_time)
                self._port.spidev.writebytes2(data[start : start + size])
                self._busy_for(wait)
            self._clock.wait(_RS_MARGIN)

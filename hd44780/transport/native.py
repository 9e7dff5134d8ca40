"""Controllers with a serial port of their own, such as Winstar's RW1063."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from .. import checks
from ..errors import ConfigError
from . import i2c
from .base import RGB, Step
from .hardware import HardwareTransport
from .light import is_led, led_setter, pca9633_writes

_MORE_CONTROL = 0x80  # Co: one byte follows, then another control byte
_DATA = 0x40  # A0
_SPI0_LINES = (10, 11)  # MOSI and SCLK, which the kernel would hand over
_RS_MARGIN = 0.5e-6  # RS set-up and hold on SPI are 120 and 80 ns


class NativeI2C(HardwareTransport):
    """A controller on I2C. It only listens, and a read locks some of them up.

    `light` is the address of a PCA9633, or a gpiozero LED.
    """

    chip = "rw1063"
    has_enable_line = False
    address_cost = 4.0  # a new transfer: the I2C address, two control bytes and the instruction

    def __init__(
        self, *, address: int = 0x3C, bus: Any = 1, hz: int | None = None, light: Any = None
    ) -> None:
        super().__init__()
        if i2c.check_address("address", address) not in i2c.NEVER_READ:
            raise ConfigError(
                f"A native I2C controller is at 0x3c to 0x3f, not {address:#x}. For a backpack, use pcf8574."
            )
        has_pca9633 = light is not None and not is_led(light)
        if has_pca9633 and i2c.check_address("light", light) == address:
            raise ConfigError("light is the address of the backlight's own chip, such as 0x62 or 0x60.")
        with self._opening():
            self._bus = self._own(i2c.Bus(bus, hz))
            self._clock = self._bus.clock
            self._address = self._bus.find([address])
            if has_pca9633:
                self._set_light = partial(_set_pca9633, self._bus, self._bus.find([light]))
            else:
                self._set_light = led_setter(light)

    def _reset(self) -> None:
        self._transfer(b"\x00", 0)  # a control byte alone does nothing, but must be answered

    def _send(self, steps: Sequence[Step], enable: int) -> None:
        byte_time, room = self._bus.byte_time, self._bus.largest_transfer - 1
        pairs = bytearray()  # control byte and payload, after which anything may follow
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
        self._bus.write(self._address, payload)
        self._busy_for(wait)


def _set_pca9633(bus: i2c.Bus, address: int, rgb: RGB) -> None:
    for write in pca9633_writes(rgb):
        bus.write(address, write)


class NativeSPI(HardwareTransport):
    """A controller on 4-wire SPI, with RS on a GPIO line. `light` is a gpiozero LED."""

    chip = "rw1063"
    has_enable_line = False
    address_cost = 2.0  # one byte, but two more transfers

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
    ) -> None:
        from . import gpio, spi  # here, so that an I2C display need not load them

        super().__init__()
        line = gpio.bcm_number("rs", rs)
        if bus == 0 and line in _SPI0_LINES:
            raise ConfigError(f"GPIO {line} belongs to SPI itself. Put RS on a free pin, such as rs=25.")
        hz = round(checks.number("hz", hz, 10_000, 1_562_500))  # the RW1063's limit at 2.7 V
        backend = gpio.check_backend(backend, pin_factory)
        self._set_light = led_setter(light)
        with self._opening():
            self._port = self._own(spi.Port(bus, device, mode=3, hz=hz))
            self._rs = self._own(gpio.open_lines([line], backend, pin_factory))
            self._clock = self._port.clock
            self._port.configure()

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

"""The PCF8574, which is on most I2C backpacks."""

from typing import Any, ClassVar

from .. import checks
from ..errors import ConfigError
from . import i2c
from .expander import mask
from .i2c_expander import I2CExpander
from .pinmaps import PIN_MAPS, pins_for


class PCF8574(I2CExpander):
    """The common I2C backpack. With no `address` it is looked for at 0x27, then at 0x3f.

    `rs`, `rw`, `e`, `e2`, `d4`..`d7` or `data`, `light` and `light_active_low` override the pin map.
    """

    _addresses = (0x27, 0x3F)
    _pin_maps: ClassVar = PIN_MAPS
    _spare_high = True  # it has no direction register: a high line is an input

    def __init__(
        self,
        *,
        address: int | None = None,
        bus: Any = 1,
        pinmap: str = "common",
        read: bool = False,
        hz: int | None = None,
        mux: int | None = None,
        channel: int | None = None,
        **bits: Any,
    ) -> None:
        self.readable = checks.flag("read", read)
        if self.readable and pins_for(self._pin_maps, pinmap, bits, self._port_bits).rw is None:
            raise ConfigError("read needs the R/W line, and this pin map has none. Give rw=, or drop read.")
        super().__init__(address=address, bus=bus, pinmap=pinmap, hz=hz, mux=mux, channel=channel, **bits)

    def lost_power(self) -> bool | None:
        self._check_open()
        # The chip powers up with every line high. Otherwise only a failed transfer leaves E high.
        port = self._latched()
        return None if port is None else bool(port & self._enable_bits[0]) and not self._interrupted

    def _latched(self) -> int | None:
        if self._address in i2c.NEVER_READ and not self.readable:
            return None  # the device may really be a native controller, which a read can lock up
        return int(self._bus.read(self._address, 1)[0])

    def _read(self, rs: bool, enable: int) -> int:
        pins = self._pins
        # A high line is only a weak pull-up, which the display can pull down.
        listen = self._rest | mask((*pins.data, pins.rw, pins.rs if rs else None))
        byte = 0
        for _ in range(2):
            self._write([listen, listen | self._enable_bits[enable]])
            port = self._bus.read(self._address, 1)[0]
            byte = byte << 4 | self._nibbles.index(port & mask(pins.data))
        self._transfer([listen, self._rest], 0)
        return byte

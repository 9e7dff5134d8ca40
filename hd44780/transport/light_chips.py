"""Backlight chips on I2C, as data. The address is enough to tell them apart."""

from collections.abc import Sequence
from typing import NamedTuple

from ..errors import ConfigError, DeviceError, ignoring
from . import i2c
from .base import RGB

_RESET_TIME = 1e-3


class LightChip(NamedTuple):
    """Writes are in hex, each a register and its value."""

    first_level: int  # the register of the first channel
    channels: str  # what each register from there on lights: r, g, b, or w for the only colour
    set_up: str = ""  # sent with every change, since the chip may have lost power
    load: str = ""  # after the levels
    reset: str = ""  # sent once

    def writes(self, rgb: RGB) -> list[bytes]:
        levels = dict(zip("rgbw", (*rgb, max(rgb)), strict=True))
        values = [max(1, round(levels[colour] * 255)) if levels[colour] else 0 for colour in self.channels]
        return [*_writes(self.set_up), *map(bytes, enumerate(values, self.first_level)), *_writes(self.load)]


PCA9633 = LightChip(0x02, "bgr", set_up="0000", load="08AA")  # wake it; let each output follow its level
_SN3218 = LightChip(0x01, "rgb" * 3, set_up="0001 133F 143F 153F", load="16FF")  # the rest are a bar graph
CHIPS = {
    0x2D: LightChip(0x01, "rgb"),  # DFRobot's RGB V2.0
    0x30: LightChip(0x06, "rgb", set_up="0415", reset="0007"),  # Grove v5
    0x54: _SN3218,  # Display-o-Tron 3000
    0x60: PCA9633,
    0x62: PCA9633,
    0x6B: LightChip(0x04, "w", set_up="0020 0200 0300 1D01", load="0700"),  # Waveshare's SN3193
}
# The Display-o-Tron HAT wires its SN3218 in another order. It is recognised by its touch pads, at 0x2c.
_BESIDE = {0x54: (0x2C, _SN3218._replace(channels="bgr" * 6))}


def check_addresses(light: int | Sequence[int], display: int | None = None) -> list[int]:
    """`light` is an address, or a tuple of them for a board that was sold with different chips."""
    addresses = [i2c.check_address("light", each) for each in (light if type(light) is tuple else [light])]
    if display in addresses:
        raise ConfigError("light is the address of the backlight's own chip, such as 0x62 or 0x60.")
    return addresses


class I2CLight:
    def __init__(self, bus: i2c.Bus, addresses: Sequence[int], optional: bool) -> None:
        self._bus = bus
        try:
            self._search = i2c.Search(bus, addresses, optional)
        except DeviceError as error:
            if bus.is_taken(addresses, error):
                raise
            others = bus.scan(address for address in CHIPS if address not in addresses)
            raise DeviceError(
                f"No answer from the backlight's chip at {' or '.join(map(hex, addresses))} on {bus.name}. "
                f"Try light={hex(others[0]) if others else 'none'}."
            ) from None
        self._chip = self._start() if self._search.found else None
        self.mode = (
            "brightness" if (self._chip or CHIPS.get(addresses[0], PCA9633)).channels == "w" else "rgb"
        )

    def set(self, rgb: RGB) -> None:
        self._chip = self._chip or self._start()
        for write in self._chip.writes(rgb):
            self._bus.write(self._search.address(), write)

    def _start(self) -> LightChip:
        """Tell which chip it is, and reset it."""
        bus, address = self._bus, self._search.address()
        chip = CHIPS.get(address, PCA9633)  # a PCA9633's pins can give it any address
        if address in _BESIDE and bus.answers(_BESIDE[address][0]):
            chip = _BESIDE[address][1]
        for write in _writes(chip.reset):
            with ignoring(DeviceError):  # a chip that resets may not acknowledge
                bus.write(address, write)
            bus.clock.wait(_RESET_TIME)
        return chip


def _writes(text: str) -> list[bytes]:
    return list(map(bytes.fromhex, text.split()))

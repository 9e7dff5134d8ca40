"""What an I2C bus can tell: who answers, which expander it is, and how that is wired."""

from contextlib import closing
from typing import NamedTuple

from ...errors import DeviceError
from ...opening.products import MCP_ADDRESSES, PRODUCTS
from ...transport import i2c
from ...transport.expander import mask
from ...transport.pinmaps import PIN_MAPS
from .. import host

_IODIR = 0x00
_AMBIGUOUS = 0xF7  # the common backpack reads so while the display drives all its data lines high
_HARMLESS_BIT = 0x08  # it is E on no known backpack


class Device(NamedTuple):
    bus: int
    address: int
    lights: list[int]  # the addresses that answer on its bus, and may be its backlight's chip

    def __str__(self) -> str:
        return f"{self.address:#x} on I2C bus {self.bus}"


def scan() -> tuple[list[Device], list[str]]:
    """The devices at displays' addresses, and the errors that may hide others. No data is written."""
    devices, troubles = [], []
    for number in host.i2c_buses():
        if host.serves_hdmi(number):
            continue
        try:
            with closing(i2c.Bus(number)) as bus:
                bus.require_i2c()
                for address in filter(bus.has_driver, i2c.DISPLAY_ADDRESSES):
                    if host.may_be_a_backpack(bus, address):
                        troubles.append(str(bus.held_by_driver(address)))
                found = bus.scan(i2c.DISPLAY_ADDRESSES)
                if len(found) > len(i2c.DISPLAY_ADDRESSES) // 2:
                    raise DeviceError(host.CROWDED.format(bus.name))
                devices += [Device(number, address, bus.scan(_lights_beside(address))) for address in found]
        except DeviceError as error:
            troubles.append(str(error))
    return devices, troubles


def _lights_beside(address: int) -> list[int]:
    return sorted({light for product in PRODUCTS if address in product.at for light in product.lights})


def pin_maps(device: Device) -> list[str]:
    """A PCF8574's maps, the likeliest first; none if it is an MCP chip. This writes to the device."""
    # The light's polarity is asked for later, so a map that differs only by that is left out.
    names = [name for name in PIN_MAPS if name != "common-inverted"]
    if device.address in i2c.NEVER_READ:
        return names
    with closing(i2c.Bus(device.bus)) as bus:
        address = bus.find([device.address])  # this claims it, so that a display in use is left alone
        if address in MCP_ADDRESSES and _has_registers(bus, address):
            return []
        best = next((name for name in names if _answers_through(bus, address, name)), None)
    return sorted(names, key=lambda name: name != best)


def _has_registers(bus: i2c.Bus, address: int) -> bool:
    """Sent 00, a PCF8574 pulls its pins low and reads 00. An MCP chip reads its direction register."""
    if bus.read(address, 1, _IODIR)[0]:
        return True
    bus.write(address, bytes([_IODIR, _HARMLESS_BIT]))  # all its pins may be outputs, which reads 00 too
    kept = bus.read(address, 1, _IODIR)[0]
    bus.write(address, bytes([_IODIR, 0]))
    return bool(kept)


def _answers_through(bus: i2c.Bus, address: int, name: str) -> bool:
    """Whether this pin map fits. With all lines high, the display drives data until the true E falls."""
    pins = PIN_MAPS[name]
    data, control = mask(pins.data), mask((pins.rs, pins.rw, pins.e))
    bus.write(address, b"\xff")
    levels = bus.read(address, 1)[0]
    if levels & control != control or levels & data == data or levels == _AMBIGUOUS:
        return False  # without lowering this map's E, which may be a data line that the display drives
    bus.write(address, bytes([0xFF ^ 1 << pins.e]))
    return bus.read(address, 1)[0] & data == data

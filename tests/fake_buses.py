"""A TCA9548A and Blinka's `busio.I2C`, in front of stand-in buses."""

import errno

from smbus2 import i2c_msg


class Multiplexer:
    def __init__(self, address, buses):
        self.address, self.buses, self.selected = address, buses, 0
        first = next(iter(buses.values()))
        self.virtual_clock, self.stated_hz = first.virtual_clock, first.stated_hz

    def i2c_rdwr(self, *messages):
        if messages[0].addr == self.address:
            ((self.selected,),) = map(bytes, messages)
            return
        reached = [bus for channel, bus in self.buses.items() if self.selected >> channel & 1]
        for bus in reached:
            bus.i2c_rdwr(*messages)
        if not reached:
            raise OSError(errno.EREMOTEIO, "no answer")


class SMBusOnly:
    """An adapter such as a PC chipset's, which refuses plain I2C messages."""

    funcs = 0x001F0000  # quick, byte and byte data

    def __init__(self, bus):
        self.virtual_clock, self.close = bus.virtual_clock, bus.close
        for call in ("write_quick", "read_byte", "write_byte", "read_byte_data", "write_byte_data"):
            setattr(self, call, getattr(bus, call))

    def i2c_rdwr(self, *messages):
        raise OSError(errno.EOPNOTSUPP, "Operation not supported")


class Blinka:
    """As on an MCP2221, whose errors have no number."""

    def __init__(self, bus):
        self.bus, self.virtual_clock, self.locked = bus, bus.virtual_clock, False

    def try_lock(self):
        was, self.locked = self.locked, True
        return not was

    def unlock(self):
        assert self.locked
        self.locked = False

    def writeto(self, address, buffer):
        self._transfer(i2c_msg.write(address, buffer))

    def readfrom_into(self, address, buffer):
        buffer[:] = bytes(self._transfer(i2c_msg.read(address, len(buffer))))

    def _transfer(self, message):
        assert self.locked
        try:
            self.bus.i2c_rdwr(message)
        except OSError:
            raise OSError("no answer") from None
        return message

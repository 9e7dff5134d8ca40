"""An I2C bus: opening it, its clock, claiming an address, and who answers."""

import errno
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any

from .. import checks
from ..errors import ConfigError, DeviceError, ignoring, let_signals_through
from .board import is_a_pi, nodes_here
from .claim import RUN_DOCTOR, Claim, InUseError, Place, no_permission
from .clock import clock_of
from .i2c_adapters import SMBUS_ONLY, behind_mux, through_blinka, through_smbus, through_smbus_calls

DISPLAY_ADDRESSES = (*range(0x20, 0x28), *range(0x38, 0x40))
# Controllers with their own I2C port live here, and a read locks some of them up.
NEVER_READ = range(0x3C, 0x40)

_MUXES = range(0x70, 0x78)
_I2C_SLAVE, _I2C_FUNC_I2C = 0x0703, 1
# A stuck bus takes a second to time out. A CP2112 reports a missing device as a time-out too, but at once.
_STUCK_AFTER = 0.5
_ASSUMED_HZ = 400_000  # assuming too fast a clock only wastes time
_USB_TRANSFER = 60  # adapters that state no clock are mostly USB ones, and a CP2112 takes 61 bytes
_SMBUS_TRANSFER = 2


def stated_hz(number: int) -> int | None:
    with ignoring(OSError), open(f"/sys/bus/i2c/devices/i2c-{number}/of_node/clock-frequency", "rb") as file:
        return int.from_bytes(file.read(4), "big") or None
    return None


def check_address(name: str, address: Any) -> int:
    if not isinstance(address, int) or not 0x08 <= address <= 0x77:
        given = checks.clipped(hex(address)) if type(address) is int else checks.echo(address)
        raise ConfigError(
            f"{name} must be a 7-bit I2C address from 0x08 to 0x77, such as 0x27, not {given}. "
            "Put 0x before what i2cdetect prints, and halve an 8-bit address from a datasheet."
        )
    return address


class Bus:
    """A bus by its number or its node, or an open `SMBus` or `busio.I2C`, which is left open."""

    _owned: Any = None
    smbus_only = False  # the adapter cannot send a plain I2C message
    _timed_out = False  # whether the last failed probe timed out

    def __init__(
        self, bus: Any, hz: int | None = None, mux: int | None = None, channel: int | None = None
    ) -> None:
        self._claims: dict[int, Claim] = {}
        if hz is not None:
            hz = round(checks.number("hz", hz, 1000, 3_400_000))
        self._first_claim = _first_claim(mux, channel)
        if isinstance(bus, str) and (node := re.fullmatch(r"/dev/i2c-(\d{1,9})", bus)):
            bus = int(node[1])
        self._is_blinka = hasattr(bus, "try_lock")
        if hasattr(bus, "write_byte") and (not hasattr(bus, "i2c_rdwr") or getattr(bus, "fd", 0) is None):
            raise ConfigError("bus must be an open smbus2.SMBus, or its number, such as bus=1.")
        is_open = self._is_blinka or hasattr(bus, "i2c_rdwr")
        self.number = _number_of(bus) if is_open else checks.integer("The I2C bus", bus, 0)
        self.name = "the I2C bus" if self.number is None else f"I2C bus {self.number}"
        self._path = f"/dev/i2c-{self.number}"
        if self._is_blinka:
            self._exchange = through_blinka(bus)
        else:
            message_type = _message_type(bus)
            if not is_open:
                bus = self._owned = self._open()
            self.smbus_only = not getattr(bus, "funcs", _I2C_FUNC_I2C) & _I2C_FUNC_I2C
            self._exchange = through_smbus_calls(bus) if self.smbus_only else through_smbus(bus, message_type)
        if mux is not None and channel is not None:
            if self.has_driver(mux):
                raise DeviceError(
                    f"The kernel drives the multiplexer at {mux:#x}, so each channel is a bus of its own. "
                    "Drop mux and channel, and give the bus that 'i2cdetect -l' lists for it."
                )
            self._exchange = behind_mux(self._exchange, mux, channel, None if self.number is None else bus.fd)
            self.name = f"channel {channel} of {self.name}"
        self.clock = clock_of(bus)
        stated = getattr(bus, "stated_hz", None) if self.number is None else stated_hz(self.number)
        self.hz: int = hz or stated or _ASSUMED_HZ
        self.byte_time = 9 / self.hz
        # A Pi's adapter gives up after a second, and other devices wait for the bus meanwhile.
        self.largest_transfer = min(512, self.hz // 30) if stated else _USB_TRANSFER
        if self.smbus_only:
            self.largest_transfer = _SMBUS_TRANSFER

    @property
    def claim(self) -> Claim | None:
        return next(iter(self._claims.values()), None)

    def _open(self) -> Any:
        import smbus2

        try:
            return smbus2.SMBus(self.number)
        except FileNotFoundError:
            fix = "Turn I2C on with 'sudo raspi-config nonint do_i2c 0'." if is_a_pi() else nodes_here("i2c-")
            raise DeviceError(
                f"There is no {self._path}: I2C is off, or the bus number is wrong. {fix}"
            ) from None
        except PermissionError:
            raise no_permission(self._path, "i2c") from None
        except OSError as error:
            raise DeviceError(f"Cannot open {self._path}: {error.strerror}. Check the bus number.") from error

    def require_i2c(self) -> None:
        if self.smbus_only:
            raise DeviceError(SMBUS_ONLY.format(self.name))

    def places(self, addresses: Iterable[int]) -> list[Place]:
        return [Place(self._path, self._first_claim + each) for each in addresses if self.number is not None]

    def first_to_answer(self, addresses: Sequence[int], keep: int | None = None) -> int | None:
        """It is claimed. So is the address `keep`, though it does not answer."""
        for address in addresses:
            if address not in self._claims:
                self._claim(address)
            if self.answers(address) is not False:
                return address
            if address in self._claims and address != keep:
                self._claims.pop(address).close()
        return None

    def is_taken(self, addresses: Sequence[int], error: DeviceError) -> bool:
        """Whether `find` has failed because of another program or a kernel driver."""
        return isinstance(error, InUseError) or any(map(self.has_driver, addresses))

    def find(self, addresses: Sequence[int], keep: int | None = None) -> int:
        """As `first_to_answer`, but if none does, the error says what to check."""
        if (found := self.first_to_answer(addresses, keep)) is not None:
            return found
        wanted = " or ".join(map(hex, addresses))
        others = self.scan(address for address in DISPLAY_ADDRESSES if address not in addresses)
        if others:
            raise DeviceError(
                f"No answer from {wanted} on {self.name}, but there is a device at "
                f"{' and '.join(map(hex, others))}. Try address={others[0]:#x}."
            )
        lines = "SDA (header pin 3) and SCL (pin 5)" if self.number == 1 and is_a_pi() else "SDA and SCL"
        stuck = " The transfers timed out, so one of those lines may be held low." if self._timed_out else ""
        raise DeviceError(
            f"No answer from {wanted} on {self.name}. Check power, ground, {lines}.{stuck} {RUN_DOCTOR}"
        )

    def _claim(self, address: int) -> None:
        if self.number is None:
            return
        if self.has_driver(address):
            raise self.held_by_driver(address)
        name = f"The display at {address:#x} on {self.name}"
        self._claims[address] = Claim(self._path, {self._first_claim + address: name})

    def held_by_driver(self, address: int) -> DeviceError:
        device = f"{self.number}-{address:04x}"
        return DeviceError(
            f"A kernel driver holds {address:#x} on {self.name}. If that is your display, remove its "
            "dtoverlay line from config.txt, "
            f"or run 'echo {device} | sudo tee /sys/bus/i2c/devices/{device}/driver/unbind'."
        )

    def has_driver(self, address: int) -> bool:
        """Whether a kernel driver holds the address. A transfer would not check that. Nothing is sent."""
        if self.number is None:
            return False
        import fcntl

        fd = os.open(self._path, os.O_RDWR)
        try:
            fcntl.ioctl(fd, _I2C_SLAVE, address)
        except OSError as error:
            let_signals_through(error)
            return error.errno == errno.EBUSY
        finally:
            os.close(fd)
        return False

    def answers(self, address: int) -> bool | None:
        """Whether the address is acknowledged. No data is written. `None` if there is no safe way to ask."""
        # First an empty write. Some adapters cannot send that, so then a read, wherever a read is safe.
        probes = [(b"", 0), (None, 1)]
        for probe in probes[:1] if address in NEVER_READ else probes:
            began = self.clock.now()
            try:
                self._exchange(address, *probe)
                return True
            except DeviceError:  # the multiplexer or a lock has failed, so the address was never asked
                raise
            except OSError as error:
                let_signals_through(error)
                self._timed_out = error.errno == errno.ETIMEDOUT
                if self._timed_out and self.clock.now() - began > _STUCK_AFTER:
                    raise DeviceError(
                        f"A transfer on {self.name} timed out. Look for SDA or SCL held low, "
                        "or a device without power."
                    ) from error
                # Blinka does not tell a refused probe from an unanswered one.
                may_be_refused = self._is_blinka and probe == probes[0] and address not in NEVER_READ
                if error.errno not in (errno.EOPNOTSUPP, errno.EINVAL) and not may_be_refused:
                    return False
        return None

    def scan(self, addresses: Iterable[int]) -> list[int]:
        if self.smbus_only:  # on a PC, even a probe can upset the memory's and the supply's chips there
            return []
        return [address for address in addresses if not self.has_driver(address) and self.answers(address)]

    def write(self, address: int, data: bytes | bytearray) -> None:
        self._transfer(address, bytes(data), 0)

    def read(self, address: int, count: int, register: int | None = None) -> bytes:
        return self._transfer(address, None if register is None else bytes([register]), count)

    def _transfer(self, address: int, data: bytes | None, count: int) -> bytes:
        try:
            return self._exchange(address, data, count)
        except DeviceError:
            raise
        except OSError as error:
            raise DeviceError(
                f"No answer from {address:#x} on {self.name} ({error.strerror or error}). "
                "Check the display's power and its SDA and SCL wires."
            ) from error

    def close(self) -> None:
        for claim in self._claims.values():
            claim.close()
        self.__del__()

    def __del__(self) -> None:
        owned, self._owned = self._owned, None
        if owned is not None:
            owned.close()  # an SMBus does not close itself


class Search:
    """Finds a chip at one of its addresses. An `optional` one may answer only later.

    Its first address then stays claimed, wherever it turns up, so that other programs always find it there.
    """

    def __init__(self, bus: Bus, addresses: Sequence[int], optional: bool) -> None:
        self._bus, self._addresses = bus, addresses
        self._keep = addresses[0] if optional else None
        self.found: int | None = None
        self._absence = ""  # the first error's text, kept since its advice takes a scan of other addresses
        try:
            self.found = bus.find(addresses, self._keep)
        except DeviceError as error:
            if not optional or bus.is_taken(addresses, error):
                raise
            self._absence = str(error)

    def address(self) -> int:
        """Looks again if need be, and raises if the chip is still not there."""
        if self.found is None:
            self.found = self._bus.first_to_answer(self._addresses, self._keep)
        if self.found is None:
            raise DeviceError(self._absence)
        return self.found

    def places(self) -> list[Place]:
        return self._bus.places(address for address in (self._keep, self.found) if address)


def places(wiring: Mapping[str, Any], usual_addresses: Sequence[int]) -> list[Place]:
    address = wiring.get("address")
    with closing(Bus(wiring.get("bus", 1), None, wiring.get("mux"), wiring.get("channel"))) as bus:
        return bus.places(usual_addresses if address is None else [check_address("address", address)])


def _message_type(bus: Any) -> Any:
    """smbus2's `i2c_msg`. Where that does not load, as on Windows, a simulated bus brings its own."""
    try:
        from smbus2 import i2c_msg
    except ImportError as error:
        if own := getattr(bus, "_message_type", None):
            return own
        raise DeviceError(f"I2C needs Linux and the package smbus2 ({error}).") from error
    return i2c_msg


def _first_claim(mux: int | None, channel: int | None) -> int:
    """Where this channel's claims start. Each channel locks its own range of the device node's bytes."""
    if mux is None and channel is None:
        return 0
    if mux is None or channel is None or check_address("mux", mux) not in _MUXES:
        raise ConfigError(
            "A TCA9548A needs both its address, from 0x70 to 0x77, and a channel: mux=0x70,channel=0."
        )
    return 0x80 * (1 + _MUXES.index(mux) * 8 + checks.integer("channel", channel, 0, 7))


def _number_of(smbus: Any) -> int | None:
    with ignoring(AttributeError, OSError, ValueError):
        return int(os.readlink(f"/proc/self/fd/{smbus.fd}").rpartition("/i2c-")[2])
    return None

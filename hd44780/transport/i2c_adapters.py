"""One I2C transaction, through smbus2, through Blinka, or behind a multiplexer."""

import errno
import threading
import time
from collections.abc import Callable
from typing import Any

from ..errors import DeviceError, ignoring, let_signals_through
from .claim import try_lock, unlock

# (address, data, count): writes the data unless it is None, then reads `count` bytes. Raises OSError.
Exchange = Callable[[int, bytes | None, int], bytes]

SMBUS_ONLY = (
    "The adapter of {} speaks only SMBus, as a PC's own does. It is not searched, and can drive only a "
    "PCF8574 whose spec gives address=. For another display, use a full I2C adapter, such as a USB one."
)

_PATIENCE = 1.5  # seconds of waiting for another user of the bus
_QUEUE, _TURN = 0x8000, 0x8001  # bytes of the device node, beyond those that claims lock
_threads_turn = threading.RLock()  # neither Blinka's lock nor a file's keeps threads apart


def through_smbus(smbus: Any, message: Any) -> Exchange:
    def exchange(address: int, data: bytes | None, count: int) -> bytes:
        # In one transaction, or another program's transfer could move a register pointer in between.
        writes = [] if data is None else [message.write(address, data)]
        reads = [message.read(address, count)] if count else []
        smbus.i2c_rdwr(*writes, *reads)
        return bytes(reads[0]) if reads else b""

    return exchange


def through_smbus_calls(smbus: Any) -> Exchange:
    """For an adapter without plain I2C. Each call puts the same bytes on the wire as the message would."""
    calls = {  # by the number of bytes written, and read
        (0, 0): smbus.write_quick,
        (1, 0): smbus.write_byte,
        (2, 0): smbus.write_byte_data,
        (0, 1): smbus.read_byte,
        (1, 1): smbus.read_byte_data,
    }

    def exchange(address: int, data: bytes | None, count: int) -> bytes:
        data = data or b""
        if not (call := calls.get((len(data), count))):
            raise DeviceError(SMBUS_ONLY.format("this I2C bus"))
        answer = call(address, *data)
        return bytes([answer]) if count else b""

    return exchange


def through_blinka(i2c: Any) -> Exchange:
    def transact(address: int, data: bytes | None, answer: bytearray) -> None:
        _await(i2c.try_lock, "The I2C bus stays locked. Call unlock() after your own use of it.")
        try:
            if data is not None:
                i2c.writeto(address, data)
            if answer:
                i2c.readfrom_into(address, answer)
        finally:
            i2c.unlock()

    def exchange(address: int, data: bytes | None, count: int) -> bytes:
        try:
            with _threads_turn:
                transact(address, data, answer := bytearray(count))
        except RuntimeError as error:  # as some USB bridges report a failed transfer
            let_signals_through(error)
            raise OSError(errno.EIO, str(error)) from error
        return bytes(answer)

    return exchange


def behind_mux(inner: Exchange, mux: int, channel: int, fd: int | None) -> Exchange:
    """The channel is open only for each transaction. `fd` is the bus's node, where processes take turns."""

    def select(channels: int) -> None:
        try:
            inner(mux, bytes([channels]), 0)  # on its own, since the switch acts at the STOP
        except OSError as error:
            let_signals_through(error)
            raise DeviceError(
                f"No answer from the multiplexer at {mux:#x} ({error.strerror or error}). "
                "Check its power, its wires and its address pins."
            ) from error

    def exchange(address: int, data: bytes | None, count: int) -> bytes:
        with _threads_turn:
            try:
                if fd is not None:
                    _take_turn(fd)
                select(1 << channel)
                try:
                    return inner(address, data, count)
                finally:
                    with ignoring(OSError):
                        select(0)  # left open, it would clash with the same address behind another mux
            finally:
                if fd is not None:
                    unlock(fd, _QUEUE, 2)

    return exchange


def _take_turn(fd: int) -> None:
    # A waiting process holds _QUEUE, so the one that has just had _TURN cannot take it again first.
    _await(
        lambda: try_lock(fd, _QUEUE) and try_lock(fd, _TURN),
        "A stopped program holds the multiplexer. End it.",
    )
    unlock(fd, _QUEUE, 1)


def _await(is_ours: Callable[[], object], complaint: str) -> None:
    give_up = time.monotonic() + _PATIENCE
    while not is_ours():
        if time.monotonic() > give_up:
            raise DeviceError(complaint)
        time.sleep(0.0005)

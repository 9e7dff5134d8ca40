"""Getting steps to a controller no faster than it takes them: by the clock, or by the busy flag."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ..errors import DeviceError, LCDError
from ..transport.base import Step, Transport
from .instructions import BUSY

_BUSY_TIMEOUT = 0.25
_MOST_POLLS = 200_000  # the time-out of a transport whose clock stands still
_NOBODY = 0xFF  # the status as pull-ups alone make it
# The address counter follows the busy flag by 1.5 cycles, which is 7.9 us at 190 kHz.
_ADDRESS_LAG = Step(b"", False, 8e-6)

Result = TypeVar("Result")


def on_device(call: Callable[..., Result], *arguments: object) -> Result:
    """A transport may raise any `OSError`; users get a `DeviceError`."""
    try:
        return call(*arguments)
    except OSError as error:
        origin = error.__cause__ or error
        if _raised_by_signal_handler(origin):
            raise origin from None  # the program's own time-out or shutdown, which a repair would swallow
        if isinstance(error, LCDError):
            raise
        raise DeviceError(f"The display's bus failed ({error}). Check its power and wiring.") from error


def _raised_by_signal_handler(error: BaseException) -> bool:
    import signal
    from traceback import walk_tb

    handlers = filter(callable, map(signal.getsignal, signal.valid_signals()))
    functions = [each for one in handlers for each in (one, getattr(one, "func", None), type(one).__call__)]
    codes = [getattr(function, "__code__", None) for function in functions]
    return any(frame.f_code in codes for frame, _ in walk_tb(error.__traceback__))


class Pacer:
    def __init__(self, transport: Transport, enable: int) -> None:
        self._transport, self._enable = transport, enable
        self._queue: list[tuple[Step, bool]] = []

    def add(self, step: Step, *, blind: bool = False) -> None:
        """`blind` steps wait their whole time even where the wiring polls."""
        self._queue.append((step, self._transport.poll and not blind))

    @property
    def queued(self) -> int:
        return len(self._queue)

    def discard(self, *, keep: int) -> None:
        del self._queue[keep:]

    def send(self) -> None:
        queue, self._queue = self._queue, []
        timed: list[Step] = []
        for step, polled in queue:
            if not polled:
                timed.append(step)
                continue
            for byte in step.data:
                self._send([*timed, Step(bytes([byte]), step.rs, 0)])
                self._poll()
                timed = []
        if timed:
            self._send(timed)

    def read(self, rs: bool, wait: float = 0) -> int:
        self.send()
        byte = on_device(self._transport.read, rs, self._enable)
        if rs and self._transport.poll:
            self._poll()
        elif rs:
            self._send([Step(b"", False, wait)])
        return byte

    def _send(self, steps: list[Step]) -> None:
        on_device(self._transport.send, steps, self._enable)

    def _poll(self) -> None:
        transport = self._transport
        give_up, was_absent = transport.clock() + _BUSY_TIMEOUT, False
        for _ in range(_MOST_POLLS):
            late = transport.clock() > give_up  # before the read, so that a stalled host gets one more
            status = on_device(transport.read, False, self._enable)
            if not status & BUSY:
                if was_absent and status | BUSY != _NOBODY:
                    raise DeviceError("The display was away for a moment. Check its power and wires.")
                self._send([_ADDRESS_LAG])
                return
            was_absent |= status == _NOBODY
            if late:
                break
        raise DeviceError(
            "The display stays busy. Check its power and the R/W and D7 wires, or drop read for fixed waits."
        )

"""Getting steps to a controller no faster than it takes them: by the clock, or by the busy flag."""

from collections.abc import Iterable

from ..errors import DeviceError, on_device
from ..transport.base import Step, Transport
from .chips import Profile
from .instructions import BUSY

_MOST_POLLS = 200_000  # the time-out of a transport whose clock stands still
_LONGEST_SPIN = 2.5e-3  # no instruction takes longer, so after this, sleep between polls
_UNDRIVEN = 0xFF  # the status that is read when no display drives the lines


class BlindStep(Step):
    """A step that waits its whole time even if the wiring polls: start-up has no valid busy flag."""

    __slots__ = ()


class Pacer:
    def __init__(self, transport: Transport, enable: int, profile: Profile) -> None:
        self._transport, self._enable, self._profile = transport, enable, profile
        self.probably_away = False  # the next wait for the busy flag may give up early

    def send(self, steps: list[Step]) -> None:
        if self._transport.poll:
            steps = self._send_polled(steps)
        if steps:
            on_device(self._transport.send, steps, self._enable)

    def read(self, rs: bool) -> int:
        byte = on_device(self._transport.read, rs, self._enable)
        if rs and self._transport.poll:  # reading data keeps the chip busy as writing does
            self._poll()
        elif rs:
            self.send([BlindStep(b"", False, self._profile.instruction_time)])
        return byte

    def _send_polled(self, steps: Iterable[Step]) -> list[Step]:
        """Sends a byte at a time. Returns the blind steps at the end, which are still to be sent."""
        blind: list[Step] = []
        for step in steps:
            if isinstance(step, BlindStep):
                blind.append(step)
                continue
            for byte in step.data:
                on_device(self._transport.send, [*blind, Step(bytes([byte]), step.rs, 0)], self._enable)
                self._poll()
                blind = []
        return blind

    def _poll(self) -> None:
        transport = self._transport
        began, was_absent = transport.clock(), False
        probably_away, self.probably_away = self.probably_away, False
        for _ in range(_MOST_POLLS):
            waited = transport.clock() - began  # before the read, so a stalled host gets one more poll
            status = on_device(transport.read, False, self._enable)
            if not status & BUSY:
                # A real status after all ones means that the display lost its power, and has come back.
                if was_absent and status | BUSY != _UNDRIVEN:
                    raise DeviceError("The display was away for a moment. Check its power and wires.")
                on_device(transport.send, [Step(b"", False, self._profile.address_lag)], self._enable)
                return
            was_absent |= status == _UNDRIVEN
            if waited > self._timeout(probably_away, status):
                break
            if waited > _LONGEST_SPIN:
                transport.pass_time(_LONGEST_SPIN / 2)
        raise DeviceError(
            "The display stays busy. Check its power and the R/W and D7 wires, or drop read for fixed waits."
        )

    def _timeout(self, probably_away: bool, status: int) -> float:
        profile = self._profile
        if not probably_away:
            return profile.busy_timeout
        # A display that has just come back is busy with its reset, but does not read as all ones.
        return profile.clear_time if status == _UNDRIVEN else profile.power_on_time + profile.clear_time

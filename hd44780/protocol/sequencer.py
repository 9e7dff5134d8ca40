"""Turning what one controller should do into steps, each with its busy time."""

from functools import lru_cache

from ..transport.base import Step, Transport
from . import instructions as op
from .chips import Data, Profile
from .pacing import BlindStep, Pacer
from .tracker import Tracker


@lru_cache(maxsize=512)
def _instruction(byte: int, least_wait: float, usual_wait: float, clear_wait: float) -> Step:
    wait = clear_wait if op.is_clear_or_home(byte) else usual_wait
    return Step(bytes([byte]), False, max(least_wait, wait))


class Sequencer:
    """Steps are queued until `send`, or until a read needs them sent. Arguments are not checked."""

    def __init__(
        self, transport: Transport, profile: Profile, *, two_line: bool, tall_font: bool, enable: int
    ) -> None:
        self._transport, self._profile = transport, profile
        self._function = (
            op.FUNCTION_SET
            | op.EIGHT_BIT * (transport.width == 8)
            | op.TWO_LINE * two_line
            | op.TALL_FONT * tall_font
            | profile.function_bits
        )
        self._pacer, self._tracker = Pacer(transport, enable, profile), Tracker(two_line)
        self._queue: list[Step] = []
        self._sent = 0  # how many steps have left the queue

    def instruct(self, byte: int, least_wait: float = 0) -> None:
        profile = self._profile
        self._queue.append(_instruction(byte, least_wait, profile.instruction_time, profile.clear_time))

    def write(self, data: bytes) -> None:
        self._queue.append(Step(data, True, self._profile.instruction_time))

    def send(self) -> bool:
        """Returns whether there was anything to send."""
        steps, self._queue = self._queue, []
        self._sent += len(steps)
        if self._transport.readable or self._profile.faulty_home:  # nothing else asks the tracker
            self._tracker.follow(steps)
        self._pacer.send(steps)
        return bool(steps)

    def expect_absence(self) -> None:
        """The next wait for the busy flag gives up early, since the display is probably away."""
        self._pacer.probably_away = True

    def mark(self) -> int:
        """A place in the queue, for `discard`."""
        return self._sent + len(self._queue)

    def discard(self, mark: int) -> None:
        """Drop what has been queued since `mark`, and not sent."""
        del self._queue[max(0, mark - self._sent) :]

    def status(self) -> int:
        self.send()
        return self._pacer.read(False)

    def settled_status(self) -> int:
        """The status, read once the address counter, which lags the busy flag, has caught up."""
        if not self._transport.poll:  # polling has waited already
            self._pause(self._profile.address_lag)
        return self.status()

    def read(self, count: int) -> bytes:
        self.send()
        if not self._tracker.may_read:
            self._pause(self._profile.instruction_time)  # the address counter lags the busy flag
            self.instruct(self._tracker.ram | self.status() & ~op.BUSY)
            self.send()
        data = bytes(self._pacer.read(True) for _ in range(count))
        self._tracker.transferred(data)
        return data

    def start(self, *, clear: bool, pause: float, cold: bool, contrast: float | None) -> None:
        """Initialise by instruction, from any state.

        `pause` is what is left of the chip's power-on reset. A `cold` chip's own supply may need time too.
        """
        profile, transport = self._profile, self._transport
        wait = max(profile.instruction_time, profile.start_wait)

        def blind(byte: int, least_wait: float = 0, nibble: bool = False) -> None:
            self._queue.append(BlindStep(bytes([byte]), False, max(wait, least_wait), nibble))

        # A chip that was half a byte out of step may have taken the last bytes for a Clear.
        self._pause(max(pause, profile.clear_time))
        if transport.width == 4:
            for nibble, least_wait in (*profile.resync_nibbles, (2, 0)):
                blind(nibble << 4, least_wait, nibble=True)
        elif transport.has_enable_line or not profile.serial:
            # With N and F in the low half, a healthy display never passes through one-line mode.
            for least_wait in profile.resync_waits:
                blind(self._function, least_wait)
        else:
            blind(self._function)  # an extra one: a Pi 5 may lose the first SPI byte after a change to mode 3
        for byte in (*profile.escape, self._function):
            blind(byte)
        if profile.extras:
            self._recite(profile.extras(self._function, contrast or 0))
            if cold and profile.supply_wait:
                self._pause(profile.supply_wait)
        if clear:
            self.instruct(op.display_control(profile.starts_visible, False, False), wait)
            self.instruct(op.CLEAR, profile.first_clear_wait)
        self.instruct(op.ENTRY_MODE | op.INCREMENT, wait)
        if profile.faulty_home or not clear:
            self.home()

    def clear(self) -> None:
        self.instruct(op.CLEAR)
        if self._profile.faulty_home:  # its Clear may leave the display shifted
            self.home()

    def home(self) -> None:
        if self._profile.faulty_home:
            self._home_and_restore()
        else:
            self.instruct(op.HOME)

    def set_contrast(self, contrast: float) -> None:
        assert self._profile.contrast_recipe
        self._recite(self._profile.contrast_recipe(self._function, contrast))

    def _home_and_restore(self) -> None:
        from copy import copy

        for address in self._tracker.at_risk if self._transport.readable else ():
            self.instruct(op.SET_DDRAM_ADDRESS | address)
            self.read(1)
        ahead = copy(self._tracker)  # the tracker itself must not learn of steps that may yet be discarded
        ahead.follow(self._queue)
        self.instruct(op.HOME)
        self.instruct(op.HOME)  # the first Return Home may fail to undo a display shift
        self.instruct(ahead.entry_mode & ~op.AUTO_SHIFT)
        for address, code in ahead.cells.items():
            self.instruct(op.SET_DDRAM_ADDRESS | address)
            self.write(bytes([code]))
        self.instruct(ahead.entry_mode)
        self.instruct(op.SET_DDRAM_ADDRESS)

    def _pause(self, seconds: float) -> None:
        self._queue.append(BlindStep(b"", False, seconds))

    def _recite(self, recipe: list[int]) -> None:
        wait = self._profile.instruction_time
        self._queue += [BlindStep(bytes([byte]), isinstance(byte, Data), wait) for byte in recipe]

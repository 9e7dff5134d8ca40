"""The contract of a GPIO back end."""

from collections.abc import Sequence

from ...errors import DeviceError
from ..claim import Claim
from ..clock import REAL_TIME


class ClaimedLines:
    """Inputs or outputs. Closing releases them to their library, and then gives up the claim."""

    claim: Claim | None = None

    def close(self) -> None:
        try:
            self._release()
        finally:
            if self.claim:
                self.claim.close()

    def _release(self) -> None:
        raise NotImplementedError


class Lines(ClaimedLines):
    """A set of output lines. In every mask and word, bit `n` is line `numbers[n]`.

    Closing leaves the `kept` lines driven, so that a backlight stays as it is and R/W low, and the
    others low or pulled low, since noise on a floating E clocks junk into the display.
    """

    clock = REAL_TIME
    posted = False  # see HeaderChip.posted

    def __init__(self, numbers: Sequence[int], levels: int, kept: int) -> None:
        self._numbers, self._levels, self._kept = numbers, levels, kept
        self._all = (1 << len(numbers)) - 1
        self._unsure = 0  # lines whose level is not known, so that the next write sets them
        self._inputs = 0

    def write(self, mask: int, levels: int) -> None:
        changed = (self._levels ^ levels | self._unsure) & mask
        if not changed:
            return
        self._unsure |= changed
        try:
            self._write(changed, levels)
            if self.posted:  # a read cannot overtake the write, so the write has landed once it returns
                self._read(changed & -changed)
        except Exception as error:
            raise _failure(error) from error
        self._levels = self._levels & ~changed | levels & changed
        self._unsure &= ~changed

    def read(self, mask: int) -> int:
        try:
            return self._read(mask)
        except Exception as error:
            raise _failure(error) from error

    def listen(self, mask: int) -> None:
        """Make these lines inputs, and the others outputs again.

        They are pulled up, so that a missing display reads as busy and not as ready.
        """
        try:
            self._listen(mask)
        except Exception as error:
            raise _failure(error) from error

    def forget(self) -> None:
        """Trust nothing: another library or a forked process may have changed or released the lines."""
        self._unsure = self._all
        try:
            self._take()
        except Exception as error:
            raise _failure(error) from error

    def _places(self, mask: int) -> list[int]:
        return [place for place in range(len(self._numbers)) if mask >> place & 1]

    def _take(self) -> None:
        """Set each line up, where the library lets others undo that."""

    def _write(self, mask: int, levels: int) -> None:
        raise NotImplementedError

    def _read(self, mask: int) -> int:
        raise NotImplementedError

    def _listen(self, mask: int) -> None:
        raise NotImplementedError


def _failure(error: Exception) -> Exception:
    return DeviceError(
        f"A GPIO call failed ({error}). Check that nothing else in the program releases the display's pins."
    )

"""What the transports for real hardware share: the busy deadline, interruptions and clean-up."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, Protocol, TypeVar

from .. import checks
from ..errors import DeviceError, NotSupportedError, ignoring
from .base import CANNOT_READ, CLOSED, RGB, Step, Transport, overrides
from .claim import Claim, Place
from .clock import REAL_TIME


class Closable(Protocol):
    def close(self) -> None: ...


Resource = TypeVar("Resource", bound=Closable)


class HardwareTransport(Transport):
    """Subclasses implement `_send`, and `_read` and `_reset` where they can."""

    _optional = False  # the constructor succeeds though the display does not answer
    _light_mode: str | None = None  # what its own light can do: onoff, brightness or rgb
    _search: Any = None  # on I2C, the `i2c.Search` for its address

    def __init__(self) -> None:
        self._clock = REAL_TIME
        self._resources: list[Closable] = []
        self._set_light: Callable[[RGB], None] | None = None
        self._ready_at = 0.0  # when the controller takes its next byte
        self._interrupted = False  # a call did not finish, so the lines may be in any state
        self._closed = False

    @classmethod
    def _places(cls, wiring: Mapping[str, Any]) -> list[Place]:
        """Where the constructor may put its claim, given these arguments. Nothing is claimed or sent."""
        return []

    def send(self, steps: Sequence[Step], enable: int = 0) -> None:
        self._begin(enable)
        self._send(steps, enable)
        self._interrupted = False

    def read(self, rs: bool, enable: int = 0) -> int:
        if not self.readable:
            raise NotSupportedError(CANNOT_READ)
        self._begin(enable)
        self._clock.wait_until(self._ready_at)
        byte = self._read(rs, enable)
        self._interrupted = False
        return byte

    def set_backlight(self, rgb: RGB) -> None:
        self._check_open()
        if self._set_light:
            self._set_light(rgb)

    def reset(self) -> None:
        self._check_open()
        self._reset()
        self._interrupted = False

    def clock(self) -> float:
        return self._clock.reading()

    def pass_time(self, seconds: float) -> None:
        self._clock.pass_time(seconds)

    def close(self) -> None:
        """If Ctrl-C cuts this short, another call finishes it."""
        try:
            if self._interrupted and not self._closed:
                with ignoring(OSError):  # an unplugged display has no E to lower
                    self._reset()
            self._clock.wait_until(self._ready_at)
        finally:
            self._closed = True
            self._release()

    def _send(self, steps: Sequence[Step], enable: int) -> None:
        raise NotImplementedError

    def _read(self, rs: bool, enable: int) -> int:
        raise NotImplementedError

    def _reset(self) -> None:
        """Bring the lines to rest from any state."""

    def _begin(self, enable: int) -> None:
        self._check_open()
        checks.integer("enable", enable, 0, self.enables - 1)
        if self._interrupted:
            self._reset()
        self._interrupted = True

    def _check_open(self) -> None:
        if self._closed:
            raise DeviceError(CLOSED)

    def _busy_for(self, seconds: float) -> None:
        self._ready_at = self._clock.now() + seconds

    def _pause(self, seconds: float) -> None:
        """A step with no data."""
        self._clock.wait_until(max(self._ready_at, self._clock.now()) + seconds)

    def _own(self, resource: Resource) -> Resource:
        self._resources.append(resource)
        return resource

    def _release(self) -> None:
        with ExitStack() as stack:
            for resource in self._resources:  # after Ctrl-C this runs again, so each must bear a second close
                stack.callback(resource.close)
        self._resources = []

    @contextmanager
    def _opening(self) -> Iterator[None]:
        """A constructor that fails gives back what it has claimed so far."""
        try:
            yield
        except BaseException:
            self._release()
            raise


def notices_absence(opened: Transport) -> bool:
    """Whether an absent display makes an update fail: by its busy flag, or on I2C."""
    return opened.poll or (isinstance(opened, HardwareTransport) and bool(opened._search))  # noqa: SLF001


def light_mode_of(opened: Transport) -> str | None:
    if isinstance(opened, HardwareTransport):
        return opened._light_mode  # noqa: SLF001
    return "rgb" if overrides(opened, "set_backlight") else None


def places_for(kind: type[Transport], wiring: Mapping[str, Any]) -> list[Place]:
    """Where a transport of this class would be found, once opened with these arguments."""
    return kind._places(wiring) if issubclass(kind, HardwareTransport) else []  # noqa: SLF001


def places_of(opened: Transport) -> list[Place]:
    """Where other programs find this transport's display in use. Nowhere, on a stand-in bus."""
    if not isinstance(opened, HardwareTransport):
        return []
    if search := opened._search:  # noqa: SLF001
        return list(search.places())
    resources = opened._resources  # noqa: SLF001
    claim: Claim | None = getattr(resources[0], "claim", None) if resources else None
    return [claim.place] if claim else []

"""GPIO lines through whichever library works."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from ... import checks
from ...errors import ConfigError, DeviceError, ignoring, let_signals_through
from ...log import logger
from ..claim import RUN_DOCTOR, Claim
from .header import HeaderChip, bus_using, find_chip, find_header, line_number
from .lines import Lines

__all__ = ["BACKENDS", "Lines", "check_backend", "line_number", "open_first", "open_lines"]

Opened = TypeVar("Opened")

BACKENDS = {"gpiod": "with_gpiod", "rpi-gpio": "with_rpi_gpio", "gpiozero": "with_gpiozero"}
_LGPIO = "lg"  # lgpio's name as a holder, which may be this very process
_TAKEN = "GPIO %d was taken from %s, which will not work again until a reboot. Move that wire to a free pin."
_REFUSED = (
    "GPIO {0} belongs to {1}, and newer kernels refuse to hand it over. "
    "Move that wire to a free pin, or turn {1} off with '{2}'. ({3})"
)


def check_backend(backend: str | None, pin_factory: Any, chip: int | None = None) -> str | None:
    if backend is not None:
        backend = checks.choice("backend", backend, BACKENDS)
    if chip is not None:
        checks.integer("gpiochip", chip, 0, 0xFFFF)
        if backend not in (None, "gpiod") or pin_factory is not None:
            raise ConfigError("Only gpiod knows other boards. With gpiochip, drop backend and pin_factory.")
        return "gpiod"
    if pin_factory is None:
        return backend
    if backend not in (None, "gpiozero"):
        raise ConfigError(f"A pin_factory belongs to gpiozero. Drop it, or drop backend={backend}.")
    return "gpiozero"


def open_lines(
    numbers: Sequence[int],
    backend: str | None,
    pin_factory: Any,
    chip: int | None = None,
    *,
    levels: int = 0,
    kept: int = 0,
) -> Lines:
    """Claim lines as outputs at `levels`, through `backend` or else the first that works."""

    def make(name: str) -> Lines:
        lines: Lines = import_module(f"{__name__}.{BACKENDS[name]}").Backend(
            numbers, levels, kept, chip if name == "gpiod" else pin_factory
        )
        return lines

    makers = {name: partial(make, name) for name in ([backend] if backend else BACKENDS)}
    lines, claim, header = open_first(numbers, makers, pin_factory, chip)
    lines.claim, lines.posted = claim, header is not None and header.posted
    return lines


def open_first(
    numbers: Sequence[int],
    makers: Mapping[str, Callable[[], Opened]],
    pin_factory: Any,
    chip: int | None,
    taken_by_design: Collection[int] = (),
) -> tuple[Opened, Claim | None, HeaderChip | None]:
    """Claim the lines, and open them by the first library that works.

    Lines that a board has `taken_by_design` from their bus bring no warning.
    """
    header = None
    if chip is not None:
        if max(numbers) >= (header := find_chip(chip)).lines:
            raise DeviceError(f"{header.path} has only lines 0 to {header.lines - 1}. 'gpioinfo' lists them.")
    elif pin_factory is None:  # a given factory may be a mock, or another Pi
        with ignoring(DeviceError):  # the back ends that need it say so themselves
            header = find_header()
    # RPi.GPIO writes registers and takes no lock, so the claim cannot be left to the library.
    claim = header and Claim(header.path, {number: f"GPIO {number}" for number in numbers})
    try:
        _refuse_held(header, numbers, but=_LGPIO)
        borrowed = [(number, *using) for number in numbers if (using := bus_using(header, number))]
        failures, refused = [], False
        for name, make in makers.items():
            try:
                opened = make()
            except Exception as error:  # each library has error classes of its own
                let_signals_through(error)
                if not isinstance(error, ImportError):
                    _refuse_held(header, numbers)
                    refused |= not isinstance(error, DeviceError)  # that is ours, for a missing library
                failures.append(f"{name}: {str(error).rstrip('.') or type(error).__name__}")
            else:
                for number, bus, _ in borrowed:
                    if number not in taken_by_design:
                        logger().warning(_TAKEN, number, bus)
                return opened, claim, header
        if refused and borrowed:
            raise DeviceError(_REFUSED.format(*borrowed[0], "; ".join(failures)))
        raise DeviceError(
            f"No GPIO library could open the display's lines. {'; '.join(failures)}. "
            f"{RUN_DOCTOR} With no display, use the device 'terminal'."
        )
    except BaseException:
        if claim:
            claim.close()
        raise


def _refuse_held(header: HeaderChip | None, numbers: Sequence[int], but: str = "") -> None:
    """Raises if the kernel lists one of the lines as held by anyone `but` this holder."""
    if header is None:
        return
    for number in numbers:
        holder = header.holder(number)
        if not holder or holder == but:
            continue
        fix = "stop what holds it"
        if using := bus_using(header, number):
            fix = "turn {} off with '{}'".format(*using)
        elif header.on_a_pi and holder.startswith("spi"):
            fix = "if nothing needs SPI, turn it off with 'sudo raspi-config nonint do_spi 1'"
        raise DeviceError(f"GPIO {number} is in use by {holder!r}. Move that wire to a free pin, or {fix}.")

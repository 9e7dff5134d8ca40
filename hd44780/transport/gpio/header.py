"""The 40-pin header: the names of its pins, and the GPIO chip behind it."""

import os
import struct
from typing import Any, NamedTuple

from ... import checks
from ...errors import ConfigError, DeviceError, ignoring, let_signals_through
from ..claim import device_nodes, no_permission

# The header pin of GPIO 0, 1, 2 and so on.
BOARD_PINS = (
    *(27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33),
    *(8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13),
)

_PI_5 = "pinctrl-rp1"
_LABELS = ("pinctrl-bcm2835", "pinctrl-bcm2711", _PI_5)
# From linux/gpio.h. Asking the kernel directly serves all three libraries.
_GET_CHIP_INFO, _CHIP_INFO = 0x8044B401, struct.Struct("=32x32sI")
_GET_LINE_INFO, _LINE_INFO = 0xC100B405, struct.Struct("=32x32sI4xQ176x")
_LINE_USED = 1

# The kernel does not list these lines as held, but a request takes them from their bus until the next boot.
# (lines, the bus, its device node, how to turn it off)
_BUSES = (
    ((2, 3), "I2C", "/dev/i2c-1", "do_i2c 1"),
    ((9, 10, 11), "SPI", "/dev/spidev0.0", "do_spi 1"),
    ((14, 15), "the UART", "/dev/serial0", "do_serial_hw 1 && sudo reboot"),
)
_NODES_ON_A_PI_5 = {"/dev/serial0": "/dev/ttyAMA0"}  # there, serial0 is the debug connector's


def bcm_number(role: str, pin: Any) -> int:
    name = str(pin).upper().replace(" ", "") if isinstance(pin, int | str) else ""
    digits = name.removeprefix("GPIO").removeprefix("BCM").removeprefix("BOARD")
    number = int(digits) if digits.isdecimal() and len(digits) < 4 else -1
    if name.startswith("BOARD") and number in BOARD_PINS:
        return BOARD_PINS.index(number)
    if name.startswith("BOARD") or not 0 <= number < len(BOARD_PINS):
        raise ConfigError(
            f"{role}={checks.echo(pin)} is not a GPIO pin. Give a BCM number from 0 to 27, or a name such as "
            "GPIO17 or BOARD11; power and ground pins will not do. On another board, add gpiochip."
        )
    return number


def line_number(role: str, pin: Any, chip: int | None) -> int:
    """The BCM number of a Pi's pin. With `chip`, `pin` is already a line number of that chip."""
    return bcm_number(role, pin) if chip is None else checks.integer(f"With gpiochip, {role}", pin, 0, 0xFFFF)


class HeaderChip(NamedTuple):
    number: int
    label: str
    lines: int = len(BOARD_PINS)

    @property
    def path(self) -> str:
        return f"/dev/gpiochip{self.number}"

    @property
    def on_a_pi(self) -> bool:
        return self.label in _LABELS

    @property
    def posted(self) -> bool:
        """A Pi 5's writes queue up on PCIe and can land closer together than they were made."""
        return self.label == _PI_5

    def holder(self, line: int) -> str | None:
        with ignoring(OSError):  # kernels before 5.10 cannot say
            answer = _ask(self.path, _GET_LINE_INFO, _LINE_INFO.pack(b"", line, 0))
            consumer, _, flags = _LINE_INFO.unpack(answer)
            if flags & _LINE_USED:
                return _text(consumer) or "the kernel"
        return None


def bus_using(chip: HeaderChip | None, line: int) -> tuple[str, str] | None:
    """The bus that is using a line of a Pi's header, and the command that turns it off."""
    if chip is None or not chip.on_a_pi:
        return None
    renamed = _NODES_ON_A_PI_5 if chip.label == _PI_5 else {}
    for lines, bus, node, switch in _BUSES:
        if line in lines and os.path.exists(renamed.get(node, node)):
            return bus, f"sudo raspi-config nonint {switch}"
    return None


def find_header() -> HeaderChip:
    """Finds a Pi's header chip by its label, since its number depends on the model and the kernel."""
    chips, refused = _chips()
    for chip in chips:
        if chip.on_a_pi:
            return chip
    if refused:
        raise no_permission(refused[-1], "gpio")
    fix = f" On another board, add gpiochip=N. {_listed(chips)}" if chips else ""
    raise DeviceError(f"No /dev/gpiochip* belongs to a Raspberry Pi's header.{fix}")


def find_chip(number: int | None) -> HeaderChip:
    """The chip with this number, or with `None` a Pi's header."""
    if number is None:
        return find_header()
    (chips, refused), path = _chips(), os.path.realpath(f"/dev/gpiochip{number}")
    for chip in chips:
        if chip.path == path:
            return chip
    if path in refused:
        raise no_permission(path, "gpio")
    raise DeviceError(f"There is no /dev/gpiochip{number}. {_listed(chips)}")


def _chips() -> tuple[list[HeaderChip], list[str]]:
    """The chips that answer, and the paths of those that this user may not open."""
    chips, refused = [], []
    for path in device_nodes("gpiochip"):
        number = path.removeprefix("/dev/gpiochip")
        if not number.isdecimal() or os.path.islink(path):
            continue
        try:
            label, lines = _CHIP_INFO.unpack(_ask(path, _GET_CHIP_INFO, bytes(_CHIP_INFO.size)))
            chips.append(HeaderChip(int(number), _text(label), lines))
        except PermissionError:
            refused.append(path)
        except OSError as error:
            let_signals_through(error)
    return chips, refused


def _listed(chips: list[HeaderChip]) -> str:
    names = [f"{chip.number} ({chip.label}, {chip.lines} lines)" for chip in chips]
    return f"The GPIO chips here are: {', '.join(names) or 'none'}."


def _ask(path: str, request: int, question: bytes) -> bytes:
    import fcntl

    fd = os.open(path, os.O_RDWR)
    try:
        return fcntl.ioctl(fd, request, question)
    finally:
        os.close(fd)


def _text(field: bytes) -> str:
    return field.partition(b"\0")[0].decode(errors="replace")

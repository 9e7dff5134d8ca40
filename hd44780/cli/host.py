"""Checks of the host, for `hd44780 doctor`. They write no data to any device."""

import os
from collections.abc import Collection, Iterator
from contextlib import closing
from importlib import import_module
from importlib.util import find_spec
from typing import NamedTuple

from ..errors import DeviceError, ignoring
from ..opening.products import likely_at
from ..protocol.chips import PROFILES
from ..transport import i2c
from ..transport.board import is_a_pi
from ..transport.claim import device_nodes, no_permission
from ..transport.gpio.header import BOARD_PINS, find_header

OK, NOTE, FAULT = "ok", "note", "FAULT"
I2C, SPI, GPIO = "I2C", "SPI", "GPIO"
CROWDED = "Most addresses answer on {}: it is the board's own, or SDA is held low."

# A bus's number does not tell whose it is, but its driver does.
_HDMI_DRIVERS = (b"hdmi-i2c", b"brcmstb-i2c")
_HDMI_BEFORE_PI_4 = "/i2c@7e805000"  # it has the same driver as the header's bus
_EXPANDERS = ("pcf857", "pca", "tca", "mcp230")  # how the kernel's names for backpacks' chips begin
_LOW_VOLTAGE = [name for name, profile in PROFILES.items() if profile.low_voltage]
_OVERLAY = "turn the bus on with this board's device-tree overlay."
_ADDRESS_CAVEAT = (
    "An address alone cannot tell the chip, its pin map, the size or the ROM, nor that it is a display: "
    "0x3c may be a graphic OLED, 0x38 a sensor, 0x20 a relay board. If it is your display, try each spec "
    "with your size, as in 'hd44780 -d {},size=16x2 doctor'."
)


class Finding(NamedTuple):
    verdict: str
    text: str
    details: tuple[str, ...] = ()


def findings(used: Collection[str] | None = None) -> Iterator[Finding]:
    """`used` holds the display's buses, if they are known. A fault on any other bus is only a note."""
    pi = is_a_pi()
    if not pi:
        yield Finding(
            NOTE, "This is not a Raspberry Pi. Its manual tells which bus and chip its pins belong to."
        )
        yield _listed("I2C buses", "i2c-", "bus=N", f"Run 'sudo modprobe i2c-dev', or {_OVERLAY}")
    by_bus = {
        I2C: list(_i2c(i2c_buses(), pi)),
        SPI: list(_spi(device_nodes("spidev"), pi)),
        GPIO: list(_gpio() if pi else _other_gpio()),
    }
    if used is None:
        has_specs_to_try = any(finding.details for finding in by_bus[I2C])
        used = [I2C] if has_specs_to_try else by_bus.keys()
    for bus, found in by_bus.items():
        for finding in found:
            harmless = finding.verdict == FAULT and bus not in used
            yield finding._replace(verdict=NOTE) if harmless else finding


def numbered(prefix: str) -> list[int]:
    """The numbers of the device nodes with this name."""
    ends = (path.removeprefix(f"/dev/{prefix}") for path in device_nodes(prefix))
    return sorted(int(end) for end in ends if end.isdecimal())


def i2c_buses() -> list[int]:
    # Bus 1 is a Pi's header, so it is asked for even if it is missing: the error says how to turn it on.
    return sorted({1, *numbered("i2c-")}) if is_a_pi() else numbered("i2c-")


def _listed(what: str, prefix: str, key: str, otherwise: str) -> Finding:
    if paths := [f"/dev/{prefix}{number}" for number in numbered(prefix)]:
        return Finding(OK, f"{what}: {', '.join(paths)}. A spec names one as {key}.")
    return Finding(NOTE, f"There are no {what}. {otherwise}")


def _i2c(numbers: list[int], pi: bool) -> Iterator[Finding]:
    for number in numbers:
        if serves_hdmi(number):
            yield Finding(NOTE, f"I2C bus {number} belongs to HDMI, and was not scanned.")
            continue
        try:
            with closing(i2c.Bus(number)) as bus:
                bus.require_i2c()
                yield _clock(number, pi)
                yield from _displays(bus, pi)
        except DeviceError as error:
            yield Finding(FAULT if pi and number == 1 else NOTE, str(error))  # an empty camera port times out


def serves_hdmi(number: int) -> bool:
    node = f"/sys/bus/i2c/devices/i2c-{number}/of_node"
    if os.path.realpath(node).endswith(_HDMI_BEFORE_PI_4):
        return True
    with ignoring(OSError), open(f"{node}/compatible", "rb") as file:
        drivers = file.read()
        return any(driver in drivers for driver in _HDMI_DRIVERS)
    return False


def may_be_a_backpack(bus: i2c.Bus, address: int) -> bool:
    """Of a device with a kernel driver. Nobody must be told to unbind another, such as a touchscreen."""
    with ignoring(OSError), open(f"/sys/bus/i2c/devices/{bus.number}-{address:04x}/name") as file:
        return file.read().startswith(_EXPANDERS)
    return False


def _clock(number: int, pi: bool) -> Finding:
    hz = i2c.stated_hz(number)
    if hz is None:
        return Finding(
            NOTE, f"I2C bus {number} is on and states no clock. 400 kHz is assumed; hz= overrides it."
        )
    text = f"I2C bus {number} is on, at {hz / 1000:g} kHz."
    if hz <= 100_000:
        return Finding(OK, text)
    fix = (
        "put 'dtparam=i2c_arm_baudrate=100000' in /boot/firmware/config.txt"
        if pi
        else "set its clock-frequency in the device tree"
    )
    return Finding(
        FAULT if hz > 400_000 and pi and number == 1 else NOTE,
        f"{text} A PCF8574 is rated for 100 kHz, and native controllers for 400 kHz. "
        f"To slow it, {fix} and reboot.",
    )


def _displays(bus: i2c.Bus, pi: bool) -> Iterator[Finding]:
    held = list(filter(bus.has_driver, i2c.DISPLAY_ADDRESSES))
    for address in held:
        if may_be_a_backpack(bus, address):
            yield Finding(NOTE, str(bus.held_by_driver(address)))
        else:
            yield Finding(NOTE, f"A kernel driver holds {address:#x} on {bus.name}, so it was left alone.")
    if i2c.NEVER_READ[0] not in held and bus.answers(i2c.NEVER_READ[0]) is None:
        yield Finding(
            NOTE, "This adapter has no safe way to probe 0x3c to 0x3f, so a display there is missed."
        )
    found = bus.scan(i2c.DISPLAY_ADDRESSES)
    if len(found) > len(i2c.DISPLAY_ADDRESSES) // 2:
        yield Finding(NOTE, CROWDED.format(bus.name))
        return
    best = ""
    for address in found:
        specs = _specs_to_try(bus, address)
        best = best or specs[0]
        yield Finding(OK, f"A device answers at {address:#x}. Worth trying, most likely first:", tuple(specs))
        if low_voltage := [name for name in _LOW_VOLTAGE if f"chip={name}" in " ".join(specs)]:
            yield Finding(
                NOTE, f"Try chip={low_voltage[0]} only on a 3.3 V supply: its set-up is harmful on 5 V."
            )
    if found:
        yield Finding(NOTE, _ADDRESS_CAVEAT.format(best))
    elif not any(may_be_a_backpack(bus, address) for address in held):
        yield Finding(
            NOTE,
            f"No device answers at a display's address on {bus.name}. If yours is on I2C, check its power, "
            + ("ground, SDA (header pin 3) and SCL (pin 5)." if pi else "ground, SDA and SCL."),
        )


def _specs_to_try(bus: i2c.Bus, address: int) -> list[str]:
    """The likeliest first. They have no size, which the user adds."""
    place = f"address={address:#x}" if bus.number == 1 else f"address={address:#x},bus={bus.number}"
    products, specs = likely_at(address), []
    for product in products:
        kind, *keys = product.spec.split(",")
        specs.append(",".join([kind, place, *(key for key in keys if not key.startswith("size="))]))
    if lights := bus.scan(products[0].lights):
        specs[0] += f",light={lights[0]:#x}"
    return specs


def _spi(paths: list[str], pi: bool) -> Iterator[Finding]:
    if not pi and not paths:
        yield Finding(NOTE, f"There are no SPI devices. For an SPI display, {_OVERLAY}")
    elif pi and not any(path.startswith("/dev/spidev0.") for path in paths):
        yield Finding(NOTE, "SPI is off. For an SPI display, run 'sudo raspi-config nonint do_spi 0'.")
    elif not os.access(paths[0], os.R_OK | os.W_OK):
        yield Finding(FAULT, str(no_permission(paths[0], "spi")))
    elif not find_spec("spidev"):
        yield Finding(NOTE, "SPI is on, but spidev is missing. For an SPI display, run 'pip install spidev'.")
    else:
        yield Finding(OK, f"SPI is on: {', '.join(paths)}.")


def _has_gpiod_2() -> bool:
    return bool(find_spec("gpiod")) and hasattr(import_module("gpiod"), "request_lines")


def _other_gpio() -> Iterator[Finding]:
    yield _listed(
        "GPIO chips", "gpiochip", "gpiochip=N, with line numbers from 'gpioinfo'", "I2C needs none."
    )
    if paths := device_nodes("gpiochip"):
        if not any(os.access(path, os.R_OK | os.W_OK) for path in paths):
            yield Finding(NOTE, str(no_permission(paths[0], "gpio")))
        if not _has_gpiod_2():
            yield Finding(NOTE, "gpiod 2 is missing. For a display on GPIO pins, run 'pip install gpiod'.")


def _gpio() -> Iterator[Finding]:
    try:
        header = find_header()
    except DeviceError as error:
        yield Finding(FAULT, str(error))
        header = None
    if header:
        yield Finding(OK, f"The header's GPIO chip is {header.path} ({header.label}).")
        held = [f"GPIO {line} ({who})" for line in range(len(BOARD_PINS)) if (who := header.holder(line))]
        if held:
            yield Finding(NOTE, f"In use, so not free for a display: {', '.join(held)}.")
    # Importing lgpio would leave a file in the working directory, so these are only looked for.
    lgpio = find_spec("lgpio") is not None
    usable = ["gpiod 2"] if _has_gpiod_2() else []
    if find_spec("RPi") and (lgpio or not (header and header.posted)):  # the original fails on a Pi 5
        usable.append("RPi.GPIO")
    if find_spec("gpiozero") and (lgpio or "RPi.GPIO" in usable):
        usable.append("gpiozero")
    if usable:
        yield Finding(OK, f"GPIO libraries: {', '.join(usable)}.")
    else:
        yield Finding(
            FAULT,
            "No GPIO library is installed. Run 'sudo apt install python3-rpi-lgpio', "
            "and make the venv with --system-site-packages.",
        )

"""The keys of a spec that name the GPIO pins of buttons and a knob."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from .. import checks
from ..display.keys.buttons import KNOB
from ..errors import ConfigError, DeviceError
from ..log import logger

if TYPE_CHECKING:
    from ..display.keys.queue import KeySource


def check_key_pins(pins: dict[str, Any], display_pins: dict[str, Any], chip: int | None) -> dict[str, int]:
    """Each role's line."""
    from ..transport.backlight import is_led
    from ..transport.gpio import line_number

    if sum(role in pins for role in KNOB) == 1:
        raise ConfigError("A knob has two pins. Give both knob_a and knob_b.")
    given = {role: pin for role, pin in display_pins.items() if pin is not None and not is_led(pin)} | pins
    lines = {role: line_number(role, pin, chip) for role, pin in given.items()}
    checks.distinct("GPIO", lines)
    return {role: lines[role] for role in pins}


def open_key_pins(
    lines: dict[str, int], backend: Any, pin_factory: Any, chip: int | None, built_in: Collection[str]
) -> KeySource | None:
    """A board's `built_in` key is left out if it cannot be had, since nobody can move its wire."""
    from ..display.keys.sources import PinKeys
    from ..transport.gpio import check_backend
    from ..transport.gpio.inputs import open_inputs

    backend, taken_by_design = check_backend(backend, pin_factory, chip), [lines[role] for role in built_in]

    def opened(roles: list[str]) -> KeySource:
        return PinKeys(
            open_inputs([lines[role] for role in roles], backend, pin_factory, chip, taken_by_design), roles
        )

    def can_open(role: str) -> bool:
        try:
            opened([role]).close()
        except DeviceError as error:
            logger().warning("The key %s is left out; add %s=none to silence this. %s", role, role, error)
            return False
        return True

    try:
        return opened(list(lines))
    except DeviceError:
        if not built_in:
            raise
    roles = [role for role in lines if role not in built_in or can_open(role)]
    return opened(roles) if roles else None

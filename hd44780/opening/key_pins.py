"""The keys of a spec that name the GPIO pins of buttons and a knob."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import checks
from ..display.buttons import KNOB
from ..errors import ConfigError

if TYPE_CHECKING:
    from ..display.keys import KeySource


def check_key_pins(pins: dict[str, Any], display_pins: dict[str, Any]) -> dict[str, int]:
    """Each role's line."""
    from ..transport.gpio import bcm_number
    from ..transport.light import is_led

    if sum(role in pins for role in KNOB) == 1:
        raise ConfigError("A knob has two pins. Give both knob_a and knob_b.")
    given = {role: pin for role, pin in display_pins.items() if pin is not None and not is_led(pin)} | pins
    lines = {role: bcm_number(role, pin) for role, pin in given.items()}
    checks.distinct("GPIO", lines)
    return {role: lines[role] for role in pins}


def open_key_pins(lines: dict[str, int], backend: Any, pin_factory: Any) -> KeySource:
    from ..display.key_sources import PinKeys
    from ..transport.gpio import check_backend
    from ..transport.gpio.inputs import open_inputs

    inputs = open_inputs(list(lines.values()), check_backend(backend, pin_factory), pin_factory)
    return PinKeys(inputs, list(lines))

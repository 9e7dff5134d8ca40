"""Backlights, and how a colour is rounded to what each can do."""

from collections.abc import Callable
from typing import Any

from .. import checks
from ..errors import ConfigError
from .base import RGB

_DIMMEST = 0.01  # lgpio's PWM counts in whole percent, and less is off


def switched(rgb: RGB) -> tuple[bool, ...]:
    """For three on/off lights: the nearest hue. Dim is still on, or the text could not be read."""
    return tuple(level > 0 and level >= max(rgb) / 2 for level in rgb)


def dimmed(rgb: RGB) -> float:
    """For one dimmable light."""
    return max(*rgb, _DIMMEST) if any(rgb) else 0.0


def is_led(light: object) -> bool:
    return hasattr(light, "value") and hasattr(light, "on")


def led_setter(led: Any) -> Callable[[RGB], None] | None:
    """Drives a user's gpiozero `LED`, `PWMLED` or `RGBLED`."""
    if led is None:
        return None
    if not is_led(led):
        raise ConfigError(f"light must be a gpiozero LED on this wiring, not {checks.echo(led)}.")

    def set_one(rgb: RGB) -> None:
        led.value = dimmed(rgb) if hasattr(led, "frequency") else any(rgb)

    def set_three(rgb: RGB) -> None:
        try:
            led.value = rgb
        except ValueError:  # an RGBLED without PWM
            led.value = switched(rgb)

    return set_three if isinstance(led.value, tuple) else set_one

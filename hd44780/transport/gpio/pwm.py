"""A backlight that is dimmed by gpiozero's software PWM."""

from typing import Any

from ...errors import DeviceError
from ..backlight import dimmed
from ..base import RGB
from . import open_lines
from .with_gpiozero import Backend

_PWM_HZ = 200


class PWMLight:
    def __init__(self, number: int, active_low: bool, lit: bool, pin_factory: Any) -> None:
        self._active_low, self._lit = active_low, lit
        lines = open_lines([number], "gpiozero", pin_factory, levels=int(lit != active_low), kept=1)
        assert isinstance(lines, Backend)
        self._lines = lines
        try:
            lines.pins[0].frequency = _PWM_HZ
        except Exception as error:
            lines.close()
            raise DeviceError(
                f"GPIO {number} has no PWM here ({error}). Drop pwm, or install lgpio."
            ) from error
        self.set((lit, lit, lit))

    def set(self, rgb: RGB) -> None:
        self._lit = any(rgb)
        for pin in self._lines.pins:
            pin.state = 1 - dimmed(rgb) if self._active_low else dimmed(rgb)

    def close(self) -> None:
        """Software PWM ends with its owner, so a dimmed light is left fully on."""
        try:
            for pin in self._lines.pins:
                pin.frequency = None
                pin.state = self._lit != self._active_low
        finally:
            self._lines.close()

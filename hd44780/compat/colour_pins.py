"""A backlight on three GPIO pins, which `light=` takes for an RGB LED."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing

from ..transport import gpio
from ..transport.base import RGB


class ColourPins:
    """The pins are claimed when a real transport first sets them, so a simulated display claims none."""

    on = None  # `is_led` looks for the attributes `on` and `value`

    def __init__(self, pins: Sequence[int], active_low: bool, pwm: bool) -> None:
        self._pins, self._active_low, self._pwm = list(pins), active_low, pwm
        self._value: RGB = (0.0, 0.0, 0.0)
        self._claims = ExitStack()
        self._setters: list[Callable[[float], None]] = []

    @property
    def value(self) -> RGB:
        return self._value

    @value.setter
    def value(self, rgb: RGB) -> None:
        if not self._setters:
            with ExitStack() as claims:
                self._setters = [self._claim(pin, claims) for pin in self._pins]
                self._claims = claims.pop_all()
        for set_level, level in zip(self._setters, rgb, strict=True):
            set_level(level)
        self._value = rgb

    def close(self) -> None:
        self._setters = []
        self._claims.close()

    def _claim(self, pin: int, claims: ExitStack) -> Callable[[float], None]:
        active_low = self._active_low
        if self._pwm:
            from ..transport.gpio.pwm import PWMLight

            dimmer = claims.enter_context(closing(PWMLight(pin, active_low, False, None)))
            return lambda level: dimmer.set((level, level, level))
        line = claims.enter_context(closing(gpio.open_lines([pin], None, None, levels=active_low, kept=1)))
        return lambda level: line.write(1, int(bool(level) != active_low))

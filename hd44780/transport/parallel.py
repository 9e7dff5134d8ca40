"""The display wired straight to GPIO lines, with 4 or 8 data bits."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from .. import checks
from ..errors import ConfigError
from . import gpio
from .backlight import is_led, led_setter
from .base import RGB, Step
from .claim import InUseError, Place
from .gpio.header import find_chip
from .hardware import HardwareTransport

# Waited after every change of the lines. The strictest datasheets ask for 140 ns of set-up, a 450 ns
# pulse, 360 ns before read data is valid, and 1.4 us, here three changes, between two rises of E.
_EDGE_TIME = 0.5e-6
_ONLY_E_DIFFERS = (
    "Two displays that share all lines but E are opened as one with twice the rows: "
    "add e2={} to the first one's spec, and make two 16x2s size=16x4."
)


class Parallel(HardwareTransport):
    """Pins are BCM numbers, `"GPIO17"` or `"BOARD11"`; `data` is `(d4, d5, d6, d7)` or `(d0, ..., d7)`.

    `rw` alone is held low. Only `read` lets the display drive the data lines, which destroys a Pi's
    inputs if it runs on 5 V without a level shifter. `light` is a pin or a gpiozero LED, and
    `backlight` the state that its pin starts in. With `gpiochip`, pins are that chip's line numbers.
    """

    def __init__(
        self,
        *,
        rs: int | str,
        e: int | str,
        data: Sequence[int | str],
        rw: int | str | None = None,
        read: bool = False,
        e2: int | str | None = None,
        light: Any = None,
        light_active_low: bool = False,
        pwm: bool = False,
        backend: str | None = None,
        pin_factory: Any = None,
        backlight: bool = True,
        gpiochip: int | None = None,
    ) -> None:
        super().__init__()
        if isinstance(data, str) or not isinstance(data, Sequence) or len(data) not in (4, 8):
            raise ConfigError(
                f"data must be four pins (d4, d5, d6, d7) or eight (d0 to d7), not {checks.echo(data)}."
            )
        self.width = len(data)
        self.readable = self.poll = checks.flag("read", read)
        if self.readable and rw is None:
            raise ConfigError("read needs the R/W line. Give rw=, or drop read if R/W is grounded.")
        if is_led(light):
            self._set_light, light = led_setter(light), None
        active_low = checks.flag("light_active_low", light_active_low)
        lit = checks.flag("backlight", backlight)
        if checks.flag("pwm", pwm) and light is None:
            raise ConfigError("pwm dims the backlight's pin. Give light= a pin, or drop pwm.")
        if pwm and gpiochip is not None:
            raise ConfigError("pwm needs gpiozero, which knows only a Raspberry Pi. Drop pwm or gpiochip.")
        backend = gpio.check_backend(backend, pin_factory, gpiochip)

        # Lines are claimed in this order: E goes low before anything else moves.
        named = {"e": e, "e2": e2, "rw": rw, "rs": rs}
        named |= {f"d{8 - self.width + place}": pin for place, pin in enumerate(data)} | {"light": light}
        pins = {
            role: gpio.line_number(role, pin, gpiochip)
            for role, pin in named.items()
            if pin is not None or role not in ("e2", "rw", "light")
        }
        checks.distinct("GPIO", pins)
        pwm_pin = pins.pop("light") if pwm else None
        bits = {role: 1 << place for place, role in enumerate(pins)}
        self._enable_bits = [bits[role] for role in ("e", "e2") if role in bits]
        self.enables = len(self._enable_bits)
        self._rs, self._rw, light_bit = bits["rs"], bits.get("rw", 0), bits.get("light", 0)
        self._data_shift = self._rs.bit_length()
        self._data = (1 << self.width) - 1 << self._data_shift

        with self._opening():
            levels = light_bit if lit != active_low else 0
            kept = light_bit | self._rw  # the display's pull-up on R/W would beat the Pi's pull-down
            try:
                lines = gpio.open_lines(
                    list(pins.values()), backend, pin_factory, gpiochip, levels=levels, kept=kept
                )
            except InUseError as error:
                shared = {line for role, line in pins.items() if role == "rs" or role.startswith("d")}
                if pins["e"] in error.held or not shared <= set(error.held):
                    raise
                raise InUseError(f"{error} {_ONLY_E_DIFFERS.format(pins['e'])}") from None
            self._lines = self._own(lines)
            self._clock = self._lines.clock
            if light_bit:
                self._set_light = partial(_switch_light, self._lines, light_bit, active_low)
                self._light_mode = "onoff"
            elif pwm_pin is not None:
                from .gpio.pwm import PWMLight

                self._set_light = self._own(PWMLight(pwm_pin, active_low, lit, pin_factory)).set
                self._light_mode = "brightness"
        self._clock.wait(_EDGE_TIME)

    @classmethod
    def _places(cls, wiring: Mapping[str, Any]) -> list[Place]:
        chip = wiring.get("gpiochip")
        gpio.check_backend(wiring.get("backend"), wiring.get("pin_factory"), chip)
        return [Place(find_chip(chip).path, gpio.line_number("e", wiring["e"], chip))]

    def _edge(self, mask: int, levels: int) -> None:
        self._lines.write(mask, levels)
        self._clock.wait(_EDGE_TIME)

    def _reset(self) -> None:
        self._lines.forget()
        self._clock.wait(_EDGE_TIME)
        self._edge(sum(self._enable_bits), 0)
        if self.readable:
            self._edge(self._rw, 0)
            self._lines.listen(0)

    def _send(self, steps: Sequence[Step], enable: int) -> None:
        write, now, wait_until = self._lines.write, self._clock.now, self._clock.wait_until
        e = self._enable_bits[enable]
        bus, shift = self._data | self._rs, self._data_shift
        for data, rs, wait, nibble in steps:
            if not data:
                self._pause(wait)
            base = self._rs if rs else 0
            for byte in data:
                words: tuple[int, ...] = (byte,)
                if self.width == 4:
                    words = (byte >> 4,) if nibble else (byte >> 4, byte & 15)
                for word in words:
                    # Lines of one write do not change at the same instant, so E always moves alone.
                    write(bus, base | word << shift)
                    wait_until(max(self._ready_at, now() + _EDGE_TIME))
                    write(e, e)
                    wait_until(now() + _EDGE_TIME)
                    write(e, 0)
                    fell = now()
                    wait_until(fell + _EDGE_TIME)
                self._ready_at = fell + wait

    def _read(self, rs: bool, enable: int) -> int:
        e, byte = self._enable_bits[enable], 0
        self._lines.listen(self._data)  # before R/W rises, so that the two never drive together
        self._edge(self._rs | self._rw, self._rw | (self._rs if rs else 0))
        for _ in range(8 // self.width):
            self._edge(e, e)
            byte = byte << self.width | self._lines.read(self._data) >> self._data_shift
            self._edge(e, 0)
            self._clock.wait(_EDGE_TIME)
        self._edge(self._rw, 0)
        self._lines.listen(0)
        return byte


def _switch_light(lines: gpio.Lines, bit: int, active_low: bool, rgb: RGB) -> None:
    lines.write(bit, bit if any(rgb) != active_low else 0)

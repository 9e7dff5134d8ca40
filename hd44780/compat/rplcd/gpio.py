"""RPLCD's class for a display on GPIO pins."""

import sys
from collections.abc import Sequence

from ... import checks
from ...errors import ConfigError
from .lcd import A02, BaseCharLCD, LCDConfig

__all__ = ["CharLCD"]

_PREFIXES = {10: "BOARD", 11: "GPIO"}  # by RPi.GPIO's values of BOARD and BCM
_SLOW = 4  # for compat_mode, which is meant for clones that miss bytes


class CharLCD(BaseCharLCD):
    """`numbering_mode` is RPi.GPIO's `BOARD` or `BCM`, which are 10 and 11."""

    def __init__(
        self,
        numbering_mode: int | None = None,
        pin_rs: int | None = None,
        pin_rw: int | None = None,
        pin_e: int | None = None,
        pins_data: Sequence[int] | None = None,
        pin_backlight: int | None = None,
        backlight_mode: str = "active_low",
        backlight_enabled: bool = True,
        cols: int = 20,
        rows: int = 4,
        dotsize: int = 8,
        charmap: str = A02,
        auto_linebreaks: bool = True,
        compat_mode: bool = False,
    ) -> None:
        if numbering_mode not in _PREFIXES:
            raise ConfigError(
                f"numbering_mode must be GPIO.BOARD (10) or GPIO.BCM (11), not {checks.echo(numbering_mode)}."
            )
        if pin_rs is None or pin_e is None:
            raise ConfigError("There are no default pins. Give both pin_rs and pin_e.")
        if pins_data is None:
            raise TypeError("There are no default pins. Give pins_data, as D4 to D7 or D0 to D7.")
        self.numbering_mode, self.backlight_mode = numbering_mode, backlight_mode
        self.compat_mode, self._has_light = compat_mode, pin_backlight is not None
        # RPLCD sets the mode, and programs count on that for their own pins.
        if library := sys.modules.get("RPi.GPIO"):
            library.setmode(numbering_mode)
        prefix = _PREFIXES[numbering_mode]
        pins = {"rs": pin_rs, "rw": pin_rw, "e": pin_e, "light": pin_backlight}
        super().__init__(
            f"{prefix}{pin_e}",
            "parallel",
            LCDConfig(rows, cols, dotsize),
            charmap,
            auto_linebreaks,
            data=tuple(f"{prefix}{pin}" for pin in pins_data),
            light_active_low=backlight_mode == "active_low",
            backlight=bool(backlight_enabled) or not self._has_light,
            slow=_SLOW if compat_mode else 1,
            **{role: f"{prefix}{pin}" for role, pin in pins.items() if pin is not None},
        )

    def _check_light(self, value: object = True) -> None:
        if not self._has_light:
            raise ConfigError("The backlight has no pin. Give pin_backlight.")
        if not isinstance(value, bool):
            raise ConfigError(f"backlight_enabled must be True or False, not {checks.echo(value)}.")

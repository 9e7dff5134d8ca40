"""RPLCD's class for a backpack."""

from collections.abc import Mapping
from typing import Any

from ... import checks
from .lcd import A02, BaseCharLCD, LCDConfig

__all__ = ["CharLCD"]

_EXPANDERS = ("PCF8574", "MCP23008", "MCP23017")
# On an MCP23017, RPLCD wires one port like the MCP23008's backpack.
_BANKS: dict[str, dict[str, Any]] = {
    "A": {"rs": 1, "rw": None, "e": 2, "data": (3, 4, 5, 6), "light": 7, "light_active_low": False},
    "B": {"rs": 9, "rw": None, "e": 10, "data": (11, 12, 13, 14), "light": 15, "light_active_low": False},
}


class CharLCD(BaseCharLCD):
    """A display on a PCF8574, an MCP23008 or one port of an MCP23017."""

    def __init__(
        self,
        i2c_expander: str,
        address: int,
        expander_params: Mapping[str, str] | None = None,
        port: int = 1,
        cols: int = 20,
        rows: int = 4,
        dotsize: int = 8,
        charmap: str = A02,
        auto_linebreaks: bool = True,
        backlight_enabled: bool = True,
    ) -> None:
        if i2c_expander not in _EXPANDERS:
            raise NotImplementedError(
                f"There is no i2c_expander {checks.echo(i2c_expander)}. Use one of {', '.join(_EXPANDERS)}."
            )
        pins = {}
        if i2c_expander == "MCP23017":
            bank = None if expander_params is None else expander_params["gpio_bank"]
            pins = _BANKS[checks.choice("gpio_bank in expander_params", bank, _BANKS)]
        super().__init__(
            (port, address),
            i2c_expander.lower(),
            LCDConfig(rows, cols, dotsize),
            charmap,
            auto_linebreaks,
            address=address,
            bus=port,
            backlight=bool(backlight_enabled),
            **pins,
        )

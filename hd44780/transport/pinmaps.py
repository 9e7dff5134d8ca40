"""Which bit of a backpack's port goes to which pin of the display."""

from typing import Any, NamedTuple

from .. import checks
from ..errors import ConfigError
from .backlight import is_led

DATA_ROLES = ("d4", "d5", "d6", "d7")
OVERRIDES = ("rs", "rw", "e", "e2", *DATA_ROLES, "data", "light", "light_active_low")


class PinMap(NamedTuple):
    rs: int
    e: int
    data: tuple[int, ...]
    rw: int | None = None
    e2: int | None = None
    lights: tuple[int, ...] = ()  # none, one, or red, green and blue
    light_active_low: bool = False

    def roles(self) -> dict[str, int]:
        names = ("light",) if len(self.lights) == 1 else ("red", "green", "blue")
        bits = {"rs": self.rs, "rw": self.rw, "e": self.e, "e2": self.e2}
        bits.update(zip(DATA_ROLES + names, self.data + self.lights, strict=False))
        return {role: bit for role, bit in bits.items() if bit is not None}


_COMMON = PinMap(rs=0, rw=1, e=2, data=(4, 5, 6, 7), lights=(3,))
PIN_MAPS = {  # of the PCF8574 backpacks
    "common": _COMMON,
    "common-inverted": _COMMON._replace(light_active_low=True),
    "mjkdz": PinMap(rs=6, rw=5, e=4, data=(0, 1, 2, 3), lights=(7,), light_active_low=True),
    "lcdxio": PinMap(rs=4, rw=5, e=6, data=(0, 1, 2, 3), lights=(7,), light_active_low=True),
    "joyit": PinMap(rs=4, rw=5, e=7, data=(0, 1, 2, 3)),
}


def pins_for(maps: dict[str, PinMap], name: str | None, overrides: dict[str, Any], port_bits: int) -> PinMap:
    """The named map, or else the first, with the user's overrides."""
    pins = maps[next(iter(maps)) if name is None else checks.choice("pinmap", name, maps)]

    def bit(role: str, default: int | None) -> Any:
        value = overrides.get(role, default)
        if value is None and role in ("rw", "e2", "light"):
            return None
        return checks.integer(role, value, 0, port_bits - 1)

    overrides = {checks.choice("key", key, OVERRIDES): value for key, value in overrides.items()}
    data = overrides.get("data", pins.data)
    if not isinstance(data, tuple | list) or len(data) != 4:
        raise ConfigError(
            f"A backpack has four data bits: give data=(d4, d5, d6, d7), not {checks.echo(data)}."
        )
    lights = pins.lights
    if "light" in overrides:
        light = overrides["light"]
        lights = () if light is None or is_led(light) else (bit("light", None),)
    pins = PinMap(
        rs=bit("rs", pins.rs),
        rw=bit("rw", pins.rw),
        e=bit("e", pins.e),
        e2=bit("e2", pins.e2),
        data=tuple(map(bit, DATA_ROLES, data)),
        lights=lights,
        light_active_low=checks.flag(
            "light_active_low", overrides.get("light_active_low", pins.light_active_low)
        ),
    )
    try:
        checks.distinct("Bit", pins.roles())
    except ConfigError as error:
        raise ConfigError(f"{error} rw=none and light=none free theirs.") from None
    return pins

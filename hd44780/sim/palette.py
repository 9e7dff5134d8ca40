"""The colours of the glass under a backlight."""

from typing import NamedTuple

from ..transport.base import RGB

Colour = tuple[int, int, int]

_UNLIT, _YELLOW_GREEN, _DOT = (84, 98, 62), (168, 204, 48), (22, 34, 20)


class Palette(NamedTuple):
    light: Colour
    blank: Colour  # a dot that is off still shows faintly
    dot: Colour


def palette(rgb: RGB) -> Palette:
    red, green, blue = (round(70 + 180 * level / (max(rgb) or 1)) for level in rgb)
    light = _mixed(_UNLIT, _YELLOW_GREEN if red == green == blue else (red, green, blue), max(rgb))
    return Palette(light, _mixed(light, _DOT, 0.08), _DOT)


def _mixed(one: Colour, other: Colour, share: float) -> Colour:
    red, green, blue = (round(a + (b - a) * share) for a, b in zip(one, other, strict=True))
    return red, green, blue

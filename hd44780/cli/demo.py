"""`hd44780 demo`"""

import math
from argparse import Namespace

from .. import widgets
from ..opening.connecting import connect
from ..opening.request import request_for
from ..text.glyph import Glyph
from .access import unshared

_SCENE_SECONDS = 2.0
_RASPBERRY = Glyph("""
    ##.##
    ..#..
    .###.
    #.#.#
    ##.##
    #.#.#
    .###.
""")


def scenes(cols: int, rows: int, t: float) -> list[list[str]]:
    level = t % _SCENE_SECONDS / _SCENE_SECONDS
    wave = [math.sin((step + 8 * t) / 2) for step in range(cols)]
    clock = widgets.big(f"12{widgets.blink(':', t)}34", rows=4 if rows == 4 else 2)
    return [
        ["Küche 21.5 °C 🍓", "Łódź → Paris ☀", "", "On any ROM"],
        [
            f"{level:4.0%} {widgets.bar(level, max(0, cols - 5))}",
            widgets.bar(1 - level, cols),
            "",
            "To the dot",
        ],
        [widgets.sparkline(wave, cols), "Sparklines"],
        [widgets.fit(line, cols, align="center") for line in clock] if rows > 1 else ["12:34"],
    ]


def run(arguments: Namespace) -> None:
    def render(t: float) -> list[str]:
        every = scenes(lcd.cols, lcd.rows, t)
        if t < len(every) * _SCENE_SECONDS:
            return widgets.pages(every, t, seconds=_SCENE_SECONDS)
        lcd.stop()
        return ["Hello, world! ♥" if lcd.cols >= 16 else "Hello ♥", "hd44780"]

    with connect(arguments.device, **unshared(request_for(arguments.device, {}))) as lcd:
        lcd.define("🍓", _RASPBERRY)
        lcd.run(render)

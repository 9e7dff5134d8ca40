"""Pictures of the module, dot by dot."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise, product
from typing import TYPE_CHECKING

from .. import checks
from ..errors import ConfigError, NotSupportedError
from .palette import palette
from .snapshot import Snapshot

if TYPE_CHECKING:
    from PIL.Image import Image

_PITCH = 5  # pixels from one dot to the next
_GLASS, _BEZEL, _BOARD = 14, 30, 56  # how far each reaches beyond the dots
_GREEN, _BLACK, _GOLD, _HOLE = (18, 102, 62), (24, 24, 26), (204, 172, 92), (246, 246, 246)
_SHORTEST_FRAME, _LAST_FRAME = 0.02, 1.5  # seconds; browsers slow down a shorter one


def save(path: str, now: Snapshot, film: Iterable[tuple[float, Snapshot]]) -> None:
    if not path.lower().endswith((".png", ".gif")):
        raise ConfigError(
            f"Cannot save {checks.echo(path)}. End the name with .png for a picture or .gif for a run."
        )
    if path.lower().endswith(".png"):
        picture(now).save(path)
        return
    # A picture that was replaced at once, such as the blank after opening, was never seen.
    frames = ((snapshot, end - start) for (start, snapshot), (end, _) in pairwise(list(film)))
    seen = [(shot, time) for shot, time in frames if time >= _SHORTEST_FRAME and shot.height == now.height]
    seen.append((now, _LAST_FRAME))
    first, *rest = (picture(snapshot).quantize(16) for snapshot, _ in seen)
    durations = [round(min(seconds, 60) * 1000) for _, seconds in seen]
    first.save(path, save_all=True, append_images=rest, duration=durations if rest else durations[0], loop=0)


def picture(snapshot: Snapshot) -> Image:
    try:
        from PIL import Image, ImageDraw
    except ImportError:
        raise NotSupportedError("Saving a picture needs Pillow. Run 'pip install Pillow'.") from None
    cols, rows, colours = len(snapshot.codes[0]), len(snapshot.codes), palette(snapshot.light)
    cell_width, cell_height = 6 * _PITCH, (snapshot.height + 1) * _PITCH
    width, height = (cols * cell_width - _PITCH + 2 * _BOARD, rows * cell_height - _PITCH + 2 * _BOARD)
    image = Image.new("RGB", (width, height), _GREEN)
    draw = ImageDraw.Draw(image)

    holes = [(x, y, 9) for x, y in product((14, width - 15), (14, height - 15))]
    for x, y, radius in holes + [(44 + 14 * pin, 12, 5) for pin in range(16)]:
        draw.ellipse((x - radius, y - radius, x + radius, y + radius), _HOLE, _GOLD, 3)
    for reach, colour in ((_BEZEL, _BLACK), (_GLASS, colours.light)):
        inset = _BOARD - reach
        draw.rounded_rectangle((inset, inset, width - inset - 2, height - inset - 2), 5, colour)
    for row, col in product(range(rows), range(cols)):
        for (line, bits), place in product(enumerate(snapshot.dots(row, col)), range(5)):
            x, y = _BOARD + col * cell_width + place * _PITCH, _BOARD + row * cell_height + line * _PITCH
            colour = colours.dot if bits << place & 16 else colours.blank
            draw.rectangle((x, y, x + _PITCH - 2, y + _PITCH - 2), colour)
    return image

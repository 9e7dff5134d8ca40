"""Pictures over the picture, and a light that sleeps. All of it is pure: the time comes as an argument."""

from __future__ import annotations

import math
from collections.abc import Callable

from ..text.cells import SLOTS
from .picture import Layer, Picture

MOST_LAYERS = 64


def merged(picture: Picture) -> Picture:
    """What the glass must show."""
    if picture.asleep:
        picture = picture._replace(backlight=False)
    if not picture.layers:
        return picture
    top = picture.layers[-1]
    rows = top.pages[top.page]
    shown = {ord(cell) for row in rows for cell in row if cell and cell in SLOTS}
    return picture._replace(
        rows=rows,
        # An upload that is out of sight gives up its slot.
        uploads={slot: glyph for slot, glyph in picture.uploads.items() if slot in shown},
        backlight=picture.backlight if top.backlight is None else top.backlight,
        cursor_style="hidden",
        visible=True,
        layers=(),
    )


def is_dark_with_sleep(picture: Picture) -> bool:
    return picture.asleep and not merged(picture).backlight


def with_layer(picture: Picture, new: Layer) -> Picture:
    """On top of its equals. It replaces a layer of the same id, or only renews one that looks the same."""
    layers = [layer for layer in picture.layers if layer.id != new.id]
    for place, old in enumerate(picture.layers):
        if old.id == new.id and old.pages == new.pages:
            layers.insert(place, new._replace(began=old.began, page=old.page, page_seconds=old.page_seconds))
            break
    else:
        layers.append(new)
    layers.sort(key=lambda layer: layer.priority)
    # What an earlier program wrote is unknown, so it cannot come back once it has been covered.
    rows = tuple(tuple(cell or " " for cell in row) for row in picture.rows)
    return picture._replace(rows=rows, layers=tuple(layers[-MOST_LAYERS:]))


def without_layers(picture: Picture, which: Callable[[Layer], bool]) -> Picture:
    return picture._replace(layers=tuple(layer for layer in picture.layers if not which(layer)))


def woken(picture: Picture, now: float, sleep_after: float | None) -> Picture:
    return picture if sleep_after is None else picture._replace(sleeps_at=now + sleep_after, asleep=False)


def at_time(picture: Picture, now: float) -> Picture:
    """With the layers that have ended gone, the pages turned, and the light asleep if it is time."""
    layers = tuple(
        layer._replace(page=_turns(layer, now) % len(layer.pages))
        for layer in picture.layers
        if layer.ends > now
    )
    return picture._replace(layers=layers, asleep=picture.sleeps_at <= now)


def next_change(picture: Picture, now: float) -> float:
    """When `at_time` will next make a difference."""
    times = [math.inf if picture.asleep else picture.sleeps_at, *(layer.ends for layer in picture.layers)]
    if picture.layers and len((top := picture.layers[-1]).pages) > 1:
        times.append(top.began + (_turns(top, now) + 1) * top.page_seconds)
    return min(times)


def _turns(layer: Layer, now: float) -> int:
    return int(max(0, now - layer.began) / layer.page_seconds)

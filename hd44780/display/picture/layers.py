"""Pictures over the picture, and a light that sleeps. All of it is pure: the time comes as an argument."""

import math
from collections.abc import Callable

from ...text.cells import SLOTS
from ...text.glyph import Rows
from . import Backlight, Layer, Picture

MOST_MESSAGES = 64
_KEY_LIGHTS_FOR = 30.0  # seconds, at night
_FIRST_TAG = 0x10FD00  # in a private plane


def merged(picture: Picture, is_oled: bool) -> Picture:
    """What the glass must show. An OLED has no light to put to sleep, so its picture goes off."""
    has_own_light = picture.screen_lit is None and picture.alert_light is None
    if has_own_light and not picture.layers and not picture.asleep and not picture.night:
        return picture
    stack = [picture]  # what is in sight, the lowest first
    for layer in picture.layers:
        look = layer.look or picture._replace(cursor_style="hidden", visible=True)
        rows = layer.pages[layer.page]
        if not any(None in row for row in rows):  # it hides all that is beneath
            stack.clear()
        stack.append(look._replace(rows=rows))
    top = _stacked(stack) if len(stack) > 1 else stack[0]
    if (message := message_on_top(picture)) and not message.is_picture:
        # An upload that is out of sight gives up its slot.
        shown = {ord(cell) for row in top.rows for cell in row if cell and cell in SLOTS}
        top = top._replace(uploads={slot: glyph for slot, glyph in top.uploads.items() if slot in shown})
    contrast = picture.contrast if top.contrast is None else top.contrast
    top_look = picture.layers[-1].look if picture.layers else None
    is_guest_asleep = top_look is not None and top_look.asleep  # by its own `sleep_after`
    return top._replace(
        visible=top.visible and not (is_oled and (waits_for_a_key(picture) or is_guest_asleep)),
        backlight=light(picture),
        contrast=contrast,
        layers=(),
        repairs=picture.repairs,
        closed=picture.closed,
    )


def light(picture: Picture) -> Backlight:
    top = picture.layers[-1] if picture.layers else None
    is_urgent = picture.alert_light is not None or (top and top.priority > 0)
    if _is_night_and_unlit(picture) and not is_urgent:
        return False
    for layer in reversed(picture.layers):
        if layer.backlight is not None and (layer.stays_lit or not picture.asleep):
            return layer.backlight
    if picture.alert_light is not None:
        return picture.alert_light
    is_lit = not picture.asleep if picture.screen_lit is None else picture.screen_lit
    return is_lit and picture.backlight


def _stacked(stack: list[Picture]) -> Picture:
    """Pictures with gaps, as one. Each has its own glyphs, so a cell that uses one gets a tag."""
    definitions: dict[str, Rows] = {}

    def tagged(cell: str, depth: int) -> str:
        look = stack[depth]
        if not look.visible:
            return " "
        uploaded = look.uploads.get(ord(cell[0])) if cell[0] in SLOTS else None
        glyph = uploaded or look.definitions.get(cell) or look.definitions.get(cell[0])
        if glyph:
            # If no slot is free, the cell's first character shows instead.
            cell = ("?" if uploaded else "") + cell + chr(_FIRST_TAG + depth)
            definitions[cell] = glyph
        return cell

    def topmost(row: int, col: int) -> str:
        cells = ((look.rows[row][col], depth) for depth, look in reversed(list(enumerate(stack))))
        return next((tagged(cell, depth) for cell, depth in cells if cell), " ")

    top = stack[-1]
    rows = tuple(tuple(topmost(row, col) for col in range(len(cells))) for row, cells in enumerate(top.rows))
    style = top.cursor_style if top.visible else "hidden"
    return top._replace(rows=rows, definitions=definitions, uploads={}, visible=True, cursor_style=style)


def _is_night_and_unlit(picture: Picture) -> bool:
    return picture.night and picture.key_lights_until is None


def waits_for_a_key(picture: Picture) -> bool:
    """The light is off, for sleep or the night."""
    return (picture.asleep or _is_night_and_unlit(picture)) and not light(picture)


def guest_takes_waking_key(picture: Picture) -> bool:
    """The guest that would get the next key has `pass_waking_key`."""
    pictures = [layer for layer in picture.layers if not layer.is_message]
    return any(layer.takes_waking_key for layer in (*pictures[-1:], *picture.layers[-1:]))


def message_on_top(picture: Picture) -> Layer | None:
    return picture.layers[-1] if picture.layers and picture.layers[-1].is_message else None


def with_layer(picture: Picture, new: Layer) -> Picture:
    """On top of its equals. It replaces a layer of the same id, in its place unless it is a new message."""
    layers = [layer for layer in picture.layers if layer.id != new.id]
    for place, old in enumerate(picture.layers):
        if old.id == new.id and (old.pages == new.pages or not new.is_message):
            layers.insert(place, new._replace(began=old.began, page=old.page, page_seconds=old.page_seconds))
            break
    else:
        layers.append(new)
    layers.sort(key=lambda layer: layer.priority)
    messages = [place for place, layer in enumerate(layers) if layer.is_message]
    if len(messages) > MOST_MESSAGES:
        del layers[messages[0]]
    return picture._replace(layers=_messages_above_their_pictures(layers))


def _messages_above_their_pictures(layers: list[Layer]) -> tuple[Layer, ...]:
    """A program's messages cover its own picture, whatever their priority. So do a guest's."""
    for picture in [layer for layer in layers if layer.is_picture]:
        place = layers.index(picture)
        own = [layer for layer in layers[:place] if layer.sender is picture.sender]
        others = [layer for layer in layers[:place] if layer.sender is not picture.sender]
        layers[: place + 1] = [*others, picture, *own]
    return tuple(layers)


def lit_as(picture: Picture, backlight: Backlight) -> Picture:
    layers = tuple(layer._replace(backlight=None) if layer.is_picture else layer for layer in picture.layers)
    return picture._replace(backlight=backlight, night=False, layers=layers)


def without_layers(picture: Picture, which: Callable[[Layer], bool]) -> Picture:
    return picture._replace(layers=tuple(layer for layer in picture.layers if not which(layer)))


def woken(picture: Picture, now: float, sleep_after: float | None, *, by_key: bool = False) -> Picture:
    if by_key and picture.night:
        picture = picture._replace(key_lights_until=now + (sleep_after or _KEY_LIGHTS_FOR))
    return picture if sleep_after is None else picture._replace(sleeps_at=now + sleep_after, asleep=False)


def at_time(picture: Picture, now: float) -> Picture:
    """With the layers that have ended gone, the pages turned, and the light off if it is time."""
    layers = tuple(
        layer._replace(page=_turns(layer, now) % len(layer.pages))
        for layer in picture.layers
        if layer.ends > now
    )
    lit_until = picture.key_lights_until
    return picture._replace(
        layers=layers,
        asleep=picture.sleeps_at <= now,
        key_lights_until=lit_until if lit_until and lit_until > now else None,
    )


def next_change(picture: Picture, now: float) -> float:
    """When `at_time` will next make a difference."""
    times = [math.inf if picture.asleep else picture.sleeps_at, picture.key_lights_until or math.inf]
    for layer in picture.layers:
        turns_at = layer.began + (_turns(layer, now) + 1) * layer.page_seconds
        times += [layer.ends, turns_at if len(layer.pages) > 1 else math.inf]
    return min(times)


def _turns(layer: Layer, now: float) -> int:
    return int(max(0, now - layer.began) / layer.page_seconds)

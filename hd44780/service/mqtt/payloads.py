"""What the display's topics carry. Whatever arrives is checked, and its text stays text."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from anyascii import anyascii

from ... import __version__, checks, decoding
from ...display.picture import Backlight, Layer, as_rgb
from ...display.picture.messages import message, paged
from ...errors import ConfigError
from ..readings import as_text

SENDER = "MQTT"

_LONGEST_TEXT = 1000  # characters of a message
_SECONDS = 10
_FULL = 255  # a brightness, or a part of a colour


def message_from(payload: bytes, size: tuple[int, int], now: float) -> Layer:
    given = _json_object(payload)
    takes_back = "id" in given and _unquoted(given.get("seconds")) == 0
    if "text" not in given and not takes_back:
        given = {"text": decoding.line(payload)}
    rows, id = given.get("text", ""), given.get("id")
    rows = rows if isinstance(rows, list) else [rows]
    if not all(type(row) in (str, int, float) for row in rows):
        raise ConfigError("text must be text, a number, or a list of those.")
    text = "\n".join(map(str, rows))
    lines = text.strip()[:_LONGEST_TEXT].encode(errors="replace").splitlines()
    layer = message(
        paged(("\n".join(as_text(line, _LONGEST_TEXT) for line in lines),), *size),
        now,
        seconds=_unquoted(given.get("seconds", _SECONDS)),
        priority=_unquoted(given.get("priority", 0)),
        id=None if id is None else (SENDER, str(id)[:_LONGEST_TEXT]),  # which no guest can name
        backlight=True,
    )
    return layer._replace(sender=SENDER)


def light_from(payload: bytes, last_lit: Backlight, mode: str) -> Backlight:
    """Home Assistant sends only what is to change."""
    given = _json_object(payload) or {"state": decoding.line(payload).strip()}
    colour: Sequence[float] = as_rgb(last_lit)
    level = checks.number("brightness", given.get("brightness", max(colour) * _FULL), 0, _FULL) / _FULL
    if "color" in given:
        if not isinstance(given["color"], dict):
            raise ConfigError('Give a color as {"r": 255, "g": 0, "b": 0}.')
        colour = [checks.number(part, given["color"].get(part, 0), 0, _FULL) for part in "rgb"]
    is_on = checks.choice("state", given.get("state", "ON"), ("ON", "OFF")) == "ON" and level > 0
    if mode == "onoff" or not is_on:
        return is_on
    red, green, blue = _at_level(colour, level)
    return (red, green, blue) if mode == "rgb" else level


def light_state(light: Backlight, mode: str) -> dict[str, Any]:
    if not (level := max(as_rgb(light))):
        return {"state": "OFF"}
    state: dict[str, Any] = {"state": "ON", "color_mode": mode}
    if mode != "onoff":
        state["brightness"] = max(1, round(level * _FULL))
    if mode == "rgb":
        state["color"] = dict(zip("rgb", map(round, _at_level(as_rgb(light), _FULL)), strict=True))
    return state


def discovery(
    name: str, prefix: str, size: tuple[int, int], light_mode: str | None, keys: Sequence[str]
) -> tuple[str, dict[str, Any]]:
    """The topic and the payload by which Home Assistant finds the display."""
    id = "hd44780_" + re.sub("[^A-Za-z0-9_-]", "_", anyascii(name))
    parts: dict[str, dict[str, Any]] = {"notify": {"name": "Message", "command_topic": f"{prefix}message"}}
    if light_mode:
        parts["light"] = {
            "name": "Light",
            "schema": "json",
            "command_topic": f"{prefix}light/set",
            "state_topic": f"{prefix}light",
            "supported_color_modes": [light_mode],
            "brightness": light_mode != "onoff",
            "flash": False,
            "transition": False,
        }
    if keys:
        parts["event"] = {"name": "Key", "state_topic": f"{prefix}key", "event_types": keys}
    return f"homeassistant/device/{id}/config", {
        "device": {"identifiers": [id], "name": f"{name} display", "model": "{}x{} characters".format(*size)},
        "origin": {"name": "hd44780", "sw_version": __version__},
        "availability_topic": f"{prefix}online",
        "components": {
            platform: {"platform": platform, "unique_id": f"{id}_{platform}", **part}
            for platform, part in parts.items()
        },
    }


def _unquoted(value: Any) -> Any:
    """Home Assistant's templates often put a number in quotes."""
    return int(value) if isinstance(value, str) and re.fullmatch(r"-?[0-9]{1,9}", value) else value


def _at_level(colour: Sequence[float], level: float) -> list[float]:
    return [part / (max(colour) or 1) * level for part in colour]


def _json_object(payload: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(parsed := json.loads(decoding.line(payload)), dict):
            return parsed
    return {}

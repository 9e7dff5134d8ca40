"""One row of `hd44780 status`. A template names fields and nothing else, so it cannot reach into Python."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from itertools import takewhile
from string import Formatter
from typing import Any, NamedTuple

from .. import checks, widgets
from ..errors import ConfigError
from ..log import logger
from .figures import Field
from .numerals import read_number, without_numbers

_MISSING = "--"
_SPEED, _PAUSE = 3.0, 1.5  # of scrolling
_DECIMAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+][0-9]+)?"  # not 1234e56, which may be a hash
_PADS_OR_CLIPS = r"(?P<align>.?[<>^])?(?P<width>[0-9]*)(?:\.(?P<precision>[0-9]+))?(?P<as_text>s)?"
_LEAST_WINDOW = 3  # cells; with less for its first part, the whole row scrolls


class RenderedRow(NamedTuple):
    text: str
    scrolls: bool


class Template:
    """A tab separates parts that are spread over the row."""

    def __init__(self, text: str, fields: Mapping[str, Field]) -> None:
        self._fields = fields
        try:
            parsed = list(Formatter().parse(text))
        except ValueError as error:
            raise ConfigError(
                f"In the template {checks.echo(text)}: {error}. Write {{{{ and }}}} for braces."
            ) from None
        self._pieces: list[str | tuple[str, str]] = []
        for literal, name, form, conversion in parsed:
            self._pieces.append(literal)
            if name is not None:
                self._pieces.append(
                    _checked(name + (f"!{conversion}" if conversion else ""), form or "", fields)
                )
        self.names = {piece[0] for piece in self._pieces if isinstance(piece, tuple)}
        scrolling = takewhile(lambda piece: not isinstance(piece, str) or "\t" not in piece, self._pieces)
        self._titles = [
            piece[0] for piece in scrolling if isinstance(piece, tuple) and fields[piece[0]].sample is None
        ]
        self._scrolled: list[str] = []  # the words of those, when scrolling last began
        self._scroll_began = 0.0
        self._unreadable: set[str] = set()  # the fields that have been logged as no number

    def render(
        self, values: Mapping[str, Any], width: int, t: float, *, within: float | None = None
    ) -> RenderedRow:
        """A long row scrolls, fast enough to reach its end `within` so many seconds."""
        texts = [
            piece if isinstance(piece, str) else self._formatted(*piece, values) for piece in self._pieces
        ]
        room, bars = width - sum(widgets.width(text or "") for text in texts), texts.count(None)
        for index, piece in enumerate(self._pieces):
            if texts[index] is None:
                size, value = max(0, room) // bars, self._as_number(piece[0], values[piece[0]])
                texts[index] = (
                    widgets.fit(_MISSING, size)
                    if not isinstance(value, int | float)
                    else widgets.bar(value / 100, size)
                )
                room, bars = room - size, bars - 1
        first, *rest = "".join(filter(None, texts)).split("\t")
        space = max(0, width - sum(widgets.width(part) + 1 for part in rest))
        if rest and space < min(widgets.width(first) or 1, _LEAST_WINDOW):
            first, rest, space = " ".join(filter(None, [first, *rest])), [], width
        hidden, t = widgets.width(first) - space, self._scroll_time(values, t)
        if hidden > 0:
            pause = min(_PAUSE, within / 4) if within else _PAUSE
            speed = max(_SPEED, hidden / (within - 2 * pause)) if within else _SPEED
            first = widgets.marquee(first, space, t, speed=speed, pause=pause)
        return RenderedRow(widgets.spread(first, *rest, width=width), hidden > 0)

    def _formatted(self, name: str, form: str, values: Mapping[str, Any]) -> str | None:
        """`None` for a bar, whose width is not known yet."""
        value, sample = values[name], self._fields[name].sample
        if form == "bar":
            return None
        if value is None:
            return _MISSING.rjust(len(_any_format(0 if sample is None else sample, form)))
        if not isinstance(value, str) or sample is not None:
            return _any_format(value, form)
        if layout := re.fullmatch(_PADS_OR_CLIPS, form):
            return self._laid_out(name, value, layout)
        return _any_format(self._as_number(name, value), form)

    def _laid_out(self, name: str, text: str, layout: re.Match[str]) -> str:
        """A user's 3.10 or 01067 shows as it was written, unless it is a decimal that must be rounded."""
        form, longest = layout[0], int(layout["precision"] or len(text))
        is_number = re.fullmatch(_DECIMAL, text) and not layout["as_text"]
        if is_number and len(text) > longest:
            return _any_format(self._as_number(name, text) if "." in text else text, form)
        if not layout["align"] and layout["width"].startswith("0"):
            return text[:longest].zfill(int(layout["width"]))
        return format(text, f">{form}" if is_number and not layout["align"] else form)

    def _as_number(self, name: str, value: Any) -> Any:
        """Text that is no number stays as it is, and is logged once."""
        if not isinstance(value, str):
            return value
        try:
            number = read_number(value)
        except ValueError as error:
            if name not in self._unreadable:
                logger().warning("The field %s shows as text, since %s", name, error)
            self._unreadable.add(name)
            return value
        self._unreadable.discard(name)
        return number

    def _scroll_time(self, values: Mapping[str, Any], t: float) -> float:
        """A new title starts at its first letter, unless only its digits have changed."""
        words = [
            without_numbers(value) if isinstance(value := values[name], str) else "" for name in self._titles
        ]
        if words != self._scrolled or t < self._scroll_began:
            self._scrolled, self._scroll_began = words, t
        return t - self._scroll_began


def _checked(name: str, form: str, fields: Mapping[str, Field]) -> tuple[str, str]:
    if name not in fields:
        raise ConfigError(
            f"There is no field {checks.echo('{' + name + '}')}. The fields are: {', '.join(fields)}."
        )
    field = fields[name]
    if form == "bar":
        if not field.has_bar:
            having = ", ".join(name for name, other in fields.items() if other.has_bar)
            raise ConfigError(f"{name} has no bar. These have: {having}.")
        return name, form
    try:
        if (
            re.search(r"[{\0-\b]", form)
            or (field.sample is None and form.endswith("c"))
            or re.search(r"%\D?\d{4}" if isinstance(field.sample, datetime) else r"\d{4}", form)
        ):
            raise ValueError("nested, too wide, or with a control character")
        if field.sample is not None or not any(_suits(sample, form) for sample in (0, "")):
            format(0.0 if field.sample is None else field.sample, form)
    except ValueError as error:
        raise ConfigError(
            f"{checks.echo(form)} is no format for {name} ({checks.clipped(str(error))}). "
            f"Try {{cpu:3.0f}}, {{ip:>15}} or {{time:%H:%M}}; "
            f"the fields are: {', '.join(fields)}."
        ) from None
    return name, form or field.default_format


def _suits(value: object, form: str) -> bool:
    with suppress(ValueError):
        format(value, form)
        return True
    return False


def _any_format(value: Any, form: str) -> str:
    """A user's field may give text where a number was expected, or the reverse. It shows all the same."""
    plain = f"{value:.12g}" if isinstance(value, float) else str(value)
    if isinstance(value, float) and not re.search(r"[.,_a-zA-Z%]", form):
        return format(value, form + ".12g")  # without the noise that a scale leaves
    if isinstance(value, float) and form.endswith("d"):
        value = round(value)
    return next((format(each, form) for each in (value, plain) if _suits(each, form)), plain)

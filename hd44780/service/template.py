"""One row of `hd44780 status`. A template names fields and nothing else, so it cannot reach into Python."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from string import Formatter
from typing import Any, NamedTuple

from .. import checks, widgets
from ..errors import ConfigError
from .fields import as_number
from .figures import Field

_MISSING = "--"
_SPEED, _PAUSE = 3.0, 1.5  # of scrolling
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
                size, value = max(0, room) // bars, as_number(values[piece[0]])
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
        hidden = widgets.width(first) - space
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
        # With no format, a user's 3.10 or 0042 shows as it was written.
        return _any_format(as_number(value) if form and sample is None else value, form)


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
            "{" in form
            or (field.sample is None and form.endswith("c"))
            or re.search(r"%\D?\d{4}" if isinstance(field.sample, datetime) else r"\d{4}", form)
        ):
            raise ValueError("nested or too wide")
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

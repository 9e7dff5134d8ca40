"""One row of `hd44780 status`. A template names fields and nothing else, so it cannot reach into Python."""

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from itertools import takewhile
from string import Formatter
from typing import Any, NamedTuple, Protocol

from .. import checks, widgets
from ..errors import ConfigError
from ..log import logger
from .figures import Field
from .numerals import as_number, plain, read_number, without_numbers

_MISSING = "--"
_PAUSE = 1.5  # seconds at each end of scrolling
_DECIMAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+][0-9]+)?"  # not 1234e56, which may be a hash
_PADS_OR_CLIPS = r"(?P<align>.?[<>^])?(?P<width>[0-9]*)(?:\.(?P<precision>[0-9]+))?(?P<as_text>s)?"
_FILLERS = ("bar", "graph", "scroll")  # the formats that share the rest of the row
_LEAST_WINDOW = 3  # cells; with less to scroll in, the whole row scrolls


class Known(Protocol):
    def shown(self, name: str) -> Any: ...

    def history(self, name: str) -> Iterable[Any]: ...


class RenderedRow(NamedTuple):
    text: str
    pass_seconds: float = 0  # that it takes to scroll once
    still_for: float = math.inf  # seconds, until it next scrolls


class Template:
    """A tab separates parts that are spread over the row."""

    def __init__(self, text: str, fields: Mapping[str, Field], *, is_a_row: bool = True) -> None:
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
            if form in ("bar", "graph") and not is_a_row:
                raise ConfigError(f"A {form} fills a row, so it belongs in lines.")
            if name is not None:
                self._pieces.append(
                    _checked(name + (f"!{conversion}" if conversion else ""), form or "", fields)
                )
        self._named = named = {at: piece for at, piece in enumerate(self._pieces) if isinstance(piece, tuple)}
        self.names = {name for name, _ in named.values()}
        self.graphs = {name for name, form in named.values() if form == "graph"}
        self._fillers = {at: piece for at, piece in named.items() if piece[1] in _FILLERS}
        before_a_tab = list(takewhile(lambda piece: "\t" not in piece, self._pieces))
        self._titles = [
            name
            for name, form in named.values()
            if fields[name].sample is None and (form == "scroll" or (name, form) in before_a_tab)
        ]
        self._values: dict[int, Any] = {}  # by piece, as they were last formatted
        self._formatted_pieces = list(map(str, self._pieces))
        self._last: tuple[object, RenderedRow] = (
            None,
            RenderedRow(""),
        )  # a still row, and what it was made from
        self._scrolled: list[str] = []  # the titles' words, when scrolling last began
        self._scroll_began = 0.0
        self._unreadable: set[str] = set()  # the fields that have been logged as no number

    def text(self, known: Known) -> str:
        return "".join(self._texts(known))

    def render(self, known: Known, width: int, t: float, speed: float) -> RenderedRow:
        """What is too long scrolls, at `speed` cells a second."""
        texts = self._texts(known)
        if self._last[0] == (made_from := (width, *texts)) and not self._fillers:
            return self._last[1]
        t, parts = self._scroll_time(known, t), []
        fixed = [text for at, text in enumerate(texts) if at not in self._fillers]
        room = max(0, width - sum(map(widgets.width, fixed)))
        for done, (at, (name, form)) in enumerate(self._fillers.items()):
            size = room // (len(self._fillers) - done)
            room -= size
            if form != "scroll":
                texts[at] = self._chart(name, form, known, size)
            elif size >= _LEAST_WINDOW:
                parts.append(_scrolled(texts[at], size, t, speed))
                texts[at] = widgets.fit(parts[-1].text, size)
        first, *rest = "".join(texts).split("\t")
        space = max(0, width - sum(widgets.width(part) + 1 for part in rest))
        if rest and space < min(widgets.width(first) or 1, _LEAST_WINDOW):
            first, rest, space = " ".join(filter(None, [first, *rest])), [], width
        parts.append(_scrolled(first, space, t, speed))
        row = RenderedRow(
            widgets.spread(parts[-1].text, *rest, width=width),
            max(part.pass_seconds for part in parts),
            min(part.still_for for part in parts),
        )
        self._last = (None if row.pass_seconds else made_from), row
        return row

    def _texts(self, known: Known) -> list[str]:
        for at, (name, form) in self._named.items():
            value = known.shown(name)
            if at not in self._values or value != self._values[at]:
                self._values[at], self._formatted_pieces[at] = value, self._formatted(name, form, value)
        return self._formatted_pieces.copy()

    def _chart(self, name: str, form: str, known: Known, size: int) -> str:
        if form == "graph":
            low, high = (0, 100) if self._fields[name].is_percent else (None, None)
            return widgets.sparkline(list(map(as_number, known.history(name))), size, low=low, high=high)
        value = self._as_number(name, known.shown(name))
        return (
            widgets.bar(value / 100, size) if isinstance(value, int | float) else widgets.fit(_MISSING, size)
        )

    def _formatted(self, name: str, form: str, value: Any) -> str:
        field = self._fields[name]
        form = field.default_format if form in _FILLERS else form
        if value is None:
            return _MISSING.rjust(len(_any_format(0 if field.sample is None else field.sample, form)))
        if field.worded and isinstance(value, int | float):
            value = field.worded(value)
        if not isinstance(value, str) or field.sample is not None:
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

    def _scroll_time(self, known: Known, t: float) -> float:
        """A new title starts at its first letter, unless only its digits have changed."""
        words = [
            without_numbers(value) if isinstance(value := known.shown(name), str) else ""
            for name in self._titles
        ]
        if words != self._scrolled or t < self._scroll_began:
            self._scrolled, self._scroll_began = words, t
        return t - self._scroll_began


def _scrolled(text: str, width: int, t: float, speed: float) -> RenderedRow:
    if (hidden := widgets.width(text) - width) <= 0:
        return RenderedRow(text)
    step = 1 / speed
    pass_seconds = _PAUSE + hidden * step + max(_PAUSE, step)
    phase = t % pass_seconds
    still_for = min(step - (phase - _PAUSE) % step, pass_seconds - phase)
    return RenderedRow(widgets.marquee(text, width, t, speed=speed, pause=_PAUSE), pass_seconds, still_for)


def _checked(name: str, form: str, fields: Mapping[str, Field]) -> tuple[str, str]:
    if name not in fields:
        raise ConfigError(
            f"There is no field {checks.echo('{' + name + '}')}. The fields are: {', '.join(fields)}. "
            "To calculate, add one with a value."
        )
    field = fields[name]
    if form in _FILLERS:
        having = [name for name, other in fields.items() if _can_fill(other, form)]
        if name not in having:
            raise ConfigError(f"{name} has no {form}. These have: {', '.join(having)}.")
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
            f"Try {{cpu:3.0f}}, {{ip:>15}}, {{time:%H:%M}}, bar, graph or scroll; "
            f"the fields are: {', '.join(fields)}."
        ) from None
    return name, form or field.default_format


def _can_fill(field: Field, form: str) -> bool:
    is_number = bool(field.worded) or not isinstance(field.sample, str | datetime)
    return {"bar": field.has_bar, "graph": is_number, "scroll": True}[form]


def _suits(value: object, form: str) -> bool:
    with suppress(ValueError):
        format(value, form)
        return True
    return False


def _any_format(value: Any, form: str) -> str:
    """A user's field may give text where a number was expected, or the reverse. It shows all the same."""
    if isinstance(value, float) and not re.search(r"[.,_a-zA-Z%]", form):
        return format(value, form + ".12g")  # without the noise that a scale leaves
    with suppress(ValueError):
        return format(round(value) if isinstance(value, float) and form.endswith("d") else value, form)
    return format(plain(value), form) if _suits("", form) else plain(value)

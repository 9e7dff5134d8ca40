"""Pure functions that make text. `t` is in seconds, and a `width` is the result's exact number of cells."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Reversible, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, TypeVar

from . import checks
from .errors import ConfigError
from .text.big import FONTS
from .text.cells import VOICING, cells, check_text, joined, split_lines

__all__ = [
    "bar",
    "big",
    "blink",
    "fit",
    "marquee",
    "pages",
    "sparkline",
    "spinner",
    "spread",
    "triple_bar",
    "width",
    "wrap",
]

Item = TypeVar("Item")

_WIDEST = 10_000  # cells
_COLUMNS = " ▎▍▋▊█"  # by the number of dot columns that are filled
_LEVELS = "▁▂▃▄▅▆▇█"
_THIRDS = " 🬂🬋🬎▂🬰🬹☰"  # bit 0 is the top bar
_SHARE_BEFORE = {"left": 0.0, "center": 0.5, "right": 1.0}


def width(text: str) -> int:
    """The number of cells that `text` takes."""
    return len(cells(text))


def fit(text: str, width: int, *, align: str = "left", ellipsis: str = "") -> str:
    """Pad or clip. `align` is left, center or right, and `ellipsis` ends clipped text."""
    share = _SHARE_BEFORE[checks.choice("align", align, _SHARE_BEFORE)]
    found, end = cells(text, _cells_wide(width) + 1), cells(ellipsis, width)
    if len(found) > width:
        found = found[: width - len(end)] + end
    return _placed([(int((width - len(found)) * share), found)], width)


def spread(*parts: str, width: int) -> str:
    """Left, middle, right. The first part is clipped first."""
    limit = _cells_wide(width) + 1
    found = [cells(part, limit) for part in parts]
    lengths = list(map(len, found))
    total, shown = sum(lengths), len(lengths) - lengths.count(0)
    if total > width:
        for index, length in enumerate(lengths):
            cut = min(length, max(0, total + shown - 1 - width))
            lengths[index] -= cut
            total -= cut
            if length and cut == length:
                shown -= 1
    gap = 1 if total + shown - 1 <= width else 0  # parts that only just fit are set with no space between
    placed, free_from = [], 0
    after = total + gap * shown  # the room that later parts need
    for index, length in enumerate(lengths):
        if length:
            after -= length + gap
            ideal = (width - length) * index // max(1, len(found) - 1)
            start = max(free_from, min(ideal, width - length - after))
            placed.append((start, found[index][:length]))
            free_from = start + length + gap
    return _placed(placed, width)


def wrap(text: str, width: int) -> list[str]:
    """Break at spaces and line breaks, and inside a word only if it is longer than a line."""
    checks.integer("width", width, 1, _WIDEST)
    paragraphs = split_lines(check_text(text))
    lines: list[list[str]] = []
    for paragraph in paragraphs if paragraphs[-1] else paragraphs[:-1]:
        line: list[str] = []
        for word in filter(None, map(cells, paragraph.replace("\t", " ").split(" "))):
            if line and len(line) + 1 + len(word) <= width:
                line += [" ", *word]
                continue
            pieces = list(_broken(word, width))
            lines += filter(None, [line, *pieces[:-1]])
            line = pieces[-1]
        lines.append(line)
    return [_placed([(0, line)], width) for line in lines]


def bar(fraction: float | None, width: int) -> str:
    """Filled to the single dot. The fraction is clamped, and NaN and `None` are empty."""
    full, dots = divmod(_steps(fraction, 5 * _cells_wide(width)), 5)
    return (_COLUMNS[5] * full + _COLUMNS[dots]).ljust(width)[:width]


def triple_bar(fractions: Iterable[float | None], width: int) -> str:
    """Three thin bars in one row, top first, each to the whole cell."""
    given = checks.ordered("The fractions", fractions) if isinstance(fractions, Iterable) else [fractions]
    lengths = [_steps(fraction, _cells_wide(width)) for fraction in islice(given, 4)]
    if len(lengths) != 3:
        raise ConfigError("triple_bar takes exactly three fractions. Give 0 for an unused bar.")
    return "".join(
        _THIRDS[sum((cell < length) << place for place, length in enumerate(lengths))]
        for cell in range(width)
    )


def sparkline(
    values: Iterable[float | None], width: int, *, low: float | None = None, high: float | None = None
) -> str:
    """The newest at the right, scaled to those shown unless `low` and `high` say otherwise.

    NaN and `None` are gaps.
    """
    shown = list(map(_value, _last(checks.ordered("The values", values), _cells_wide(width))))
    finite = [value for value in shown if math.isfinite(value)]
    bottom = min(finite, default=0) if low is None else checks.number("low", low)
    top = max(finite, default=0) if high is None else checks.number("high", high)
    if low is not None and high is not None and low > high:
        raise ConfigError(f"low ({low}) is above high ({high}). Swap them.")

    def level(value: float) -> str:
        fraction = (value - bottom) / (top - bottom) if top > bottom else float(value > top)
        return " " if math.isnan(value) else _LEVELS[_steps(fraction, len(_LEVELS) - 1)]

    return "".join(map(level, shown)).rjust(width)


def big(text: str, *, rows: int = 2) -> list[str]:
    """Digits two or four rows high, with `:`, `.`, `-` and space. Anything else keeps its normal size."""
    if type(rows) is not int or rows not in FONTS:
        raise ConfigError(f"Big digits are 2 or 4 rows high, not {checks.echo(rows)}.")
    shapes, after_wide = [[""] * rows], False
    for cell in cells(text):
        small = [cell, *" " * (rows - 1)] if cell in "°'\"" else [*" " * (rows - 1), cell]
        wide = cell.isdigit() or cell == "-"
        # A narrow character is its own gap, so a colon can blink into a space and nothing moves.
        if wide and after_wide:
            shapes.append([" "] * rows)
        shapes.append(FONTS[rows].get(cell, small))
        after_wide = wide
    return ["".join(parts) for parts in zip(*shapes, strict=True)]


def marquee(text: str, width: int, t: float, *, speed: float = 3.0, pause: float = 1.5) -> str:
    """Rest, scroll to the end at `speed` cells a second, rest, and begin again. Still if it fits."""
    speed, pause = checks.positive("speed", speed), checks.number("pause", pause, 0)
    reached = int(checks.number("t", t) * speed) + _cells_wide(width) + 1
    found = cells(text, reached if t >= 0 else None)  # of a huge text, only what the first pass has reached
    hidden = max(0, len(found) - width)
    phase = t % (pause + hidden / speed + max(pause, 1 / speed))
    offset = min(hidden, max(0, _whole((phase - pause) * speed)))
    return joined(found[offset : offset + width]) + " " * (width - len(found))


def blink(text: str, t: float, *, period: float = 1.0) -> str:
    """The text for half of each period, and as many spaces for the other half."""
    return pages([text, " " * width(text)], t, seconds=checks.positive("period", period) / 2)


def spinner(t: float, *, frames: str | Sequence[str] = "|/-\\", period: float = 1.0) -> str:
    """One of the frames, all of them once a period."""
    items = cells(frames) if isinstance(frames, str) else frames
    return pages(items, t, seconds=checks.positive("period", period) / max(1, len(items)))


def pages(items: Iterable[Item], t: float, *, seconds: float = 5.0) -> Item:
    """One of the items, each for `seconds` in turn."""
    listed = items if isinstance(items, Sequence) else list(items)
    if not listed:
        raise ConfigError("There is nothing to choose from. Give at least one page or frame.")
    item: Item = listed[_whole(checks.number("t", t) / checks.positive("seconds", seconds)) % len(listed)]
    return item


def _broken(word: list[str], width: int) -> Iterator[list[str]]:
    start = 0
    while start < len(word):
        stop = start + width
        if width > 1 and stop < len(word) and word[stop] in VOICING:
            stop -= 1  # a kana stays with its voicing mark
        yield word[start:stop]
        start = stop


def _last(values: Any, count: int) -> Iterable[Any]:
    """The last `count` values, if possible without iterating over a long history."""
    if isinstance(values, Reversible):
        return [*islice(reversed(values), count)][::-1]
    with suppress(TypeError, KeyError):
        values = values[-count:]  # an array
    return deque(values, maxlen=count)


def _value(value: float | None) -> float:
    """A missing reading is NaN."""
    if value is not None and not hasattr(value, "__float__"):
        raise ConfigError(
            f"A graph shows numbers, not {checks.echo(value)}. Convert it with float(), or give None."
        )
    return math.nan if value is None else float(value)


def _cells_wide(width: int) -> int:
    return checks.integer("width", width, 0, _WIDEST)


def _whole(count: float) -> int:
    return math.floor(count + 1e-9)  # 0.3 / 0.1 is just under 3


def _steps(fraction: float | None, steps: int) -> int:
    value = _value(fraction)
    return 0 if math.isnan(value) else int(min(1.0, max(0.0, value)) * steps + 0.5)


def _placed(parts: list[tuple[int, list[str]]], width: int) -> str:
    row = [" "] * width
    for start, found in parts:
        row[start : start + len(found)] = found
    return joined(row)

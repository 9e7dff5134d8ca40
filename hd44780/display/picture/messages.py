"""From the arguments of `notify` to a layer."""

import math
from collections.abc import Hashable
from itertools import islice
from typing import Any

from ... import checks
from ...errors import ConfigError
from ...text.cells import check_text
from . import Backlight, Layer, Row, as_lines, as_rows, check_backlight

_LONGEST, _MOST_LINES = 10_000, 1000  # of one message
# A message shares its time among its pages, within these bounds. After the last page comes the first again.
_SHORTEST_PAGE, _LONGEST_PAGE = 0.5, 3.0


def paged(lines: tuple[Any, ...], cols: int, rows: int) -> tuple[tuple[Row, ...], ...]:
    """A sole string is wrapped by words. Otherwise each line is a row, as in `show`."""
    is_prose = len(lines) == 1 and isinstance(lines[0], str)
    texts = [check_text(text) for text in (lines if is_prose else islice(as_lines(lines), _MOST_LINES + 1))]
    if len(texts) + "".join(texts[:1]).count("\n") > _MOST_LINES or sum(map(len, texts)) > _LONGEST:
        raise ConfigError(f"A message has at most {_LONGEST} characters in {_MOST_LINES} lines. Shorten it.")
    if is_prose:
        from ...widgets import wrap

        texts = wrap(texts[0], cols)
    return tuple(as_rows((texts[top : top + rows],), cols, rows) for top in range(0, len(texts) or 1, rows))


def message(
    pages: tuple[tuple[Row, ...], ...],
    now: float,
    *,
    seconds: float | None,
    priority: float,
    id: Hashable,
    backlight: Backlight | None,
) -> Layer:
    lasts = math.inf if seconds in (None, math.inf) else checks.number("seconds", seconds, 0)
    return Layer(
        id=object() if id is None else id,
        pages=pages,
        priority=checks.number("priority", priority),
        backlight=None if backlight is None else check_backlight(backlight),
        began=now,
        ends=now + lasts,
        page_seconds=max(_SHORTEST_PAGE, min(_LONGEST_PAGE, lasts / len(pages))),
    )

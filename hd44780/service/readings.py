"""What is known of a field: its value, and its last readings."""

import math
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from .. import decoding
from ..text.cells import FIRST_RAW, SLOTS, cells, joined
from .pace import EARLY, Pace

Value = str | float | datetime | None

LONGEST_LINE = 4096  # bytes that are kept of one
_MOST_CELLS = 256
_WIDEST_GRAPH = 40


class Source(NamedTuple):
    kind: str  # a key of the config file, "function" or "figure"
    target: Any  # a command, a path, an expression or a function
    every: float = 5.0
    scale: float | None = None
    json: str | None = None  # a JMESPath
    expires: float = math.inf
    mounted: bool = False


def as_text(line: bytes, most_cells: int = _MOST_CELLS) -> str:
    """With nothing in it but what shows."""
    text = decoding.line(line[:LONGEST_LINE]).strip()
    shown = [cell for cell in cells(text, most_cells) if cell[0] not in SLOTS and ord(cell[0]) < FIRST_RAW]
    return joined(shown).strip()


def as_value(result: Any) -> Value:
    """From what a function has returned, or JSON holds."""
    if result is None or isinstance(result, datetime):
        return result
    if isinstance(result, str | bytes) or not hasattr(result, "__float__"):
        return as_text(result if isinstance(result, bytes) else str(result).encode(errors="replace")) or None
    if not abs(result) < 1e308:
        return None
    return int(result) if isinstance(result, int) else float(result)


class Readings:
    """They may be recorded by another thread."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.history: deque[Value] = deque([None], _WIDEST_GRAPH)
        self.count = 0
        self.read_at: float | None = None  # of its last value, by `time.monotonic`
        self.last_error: tuple[str, float] | None = None  # and when it was
        self._kept: tuple[Value, float] = (None, math.inf)  # and when it goes stale

    @property
    def is_awaited(self) -> bool:
        """Its first try may still give a value."""
        return False

    def record(self, value: Value, stale_at: float = math.inf) -> None:
        self._kept = value, stale_at
        self.read_at = self.read_at if value is None else time.monotonic()
        self._append(value)

    def record_failure(self) -> None:
        """The value before still shows, until it is stale."""
        self._append(None)

    def note_error(self, text: str) -> None:
        self.last_error = text, time.monotonic()

    def shown(self, now: float) -> Value:
        value, stale_at = self._kept
        return value if now < stale_at else None

    def latest(self, now: float) -> Value:
        return None if self.shown(now) is None else self.history[-1]

    def close(self) -> None:
        """End whatever reads it."""

    def _append(self, value: Value) -> None:
        self.history.append(value)
        self.count += 1


class Figure(Readings):
    """One that is quick to read, and so is read only when it is asked for."""

    def __init__(self, source: Source, pace: Pace) -> None:
        super().__init__(source)
        self._pace, self._due = pace, -math.inf

    def shown(self, now: float) -> Value:
        if now + EARLY >= self._due:
            self._due = self._pace.after(self.source.every)
            self.record(or_none(self.source.target))
        return super().shown(now)


class Formula(Readings):
    """It has a new reading whenever one of its fields has."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._counted = -1
        self._awaits_an_input = True

    @property
    def is_awaited(self) -> bool:
        return self._awaits_an_input

    def work_out(self, fields: Mapping[str, Readings], now: float) -> None:
        inputs = [fields[name] for name in self.source.target.names]
        self._awaits_an_input = any(each.is_awaited for each in inputs)
        value = self.source.target.value(lambda name: fields[name].latest(now))
        counted = sum(each.count for each in inputs)
        if counted != self._counted or value != self.history[-1]:
            self._counted = counted
            self.record(value)


def or_none(read: Callable[[], Value]) -> Value:
    with suppress(Exception):  # psutil fails in many ways on hosts that lack something
        return read()
    return None

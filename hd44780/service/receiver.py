"""Turning what a field's source has given into a value, and complaining where that fails."""

from collections.abc import Callable

from .. import decoding
from ..log import logger
from .numerals import read_number, without_numbers
from .pace import Pace
from .readings import Readings, Source, Value, as_text, as_value

LEAST_PATIENCE = 10.0  # seconds, for a first reading and for a command
_MOST_COMPLAINTS = 10


class Complaints(set[str]):
    def log(self, problem: str) -> None:
        """Once, though a time or a count in it changes."""
        if (gist := without_numbers(problem)) not in self and len(self) < _MOST_COMPLAINTS:
            self.add(gist)
            logger().warning("%s", problem)


class Receiver(Readings):
    def __init__(self, name: str, source: Source, pace: Pace, tell: Callable[[], None]) -> None:
        """`tell` is called when there is news for the service."""
        super().__init__(source)
        self._name, self._pace, self._tell = name, pace, tell
        self._began = pace.clock()  # of the try under way
        self._has_read = self._has_complained = False  # in that try
        self._complaints = Complaints()
        self._ended = False

    @property
    def is_awaited(self) -> bool:
        return not self.count and self._pace.clock() < self._began + LEAST_PATIENCE

    def _take(self, value: Value, lasts: float | None = None) -> None:
        if self.source.scale is not None and isinstance(value, str | int | float):
            try:
                number = (read_number(value) if isinstance(value, str) else value) * self.source.scale
                value = number if abs(number) < 1e308 else value
            except ValueError as error:
                self._complain(f"is not scaled: {error}")
        now = self._pace.clock()
        period = max(self.source.every, now - self._began)  # a slow reading must last until the next
        self.record(value, now + (lasts or 3 * period))
        self._has_read = True

    def _take_from(self, output: bytes, lasts: float | None = None) -> None:
        """Its first line, or what `json` finds in all of it."""
        if not self.source.json:
            if text := as_text(output.partition(b"\n")[0]):
                self._take(text, lasts)
        elif output.strip():
            try:
                self._take(value := as_value(_found(self.source.json, output)), lasts)
                if value is None:  # which may be meant, and so is not logged
                    self.note_error(f"{self.source.json} finds nothing in {as_text(output[:80])!r}.")
            except (ValueError, TypeError, RecursionError) as error:
                self.record_failure()
                self._complain(f"has no value from the JSON {as_text(output[:40])!r}: {as_value(str(error))}")

    def _complain(self, problem: str) -> None:
        self._has_complained = True
        self.note_error(f"It {problem}")
        if not self._ended:
            self._complaints.log(f"The field {self._name} {problem}")


def _found(path: str, output: bytes) -> object:
    import json

    import jmespath

    found = jmespath.search(path, json.loads(decoding.line(output)))
    return json.dumps(found, ensure_ascii=False) if isinstance(found, list | dict) else found

"""Telling whether a signal handler has interrupted a piece of work."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any


class Gate:
    """A flag would stay set if Ctrl-C came just before its reset. A generator's `gi_running` cannot."""

    _current: Any = None

    @property
    def running(self) -> bool:
        return self._current is not None and self._current.gi_running

    def run(self, work: Callable[[], object]) -> None:
        def guarded() -> Iterator[None]:
            self._current = generator
            work()
            return
            yield

        generator = guarded()
        next(generator, None)

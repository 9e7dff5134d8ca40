"""Staying consistent when a signal handler runs, or Ctrl-C is raised, between any two calls."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

Result = TypeVar("Result")


class ReentryGuard:
    """Tells a signal handler whether it has interrupted `run`.

    A flag would stay set if Ctrl-C came just before its reset. So the work runs inside a generator, whose
    `gi_running` the interpreter itself keeps true to the facts.
    """

    _current: Any = None

    @property
    def running(self) -> bool:
        return self._current is not None and self._current.gi_running

    def run(self, work: Callable[[], Result]) -> Result:
        def guarded() -> Iterator[Result]:
            self._current = generator
            yield work()

        generator = guarded()
        (result,) = generator
        return result

"""Staying consistent when a signal handler runs, or Ctrl-C is raised, between any two calls."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Generator, Iterator
from contextlib import ContextDecorator
from functools import partial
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


class _WatchedExit:
    """Gives each `with` statement an `__exit__` of its own, and abandons the block once that is dropped."""

    def __get__(self, block: Block | None, owner: type[Block]) -> Any:
        if block is None:
            return owner.leave  # as ExitStack asks for it
        leave = partial(owner.leave, block)
        if not block.entered:  # within the block, this is somebody who only looks
            block.watch = weakref.ref(leave, lambda _: block.abandon())
        return leave


class Block(ContextDecorator):
    """A `with` block made from a generator function, which Ctrl-C cannot leave open.

    Ctrl-C can strike as `__exit__` begins, before any `try`. With `contextmanager` the generator then stays
    suspended, with its locks, for as long as anybody keeps the traceback.
    """

    watch: object = None
    __exit__ = _WatchedExit()

    def __init__(self, body: Callable[[], Generator[None, None, None]]) -> None:
        self._body = body
        self._open: Generator[None, None, None] | None = None

    @property
    def entered(self) -> bool:
        return self._open is not None

    def __enter__(self) -> None:
        self._open = self._body()
        next(self._open)

    def leave(self, kind: object, error: object, traceback: object) -> None:
        try:
            if self._open and kind is None:
                next(self._open, None)
        finally:
            self.abandon()
            self.watch = None  # no callback in the usual case: Python would swallow a Ctrl-C within it

    def abandon(self) -> None:
        if self._open:
            self._open.close()
        self._open = None

    def _recreate_cm(self) -> Block:
        """As a decorator, it makes a new block for each call."""
        return Block(self._body)

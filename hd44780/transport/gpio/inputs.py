"""Contacts from GPIO lines to ground, read by their edges: through gpiod, or else gpiozero."""

import math
from collections import deque
from collections.abc import Callable, Collection, Sequence
from functools import partial
from time import monotonic
from typing import Any, NamedTuple

from ...errors import ignoring
from . import header, open_first
from .lines import ClaimedLines

_MOST_EDGES = 1024  # the kernel's limit; its default of 16 a line would lose detents during a redraw


class Edge(NamedTuple):
    place: int  # of its line, among those asked for
    closed: bool
    age: float  # seconds


class Inputs(ClaimedLines):
    fd: int | None = None  # readable while edges are waiting; None if the library has no such file

    def watch(self, wake: Callable[[], None]) -> list[bool]:
        """Starts recording edges, and returns which contacts are closed. With no `fd`, edges call `wake`."""
        raise NotImplementedError

    def edges(self) -> list[Edge]:
        """The edges since the last call, oldest first. It never waits."""
        raise NotImplementedError


def open_inputs(
    numbers: Sequence[int],
    backend: str | None,
    pin_factory: Any,
    chip: int | None,
    taken_by_design: Collection[int] = (),
) -> Inputs:
    makers: dict[str, Callable[[], Inputs]] = {
        "gpiod": partial(_WithGpiod, numbers, chip),
        "gpiozero": partial(_WithGpiozero, numbers, pin_factory),
    }
    if backend in makers:
        makers = {backend: makers[backend]}
    inputs, claim, _ = open_first(numbers, makers, pin_factory, chip, taken_by_design)
    inputs.claim = claim
    return inputs


class _WithGpiod(Inputs):
    def __init__(self, numbers: Sequence[int], chip: int | None) -> None:
        from .with_gpiod import load_gpiod

        gpiod = load_gpiod()
        settings = gpiod.LineSettings(
            direction=gpiod.line.Direction.INPUT,
            bias=gpiod.line.Bias.PULL_UP,
            edge_detection=gpiod.line.Edge.BOTH,
        )
        # One request for all lines keeps a knob's edges in their order.
        self._request = gpiod.request_lines(
            header.find_chip(chip).path,
            consumer="hd44780",
            config={tuple(numbers): settings},
            event_buffer_size=_MOST_EDGES,
        )
        self._numbers, self.fd = list(numbers), self._request.fd

    def watch(self, wake: Callable[[], None]) -> list[bool]:
        self.edges()
        return [not value.value for value in self._request.get_values(self._numbers)]

    def edges(self) -> list[Edge]:
        now = monotonic()
        events: list[Any] = []
        while self._request and len(events) < _MOST_EDGES and self._request.wait_edge_events(0):
            events += self._request.read_edge_events()
        edges = []
        for event in events:
            place, closed = (
                self._numbers.index(event.line_offset),
                event.event_type == event.Type.FALLING_EDGE,
            )
            edges.append(Edge(place, closed, now - event.timestamp_ns / 1e9))
        return edges

    def _release(self) -> None:
        if self._request:  # false once it is released
            self._request.release()


class _WithGpiozero(Inputs):
    def __init__(self, numbers: Sequence[int], pin_factory: Any) -> None:
        from .with_gpiozero import Pins

        self._pins = Pins(numbers, pin_factory, self.close)
        self._edges: deque[tuple[int, bool, float]] = deque(maxlen=_MOST_EDGES)
        self._callbacks: list[Callable[..., None]] = []  # gpiozero holds them only weakly
        self._first_ticks: Any = None
        self._offset = math.inf
        try:
            for pin in self._pins.held:
                pin.input_with_pull("up")
                pin.bounce, pin.edges = None, "both"
        except BaseException:
            self._release()
            raise

    def watch(self, wake: Callable[[], None]) -> list[bool]:
        def changed(place: int, ticks: Any, state: int) -> None:
            self._edges.append((place, not state, self._time_of(ticks)))
            wake()

        for place, pin in enumerate(self._pins.held):
            self._callbacks.append(partial(changed, place))
            pin.when_changed = self._callbacks[-1]
        return [not pin.state for pin in self._pins.held]

    def edges(self) -> list[Edge]:
        now, edges = monotonic(), [self._edges.popleft() for _ in range(len(self._edges))]
        return [Edge(place, closed, now - at) for place, closed, at in edges]

    def _time_of(self, ticks: Any) -> float:
        """Converts gpiozero's ticks to monotonic time. The least delayed edge gives their unknown offset."""
        now = monotonic()
        first = ticks if self._first_ticks is None else self._first_ticks
        since = self._pins.factory.ticks_diff(ticks, first)
        if not now - 1 < self._offset + since < math.inf:  # the first edge, or the ticks have wrapped round
            self._first_ticks, self._offset, since = ticks, now, 0
        self._offset = min(self._offset, now - since)
        return float(self._offset + since)

    def _release(self) -> None:
        for pin in self._pins.held:
            with ignoring(Exception):  # the factory may have been closed
                pin.when_changed = None
        self._pins.release(lambda place, pin: None)

"""Keys from hardware: contacts on GPIO lines, and a board's own buttons."""

import math
from collections.abc import Collection, Sequence

from ...errors import DeviceError, on_device
from ...runtime.scheduler import Scheduler
from ...transport.base import Transport
from ...transport.gpio.inputs import Inputs
from ..painting.updater import Updater
from . import KNOB, name_of
from .buttons import Button, Knob
from .queue import KeySource, Press

_POLL_EVERY = 0.015
_POLL_WHILE_AWAY = 0.5


class PinKeys(KeySource):
    """Nothing is polled: the scheduler sleeps until an edge comes."""

    def __init__(
        self, inputs: Inputs, roles: Sequence[str], pins: Collection[object], knob_edges: int
    ) -> None:
        """`roles` name the lines of `inputs`, and `pins` identify them to other programs."""
        self._inputs, self._roles, self.pins = inputs, roles, pins
        self._knob_edges = knob_edges
        self.names = list(map(name_of, roles))

    def listen(self, scheduler: Scheduler, press: Press, wired: Collection[str]) -> None:
        closed = dict(zip(self._roles, self._inputs.watch(scheduler.wake), strict=True))
        knob = Knob(press, self._knob_edges, *(closed.pop(role, False) for role in KNOB))
        buttons = {role: Button(name_of(role), wired, press, closed[role]) for role in closed}

        def step(now: float) -> float:
            for place, is_closed, age in self._inputs.edges():
                if (role := self._roles[place]) in KNOB:
                    knob.edge(KNOB.index(role), is_closed, now - age)
                else:
                    buttons[role].edge(is_closed, now - age)
            return _advanced([knob, *buttons.values()], now)

        scheduler.add(step)
        if self._inputs.fd is not None:
            scheduler.watch(self._inputs.fd, step)

    def close(self) -> None:
        self._inputs.close()


class BoardKeys(KeySource):
    """An expander's interrupt line is not wired to the Pi, so it has to be asked."""

    def __init__(self, transport: Transport, updater: Updater) -> None:
        self._transport, self._updater = transport, updater
        self.names = transport.key_names
        self._poll_at = -math.inf

    def listen(self, scheduler: Scheduler, press: Press, wired: Collection[str]) -> None:
        held = self._held()
        buttons = {name: Button(name, wired, press, name in held) for name in sorted(self.names)}

        def step(now: float) -> float:
            if now >= self._poll_at:
                held = self._held()
                now = scheduler.clock()  # the bus may have been busy for a while
                self._poll_at = now + (_POLL_WHILE_AWAY if self._updater.failing else _POLL_EVERY)
                for name, button in buttons.items():
                    button.edge(name in held, now)
            return min(self._poll_at, _advanced(buttons.values(), now))

        scheduler.add(step)

    def _held(self) -> Collection[str]:
        try:
            return self._updater.between_updates(lambda: on_device(self._transport.held_keys)) or ()
        except DeviceError:
            return ()


def _advanced(buttons: Collection[Button | Knob], now: float) -> float:
    for button in buttons:
        button.advance(now)
    return min((button.due for button in buttons), default=math.inf)

"""Does for the displays on a virtual clock what time and fingers do for real ones."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from ..display.engine import Stage, simulated_stages
from ..errors import NotSupportedError
from ..runtime.scheduler import SLACK
from ..transport.clock import Clock
from .virtual_clock import VirtualClock


class Director:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.unheard: deque[str] = deque()  # keys that were pressed before a display was open

    def stages(self) -> list[Stage]:
        clock = self.clock
        if not isinstance(clock, VirtualClock):
            return []
        return [stage for stage in simulated_stages() if clock.drives(stage.transport.clock)]

    def advance(self, seconds: float) -> None:
        clock, end = self.clock, self.clock.now() + seconds
        while True:
            self._hand_over_keys()
            due = min([end, *(stage.helper.run_due() for stage in self.stages())])
            if clock.now() + SLACK >= end and not (isinstance(clock, VirtualClock) and clock.has_due()):
                return clock.wait_until(end)
            clock.pass_time(max(0, due - clock.now()))

    def at(self, seconds: float, call: Callable[[], object]) -> None:
        self._virtual_clock().at(seconds, call)

    def press(self, keys: list[str]) -> None:
        self._virtual_clock().before_passing = self._hand_over_keys
        self.unheard += keys
        self._hand_over_keys()

    def _hand_over_keys(self) -> bool:
        stages = self.stages() if self.unheard else []
        while stages and self.unheard:
            key = self.unheard.popleft()
            for stage in stages:
                stage.press(key)
        return bool(stages)

    def _virtual_clock(self) -> VirtualClock:
        if not isinstance(self.clock, VirtualClock):
            raise NotSupportedError("The terminal runs in real time. Use lcd.press(), or the kind sim.")
        return self.clock

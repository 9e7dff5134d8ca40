"""The display's connector: what the chip makes of the levels on its lines, and their timing."""

from collections.abc import Sequence

from .panel import Panel

# Each is the strictest in any of the datasheets.
_SETUP, _PULSE, _CYCLE, _DATA_SETUP, _HOLD, _DATA_DELAY = 140e-9, 450e-9, 1400e-9, 195e-9, 20e-9, 360e-9


class Connector:
    """Wires a host's numbered lines to the glass. In a word of levels, bit `n` is line `n`."""

    def __init__(
        self,
        panel: Panel,
        *,
        rs: int,
        e: int,
        data: Sequence[int],
        rw: int | None = None,
        e2: int | None = None,
        lights: Sequence[int] = (),
        light_active_low: bool = False,
    ) -> None:
        self._panel, self._data_lines = panel, data
        self._rs, self._rw = 1 << rs, 0 if rw is None else 1 << rw
        self._enables = [1 << line for line in (e, e2) if line is not None]
        self._data = sum(1 << line for line in data)
        self._lights, self._light_active_low = lights, light_active_low
        self.pulled_up = self._data | self._rs | self._rw  # the chip has pull-ups on these, but not on E
        self.wake(self.pulled_up)

    def wake(self, levels: int) -> None:
        """Power comes on with these levels. An E that starts high never rose, so its fall is no pulse."""
        self._levels = levels
        self._control_at = self._data_at = self._fell_at = -1.0
        self._rose_at: dict[int, float] = {}

    def change(self, levels: int, driven: int) -> None:
        """The host now drives the lines in `driven`, and all lines have these levels."""
        now, violate = self._panel.clock.now(), self._panel.violate
        old, changed = self._levels, self._levels ^ levels
        control, data = changed & (self._rs | self._rw), changed & self._data
        if (control or (data and not old & self._rw)) and now - self._fell_at < _HOLD:
            violate("a line changed within the hold time after E fell")
        for chip, e in zip(self._panel.chips, self._enables, strict=False):
            if changed & levels & e:
                if control or now - self._control_at < _SETUP:
                    violate("E rose within the set-up time of RS or R/W")
                if now - self._rose_at.get(e, -1.0) < _CYCLE:
                    violate("E rose again within its cycle time")
                self._rose_at[e] = now
            if e not in self._rose_at:
                continue
            if old & e and control:
                violate("RS or R/W changed while E was high")
            if levels & e and levels & self._rw and driven & self._data:
                violate("the host drove a data line while the display did")
            if changed & old & e:
                self._fell_at = now
                if now - self._rose_at[e] < _PULSE:
                    violate("the E pulse was too short")
                if old & self._rw:
                    chip.offer(bool(old & self._rs))
                    chip.end_read(bool(old & self._rs))
                    continue
                if data or now - self._data_at < _DATA_SETUP:
                    violate("data changed within its set-up time before E fell")
                byte = sum((old >> line & 1) << bit for bit, line in self._bits())
                chip.strobe(bool(old & self._rs), byte | (chip.unwired if len(self._data_lines) == 4 else 0))
        self._levels = levels
        self._control_at = now if control else self._control_at
        self._data_at = now if data else self._data_at
        if self._lights:
            lit = [float(bool(levels >> line & 1) != self._light_active_low) for line in self._lights] * 3
            self._panel.light = (lit[0], lit[1], lit[2])

    def sense(self) -> int:
        """The levels, with the lines that the display pulls low."""
        levels = self._levels
        for chip, e in zip(self._panel.chips, self._enables, strict=False):
            if levels & e and levels & self._rw and e in self._rose_at:
                if self._panel.clock.now() - self._rose_at[e] < _DATA_DELAY:
                    self._panel.violate("data was read before it was valid")
                byte = chip.offer(bool(levels & self._rs))
                levels &= ~sum(1 << line for bit, line in self._bits() if not byte >> bit & 1)
        return levels

    def _bits(self) -> enumerate[int]:
        return enumerate(self._data_lines, 8 - len(self._data_lines))

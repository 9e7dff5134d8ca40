"""Stand-in GPIO lines on an infinitely fast host, so that a missing wait shows as a violation."""

from __future__ import annotations

from typing import Any

from hd44780.sim.connector import Connector
from hd44780.sim.simulator import Simulator, panel_of

_TURNING_TIME = 10e-6  # to make a line an input; with no time passing, polling would never end


class Header:
    """The Pi's pins. `lines` wires them to the glass, with the keywords of `Connector`."""

    def __init__(self, glass: Simulator, **lines: Any) -> None:
        self.clock = panel_of(glass).clock
        self._connector = Connector(panel_of(glass), **lines) if lines else None
        self.outputs = 0
        self.pulls: dict[int, str] = {}
        self.calls = 0
        self._driven_high = 0

    def write(self, line: int, level: int) -> None:
        if not self.outputs >> line & 1:
            raise RuntimeError(f"GPIO {line} is not an output")
        self.output(line, level)

    def output(self, line: int, level: int) -> None:
        self.outputs |= 1 << line
        self._driven_high = self._driven_high & ~(1 << line) | bool(level) << line
        self._settle()

    def input(self, line: int, pull: str) -> None:
        self.outputs &= ~(1 << line)
        self.pulls[line] = pull
        self._settle()
        self.clock.wait(_TURNING_TIME)

    def read(self, line: int) -> bool:
        self.calls += 1
        return bool((self._connector.sense() if self._connector else self._driven_high) >> line & 1)

    def _settle(self) -> None:
        self.calls += 1
        if self._connector:
            floating_high = self._connector.pulled_up & ~self.outputs
            self._connector.change(self._driven_high & self.outputs | floating_high, self.outputs)

    def pin_factory(self) -> Any:
        """A gpiozero factory of mock pins that lead here."""
        from gpiozero.pins.mock import MockFactory, MockPWMPin

        header = self

        class Pin(MockPWMPin):  # type: ignore[misc]  # gpiozero has no annotations
            def _tell(self) -> None:
                line = int(self.info.name.removeprefix("GPIO"))
                if self._function == "output":
                    header.output(line, self._state)
                else:
                    header.input(line, self._pull)

            def _set_function(self, value: str) -> None:
                super()._set_function(value)
                self._tell()

            def _set_pull(self, value: str) -> None:
                super()._set_pull(value)
                self._tell()

            def _set_state(self, value: float) -> None:
                super()._set_state(value)
                self.clear_states()  # or its log would grow for ever
                self._tell()

            def _get_state(self) -> float:
                is_output = self._function == "output"
                return self._state if is_output else header.read(int(self.info.name.removeprefix("GPIO")))

        factory = MockFactory(pin_class=Pin)
        factory.virtual_clock = self.clock
        return factory


class RPiGPIO:
    """Stands in for the module `RPi.GPIO`, as the original behaves."""

    BOARD, BCM, OUT, IN, LOW, HIGH, PUD_DOWN, PUD_UP = 10, 11, 0, 1, 0, 1, "down", "up"

    def __init__(self, header: Header, board_pins: dict[int, int] | None = None) -> None:
        self._header, self.virtual_clock, self._board_pins = header, header.clock, board_pins or {}
        self._mode: int | None = None

    def getmode(self) -> int | None:
        return self._mode

    def setmode(self, mode: int) -> None:
        if self._mode not in (None, mode):
            raise ValueError("A different mode has already been set!")
        self._mode = mode

    def setup(self, channel: int, direction: int, pull_up_down: str = "floating", initial: int = 0) -> None:
        if direction == self.OUT:
            self._header.output(self._line(channel), initial)
        else:
            self._header.input(self._line(channel), pull_up_down)

    def output(self, channel: int, level: int) -> None:
        self._header.write(self._line(channel), level)

    def input(self, channel: int) -> int:
        return int(self._header.read(self._line(channel)))

    def cleanup(self) -> None:
        for line in range(self._header.outputs.bit_length()):
            self._header.input(line, "floating")
        self._mode = None

    def _line(self, channel: int) -> int:
        return self._board_pins[channel] if self._mode == self.BOARD else channel

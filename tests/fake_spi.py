"""Stand-ins for `spidev.SpiDev`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import ClassVar

from hd44780.sim import boards
from hd44780.sim.relatives import ST7036
from hd44780.sim.simulator import Simulator, panel_of


class HC595Model(boards.Board):
    _wiring: ClassVar = {"rs": 1, "e": 2, "lights": (7,), "data": (6, 5, 4, 3)}

    def power_on(self) -> None:
        self._connector.wake(0)

    def receive(self, byte: int) -> None:
        self._connector.change(byte, driven=0xFF)


class SPIBus:
    """Leads to a native controller whose RS line `rs()` reads, or else to a 74HC595 backpack."""

    mode, max_speed_hz = 0, 125_000_000  # as the kernel leaves them

    def __init__(self, glass: Simulator, rs: Callable[[], bool] | None = None) -> None:
        self._panel, self._rs = panel_of(glass), rs
        self.virtual_clock = self._panel.clock
        self._backpack = None if rs else HC595Model(self._panel)
        self._transfers = self._bytes = 0

    def writebytes(self, data: Sequence[int]) -> None:
        modes, fastest = ((3,), 1_562_500) if self._rs else ((0, 3), 20_000_000)
        if isinstance(self._panel.chips[0], ST7036):
            modes, fastest = (0, 3), 3_000_000
        if self.mode not in modes or self.max_speed_hz > fastest:
            self._panel.violate(f"SPI ran in mode {self.mode} at {self.max_speed_hz} Hz")
        self._transfers += 1
        self._bytes += len(data)
        for byte in data:
            self.virtual_clock.wait(8 / self.max_speed_hz)
            if self._rs:
                boards.serial_write(self._panel, self._rs(), byte)
        if self._backpack:
            self._backpack.receive(data[-1])  # chip select is the latch

    writebytes2 = writebytes


class ExpanderSPIBus:
    """Leads to the MCP23S17 of a PiFace Control and Display."""

    mode, max_speed_hz = 0, 125_000_000

    def __init__(self, glass: Simulator) -> None:
        self._panel = panel_of(glass)
        self.virtual_clock, self.plugged = self._panel.clock, True
        self.board = boards.MCP23017Model(
            self._panel, rs=14, rw=13, e=12, data=(8, 9, 10, 11), lights=(15,), light_active_low=False
        )

    def xfer2(self, data: Sequence[int]) -> list[int]:
        if self.mode or self.max_speed_hz > 10_000_000:
            self._panel.violate(f"SPI ran in mode {self.mode} at {self.max_speed_hz} Hz")
        self.board.start()
        answer = [0] * len(data)
        for index, byte in enumerate(data):
            self.virtual_clock.wait(8 / self.max_speed_hz)
            if index and self.plugged and data[0] >> 1 == 0x20:
                if data[0] & 1 and index > 1:
                    answer[index] = self.board.answer()
                else:
                    self.board.receive(byte)
        return answer

    writebytes = writebytes2 = xfer2

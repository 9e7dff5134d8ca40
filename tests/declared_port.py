"""A model of an I2C expander that has none of its own in `hd44780.sim`.

It is built from the facts that the driver's class declares. So it checks how they are used, and not that they
are true.
"""

from hd44780.sim.boards import Board
from hd44780.sim.connector import Connector


class DeclaredPort(Board):
    def __init__(self, panel, driver):
        self._connector = Connector(panel, **next(iter(driver._pin_maps.values()))._asdict())
        self._size, self._latch = driver._port_bits // 8, driver._output_register
        self._directions = getattr(driver, "_direction_register", None)
        self._all = (1 << driver._port_bits) - 1
        self.power_on()

    def power_on(self):
        self._registers, self._pointer = {self._latch: self._all, self._directions: self._all}, None
        self._connector.wake(self._all if self._directions is None else self._connector.pulled_up)

    def start(self):
        self._addressed, self._count = self._latch is None, 0

    def receive(self, byte):
        if not self._addressed:
            self._pointer, self._addressed = byte, True
            return
        shift = self._next_shift()
        self._registers[self._pointer] = (
            self._registers.get(self._pointer, 0) & ~(0xFF << shift) | byte << shift
        )
        levels = self._registers[self._latch]
        if self._directions is None:  # it only drives low
            self._connector.change(levels, ~levels)
        else:
            inputs = self._registers[self._directions]
            self._connector.change(levels & ~inputs | self._connector.pulled_up & inputs, ~inputs)

    def answer(self):
        return self._registers.get(self._pointer, 0) >> self._next_shift() & 0xFF

    def _next_shift(self):
        self._count += 1
        return (self._count - 1) % self._size * 8

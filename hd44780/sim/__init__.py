"""A display without hardware: a model of the chip, on a virtual clock."""

from .i2c_bus import I2CBus
from .simulator import Simulator

__all__ = ["I2CBus", "Simulator"]

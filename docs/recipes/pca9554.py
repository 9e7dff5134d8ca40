"""NXP's PCA9554 and TI's TCA9554."""

from typing import ClassVar

from hd44780.transport.i2c_expander import RegisterExpander
from hd44780.transport.pinmaps import PinMap


class PCA9554(RegisterExpander):
    """Wired like the common PCF8574 backpack. Takes the same overrides."""

    _addresses = (0x20, 0x38)
    _output_register = 0x01
    _direction_register = 0x03
    _pin_maps: ClassVar = {"common": PinMap(rs=0, rw=1, e=2, data=(4, 5, 6, 7), lights=(3,))}

"""What a user may have bought, by where it is found."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from ...transport.i2c import NEVER_READ


class Product(NamedTuple):
    name: str
    spec: str
    at: Collection[int] = ()  # its I2C addresses, where it cannot have all of its table's
    lights: tuple[int, ...] = ()  # a chip for the light answers at one of these


# An MCP chip drives its pins hard both ways, so a wrong map can damage it or the display. Only the board that
# the user names is tried.
ON_AN_MCP = (
    Product("Adafruit I2C/SPI backpack (its chip is marked MCP23008)", "mcp23008"),
    Product("Adafruit LCD plate with five buttons (MCP23017)", "adafruit-plate"),
    Product("WIDE.HK backpack (MCP23008)", "mcp23008,rs=4,rw=5,e=7,d4=0,d5=1,d6=2,d7=3,light=6"),
    Product("JeeLabs LCD Plug (MCP23008)", "mcp23008,rs=4,e=6,d4=0,d5=1,d6=2,d7=3,light=7"),
)
# A read locks some of these up, so only the user can tell them apart.
WRITE_ONLY = (
    Product("Grove LCD RGB Backlight", "grove-rgb,size=16x2", [0x3E], (0x62, 0x30)),
    Product("Waveshare LCD1602", "waveshare-lcd1602,size=16x2", [0x3E], (0x60, 0x6B)),
    Product("DFRobot, or another AIP31068 module", "native-i2c,chip=aip31068", [0x3E], (0x62, 0x60, 0x2D)),
    Product("A display with a small I2C board on its back (PCF8574A)", "pcf8574", NEVER_READ),
    Product("Winstar, with an I2C port of its own (RW1063)", "native-i2c", NEVER_READ),
    Product("Another AIP31068 module, whose light setup leaves alone", "native-i2c,chip=aip31068", [0x3E]),
    Product("AQM0802, AQM1602 or another ST7032 module", "native-i2c,chip=st7032", [0x3E]),
    Product("A character OLED (US2066 or SSD1311)", "native-i2c,chip=us2066", [0x3C, 0x3D]),
    Product("Newhaven's slim OLED, NHD-0216AW or MW", "native-i2c,chip=nhd-0216aw,size=16x2", [0x3C, 0x3D]),
)
ON_SPI = (
    Product("PiFace Control and Display (CE1)", "pifacecad,size=16x2"),
    Product("Display-o-Tron 3000, with a joystick", "displayotron,size=16x3"),
    Product(
        "Display-o-Tron HAT, with touch pads",
        "displayotron,size=16x3,up=none,down=none,left=none,right=none,select=none",
    ),
    Product("EA DOGM081, with one row", "native-spi,chip=st7036,size=8x1"),
    Product("EA DOGM162, with two rows", "native-spi,chip=st7036,size=16x2"),
    Product("EA DOGM163, with three rows", "native-spi,chip=st7036,size=16x3"),
    Product("Adafruit I2C/SPI backpack in SPI mode (74HC595)", "74hc595"),
    Product("Winstar, with an SPI port of its own (RW1063)", "native-spi"),
)


def offered(products: Collection[Product], address: int = 0, lights: Collection[int] = ()) -> dict[str, str]:
    """The spec of each that can be at this address, beside these light chips, by its name."""
    specs: dict[str, str] = {}
    for name, spec, at, its_lights in products:
        if not at or address in at:
            specs |= {} if its_lights else {name: spec}
            for light in (light for light in its_lights if light in lights):
                specs[f"{name}, with its light at {light:#x}"] = f"{spec},light={light:#x}"
    return specs

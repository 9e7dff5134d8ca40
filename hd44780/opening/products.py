"""The products that are sold, in one table. The boards' kinds, `setup` and `doctor` all come from it.

How a chip is driven is in `transport`. A spec with a plain kind, such as `pcf8574`, never loads this module.
"""

from collections.abc import Collection
from typing import Any, NamedTuple

from ..transport.i2c import DISPLAY_ADDRESSES, NEVER_READ
from ..transport.pinmaps import PIN_MAPS

MCP_ADDRESSES = range(0x20, 0x28)


class OwnKind(NamedTuple):
    """What a product's own kind stands for: a plain kind, with its keys filled in."""

    kind: str
    keys: dict[str, Any]
    class_attributes: dict[str, Any]  # of the transport, for facts that no key sets


class Product(NamedTuple):
    name: str  # as setup offers it; empty if only doctor suggests it
    spec: str
    at: Collection[int] = ()  # the I2C addresses that it can have; none on SPI
    lights: tuple[int, ...] = ()  # the I2C addresses that its backlight's chip can have, in the order to try
    rank: int = 0  # its place among doctor's suggestions, from 1; with 0 it is not suggested
    usual_at: int | None = None  # at this address, doctor suggests it first
    board: OwnKind | None = None  # defines the kind that `spec` starts with

    @property
    def kind(self) -> str:
        return self.spec.partition(",")[0]


def _buttons(names: str) -> dict[str, Any]:
    """Buttons on an expander's bits, from bit 0."""
    bits = {name: bit for bit, name in enumerate(names.split())}
    return {"_buttons": bits, "key_names": frozenset(bits)}


def _lit_aip31068(name: str, kind: str, lights: tuple[int, ...], rank: int) -> Product:
    board = OwnKind("native-i2c", {"address": 0x3E, "chip": "aip31068", "light": lights}, {})
    return Product(name, f"{kind},size=16x2", [0x3E], lights, rank, board=board)


_PLATE = OwnKind("mcp23017", {}, _buttons("select right down up left"))
_PIFACE = OwnKind(
    "mcp23s17", {"device": 1}, _buttons("button1 button2 button3 button4 button5 select previous next")
)
_DISPLAYOTRON = OwnKind(
    "native-spi",
    {"size": "16x3", "chip": "displayotron", "hz": 1_000_000, "rs": 25, "reset": 12, "light": 0x54}
    | {"up": 27, "down": 9, "left": 17, "right": 22, "select": 4},
    {"_mode": 0},  # the SPI mode of Pimoroni's own library
)
_NO_JOYSTICK = "up=none,down=none,left=none,right=none,select=none"
# Not 0x30 or 0x6b. The current that those chips may give depends on the product, so it must be named.
_SAFE_LIGHTS = (0x62, 0x60, 0x2D)

# fmt: off
# An MCP chip drives its pins hard both ways, so a wrong pin map can damage it or the display. Setup tries
# only the board that the user names.
ON_AN_MCP = (
    Product("Adafruit I2C/SPI backpack (its chip is marked MCP23008)", "mcp23008", MCP_ADDRESSES,
            rank=9, usual_at=0x20),
    Product("", "mcp23017", MCP_ADDRESSES, rank=10, usual_at=0x20),
    Product("Adafruit LCD plate with five buttons (MCP23017)", "adafruit-plate", MCP_ADDRESSES, board=_PLATE),
    Product("WIDE.HK backpack (MCP23008)", "mcp23008,rs=4,rw=5,e=7,d4=0,d5=1,d6=2,d7=3,light=6",
            MCP_ADDRESSES),
    Product("JeeLabs LCD Plug (MCP23008)", "mcp23008,rs=4,e=6,d4=0,d5=1,d6=2,d7=3,light=7", MCP_ADDRESSES),
)
ON_SPI = (
    Product("PiFace Control and Display (CE1)", "pifacecad,size=16x2", board=_PIFACE),
    Product("Display-o-Tron 3000, with a joystick", "displayotron,size=16x3", board=_DISPLAYOTRON),
    Product("Display-o-Tron HAT, with touch pads", f"displayotron,size=16x3,{_NO_JOYSTICK}"),
    Product("EA DOGM081, with one row", "native-spi,chip=st7036,size=8x1"),
    Product("EA DOGM162, with two rows", "native-spi,chip=st7036,size=16x2"),
    Product("EA DOGM163, with three rows", "native-spi,chip=st7036,size=16x3"),
    Product("Adafruit I2C/SPI backpack in SPI mode (74HC595)", "74hc595"),
    Product("Winstar, with an SPI port of its own (RW1063)", "native-spi"),
)
# These share the addresses 0x3c to 0x3f. A read locks some of them up, so setup asks the user which it is.
WRITE_ONLY = (
    _lit_aip31068("Grove LCD RGB Backlight", "grove-rgb", (0x30, 0x62), rank=2),
    _lit_aip31068("Waveshare LCD1602", "waveshare-lcd1602", (0x60, 0x6B), rank=3),
    Product("DFRobot, or another AIP31068 module", "native-i2c,chip=aip31068", [0x3E], _SAFE_LIGHTS, rank=1),
    Product("A display with a small I2C board on its back (PCF8574A)", "pcf8574", DISPLAY_ADDRESSES,
            rank=7, usual_at=0x3F),
    *(Product("", f"pcf8574,pinmap={name}", DISPLAY_ADDRESSES, rank=8)
      for name in PIN_MAPS if name != "common"),
    Product("Winstar, with an I2C port of its own (RW1063)", "native-i2c", NEVER_READ, rank=5),
    Product("Another AIP31068 module, whose light setup leaves alone", "native-i2c,chip=aip31068", [0x3E]),
    Product("AQM0802, AQM1602 or another ST7032 module", "native-i2c,chip=st7032", [0x3E], rank=4),
    Product("A character OLED (US2066 or SSD1311)", "native-i2c,chip=us2066", [0x3C, 0x3D], rank=6),
    Product("Newhaven's slim OLED, NHD-0216AW or MW", "native-i2c,chip=nhd-0216aw,size=16x2", [0x3C, 0x3D]),
)
# fmt: on
PRODUCTS = (*ON_AN_MCP, *ON_SPI, *WRITE_ONLY)


def likely_at(address: int) -> list[Product]:
    """What doctor suggests for a device at this I2C address, the likeliest first."""
    found = [product for product in PRODUCTS if product.rank and address in product.at]
    return sorted(found, key=lambda product: (product.usual_at != address, product.rank))


def offered(products: Collection[Product], address: int = 0, lights: Collection[int] = ()) -> dict[str, str]:
    """Setup's choices, as specs by name. A product with a light chip needs that to be among `lights`."""
    specs = {}
    for product in products:
        if not product.name or (address and address not in product.at):
            continue
        if not product.lights:
            specs[product.name] = product.spec
        for light in product.lights:
            if light in lights:
                specs[f"{product.name}, with its light at {light:#x}"] = f"{product.spec},light={light:#x}"
    return specs

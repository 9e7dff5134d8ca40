"""What people write in a spec when they mean something else: other drivers' words, and values with no key."""

import re
from collections.abc import Collection

from .spec import literal

_KINDS = {
    r"i2c|iic|twi|backpack|lcm1602": "For a backpack use pcf8574; for a module's own port, native-i2c.",
    r"spi\d?": "For a module with its own SPI port use native-spi; for a backpack, 74hc595.",
    r"grove.*|seeed.*": "For a Grove LCD RGB Backlight use grove-rgb.",
    r"dot3k|dothat|pimoroni.*": "For a Display-o-Tron use displayotron.",
    r"gpio|direct|[48]-?bit": "For a display on GPIO pins use parallel.",
    r"hd44780|lcd|(lcd)?(1602|2004)a?": "Name how it is wired: pcf8574 for the usual backpack, or parallel.",
    r"[\w-]+?(size|address|rs|bus)=.*": "Put commas between the parts of a spec, as in pcf8574,size=20x4.",
    r".*=.*|\d+x\w+": "A spec starts with its kind, as in pcf8574,size=20x4.",
}
# (what was written, the key that was meant, an example of its value; {} is what was written)
_KEYS = (
    (r"[1-9]\d?[x×]\d", "size", "{}"),
    (r"[1-9]\d?\*\d|(16|20|40|08)0[124]a?", "size", "20x4"),
    (r"hd44780a?|s6a0070|rw1063|aip31068|st7032|st7036|ks0073|us2066|ws0010", "chip", "{}"),
    (r"0x[0-7][0-9a-f]", "address", "{}"),
    (r"a0[02]|ew|cyrillic", "rom", "{}"),
    (r"cols|columns|rows|lines|width|height", "size", "20x4"),
    (r"(i2c_|spi_)?port|i2c_bus", "bus", "1"),
    (r"(i2c_)?addr(ess)?", "address", "0x27"),
    (r"charmap|charset", "rom", "A00"),
    (r"dotsize", "font", "5x10"),
    (r"speed|baud(rate)?|clock|freq(uency)?", "hz", "100000"),
    (r"cs|ce", "device", "0"),
    (r"en|enable|pin_e", "e", "24"),
    (r"bl|led|pin_backlight", "light", "12"),
)


def hint_for_kind(word: str) -> str:
    return next((hint for pattern, hint in _KINDS.items() if re.fullmatch(pattern, word)), "")


def hint_for_key(word: str, value: object, keys: Collection[str]) -> str:
    # In LCDd.conf, Port is the address and Device is the bus. In RPLCD, port is the bus.
    number = literal(value) if isinstance(value, str) else value
    if word == "port" and "address" in keys and isinstance(number, int) and 0x20 <= number <= 0x77:
        return f"Use address, as in address={number:#x}."
    if word == "device" and "bus" in keys:
        return "Use bus, as in bus=/dev/i2c-1."
    for pattern, key, example in _KEYS:
        if key in keys and re.fullmatch(pattern, word):
            return f"Use {key}, as in {key}={example.format(word)}."
    return ""

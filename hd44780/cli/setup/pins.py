"""Asking which GPIO line each wire goes to."""

from functools import partial

from ... import checks
from ...errors import ConfigError
from ...opening.spec import literal
from ...transport.board import is_a_pi
from ...transport.gpio import line_number
from .. import host
from .asking import ask, choose, confirm, say
from .draft import Draft

_WIRES = {
    "rs": "RS (display pin 4)",
    "rw": "R/W (display pin 5), or Enter if it goes to ground",
    "e": "E (display pin 6)",
    **{f"d{bit}": f"D{bit} (display pin {bit + 7})" for bit in range(8)},
    "light": "The backlight's transistor, or Enter if there is none",
    "e2": "E2, the second enable line",
}
_OPTIONAL = ("rw", "light")


def parallel() -> Draft:
    say("R/W (display pin 5) must never be left open: the display would put 5 V on your GPIO pins.")
    first = 0 if confirm("Are D0 to D3 (display pins 7 to 10) wired too? Mostly they are not.") else 4
    return with_pins(Draft("parallel", {}), "rs", "rw", "e", *(f"d{bit}" for bit in range(first, 8)), "light")


def with_pins(draft: Draft, *roles: str) -> Draft:
    if is_a_pi():
        say("Give each wire's GPIO number, such as 25, or its place on the header, such as BOARD22.")
    elif "gpiochip" not in draft.keys:
        chips = {f"/dev/gpiochip{number}": number for number in host.numbered("gpiochip")}
        if not chips:
            raise ConfigError("There is no /dev/gpiochip*. Use a kernel with GPIO, or a display on I2C.")
        chip = choose("Which GPIO chip has the wires? 'gpioinfo' lists their lines.", chips)
        draft = draft.but(gpiochip=chip)
    for role in roles:
        draft = ask(f"{_WIRES[role]}:", partial(_with_pin, draft, role))
    return draft


def _with_pin(draft: Draft, role: str, text: str) -> Draft:
    if not text:
        if role in _OPTIONAL:
            return draft
        raise ConfigError("This wire is needed. Give its number.")
    line = line_number(role, literal(text), 0 if "gpiochip" in draft.keys else None)
    taken = {key: int(pin) for key, pin in draft.keys.items() if key in _WIRES and pin and pin.isdecimal()}
    checks.distinct("GPIO", taken | {role: line})
    return draft.but(**{role: line})

"""Which wirings to try. Nothing is written to a device until the user has agreed."""

from collections.abc import Callable
from functools import partial

from ...opening.products import ON_AN_MCP, ON_SPI, WRITE_ONLY, offered
from ...protocol.chips import profile_for
from ...transport.i2c import NEVER_READ
from . import pins, probing
from .asking import choose, confirm, say
from .draft import Draft
from .probing import Device

_NO_ANSWER = (
    "Nothing answers at a display's I2C address. If yours has four wires, marked GND, VCC, SDA and SCL, "
    "switch off and check them: on a Pi they go to header pins 6, 2, 3 and 5."
)
_MAY_BE_ANOTHER = (
    "An address does not tell what a device is. {} could also be a relay board, a sensor or a graphic "
    "display, and writing to it could switch or upset that. If in doubt, switch off, unplug the display, "
    "and see whether the address is gone from this list."
)
_UNLISTED = (
    "Then it is not safe to guess. Take its wiring from its datasheet, and name it as the manual's wiring "
    "page shows, as in: hd44780 -d SPEC setup"
)


def candidates() -> list[Draft] | None:
    """The wirings to try, the likeliest first. Empty to start again, and `None` to stop."""
    devices, troubles = probing.scan()
    for trouble in troubles:
        say(trouble)
    if not devices and not troubles:
        say(_NO_ANSWER)
    ways: dict[str, Callable[[], list[Draft] | None]] = {
        f"By I2C: a device answers at {device}": partial(_on_i2c, device) for device in devices
    }
    ways["By six or more wires to GPIO pins"] = _on_gpio
    ways["By SPI, or it is a board on the header that is not found above"] = _on_spi
    ways["Look for I2C devices again"] = lambda: []
    ways["Stop"] = lambda: None
    return choose("How is the display connected?", ways)()


def _on_i2c(device: Device) -> list[Draft]:
    say(_MAY_BE_ANOTHER.format(device))
    if not confirm("Is it the display, and may setup write to it?"):
        return []
    place = {"address": hex(device.address)} | ({} if device.bus == 1 else {"bus": str(device.bus)})
    draft: Draft | None = Draft("pcf8574", {})
    if device.address in NEVER_READ:
        draft = _named("Which is it?", offered(WRITE_ONLY, device.address, device.lights))
    if draft and draft.kind == "pcf8574":
        if maps := probing.pin_maps(device):
            backpack = draft.but(**place)
            return [backpack if name == "common" else backpack.but(pinmap=name) for name in maps]
        draft = _named(
            "That is no PCF8574, so probably an MCP23008 or MCP23017. The wrong choice can damage it or the "
            "display, so do not guess. Which board is it?",
            offered(ON_AN_MCP),
        )
    return [draft.but(**place)] if draft else []


def supply_is_safe(draft: Draft) -> bool:
    chip = draft.keys.get("chip")
    if not chip or not profile_for(chip, chip).low_voltage:
        return True
    say("This controller is set up for 3.3 V, and that harms it on 5 V. If it has 5 V, rewire it first.")
    return confirm("Is its supply 3.3 V?")


def _on_gpio() -> list[Draft]:
    draft = pins.parallel()
    return _confirm_writing(draft, "Those pins become outputs, so nothing else may be wired to them.")


def _on_spi() -> list[Draft]:
    draft = _named("SPI devices do not answer a scan. Which is it?", offered(ON_SPI))
    if not draft:
        return []
    if draft.kind in ("74hc595", "native-spi"):  # these are wired by hand
        chip_selects = {"CE0, header pin 24": 0, "CE1, header pin 26": 1}
        draft = draft.but(device=choose("Where does its LAT or CSB go?", chip_selects))
    if draft.kind == "native-spi":
        draft = pins.with_pins(draft, "rs")
    return _confirm_writing(draft, "Any other device on those lines would get the display's data.")


def _named(question: str, specs: dict[str, str]) -> Draft | None:
    if spec := choose(question, specs | {"None of these, or I do not know": ""}):
        return Draft.of(spec)
    say(_UNLISTED)
    return None


def _confirm_writing(draft: Draft, warning: str) -> list[Draft]:
    say(warning, str(draft))
    return [draft] if confirm("Is that the display, and may setup write to it?") else []

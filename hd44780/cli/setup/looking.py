"""What only the user can see: text, the light, the size and the ROM."""

from ... import widgets
from ...display.display import Display
from ...errors import ConfigError
from ...opening.request import request_for
from ...protocol.records import profile_in_use
from ...text.cells import raw
from ...transport.pinmaps import PIN_MAPS, PinMap
from .. import charmap
from . import pins
from .asking import choose, confirm, one_of, say
from .draft import Draft

_RULER = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789+=*%#"  # a sign for each of the 40 columns
# Only these come with one of the ROMs that the driver knows, and cannot say which.
_HAVE_KNOWN_ROMS = ("hd44780", "hd44780a", "s6a0070", "rw1063", "aip31068", "st7032")
_TRIMMER = (
    "That is mostly the contrast. Slowly turn the trimmer, a small screw on the backpack or the one wired to "
    "display pin 3, from end to end. Stop where letters are clear and the boxes behind them just vanish. "
    "If only blocks come up, leave them just visible. If the light is off, use a torch."
)
_NO_TRIMMER = "This controller has no contrast trimmer. Check its ground and its 3.3 V supply."
_NO_TEXT = (
    "No text, then. Switch off before you touch a wire. If the trimmer never brings up a row of blocks, "
    "check ground, the supply that its datasheet names, and display pin 3. If it does, the instructions "
    "do not arrive: look for a bad solder joint, check RS, E and D4 to D7, and that R/W is not left open."
)


def first_with_text(drafts: list[Draft]) -> Draft | None:
    for number, draft in enumerate(drafts, 1):
        with draft.open() as lcd:
            lcd.show("Hello")
            say(f"Trying {draft} ({number} of {len(drafts)})" if len(drafts) > 1 else f"Trying {draft}")
            if confirm("Can you read Hello on the display?") or (number == 1 and _after_trimming(lcd)):
                return draft
    if drafts:
        say(_NO_TEXT)
    return None


def _after_trimming(lcd: Display) -> bool:
    say(_NO_TRIMMER if profile_in_use(lcd.transport).low_voltage else _TRIMMER)
    return confirm("Can you read Hello now?")


def with_light(draft: Draft) -> Draft:
    """Finds the backlight's polarity, on the wirings where that varies from board to board."""
    backpack = _pin_map(draft)
    switched = backpack.lights if backpack else draft.kind == "parallel" and "light" in draft.keys
    if not switched or "light_active_low" in draft.keys:
        return draft
    reverse = draft.but(light_active_low="false" if backpack and backpack.light_active_low else "true")
    for each, question in ((draft, "Is the backlight on?"), (reverse, "Is the backlight on now?")):
        with each.open() as lcd:
            lcd.show("Light?")
            if confirm(question):
                return each
    say("It may have no light. If it has, check the backpack's LED jumper, or display pins 15 and 16.")
    return draft


def _pin_map(draft: Draft) -> PinMap | None:
    return PIN_MAPS.get(draft.keys.get("pinmap") or "common") if draft.kind == "pcf8574" else None


def with_size(draft: Draft) -> Draft | None:
    while True:
        try:
            sized = draft if request_for(str(draft), {}).size else _measured(draft)
            with sized.open() as lcd:
                lcd.show(
                    f"[{widgets.fit(f'{row + 1} ' + '-' * 40, lcd.cols - 2)}]" for row in range(lcd.rows)
                )
                say(f"As a {lcd.cols}x{lcd.rows}, it shows this from edge to edge:", *lcd.lines)
                if confirm("Is that what you see?"):
                    return sized
        except ConfigError as error:
            say(error)
        if not confirm("Measure it again?"):
            return None
        draft = Draft(draft.kind, {key: value for key, value in draft.keys.items() if key != "size"})


def _measured(draft: Draft) -> Draft:
    # 40x2 fills all of a controller's memory, so every row of any glass shows something.
    with draft.but(size="40x2").open() as lcd:
        lcd.show(_RULER, "." * 40)
        say("The top row now begins with ABC, and the others have dots or more letters.")
        rows = one_of("How many rows has the display?", {str(n): n for n in (1, 2, 4)}, "1, 2 or 4")
        # A row of two halves takes its right half from the second line, which has the dots.
        ends = {sign.lower(): cols for cols, sign in enumerate(_RULER, 1) if cols > 2}
        if rows == 1:
            ends["."] = 0
        cols = one_of("What is the last character of the top row?", ends, "that one character, such as P")
    draft = draft.but(size=f"{cols or 16}x{rows}")
    if (cols, rows) == (16, 1):
        return draft.but(split="false")
    if cols * rows > 80 and "e2" not in draft.keys:
        say("A display of that size has a second controller, with an enable line of its own.")
        if draft.kind == "parallel":
            return pins.with_pins(draft, "e2")
        if backpack := _pin_map(draft):
            return draft.but(rw="none", e2=backpack.rw)
    return draft


def with_rom(draft: Draft) -> Draft:
    if "rom" in draft.keys:
        return draft
    with draft.open() as lcd:
        if profile_in_use(lcd.transport).name not in _HAVE_KNOWN_ROMS:
            return draft
        lcd.show(raw(*charmap.ROM_TEST_CODES))
        roms: dict[str, str] = {f"{shown}  {words}": rom for rom, shown, words in charmap.samples()}
        rom = choose(
            "Displays differ in their built-in characters. Which five does yours show?",
            roms | {"None of these, or I cannot tell (text is still right)": ""},
        )
    return draft.but(rom=rom) if rom else draft

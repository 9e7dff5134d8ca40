"""The order of the dialogue, from a wired display to a config file."""

import os
import shlex
import sys

from ...display.keys import BUTTONS, KNOB, OWN_NAME
from ...errors import ConfigError, LCDError, ignoring
from ...opening import config, request
from . import config_file, looking, wiring
from .asking import confirm, say
from .draft import Draft

# Keys of the old spec that setup does not ask about, and that any wiring can have.
_KEPT = (*BUTTONS, *KNOB, "slow", "clear", "backlight", "repair_every", "sleep_after", "background", "share")
_UNCHANGED = "The config file was not changed."
_SCRIPT = ("from hd44780 import connect", "", "with connect() as lcd:", '    lcd.show("Hello", "21 °C")')


def lead(path: str, spec: str | None) -> int:
    """With a `spec`, the wiring is known, and only what it leaves open is asked."""
    say(f"This finds your display, and saves it in {path}. Ctrl-C stops, and changes nothing.")
    try:
        draft = _examined([Draft.of(spec)]) if spec else _found()
        draft = draft and _confirm_saving(draft, path)
    except KeyboardInterrupt:
        say(_UNCHANGED)
        raise
    if not draft:
        say(_UNCHANGED)
        return 1
    config_file.save(path, str(draft))
    _what_next(path)
    return 0


def _found() -> Draft | None:
    while True:
        try:
            if (drafts := wiring.candidates()) is None:
                return None
            if draft := _examined(drafts):
                return draft
        except LCDError as error:
            say(error)


def _examined(drafts: list[Draft]) -> Draft | None:
    if not all(map(wiring.supply_is_safe, drafts)):
        return None
    draft = looking.first_with_text(drafts)
    draft = draft and looking.with_size(looking.with_light(draft))
    if draft:
        draft = looking.with_rom(draft)
        with draft.open() as lcd:
            lcd.show("It works")
    return draft


def _confirm_saving(draft: Draft, path: str) -> Draft | None:
    if old := config_file.device_in(path):
        say("The rest of the file will be kept, but this line will be replaced:", old)
        with ignoring(ConfigError):  # the old spec may be wrong, or a button's pin now the display's
            kept = {key: text for key, text in Draft.of(old).keys.items() if _is_kept(key) and text != "none"}
            merged = Draft(draft.kind, {**draft.keys, **kept, **draft.keys})
            asked = request.request_for(str(merged), {})
            asked.kind.key_source(asked.pins, asked.wiring, None, asked.gpiochip, asked.knob_edges)
            draft = merged
    say("Your display is:", str(draft))
    own, machines = config.PLACES
    if path == os.path.expanduser(own) and not os.path.exists(path) and os.path.exists(machines):
        say(f"Your programs will then read {path} in place of {machines}. To change that one, use sudo.")
    return draft if confirm("Save it?") else None


def _is_kept(key: str) -> bool:
    return key in (*_KEPT, *request.YIELDING_KEYS) or key.startswith(OWN_NAME)


def _what_next(path: str) -> None:
    own, machines = map(os.path.expanduser, config.PLACES)
    say(f"Saved in {path}.")
    if os.environ.get(request.VARIABLE, "").strip():
        say(f"${request.VARIABLE} comes before the file, so remove it:", f"unset {request.VARIABLE}")
    if path not in (own, machines):
        say("Programs find that file by a variable:", f"export {config.VARIABLE}={shlex.quote(path)}")
    if path == machines:
        say(f"A user's own {config.PLACES[0]} comes before it.")
    say(f"Put this in hello.py, and run: {shlex.quote(sys.executable)} hello.py", *_SCRIPT)
    say("Or try it from the shell:", "hd44780 print Hello", "hd44780 status")
    option = "" if path in (own, machines) else f" --config {shlex.quote(os.path.abspath(path))}"
    commands = (f"hd44780 autostart{what}{option}" for what in (" hello.py", ""))
    say("To start your script at boot, or else the status:", *commands)

"""How a command opens the display, whether or not another program shares it."""

from __future__ import annotations

import time
from contextlib import closing
from typing import TYPE_CHECKING, Any

from ..display.display import Display
from ..errors import DeviceError, on_device
from ..opening import config
from ..opening.connecting import connect
from ..opening.request import Request, given, named, request_for
from ..transport.claim import InUseError

if TYPE_CHECKING:
    from ..sharing.link import Link

_PATIENCE = 1.0  # seconds; two cron jobs, each with its row, start at the same instant


def unshared(request: Request) -> dict[str, bool]:
    """The options for a command that may be a guest, though the spec that the owner uses too says `share`."""
    return {"share": False} if request.share else {}


def link_to_owner(device: str | None) -> closing[Link]:
    """The hardware is left alone, so a service that is just starting is not locked out."""
    from ..sharing.link import Link, NoOwnerError

    # A service goes on while its file has a mistake.
    device = given(device) or config.device_despite_mistakes(config.find()) or named(None)
    if not device:
        raise NoOwnerError("No display is named, by -d or by a config file.")
    request = request_for(device, {})
    try:
        link = Link(on_device(request.kind.places, request.wiring))
    except DeviceError as error:  # no such bus, or no permission
        raise NoOwnerError(str(error)) from None
    link.refresh()
    return closing(link)


def take_turn(device: str | None, **options: Any) -> Display:
    if not named(device) and (file := config.load()).path:
        from ..service.settings_file import checked

        checked(file)  # a misspelt `device` would send a cron job's message to the terminal
    request = request_for(device, {})
    options |= unshared(request)
    if request.guest:
        options["optional"] = False  # it cannot wait for an owner, and so must say that there is none
    give_up = time.monotonic() + _PATIENCE
    while True:
        try:
            # Without Clear nothing flickers, and each row's glyphs go to its own share of the slots.
            return connect(device, clear=False, sleep_after=None, **options)
        except InUseError:
            if time.monotonic() > give_up:
                raise
            time.sleep(_PATIENCE / 20)

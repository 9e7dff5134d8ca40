"""`connect`"""

from __future__ import annotations

from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any

from ..errors import on_device
from ..protocol.records import record_of
from ..transport.base import Transport
from ..transport.claim import InUseError, Place
from .kinds import SimulatedKind
from .request import Request, request_for

if TYPE_CHECKING:
    from ..display.display import Display
    from ..sharing.owner import Owner
    from .kinds import OpenKeys


def connect(spec: str | None = None, **options: Any) -> Display:
    """Open the display named by `kind,key=value,...`, else by `$HD44780_DEVICE` or the config file.

    With none of those it is the terminal. Options override the string.
    """
    return open_display(request_for(spec, options))


def connect_alone(spec: str | None, **options: Any) -> Display:
    """For work on the chip itself, which a guest cannot do, and which needs the display to be there."""
    request = request_for(spec, options)
    if request.optional:
        request = request_for(spec, options | {"optional": False})
    return open_display(request._replace(guest=False, may_be_guest=False))


def open_display(request: Request) -> Display:
    kind = request.kind.as_optional() if request.optional else request.kind
    open_keys = kind.key_source(
        request.pins, request.wiring, request.pin_factory, request.gpiochip, request.knob_edges
    )
    if request.guest:
        return _join(request, on_device(kind.places, request.wiring), open_keys)
    try:
        transport = on_device(kind.open, request.size, request.display, request.wiring)
    except InUseError as error:
        from ..sharing.node import announced

        if request.share or not request.may_be_guest or not error.place or announced(error.place) is None:
            raise
        place = error.place
    else:
        return _own(request, transport, open_keys)
    return _join(request, [place], open_keys)


def _join(request: Request, places: list[Place], open_keys: OpenKeys | None) -> Display:
    from ..display.display import engine_of
    from ..sharing.guest import join

    usual_chip = request.kind.transport.chip if request.guest and request.optional and places else None
    lcd, greeting = join(places, request.size, request.display, chip_until_greeted=usual_chip)
    if open_keys:
        from .key_pins import LateKeys

        engine_of(lcd).keys.add(LateKeys(request.key_names, open_keys, greeting))
    return lcd


def _own(request: Request, transport: Transport, open_keys: OpenKeys | None) -> Display:
    with ExitStack() as on_failure:
        on_failure.callback(transport.close)
        record_of(transport).powered_since = transport.clock()
        record_of(transport).optional = request.optional
        if keys := open_keys and on_device(open_keys):
            on_failure.callback(keys.close)
        owner = request.share and _new_owner(transport, on_failure)
        # Only now, so that it loads during the display's reset.
        from ..display.display import Display, engine_of

        lcd = Display(transport, *request.size or (), **request.display)
        on_failure.callback(lcd.close)
        if keys:
            engine_of(lcd).keys.add(keys)
        if isinstance(request.kind, SimulatedKind):  # it has no pins, but menus must act as if it had
            engine_of(lcd).keys.wired.update(request.key_names)
        elif request.optional and "repair_every" not in request.display:
            from ..transport.hardware import notices_absence

            if not notices_absence(transport):
                engine_of(lcd).repair_blindly()  # nothing will tell of its arrival
        if owner:
            owner.serve(engine_of(lcd), keys.pins if keys else ())
        on_failure.pop_all()
        return lcd


def _new_owner(transport: Transport, on_failure: ExitStack) -> Owner | None:
    from ..sharing.owner import Owner
    from ..transport.hardware import places_of

    return on_failure.enter_context(closing(on_device(Owner, transport))) if places_of(transport) else None

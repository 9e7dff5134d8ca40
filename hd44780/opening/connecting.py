"""`connect`"""

from __future__ import annotations

from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from ..errors import on_device
from ..protocol.records import record_of
from .request import Request, request_for

if TYPE_CHECKING:
    from ..display.display import Display


def connect(spec: str | None = None, **options: Any) -> Display:
    """Open the display named by `kind,key=value,...`, else by `$HD44780_DEVICE`, else `terminal`.

    Options override the string.
    """
    return open_display(request_for(spec, options))


def open_display(request: Request) -> Display:
    open_keys = request.kind.key_source(request.pins, request.wiring, request.pin_factory)
    with ExitStack() as on_failure:
        transport = on_device(request.kind.open, request.size, request.display, request.wiring)
        on_failure.callback(transport.close)
        record_of(transport).powered_since = transport.clock()
        if open_keys:
            keys = on_device(open_keys, {*request.pins, *transport.key_names})
            on_failure.callback(keys.close)
        from ..display.display import (  # only now, so that it loads while the display's reset runs
            Display,
            stage_of,
        )

        lcd = Display(transport, *request.size or (), **request.display)
        if open_keys:
            stage_of(lcd).wired_keys.update(request.pins)
            stage_of(lcd).keys.add(keys)
        on_failure.pop_all()
        return lcd

"""`connect`"""

from __future__ import annotations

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
    transport = on_device(request.kind.open, request.size, request.display, request.wiring)
    try:
        record_of(transport).powered_since = transport.clock()
        from ..display.display import Display  # only now, so that it loads while the display's reset runs

        return Display(transport, *request.size or (), **request.display)
    except BaseException:
        transport.close()
        raise

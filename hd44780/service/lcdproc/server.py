"""The server on a display: the desk's view is a layer over the status pages, and under every other."""

from __future__ import annotations

import math
import socket
from collections.abc import Callable
from functools import partial

from ...display.engine import Stage
from ...display.picture import Layer, Picture, layers
from ...errors import DeviceError
from ...runtime.line_server import LineServer
from ...runtime.scheduler import Helper
from ...text.cells import raw
from .client import Client
from .desk import Desk, View

_LONGEST_LINE, _MOST_CLIENTS = 1 << 14, 64
# These go as ROM codes, since clients' bars need the slots. Every ROM but the Cyrillic one has them.
_AS_LCDD_SENDS: dict[str | None, str] = {char: raw(ord(char)) for char in "{|}"}


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError) as error:
        raise DeviceError(
            f"Cannot listen on {host}:{port} ({getattr(error, 'strerror', error)}). "
            "Stop LCDd if it is running, or give another --listen."
        ) from None


class Server:
    def __init__(
        self,
        stage: Stage,
        helper: Helper,
        listener: socket.socket,
        status_seconds: float | None,
        show_status: Callable[[bool], None],
    ) -> None:
        """All its work is done on `helper`'s thread."""
        self._stage, self._show_status = stage, show_status
        self._desk = Desk((stage.options.cols, stage.options.rows), helper.clock, status_seconds)
        self._shown = View(None, False, math.inf)
        self._lines = LineServer(
            helper,
            listener,
            partial(Client, self._desk),
            line_end=rb"[\n\r\0]",
            longest_line=_LONGEST_LINE,
            most_peers=_MOST_CLIENTS,
        )
        stage.closers.append(self._lines.close)
        stage.keys.reserve(self, helper.poke)
        helper.tasks.append(self._step)
        helper.poke()

    def _step(self, now: float) -> float:
        while (key := self._stage.keys.take(self)) is not None:
            self._desk.press(key)
        view = self._desk.view()
        self._lines.send()  # first, since painting takes a while
        if (view.rows, view.dark) != (self._shown.rows, self._shown.dark):
            self._shown = view
            self._show_status(view.rows is None)
            self._stage.updater.despite_outage(self._stage.updater.edit, self._with_view)
        return view.until

    def _with_view(self, picture: Picture) -> Picture:
        rows, dark, _ = self._shown
        if rows is None:
            return layers.without_layers(picture, lambda layer: layer.id is self)
        if self._stage.options.rom is None:
            rows = tuple(tuple(_AS_LCDD_SENDS.get(cell, cell) for cell in row) for row in rows)
        layer = Layer(self, (rows,), -math.inf, False if dark else None, look=Picture(rows), is_message=False)
        return layers.with_layer(picture, layer)

"""LCDproc's port. Its clients' screens and their menu join the service's rotation."""

import socket
from functools import partial

from ...errors import DeviceError
from ...runtime.line_server import LineServer
from ...runtime.scheduler import Scheduler
from .client import Client
from .desk import Desk

_LONGEST_LINE, _MOST_CLIENTS = 1 << 14, 64
_LINES_A_SECOND = 2000


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError) as error:
        raise DeviceError(
            f"Cannot listen on {host}:{port} ({getattr(error, 'strerror', error)}). "
            "Stop LCDd if it is running, or give another --listen."
        ) from None


def serve(listener: socket.socket, scheduler: Scheduler, desk: Desk) -> LineServer:
    return LineServer(
        scheduler,
        listener,
        partial(Client, desk),
        line_end=rb"[\n\r\0]",
        longest_line=_LONGEST_LINE,
        most_peers=_MOST_CLIENTS,
        lines_a_second=_LINES_A_SECOND,
    )

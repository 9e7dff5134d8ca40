"""Starting and ending the service."""

import math
import os
import re
import signal
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing, suppress

from ..display.display import Display, engine_of
from ..errors import DeviceError, ignoring
from ..opening import config
from ..opening.connecting import connect
from ..opening.kinds import SimulatedKind
from ..opening.request import VARIABLE, request_for
from ..runtime.scheduler import ThreadScheduler
from ..transport.base import Transport
from . import commands, pace
from .service import Service
from .settings import ServiceSettings
from .settings_file import checked
from .values import Values, check_host

# Seconds that the first picture waits for the fields: if it is the only one, and if not.
_FIRST_VALUES, _BRIEFLY = 2.0, 0.1


def run_from_python(
    path: str | os.PathLike[str] | None, functions: Mapping[str, Callable[[], object]]
) -> None:
    file = config.load(None if path is None else os.fspath(path))
    settings = checked(file, functions)
    device = os.environ.get(VARIABLE, "").strip() or file.device
    if pace.seconds_under_test is not None:
        # The fixtures' variable only describes their glass, and `sim` would be another simulator beside it.
        device = re.sub(r"^sim\b", "terminal", file.device)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
            signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, signal.SIG_DFL)
        _run(device or None, settings)


def run_service(
    device: str | None, settings: ServiceSettings, *, once: bool = False, serve: bool = False
) -> None:
    """As the whole program, until Ctrl-C."""
    commands.owns_all_children = True
    try:
        _run(device, settings, once=once, serve=serve)
    finally:
        commands.owns_all_children = False


def _run(device: str | None, settings: ServiceSettings, *, once: bool = False, serve: bool = False) -> None:
    """A port in use or a missing library is reported before the display is touched."""
    with ExitStack() as stack:
        listener = None
        if serve:
            from .lcdproc.server import listen

            listener = stack.enter_context(listen(*settings.listen))
        check_host(settings)
        request = request_for(device, {})
        lcd = connect(device, share=True) if request.kind.can_share else connect(device)
        stack.callback(_close, lcd, None if once else settings.goodbye, blank=not once)
        engine, seconds = engine_of(lcd), pace.seconds_under_test
        if "repair_every" not in request.display:
            engine.repair_blindly()
        scheduler = engine.scheduler
        # Clients live in real time, and so do a field's commands unless this is a test.
        if not scheduler.has_thread and (
            serve or (seconds is None and isinstance(request.kind, SimulatedKind))
        ):
            scheduler = ThreadScheduler(Transport())
            engine.on_close(scheduler.close)
            seconds = None
        timing = pace.Pace(scheduler)
        values = stack.enter_context(closing(Values(settings, timing)))
        values.await_first(_FIRST_VALUES if once else _BRIEFLY)
        service = stack.enter_context(closing(Service(lcd, settings, values, timing)))
        if once:
            return service.show_once()
        if listener:
            service.serve(listener)
        service.run(math.inf if seconds is None else seconds)


def _close(lcd: Display, goodbye: list[str] | None, *, blank: bool) -> None:
    try:
        with ignoring(DeviceError), lcd.batch():
            if goodbye is not None:
                lcd.show(goodbye)
                engine_of(lcd).edit(lambda picture: picture._replace(screen_lit=None, alert_light=None))
    finally:
        lcd.close(clear=blank and goodbye is None)

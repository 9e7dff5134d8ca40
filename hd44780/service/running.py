"""Starting and ending the service."""

import math
import os
import re
import signal
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing, suppress
from functools import partial
from typing import Any

from .. import widgets
from ..display.display import Display, engine_of
from ..errors import ConfigError, DeviceError, LCDError, ignoring
from ..opening import config
from ..opening.connecting import connect, connect_alone
from ..opening.kinds import SimulatedKind
from ..opening.request import given, request_for
from ..runtime.scheduler import ThreadScheduler
from ..transport.base import Transport
from . import commands, pace
from .reloading import FollowedFile, SettingsFrom, short_message
from .service import Service
from .settings_file import checked
from .systemd import Notifier
from .values import Values, check_host

# Seconds that the first picture waits for the fields: if it is the only one, and if not.
_FIRST_VALUES, _BRIEFLY = 2.0, 0.1


def load_or_show_mistake(path: str | None, read: SettingsFrom, device: str | None) -> FollowedFile:
    """A mistake in the file is left on the glass too, since at boot nobody reads the log."""
    try:
        return FollowedFile(path, read)
    except ConfigError as error:
        if (path := config.find(path)) and path in str(error):
            spec = given(device) or config.device_despite_mistakes(path)
            with ignoring(LCDError):
                if spec and not isinstance(request_for(spec, {}).kind, SimulatedKind):
                    with connect_alone(spec) as lcd:
                        lcd.show(widgets.wrap(short_message(error, path), lcd.cols))
        raise


def run_from_python(
    path: str | os.PathLike[str] | None, functions: Mapping[str, Callable[[], object]]
) -> None:
    device = given(None)
    followed = load_or_show_mistake(
        None if path is None else os.fspath(path), partial(checked, functions=functions), device
    )
    device = device or followed.first.device
    if pace.seconds_under_test is not None:
        # The fixtures' variable only describes their glass, and `sim` would be another simulator beside it.
        device = re.sub(r"^sim\b", "terminal", followed.first.device)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        _handle(stack, "SIGTERM", signal.default_int_handler)
        _run(device or None, followed)


def run_service(
    device: str | None, followed: FollowedFile, *, once: bool = False, serve: bool = False
) -> None:
    """As the whole program, until Ctrl-C."""
    commands.owns_all_children = True
    try:
        _run(device, followed, once=once, serve=serve)
    finally:
        commands.owns_all_children = False


def _run(device: str | None, followed: FollowedFile, *, once: bool = False, serve: bool = False) -> None:
    """A port in use or a missing library is reported before the display is touched."""
    with ExitStack() as stack:
        _handle(stack, "SIGHUP", followed.on_hangup)
        settings, listener = followed.settings, None
        if serve:
            from .lcdproc.server import listen

            listener = stack.enter_context(listen(*settings.listen))
        check_host(settings)
        request = request_for(device, {})
        as_owner = {"share": True} if request.kind.can_share else {}
        as_owner |= {"guest": False} if request.guest else {}
        lcd = connect(device, **as_owner)
        stack.callback(lambda: _close(lcd, None if once else followed.settings.goodbye, blank=not once))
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
        timing, systemd = pace.Pace(scheduler), Notifier()
        values = stack.enter_context(closing(Values(settings, timing, None if once else lcd)))
        values.await_first(_FIRST_VALUES if once else _BRIEFLY)
        service = stack.enter_context(closing(Service(lcd, followed, values, timing, systemd)))
        if once:
            return service.show_once()
        if listener:
            service.serve(listener)
        service.run(math.inf if seconds is None else seconds)


def _handle(stack: ExitStack, name: str, handler: Callable[[int, Any], object]) -> None:
    """Where there is such a signal, and the program has no handler of its own."""
    number = getattr(signal, name, None)
    is_main = threading.current_thread() is threading.main_thread()
    if number and is_main and not callable(signal.getsignal(number)):
        stack.callback(signal.signal, number, signal.signal(number, handler))


def _close(lcd: Display, goodbye: list[str] | None, *, blank: bool) -> None:
    try:
        with ignoring(DeviceError), lcd.batch():
            if goodbye is not None:
                lcd.show(goodbye)
                engine_of(lcd).edit(lambda picture: picture._replace(screen_lit=None, alert_light=None))
    finally:
        lcd.close(clear=blank and goodbye is None)

"""Starting and ending the service."""

import math
import os
import re
import signal
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from .. import widgets
from ..display.display import Display, engine_of
from ..errors import ConfigError, DeviceError, LCDError, ignoring
from ..opening import config, connecting
from ..opening.kinds import SimulatedKind
from ..opening.request import VARIABLE, request_for
from ..runtime.scheduler import ThreadScheduler
from ..transport.base import Transport
from . import commands, pace
from .mqtt.settings import MqttSettings
from .reloading import FollowedFile, Read, gist
from .service import Service
from .settings_file import checked
from .systemd import Heartbeat
from .values import Values, check_host, plain_broker

if TYPE_CHECKING:
    from .mqtt.broker import Broker

# Seconds that the first picture waits for the fields: if it is the only one, and if not.
_FIRST_VALUES, _BRIEFLY = 2.0, 0.1


def follow(path: str | None, read: Read, device: str | None) -> FollowedFile:
    """A mistake in the file is left on the glass too, since at boot nobody reads the log."""
    try:
        return FollowedFile(path, read)
    except ConfigError as error:
        if (path := config.find(path)) and path in str(error):
            spec = device or os.environ.get(VARIABLE, "").strip() or config.device_despite_mistakes(path)
            with ignoring(LCDError):
                if spec and not isinstance(request_for(spec, {}).kind, SimulatedKind):
                    with connecting.connect_alone(spec) as lcd:
                        lcd.show(widgets.wrap(gist(error, path), lcd.cols))
        raise


def run_from_python(
    path: str | os.PathLike[str] | None, functions: Mapping[str, Callable[[], object]]
) -> None:
    device = os.environ.get(VARIABLE, "").strip()
    followed = follow(
        None if path is None else os.fspath(path), partial(checked, functions=functions), device
    )
    device = device or followed.file.device
    if pace.seconds_under_test is not None:
        # The fixtures' variable only describes their glass, and `sim` would be another simulator beside it.
        device = re.sub(r"^sim\b", "terminal", followed.file.device)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        _handle(stack, "SIGTERM", signal.default_int_handler)
        _run(device or None, followed)


def run_service(device: str | None, file: FollowedFile, *, once: bool = False, serve: bool = False) -> None:
    """As the whole program, until Ctrl-C."""
    commands.owns_all_children = True
    try:
        _run(device, file, once=once, serve=serve)
    finally:
        commands.owns_all_children = False


def _run(device: str | None, file: FollowedFile, *, once: bool = False, serve: bool = False) -> None:
    """A port in use or a missing library is reported before the display is touched."""
    with ExitStack() as stack:
        _handle(stack, "SIGHUP", file.on_hangup)
        settings, listener = file.settings, None
        if serve:
            from .lcdproc.server import listen

            listener = stack.enter_context(listen(*settings.listen))
        check_host(settings)
        request = request_for(device, {})
        lcd = connecting.open_display(request._replace(share=request.kind.can_share, guest=False))
        stack.callback(lambda: _close(lcd, None if once else file.settings.goodbye, blank=not once))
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
        timing, heartbeat = pace.Pace(scheduler), Heartbeat()
        values = stack.enter_context(closing(Values(settings, timing, partial(_broker, lcd, timing, once))))
        values.await_first(_FIRST_VALUES if once else _BRIEFLY)
        service = stack.enter_context(closing(Service(lcd, file, values, timing, heartbeat)))
        if once:
            return service.show_once()
        if listener:
            service.serve(listener)
        service.run(math.inf if seconds is None else seconds)


def _broker(lcd: Display, timing: pace.Pace, once: bool, settings: MqttSettings) -> "Broker | None":
    from .mqtt.device import Device

    if pace.seconds_under_test is not None:
        return None  # a test of the file must not pose as the real display
    return plain_broker(settings) if once else Device(settings, lcd, timing)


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

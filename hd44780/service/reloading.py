"""Following the config file: when to read it again, and what to say of a bad one."""

import math
import os
import re
import signal
from collections.abc import Callable
from contextlib import suppress

from .. import checks
from ..errors import ConfigError
from ..log import logger
from ..opening import config
from ..opening.request import request_in
from .settings import ServiceSettings
from .trust import distrust
from .values import check_host

SettingsFrom = Callable[[config.ConfigFile], ServiceSettings]

_STILL_FOR = 0.3  # seconds, since an editor saves in several steps


class FollowedFile:
    def __init__(self, path: str | None, read: SettingsFrom) -> None:
        self._read = read
        self._path = (found := config.find(path)) and os.path.abspath(found)
        self._seen = self._signature()
        self.first = self._last_good = config.load(path)
        self.settings = read(self._last_good)
        self.due = math.inf  # of the next look, beside those at each tick
        self.wake: Callable[[], None] = lambda: None
        self._terminals = _terminals()

    @property
    def path(self) -> str:
        return self._path or config.find()  # with none at the start, one may yet appear

    def has_changed(self, now: float, *, is_tick: bool) -> bool:
        if not is_tick and now < self.due:
            return False
        before, self._seen = self._seen, self._signature()
        if self._seen != before:
            self.due = now + _STILL_FOR
        elif now >= self.due:
            self.due = math.inf
            return True
        return False

    def reload(self) -> None:
        """A bad file raises, and changes nothing."""
        file = config.load(self.path)
        if (problem := distrust(file)) and not distrust(self._last_good):
            raise ConfigError(f"{file.path} is no longer trusted, since {problem}")
        settings = self._read(file)
        check_host(settings)
        if file.keys.get("device") != self._last_good.keys.get("device") and file.device:
            request_in(file, {})  # a wrong spec would stop the next start
        for key in ("device", "listen"):
            if file.keys.get(key) not in (self.first.keys.get(key), self._last_good.keys.get(key)):
                logger().warning("The new %s needs a restart.", key)
        self._last_good, self.settings = file, settings

    def on_hangup(self, number: int, frame: object) -> None:
        """SIGHUP asks for a reload, unless it tells that the terminal has gone."""
        if self._terminals - _terminals():
            signal.signal(number, signal.SIG_IGN)  # the shell and the kernel each send one
            raise KeyboardInterrupt
        self.due = -math.inf
        self.wake()

    def _signature(self) -> object:
        """The time of its last change also covers a new mode or owner."""
        with suppress(OSError):
            status = os.stat(self.path)
            return status.st_ino, status.st_size, status.st_ctime_ns
        return None


def short_message(error: Exception, path: str) -> str:
    """Few words, with the place first, since the glass may have room for no more."""
    text = checks.printable(str(error)).replace(f"In {path}, ", "").replace(f" {checks.echo(path)}", "")
    text = text.replace(path, "It")
    text = re.sub(r"It is not valid TOML: (.*?) \(at (line \d+).*", r"\2: \1", text)
    return checks.clipped(f"Config: {text.partition('. ')[0]}", 120)


def _terminals() -> set[int | str]:
    """Those that this process still has. Under `nohup`, it is meant to outlive them."""
    if not hasattr(signal, "SIGHUP") or signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        return set()
    found: set[int | str] = {fd for fd in range(3) if os.isatty(fd)}
    with suppress(OSError), open("/dev/tty", "rb"):
        found.add("controlling")
    return found

"""Telling systemd that the service is ready, and that it is still alive."""

import math
import os
import re
import socket
from contextlib import suppress


class Notifier:
    def __init__(self) -> None:
        # Taken out of the environment, or a field's `systemctl` would report to systemd too.
        self._address = re.sub("^@", "\0", os.environ.pop("NOTIFY_SOCKET", ""))
        watchdog = os.environ.pop("WATCHDOG_USEC", "")
        self._period = int(watchdog) / 1e6 / 3 if watchdog.isdecimal() else math.inf
        self.due = -math.inf if self._address else math.inf

    def report(self, now: float) -> None:
        if now >= self.due:
            self.due = now + self._period
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
                sender.sendto(b"READY=1\nWATCHDOG=1", socket.MSG_DONTWAIT, self._address)

"""The commands of keys and of the menu. Each run has a thread, and what it has to say becomes a message."""

import math
import threading
from collections import deque

from ..log import logger
from .commands import Command, can_run
from .pace import Pace
from .readings import LONGEST_LINE, as_text

_MOST_RUNS = 8  # of one key's command at once


class Actions:
    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        self._running: dict[Command, str] = {}
        self.news: deque[str] = deque(maxlen=1)  # to be shown

    def run(self, text: str, *, most_runs: int = _MOST_RUNS) -> None:
        if list(self._running.copy().values()).count(text) >= most_runs:
            return self.news.append("Still running")
        if not can_run():
            return self.news.append("Commands need Linux or macOS")
        try:
            command = Command(text, line_buffered=True)
        except OSError as error:
            return self.news.append(f"Failed: {error.strerror}")
        self._running[command] = text
        thread = threading.Thread(target=self._attend, args=[command], name="hd44780 command", daemon=True)
        thread.start()
        thread.join(self._pace.head_start)

    def close(self) -> None:
        running, self._running = self._running, {}
        for command in running.copy():
            command.kill()

    def _attend(self, command: Command) -> None:
        head, line = b"", ""
        with command:
            for data in command.output(math.inf):
                head = (head + data).lstrip()[:LONGEST_LINE]
                if not line and b"\n" in head:  # at once, since the command may go on
                    self._show(line := as_text(head.partition(b"\n")[0]))
        if (text := self._running.pop(command, None)) and command.status:
            logger().warning("The command %r %s", text, command.ending(""))
            self._show(f"Failed: {command.last_error or line or as_text(head) or f'status {command.status}'}")
        elif not line:
            self._show(as_text(head))

    def _show(self, text: str) -> None:
        if text:
            self.news.append(text)
            self._pace.wake()

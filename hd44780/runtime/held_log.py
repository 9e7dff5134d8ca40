"""Logging from under the display's lock."""

from collections import deque
from contextlib import suppress

from ..log import logger


class HeldLog:
    """Keeps messages until the display's lock is free.

    Logging takes the log handler's lock. A thread that holds that may be waiting for the display's, as with
    a handler that writes to the display, and the two would deadlock.
    """

    def __init__(self) -> None:
        self.messages: deque[tuple[str, str]] = deque(maxlen=100)

    def warning(self, text: str) -> None:
        self.messages.append(("warning", text))

    def info(self, text: str) -> None:
        self.messages.append(("info", text))

    def release(self) -> None:
        with suppress(IndexError):
            while True:
                level, text = self.messages.popleft()
                getattr(logger(), level)("%s", text)

"""A field that follows a topic."""

import math

from ..receiver import Receiver

LARGEST = 1 << 18  # bytes of a payload
TOO_LARGE = f"its payload is over {LARGEST // 1024} KiB."


class Subscription(Receiver):
    def receive(self, payload: bytes) -> None:
        if len(payload) > LARGEST:
            self._complain(f"has no value, since {TOO_LARGE}")
        if len(payload) > LARGEST or not payload.strip():  # an empty one clears a retained value
            self.record(None)
        else:
            self._take_from(payload.lstrip(), self.source.expires)
        self._tell()

    def lose(self, why: str) -> None:
        """The broker is away, which has been logged."""
        self.note_error(why)
        if self.source.expires == math.inf and (not self.count or self.shown(0) is not None):
            self.record(None)
            self._tell()

"""A field that follows a topic."""

import math

from ..receiver import Receiver

LARGEST_PAYLOAD = 1 << 18  # bytes of a payload
TOO_LARGE = f"its payload is over {LARGEST_PAYLOAD // 1024} KiB."


class Subscription(Receiver):
    def receive(self, payload: bytes) -> None:
        if len(payload) > LARGEST_PAYLOAD:
            self._complain(f"has no value, since {TOO_LARGE}")
        if len(payload) > LARGEST_PAYLOAD or not payload.strip():  # an empty one clears a retained value
            self.record(None)
        else:
            self._take_from(payload.lstrip(), self.source.expires)
        self._tell()

    def on_broker_lost(self) -> None:
        """The broker is away, which has been logged."""
        if not self.count or (self.source.expires == math.inf and self.shown(self._pace.clock()) is not None):
            self.record(None)
            self._tell()

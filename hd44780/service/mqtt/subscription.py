"""A field that follows a topic."""

import math

from ..receiver import Receiver

LARGEST_PAYLOAD = 1 << 18  # bytes of a payload
TOO_LARGE = f"its payload is over {LARGEST_PAYLOAD // 1024} KiB."


class Subscription(Receiver):
    _last_payload: int | None = None  # its hash

    def receive(self, payload: bytes, *, is_replay: bool) -> None:
        is_same, self._last_payload = hash(payload) == self._last_payload, hash(payload)
        if is_replay and is_same and self.source.expires < math.inf:
            return  # or each new connection would make a dead sensor look alive
        if len(payload) > LARGEST_PAYLOAD:
            self._complain(f"has no value, since {TOO_LARGE}")
        if len(payload) > LARGEST_PAYLOAD or not payload.strip():  # an empty one clears a retained value
            self.record(None)
        else:
            self._take_from(payload.lstrip(), self.source.expires)
        self._tell()

    def record_failure(self) -> None:
        """Each payload replaces the value, since the next may never come."""
        self.record(None)

    def on_broker_lost(self) -> None:
        """The broker is away, which has been logged."""
        if not self.count or (self.source.expires == math.inf and self.shown(self._pace.clock()) is not None):
            self.record(None)
            self._tell()

"""What is known of the chip behind each transport. It is kept here, since a transport may be frozen."""

from __future__ import annotations

import weakref
from contextlib import suppress

from ..transport.base import Transport
from .chips import Profile, profile_for


class ChipRecord:
    profile: Profile | None = None  # of the display on it, which a Controller beside that shares
    powered_since: float | None = None  # by the transport's clock, until the first initialisation
    shows_noise = False  # its address counter is never checked, so that a test sees what noise does
    refusal: str | None = None  # why no Controller can be had, where the chip is another program's


_records: dict[int, ChipRecord] = {}  # by id(), since a transport need not be hashable


def record_of(transport: Transport) -> ChipRecord:
    record = _records.get(id(transport))
    if record is None:
        record = ChipRecord()
        with suppress(TypeError):  # a proxy with __slots__ cannot be watched, and so gets no lasting record
            weakref.finalize(transport, _records.pop, id(transport), None).atexit = False
            _records[id(transport)] = record
    return record


def profile_in_use(transport: Transport) -> Profile:
    """That of the display on this transport, or else the transport's default."""
    return profile_for(record_of(transport).profile, transport.chip)

"""What is known of the chip behind each transport. It is kept here, since a transport may be frozen."""

import weakref
from contextlib import suppress

from ..transport.base import Transport
from .chips import Profile, profile_for


class ChipRecord:
    profile: Profile | None = None  # the Display's, so that a Controller on its transport uses it too
    powered_since: float | None = None  # by the transport's clock, until the first initialisation
    optional = False  # a Display begins though the chip does not answer
    shows_noise = False  # its address counter is never checked, so that a test sees what noise does
    refusal: str | None = None  # the error that a Controller raises, if another program owns the chip


_records: dict[int, ChipRecord] = {}  # by id(), since a transport need not be hashable


def record_of(transport: Transport) -> ChipRecord:
    record = _records.get(id(transport))
    if record is None:
        record = ChipRecord()
        with suppress(TypeError):  # a proxy with __slots__ has no weak reference, so its record is not kept
            weakref.finalize(transport, _records.pop, id(transport), None).atexit = False
            _records[id(transport)] = record
    return record


def profile_in_use(transport: Transport) -> Profile:
    """The profile of the display on this transport, or else the transport's default."""
    return profile_for(record_of(transport).profile, transport.chip)

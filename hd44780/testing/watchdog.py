"""Watches a run from real time, for waits that the virtual clock knows nothing of."""

import signal
import sys
import threading
import traceback
from _thread import allocate_lock
from contextlib import suppress
from functools import partial
from time import monotonic, process_time
from types import FrameType

from .patching import Patches, is_users
from .turns import Turns

PATIENCE = 30.0  # real seconds
_LOOK_EVERY = 0.01
_BLOCKED_AFTER = 100  # looks that find a thread at the same instruction, with the process idle
_KICK = getattr(signal, "SIGURG", None)  # interrupts the main thread; unused by scripts, and harmless if late
_STUCK = (
    "The script has been stuck for {:.0f} s of real time, at {}. Only time.sleep, asyncio and the "
    "display's own waits are virtual. Use one of those there, or give the script what it waits for."
)


def _users_line(innermost: FrameType) -> str:
    for frame, line in traceback.walk_stack(innermost):
        if is_users(frame.f_globals.get("__name__", "")):
            return f"{frame.f_code.co_filename}:{line}"
    return "?"


def watch(turns: Turns, patches: Patches) -> None:
    running = allocate_lock()
    running.acquire()

    def look() -> None:
        now, moved_at = turns.clock.now(), monotonic()  # virtual time, and the real time when it last moved
        place, looks, cpu = None, 0, process_time()
        while not running.acquire(timeout=_LOOK_EVERY):
            holder, frames = turns.holder, sys._current_frames()  # noqa: SLF001
            frame = frames.get(holder.ident or 0) if holder else None
            here = frame and (id(frame), frame.f_lasti, turns.clock.now())
            is_idle = process_time() - cpu < _LOOK_EVERY / 4
            looks = looks + 1 if here == place and is_idle else 0
            place, cpu = here, process_time()
            if holder is None or looks >= _BLOCKED_AFTER:
                turns.take_over(holder)
            if turns.clock.now() - now >= 1:  # less may be only the time on the wire
                now, moved_at = turns.clock.now(), monotonic()
            elif monotonic() - moved_at > PATIENCE:
                where = _users_line(frames[turns.main.ident or 0])
                turns.for_main.append(partial(turns.give_up, _STUCK.format(PATIENCE, where)))
                moved_at = monotonic()
            if turns.clock.now() > turns.ends_at + 1:  # the script draws without ever waiting
                turns.check_the_end()
            if turns.for_main and _KICK and not turns.is_waiting(turns.main):
                signal.pthread_kill(turns.main.ident or 0, _KICK)

    with suppress(ValueError):  # only the main thread takes signals
        if _KICK:
            patches.callback(signal.signal, _KICK, signal.signal(_KICK, lambda *_: turns.deliver()))
    thread = threading.Thread(target=look, name="hd44780 watchdog", daemon=True)
    turns.threads.add(thread)  # it may run callbacks, which may sleep
    thread.start()
    patches.callback(turns.threads.discard, thread)
    patches.callback(thread.join, 1)
    patches.callback(running.release)

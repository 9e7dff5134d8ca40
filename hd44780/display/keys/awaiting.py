"""Waiting for a key in asyncio. The scheduler keeps time and repairs, so the event loop stays free."""

import asyncio
import math
from contextlib import ExitStack, suppress

from ...runtime.coroutines import in_callback
from ...runtime.scheduler import SLACK, UPKEEP_EVERY, Scheduler
from ...transport.clock import clock_behind
from .queue import KeyQueue

_HEAD_START = 0.1  # real seconds that other tasks get to press a key, before virtual time is pushed on


async def next_key(keys: KeyQueue, scheduler: Scheduler, until: float) -> str | None:
    loop, woken = asyncio.get_running_loop(), asyncio.Event()

    def wake() -> None:
        with suppress(RuntimeError):  # the loop has been closed
            loop.call_soon_threadsafe(woken.set)

    def keep_time(now: float) -> float:
        if now < until:
            return min(until, now + 2 * UPKEEP_EVERY)  # never idle, so that the upkeep goes on
        wake()
        return math.inf

    time_passes = scheduler.has_thread or clock_behind(scheduler.clock).runs_the_program
    patience = None if time_passes else _HEAD_START
    taker = wake if in_callback.get() else None  # as `on_key` may, a callback's task may wait for an answer
    with ExitStack() as stack:
        stack.enter_context(keys.watched(wake))
        if taker:
            stack.callback(keys.release, taker)
            keys.reserve(taker, wake)
        stack.callback(scheduler.remove, keep_time)
        scheduler.add(keep_time)
        # A key is taken only where no await follows, so cancelling loses none.
        while not keys.closed:
            woken.clear()
            if (key := keys.take(taker)) is not None or scheduler.clock() + SLACK >= until:
                return key
            try:
                async with asyncio.timeout(patience):
                    await woken.wait()
            except TimeoutError:
                patience = 0
                scheduler.pass_time(until)
        return None

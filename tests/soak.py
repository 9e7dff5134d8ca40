"""`make soak`: 100,000 faults over every wiring, with the glass checked after each repair."""

import functools
import gc
import logging
import random
import sys
import time

from benches import WIRINGS
from faults import ALPHABET, CALLS, FAULTS, Trial

_MOST_GROWTH = 2000  # blocks; one leaked for each fault would be fifty times this


def empty_bounded_caches():
    """Each display has some, and a slow wiring's would still be filling at the end."""
    for cache in gc.get_objects():
        if type(cache) is type(functools.lru_cache(abs)) and cache.cache_info().maxsize:
            cache.cache_clear()


def soak(faults, background):
    logging.disable(logging.WARNING)
    chance, trials = random.Random(44780), [Trial(wiring, background) for wiring in WIRINGS]
    weights = [0.05 if trial.lcd.transport.poll else 1 for trial in trials]  # polling a stand-in is slow
    blocks = []
    for done in range(1, faults + 1):
        (trial,) = chance.choices(trials, weights)
        trial.fault(chance.randrange(FAULTS), chance.randrange(512))
        for _ in range(chance.randrange(3)):
            text = "".join(chance.choices(ALPHABET, k=chance.randrange(12)))
            trial.call(chance.randrange(CALLS), chance.randrange(512), text)
        if background:
            time.sleep(chance.random() / 500)  # so that the scheduler is at any stage of its work
        trial.heal()
        if done % (faults // 10) == 0:
            empty_bounded_caches()
            gc.collect()
            blocks.append(sys.getallocatedblocks())
            print(f"{done:>7} faults, no wrong picture, {blocks[-1]} blocks of memory", flush=True)
    for trial in trials:
        trial.lcd.close()
    assert blocks[-1] - blocks[1] < _MOST_GROWTH, "memory has grown"


if __name__ == "__main__":
    faults = int(sys.argv[1]) if sys.argv[1:] else 100_000
    soak(faults, background=False)
    print("With background:")
    soak(faults // 5, background=True)

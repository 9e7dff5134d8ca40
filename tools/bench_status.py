"""`make bench`: what `hd44780 status` costs. Linux only.

Give the folders of other checkouts as arguments, to set their default page beside this one's.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import psutil

# A stand-in backpack that takes its true time at 100 kHz. Each line of input is a key.
ON_A_BACKPACK = """
import os, sys, threading, time
import hd44780.cli.status
from hd44780 import connect

class Backpack:
    def i2c_rdwr(self, *messages):
        time.sleep(sum(len(message) + 1 for message in messages) * 9 / 100_000)

def on_a_backpack(*_, **__):
    lcd = connect("pcf8574,size=20x4,address=0x27,hz=100000,repair_every=off", bus=Backpack())
    send = lcd.transport.send
    lcd.transport.send = lambda *update: (send(*update), os.write(1, b"."))
    threading.Thread(target=lambda: [lcd.press(key.strip()) for key in sys.stdin], daemon=True).start()
    return lcd

for name, module in sys.modules.copy().items():
    if name.startswith(("hd44780.cli.", "hd44780.service.")) and hasattr(module, "connect"):
        module.connect = on_a_backpack
hd44780.cli.main(["-d", "sim,repair_every=off", "status"])
"""
TWO_PAGES = "".join(f"[[page]]\nseconds = 600\nlines = {[letter * 20] * 4}\n" for letter in "AB")
A_DAY = """
import gc, itertools, os, sys
from hd44780 import connect, service
from hd44780.service import pace, running

def sawtooth():
    if (second := next(seconds)) in (3600, 86000):
        gc.collect()
        print(sys.getallocatedblocks())
    return second % 100

seconds, pace.seconds_under_test = itertools.count(), 86400
running.connect = lambda *_, **__: connect("sim,size=20x4")
service.run(fields={"cpu": sawtooth})
"""
BUSY = """
[[page]]
lines = ["{time}", "{cpu:graph}", "{half:graph}", "{cpu:bar}"]
[[page]]
big = "{cpu}"
[[alert]]
when = "half > 45"
lines = ["Busy {cpu}%"]
[fields]
half = { value = "cpu / 2" }
"""
_IDLE = 20  # seconds


def started(program, config, folder="."):
    with tempfile.NamedTemporaryFile("w", suffix=".toml", delete=False) as file:
        file.write(config)
    variables = {**os.environ, "HD44780_CONFIG": file.name, "PYTHONPATH": os.path.abspath(folder)}
    pipe = subprocess.PIPE
    process = subprocess.Popen(
        [sys.executable, "-c", program], 0, stdin=pipe, stdout=pipe, cwd=folder, env=variables
    )
    time.sleep(3)
    os.remove(file.name)
    return process


def default_page(folder):
    def nanoseconds():
        return sum(
            int(path.read_text().split()[0]) for path in Path(f"/proc/{status.pid}").glob("task/*/schedstat")
        )

    with started(ON_A_BACKPACK, "", folder) as status:
        before = nanoseconds()
        time.sleep(_IDLE)
        figures = (nanoseconds() - before) / _IDLE / 1e6, psutil.Process(status.pid).memory_info().rss / 1e6
        status.terminate()
    return figures


def key_times():
    with started(ON_A_BACKPACK, TWO_PAGES) as status:
        status.stdout.read(1 << 16)
        for _ in range(21):
            time.sleep(0.13)
            began = time.perf_counter()
            status.stdin.write(b"next\n")
            status.stdout.read(1 << 16)
            yield (time.perf_counter() - began) * 1000
        status.terminate()


def main():
    print("\n| The default page | CPU, ms a second | MB |\n|---|--:|--:|")
    for folder in (".", *sys.argv[1:]):
        print("| {} | {:.2f} | {:.0f} |".format(folder, *default_page(folder)))
    print(f"\nFrom a key to a whole new page: {median(key_times()):.0f} ms")
    with started(A_DAY, BUSY) as day:
        print(
            "Objects after an hour and a day of virtual time: {} and {}".format(
                *map(int, day.stdout.read().split())
            )
        )


if __name__ == "__main__":
    main()

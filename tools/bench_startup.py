"""`make bench`: the processor time of whole short programs, from Python's start to its exit. Linux only.

A plain file stands in for /dev/i2c-1, and every transfer on it succeeds at once.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from statistics import median

_RUNS = 31
_STAND_IN = """
import fcntl, os, sys
def ioctl(file, request, argument=0, *rest):
    if request == 0x0705:  # I2C_FUNCS: a full adapter
        argument.value = 0x0EFF0009
    return 0
fcntl.ioctl = ioctl
os.open = lambda path, *rest, real=os.open: real(os.environ["NODE"] if path == "/dev/i2c-1" else path, *rest)
"""
_COMMAND = "from hd44780.cli import main; sys.exit(main(['-d', 'pcf8574,address=0x3f', {}]))"
PROGRAMS = {
    "Python alone": "",
    "RPLCD shows a word": "from RPLCD.i2c import CharLCD; CharLCD('PCF8574', 0x27).write_string('hi')",
    "hd44780 shows a word": "import hd44780; hd44780.connect('pcf8574').show('hi')",
    "`hd44780 print`, as a guest": _COMMAND.format("'print', 'hi'"),
}


def python(program):
    """Without `site`, whose cost depends on what else is installed."""
    return [sys.executable, "-S", "-c", _STAND_IN + program]


def milliseconds(program):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(python(program), check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime) * 1000


def main():
    with tempfile.TemporaryDirectory() as folder, tempfile.NamedTemporaryFile() as node:
        os.environ.update(NODE=node.name, HD44780_CONFIG=os.devnull, PYTHONPYCACHEPREFIX=folder)
        os.environ["PYTHONPATH"] = os.pathsep.join(sys.path)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        with subprocess.Popen(python(_COMMAND.format("'status', '--line', 'x'"))) as owner:
            try:
                time.sleep(5)  # while it compiles the package, and starts
                runs = [[*map(milliseconds, PROGRAMS.values())] for _ in range(_RUNS)]
            finally:
                owner.terminate()
    print("\n| Program | Processor time, ms |\n|---|--:|")
    for name, times in zip(PROGRAMS, zip(*runs, strict=True), strict=True):
        print(f"| {name} | {median(times):.0f} |")


if __name__ == "__main__":
    main()

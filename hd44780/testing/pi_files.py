"""The few files and commands by which scripts ask a Pi about itself."""

import builtins
import io
import os
from collections.abc import Callable
from functools import partial, update_wrapper
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .patching import Patches

_MODEL, _SERIAL = "Raspberry Pi 3 Model B Rev 1.2", "0000000012345678"
_CPUINFO = (
    "".join(f"processor\t: {core}\nmodel name\t: ARMv7 Processor rev 4 (v7l)\n\n" for core in range(4))
    + f"Hardware\t: BCM2835\nRevision\t: a02082\nSerial\t\t: {_SERIAL}\nModel\t\t: {_MODEL}\n"
)
_TREES = ("/proc/device-tree", "/sys/firmware/devicetree/base")
_FILES = {
    "/proc/cpuinfo": _CPUINFO,
    **{f"/sys/{way}/thermal/thermal_zone0/temp": "47200\n" for way in ("class", "devices/virtual")},
    **{f"{tree}/model": f"{_MODEL}\0" for tree in _TREES},
    **{f"{tree}/serial-number": f"{_SERIAL}\0" for tree in _TREES},
}
_VCGENCMD = """[ "$1" = measure_temp ] && echo "temp=47.2'C" && exit
echo "The simulator's vcgencmd knows only measure_temp." >&2; exit 1"""


def install(address: int, patches: Patches) -> None:
    """`address` is the one that `i2cdetect` shows."""
    folder = Path(patches.enter_context(TemporaryDirectory(prefix="hd44780-")))
    copies = {path: folder / path.replace("/", "-") for path in _FILES}
    for path, copy in copies.items():
        copy.write_bytes(_FILES[path].encode())
        copy.chmod(0o444)
    for name, code in {"vcgencmd": _VCGENCMD, "i2cdetect": f"echo '{_scan(address)}'"}.items():
        (folder / name).write_text(f"#!/bin/sh\n{code}\n")
        (folder / name).chmod(0o755)
    patches.set_variables(PATH=f"{folder}{os.pathsep}{os.environ.get('PATH', os.defpath)}")

    def redirected(real: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
        __tracebackhide__ = True
        if arguments and isinstance(arguments[0], str | Path) and str(arguments[0]) in copies:
            arguments = (copies[str(arguments[0])], *arguments[1:])
        return real(*arguments, **options)

    # A partial, like a built-in function, does not become a method where a class keeps it.
    for module, name in ((builtins, "open"), (io, "open"), (os, "stat")):
        real = getattr(module, name)
        patches.set(module, name, update_wrapper(partial(redirected, real), real))
    # shutil can copy a link only if it finds os.stat here.
    patches.set(os, "supports_follow_symlinks", os.supports_follow_symlinks | {os.stat})
    patches.callback(copies.clear)  # a library may keep one of these functions


def _scan(address: int) -> str:
    cells = [f"{each:02x}" if each == address else "--" if 8 <= each < 0x78 else "  " for each in range(0x80)]
    rows = [f"{first:02x}: {' '.join(cells[first : first + 16])} " for first in range(0, 0x80, 16)]
    return "\n".join(["   " + "".join(f"{digit:3x}" for digit in range(16)), *rows])

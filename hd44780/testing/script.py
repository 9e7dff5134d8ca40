"""Runs a file as `python FILE` would, and leaves the interpreter as it was."""

import atexit
import io
import logging
import os
import signal
import sys
import threading
import weakref
from collections.abc import Callable, Iterable, MutableMapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from ..errors import ConfigError
from .glass import Glass
from .patching import Patches, is_users

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGALRM", "SIGUSR1", "SIGUSR2")
# Streams that scripts have put in the place of stdout or stderr. Dropping one would close the real file.
_wrappers: list[object] = []


def run(
    path: str | os.PathLike[str], args: Iterable[object], glass: Glass, end_threads: Callable[[], object]
) -> object:
    """Returns what the script gave to `sys.exit`."""
    __tracebackhide__ = True
    file = Path(path).absolute()
    if not file.is_file():
        raise ConfigError(f"There is no script {str(path)!r} in {os.getcwd()}. Give a Python file's path.")
    main, folder = ModuleType("__main__"), file.resolve().parent
    main.__file__ = str(file)
    others = set(threading.enumerate())
    with Patches() as patches:
        patches.set(sys, "argv", [os.fspath(path), *map(str, args)])
        patches.set(sys, "path", [str(folder), *sys.path])
        patches.set_item(sys.modules, "__main__", main)
        patches.callback(_forget_modules, set(sys.modules), folder)
        patches.callback(os.chdir, os.getcwd())
        patches.callback(sys.settrace, sys.gettrace())
        patches.set(sys, "excepthook", sys.excepthook)
        for name in ("stdout", "stderr"):
            _keep_stream(name, patches)
        patches.callback(_restore, os.environ, dict(os.environ))
        patches.callback(logging.root.setLevel, logging.root.level)
        patches.set(logging.root, "handlers", logging.root.handlers.copy())
        _keep_signals(patches)
        patches.callback(end_threads)
        patches.callback(_close_displays, glass, glass.displays())
        _call_at_the_end(patches)
        pools = _note_pools(patches)
        try:
            exec(compile(file.read_bytes(), file, "exec", dont_inherit=True), vars(main))
            status = None
        except SystemExit as exit:
            status = exit.code
        for pool in filter(None, (each() for each in pools)):
            pool.shutdown()  # as Python does, it lets the pending work finish
        while left := [each for each in threading.enumerate() if each not in others and not each.daemon]:
            left[0].join()
        return status


def _keep_stream(name: str, patches: Patches) -> None:
    """Scripts rewrap a stream to change its encoding. The original must still work afterwards."""
    original = getattr(sys, name)

    def restore() -> None:
        if (wrapper := getattr(sys, name)) is not original:
            _wrappers.append(wrapper)
            with suppress(AttributeError, OSError, ValueError):
                wrapper.flush()
        setattr(sys, name, original)

    def detach() -> object:
        original.flush()
        return original.buffer

    patches.callback(restore)
    if isinstance(original, io.TextIOWrapper):
        patches.set(original, "detach", detach)


def _note_pools(patches: Patches) -> list[weakref.ref[ThreadPoolExecutor]]:
    pools: list[weakref.ref[ThreadPoolExecutor]] = []  # weak, since a pool's threads end when it is dropped
    real_init = ThreadPoolExecutor.__init__

    def init(pool: ThreadPoolExecutor, /, *args: Any, **options: Any) -> None:
        real_init(pool, *args, **options)
        pools.append(weakref.ref(pool))

    patches.set(ThreadPoolExecutor, "__init__", init)
    return pools


def _restore(variables: MutableMapping[str, str], saved: dict[str, str]) -> None:
    for name in variables.keys() - saved.keys():
        del variables[name]
    variables.update(saved)


def _close_displays(glass: Glass, not_the_scripts: list[Any]) -> None:
    for lcd in glass.displays():
        if lcd not in not_the_scripts:
            lcd.close()


def _keep_signals(patches: Patches) -> None:
    with suppress(ValueError):  # only the main thread has any
        for number in (getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)):
            if (handler := signal.getsignal(number)) is not None:
                patches.callback(signal.signal, number, signal.signal(number, handler))
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if hasattr(signal, "setitimer"):  # or the script's alarm would strike after its handler has gone
            patches.callback(signal.setitimer, signal.ITIMER_REAL, *signal.getitimer(signal.ITIMER_REAL))


def _call_at_the_end(patches: Patches) -> None:
    """The script's `atexit` functions need the stand-ins, which are gone when the interpreter ends."""
    calls: list[tuple[Any, Any, Any]] = []
    real_register, real_unregister = atexit.register, atexit.unregister

    def register(call: Any, /, *args: Any, **options: Any) -> Any:
        if not is_users(sys._getframe(1).f_globals.get("__name__", "")):  # noqa: SLF001
            return real_register(call, *args, **options)
        calls.append((call, args, options))
        return call

    def unregister(call: Any) -> None:
        calls[:] = [entry for entry in calls if entry[0] != call]
        real_unregister(call)

    def call_all() -> None:
        with Patches() as stack:
            for call, args, options in calls:
                stack.callback(call, *args, **options)

    patches.set(atexit, "register", register)
    patches.set(atexit, "unregister", unregister)
    patches.callback(call_all)


def _forget_modules(known: set[str], folder: Path) -> None:
    """The script's own modules, and drivers that hold a stand-in, are loaded afresh by the next run."""
    new = {
        name: module for name, module in sys.modules.copy().items() if name not in known and is_users(name)
    }
    stale = {name.partition(".")[0] for name, module in new.items() if module and _is_stale(module, folder)}
    for name in new:
        if name.partition(".")[0] in stale:
            del sys.modules[name]
            parent, _, child = name.rpartition(".")
            getattr(sys.modules.get(parent), "__dict__", {}).pop(child, None)


def _is_stale(module: object, folder: Path) -> bool:
    members = getattr(module, "__dict__", {})
    file = Path(members.get("__file__") or "")
    if file.is_relative_to(folder) and "site-packages" not in file.relative_to(folder).parts:
        return True
    return any(type(value) in (type, ModuleType) and "stands_in" in vars(value) for value in members.values())

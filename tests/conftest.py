import os
import signal
import sys

import pytest
from hypothesis import settings

from benches import WIRINGS, Bench

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def usual_signals():
    """`nohup` ignores SIGHUP, and a shell's background job SIGINT and SIGQUIT. Subprocesses inherit that."""
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGCHLD")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    ignored = [number for number in numbers if signal.getsignal(number) == signal.SIG_IGN]
    for number in ignored:
        if number == signal.SIGINT:
            signal.signal(number, signal.default_int_handler)
        elif number.name == "SIGHUP":
            # The run still outlives its terminal. Unlike SIG_IGN, a handler does not pass to a subprocess.
            signal.signal(number, lambda *_: None)
        else:
            signal.signal(number, signal.SIG_DFL)
    yield
    for number in ignored:
        signal.signal(number, signal.SIG_IGN)


@pytest.fixture(autouse=True, scope="session")
def one_audit_hook():
    """Each stand-in TTY adds a hook for good. Every hook slows `id`, which `run_on_glass` calls a lot."""
    hooks, really_add = [], sys.addaudithook

    def audit(event, arguments):
        if event != "builtins.id":
            for hook in hooks:
                hook(event, arguments)

    def add(hook):
        if not hooks:
            really_add(audit)
        hooks.append(hook)

    with pytest.MonkeyPatch.context() as patches:
        patches.setattr(sys, "addaudithook", add)
        yield


@pytest.fixture(autouse=True)
def no_real_hardware(monkeypatch):
    monkeypatch.delenv("HD44780_DEVICE", raising=False)
    monkeypatch.setenv("HD44780_CONFIG", os.devnull)
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "mock")


@pytest.fixture(params=WIRINGS)
def bench(request):
    """A 20x4 behind each transport and back end in turn."""
    return Bench(request.param)

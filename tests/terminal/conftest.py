import sys

import pytest


@pytest.fixture(scope="session")
def audit_hooks():
    hooks = []

    def audit(event, arguments):
        if event != "builtins.id":
            for hook in hooks:
                hook(event, arguments)

    sys.addaudithook(audit)
    return hooks


@pytest.fixture(autouse=True)
def one_audit_hook(audit_hooks, monkeypatch):
    """Each stand-in TTY adds a hook that cannot be removed. Hooks slow `id`, and so `run_on_glass`."""
    monkeypatch.setattr(sys, "addaudithook", audit_hooks.append)

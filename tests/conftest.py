import os

import pytest
from hypothesis import settings

from benches import WIRINGS, Bench

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_real_hardware(monkeypatch):
    monkeypatch.delenv("HD44780_DEVICE", raising=False)
    monkeypatch.setenv("HD44780_CONFIG", os.devnull)
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "mock")


@pytest.fixture(params=WIRINGS)
def bench(request):
    """A 20x4 behind each transport and back end in turn."""
    return Bench(request.param)

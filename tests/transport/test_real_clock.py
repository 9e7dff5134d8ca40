"""Waiting on real hardware: never too short, asleep when long and spinning when short."""

from types import SimpleNamespace

import pytest

from hd44780.transport import HC595, Step, Transport


class FakeTime:
    """Each look at the clock takes a microsecond, and a sleep overshoots as Linux's does."""

    def __init__(self):
        self.now, self.slept = 1000.0, 0.0

    def monotonic(self):
        self.now += 1e-6
        return self.now

    perf_counter = monotonic

    def sleep(self, seconds):
        self.now += seconds + 80e-6
        self.slept += seconds


@pytest.fixture
def time(monkeypatch):
    fake = FakeTime()
    for module in ("base", "clock"):
        monkeypatch.setattr(f"hd44780.transport.{module}.time", fake)
    return fake


def backpack():
    """On a bus that brings no virtual clock."""
    return HC595(bus=SimpleNamespace(writebytes=lambda data: None))


@pytest.mark.parametrize("seconds", [0.5e-6, 65e-6])
def test_a_short_wait_spins_since_a_sleep_would_double_it(time, seconds):
    backpack().pass_time(seconds)
    assert (seconds <= time.now - 1000 < seconds + 5e-6, time.slept) == (True, 0)


@pytest.mark.parametrize("make", [backpack, Transport])
@pytest.mark.parametrize("seconds", [2.2e-3, 2])
def test_a_long_wait_sleeps(time, make, seconds):
    transport = make()
    began = transport.clock()
    transport.pass_time(seconds)
    assert seconds <= transport.clock() - began < seconds + 100e-6
    assert time.slept > 0.9 * seconds


def test_time_that_the_program_spends_elsewhere_counts_towards_a_busy_time(time):
    transport = backpack()
    transport.send([Step(b"\x01", False, 0.5)], 0)
    time.now += 0.3
    transport.close()
    assert time.slept == pytest.approx(0.2, abs=1e-3)

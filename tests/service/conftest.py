import signal
import time

import pytest

from hd44780.cli import main


@pytest.fixture
def config(tmp_path, monkeypatch):
    """Writes the config file."""

    def config(text):
        (path := tmp_path / "lcd.toml").write_text(text, "utf-8")
        path.chmod(0o644)
        monkeypatch.setenv("HD44780_CONFIG", str(path))
        return path

    return config


@pytest.fixture
def run_status(glass):
    """Runs `status` on `glass` in virtual time, beside a generator, and ends it when that ends.

    The generator yields the seconds to let pass, or a condition. Fields are read in real time, so a
    condition is waited for in real time too.
    """

    def run_status(script, *arguments):
        def pauses():
            for wanted in script:
                if not callable(wanted):
                    yield wanted
                    continue
                give_up = time.monotonic() + 20
                while not wanted():
                    assert time.monotonic() < give_up, f"It still shows {glass.lines}."
                    time.sleep(0.002)
                    yield 1

        def step():
            try:
                glass.at(next(steps), step)
            except BaseException as end:
                ends.append(end)
                signal.raise_signal(signal.SIGTERM)

        steps, ends = pauses(), []
        glass.at(0.5, step)
        assert main(["status", "-d", "pcf8574", *arguments]) == 0
        if not isinstance(ends[0], StopIteration):
            raise ends[0]

    return run_status

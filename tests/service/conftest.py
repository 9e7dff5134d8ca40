import re
import signal
import time
from functools import partial
from types import SimpleNamespace

import pytest

from hd44780 import ConfigError, service
from hd44780.cli import main


@pytest.fixture(autouse=True)
def messages_are_filled_in(monkeypatch, caplog):
    """A config file cannot hold `None`, so a message that has it has lost the value that it should name."""

    def refused(error, *arguments):
        Exception.__init__(error, *arguments)
        messages.append(str(error))

    messages = []
    monkeypatch.setattr(ConfigError, "__init__", refused)
    yield
    messages += [record.getMessage() for record in caplog.get_records("call")]
    assert not [message for message in messages if re.search(r"(?<!')\bNone\b", message)]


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

    The generator yields the seconds to let pass, or a condition. A `follow` runs in real time, so a condition
    is waited for in real time too. With `fields`, it is run from Python.
    """

    def run_status(script, *arguments, fields=None):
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
        if fields is None:
            assert main(["status", "-d", "pcf8574", *arguments]) == 0
        else:
            service.run(fields=fields)
        if not isinstance(ends[0], StopIteration):
            raise ends[0]

    return run_status


@pytest.fixture
def reacting(config, run_status):
    """A decorator that runs its generator beside a config file. That gets the fields, to set them."""

    def reacting(text, **values):
        def run(script):
            config(text)
            run_status(script(made_up), fields={name: partial(getattr, made_up, name) for name in values})

        made_up = SimpleNamespace(**values)
        return run

    return reacting

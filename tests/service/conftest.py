import re
import signal
import socket
import threading
import time
from contextlib import ExitStack, suppress
from functools import partial
from types import SimpleNamespace

import pytest

from hd44780 import ConfigError, service
from hd44780.cli import main

from real_time import OnANode, install, soon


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


class Client:
    def __init__(self, connection):
        self.socket, self._lines = connection, connection.makefile("r", encoding="utf-8")

    def send(self, *lines):
        self.socket.sendall("".join(line + "\n" for line in lines).encode())

    def hear(self):
        """The next line, or "" once the server has hung up."""
        with suppress(ConnectionError):
            return self._lines.readline().removesuffix("\n")
        return ""

    def ask(self, line):
        self.send(line)
        return self.hear()

    def hears(self, wanted):
        return wanted in iter(self.hear, "")

    def show(self, text, options="-name x"):
        self.send("hello", f"screen_add {text}", f"screen_set {text} -heartbeat off {options}")
        self.send(f"widget_add {text} w string", f"widget_set {text} w 1 1 {text}")

    def close(self):
        self._lines.close()
        self.socket.close()


@pytest.fixture
def panel(monkeypatch, tmp_path):
    return install(monkeypatch, tmp_path)


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


@pytest.fixture
def serve(panel, port):
    """Runs the command on this thread, as its signals need, and the test on another.

    The test starts once the first page shows, and gets a function that makes a client.
    """

    def serve(test, *arguments, listen=True):
        def new_client():
            client = Client(socket.create_connection(("127.0.0.1", port), 20))
            clients.callback(client.close)
            return client

        def run():
            try:
                assert soon(lambda: ended.is_set() or panel.lines[0].strip()) and not ended.is_set()
                test(new_client)
            except BaseException as error:
                errors.append(error)
            if not ended.is_set():
                signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM)

        errors, ended, thread = [], threading.Event(), threading.Thread(target=run)
        with ExitStack() as clients:
            thread.start()
            try:
                status = main(["serve", *["--listen", f"127.0.0.1:{port}"] * listen, *arguments])
            finally:
                ended.set()
                thread.join()
        assert status == 0
        if errors:
            raise errors[0]

    return serve


@pytest.fixture
def tap(monkeypatch):
    """Gives the board buttons. Returns a function that presses and releases one."""

    def held_keys(self):
        reads.append(now := frozenset(held))
        return now

    def tap(key):
        assert soon(lambda: reads[-3:] == [set()] * 3)
        held.add(key)
        assert soon(lambda: reads[-3:] == [{key}] * 3)
        held.clear()

    held, reads = set(), []
    monkeypatch.setattr(OnANode, "key_names", frozenset({"up", "down", "select", "back"}))
    monkeypatch.setattr(OnANode, "held_keys", held_keys)
    return tap

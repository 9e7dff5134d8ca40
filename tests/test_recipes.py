"""The player against a stand-in for MPD, and the lock with a model of its keypad."""

import runpy
import shlex
import signal
import socketserver
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest
from gpiozero.pins.mock import MockPin

from real_time import soon

EXAMPLES = Path(__file__).parent.parent / "examples"
ALBUMS = ["", 'Say "Hi" \\ Bye', *(f"Album {number}" for number in range(2000))]


@pytest.fixture
def mpd(monkeypatch):
    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"OK MPD 0.23.5\n")
            command, *arguments = shlex.split(self.rfile.readline().decode())
            if command == "idle":
                changed.wait()
                changed.clear()
            elif command in changes:
                state.update(changes[command](*arguments))
                changed.set()
            if not up.is_set():
                return
            reply = [("Album", album) for album in ALBUMS] if command == "list" else state.items()
            self.wfile.write("".join(f"{name}: {value}\n" for name, value in reply).encode() + b"OK\n")

    def start():
        up.set()
        if not serving.is_alive():
            server.server_activate()
            serving.start()

    def stop():
        up.clear()
        changed.set()

    state, changed, up = {"state": "stop", "volume": 50}, threading.Event(), threading.Event()
    changes = {
        "volume": lambda change: {"volume": state["volume"] + int(change)},
        "findadd": lambda tag, album: {"Title": album, "state": "play"},
    }
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler, bind_and_activate=False) as server:
        server.server_bind()  # until it starts, its port refuses
        server.daemon_threads = True
        monkeypatch.setenv("MPD_HOST", "127.0.0.1")
        monkeypatch.setenv("MPD_PORT", str(server.server_address[1]))
        serving = threading.Thread(target=server.serve_forever, args=[0.01])
        yield SimpleNamespace(start=start, stop=stop)
        if serving.is_alive():
            server.shutdown()


def test_the_player(mpd, glass):
    def user():
        try:
            for step, wanted in steps:
                step() if callable(step) else glass.press(*step.split())
                assert soon(lambda wanted=wanted: glass.advance(0.25) or wanted in "|".join(glass.lines)), (
                    glass.lines
                )
                done.append(wanted)
        finally:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    done, steps = (
        [],
        [
            ("", "Waiting for MPD"),
            (mpd.start, "Volume 50"),
            (mpd.stop, "Waiting for MPD |" + " " * 16),
            (mpd.start, "Volume 50"),
            ("next", "Volume 55"),
            ("select down select", "1/2001"),
            ("select", 'Say "Hi" \\ Bye  |▶'),
        ],
    )
    threading.Thread(target=user).start()
    with pytest.raises(KeyboardInterrupt):
        runpy.run_path(str(EXAMPLES / "player.py"))
    assert len(done) == len(steps)


@pytest.mark.parametrize(
    "typed, wanted",
    [
        (
            {1: "A99#", 35: "1239*4#", 37: "A42", 38: "#", 47: "1234#", 50: "42#"},
            ["Wrong PIN", "Welcome", "New PIN: **_", "PIN: _", "Wrong PIN", "Welcome"],
        ),
        ({1: "1234#", 4: "A", 15: "9#", 20: "1234#"}, ["Welcome", "New PIN: _", "Wrong PIN", "Welcome"]),
        ({1: "#", 2: "1234#"}, ["PIN: _", "Welcome"]),
        ({1: "1234#", 4: "A*#", 15: "*#", 20: "1234#"}, ["Welcome", "PIN: _", "Wrong PIN", "Welcome"]),
        ({1: "99", 13: "1234#"}, ["PIN: **_", "Welcome"]),
    ],
    ids=["a new PIN", "walking away", "a stray #", "an empty PIN", "half a PIN"],
)
def test_the_lock(glass, run_on_glass, tmp_path, monkeypatch, typed, wanted):
    def level(pin):
        """A column is low only while the row of a key that is down is driven low."""
        outputs = [row for row in (5, 6, 13, 19) if pin.factory.pin(row).function == "output"]
        assert len(outputs) <= 1
        if pin.info.name == "GPIO26" or pin.function == "output":
            return pin._state
        return not any(row in outputs and pin.info.name == f"GPIO{column}" for row, column in down)

    def type_at(second, keys):
        for place, key in enumerate(keys):
            row, column = divmod("123A456B789C*0#D".index(key), 4)
            contact = (5, 6, 13, 19)[row], (12, 16, 20, 21)[column]
            glass.at(second + place * 0.2, lambda contact=contact: down.append(contact))
            glass.at(second + place * 0.2 + 0.1, down.clear)
        glass.at(second + len(keys) * 0.2, lambda: seen.append(glass.lines[0].strip()))

    down, seen = [], []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(MockPin, "_get_state", level)
    for second, keys in typed.items():
        type_at(second, keys)
    run_on_glass(EXAMPLES / "lock.py", seconds=max(typed) + 2)
    assert seen == wanted

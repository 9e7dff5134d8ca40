"""Standard input as it really comes, and a command that cannot end in peace."""

import contextlib
import io
import os
import signal
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hd44780.cli import main
from hd44780.display.picture import Picture
from hd44780.display.picture.teletype import typed

from benches import trimmed


class Trickle(io.RawIOBase):
    def __init__(self, data, size):
        self.source, self.size = io.BytesIO(data), size

    def readable(self):
        return True

    def readinto(self, buffer):
        return self.source.readinto(memoryview(buffer)[: self.size])


@pytest.fixture
def stdin(monkeypatch):
    def feed(data, size=1 << 16):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Trickle(data, size))))

    return feed


TEXT = "Küche 21°C\n5 € – ok\n"
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


@pytest.mark.parametrize("command", ["print", "tail"])
@pytest.mark.parametrize("size", [1, 5, 1 << 16])
@pytest.mark.parametrize(
    "data",
    [
        *(bytes(nuls) + TEXT.encode(name) for name in ENCODINGS for nuls in (0, 300)),
        *(bytes(nuls) + TEXT.encode() for nuls in (1, 2, 303)),
        TEXT.encode() + bytes(300),
        ("\ufeff" + TEXT).encode("utf-32-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.rstrip().encode(),
        TEXT.replace("21", "\x1b[1;32m21\x1b[0m\a").encode(),
    ],
    ids=len,
)
def test_stdin_as_people_save_it(glass, stdin, command, data, size):
    stdin(data, size)
    assert main([command]) == 0
    assert trimmed(glass) == ["Küche 21°C", "5 € - ok"]


@pytest.mark.parametrize("size", [1, 1 << 16])
@pytest.mark.parametrize(
    "data, shown",
    [
        (b"one\ndownloading 10%\r\x1b[Kdone\n\r\x1b[K", ["one", "done"]),
        (b"Copying 99%\rDone\x1b[K\n", ["Done"]),
        (b"Copying 99%\x1b[2K\x1b[1GDone", ["Done"]),
        (b"Copying 99%\rDone\x1b[J", ["Done"]),
        (b"10%\x1b[3D20%", ["20%"]),
        (b"old\nstuff\x1b[H\x1b[2Jnew", ["new"]),
        (b"Copying\b\b\b\x1b[1K", ["     ng"]),
        (b"0123456789ABCDEF\x1b[K\n\x1b[01;31m\x1b[Kgrep\x1b[m\x1b[K", ["0123456789ABCDEF", "grep"]),
        (b"a\x1b]8;;" + b"u" * 2000 + b"\x1b\\link", ["alink"]),
    ],
    ids=len,
)
def test_tail_lets_a_progress_line_erase_itself(glass, stdin, data, shown, size):
    stdin(data, size)
    main(["tail"])
    assert trimmed(glass) == shown


PIECES = [
    "ab",
    "\r",
    "\n",
    "\t",
    "\b",
    "\x1b[K",
    "\x1b[31m",
    "\x1b]0;t\x1b\\",
    "e\u0301",
    "👨\u200d👩",
    "🇩🇪",
    "ガ",
]


@given(st.lists(st.sampled_from(PIECES), max_size=20).map("".join))
def test_the_picture_does_not_depend_on_how_the_text_is_cut(text):
    pieces = Picture.blank(5, 2)
    for char in text:
        pieces = typed(pieces, char, row_escapes=True)
    assert typed(Picture.blank(5, 2), text, row_escapes=True) == pieces


def test_tail_skips_to_the_newest_lines(glass, stdin):
    stdin(b"".join(b"line %d\n" % number for number in range(200_000)))
    main(["tail"])
    assert trimmed(glass) == ["line 199998", "line 199999"]
    assert len(glass._film) < 400


def test_tail_waits_on_a_stdin_that_does_not_block(glass, monkeypatch):
    def write_late():
        time.sleep(0.05)
        os.write(writing, b"late")
        os.close(writing)

    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with open(reading) as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        threading.Thread(target=write_late).start()
        main(["tail"])
    assert trimmed(glass) == ["late"]


def test_a_second_signal_ends_a_command_that_is_stuck_on_a_full_pipe():
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with contextlib.suppress(BlockingIOError):
        while True:
            os.write(writing, bytes(4096))
    os.set_blocking(writing, True)
    program = (
        "from hd44780 import cli; from hd44780.terminal.view import Terminal as T\n"
        "import sys; show = T._show\n"
        "T._show = lambda t, s: (s.lines()[0].strip() and print(file=sys.stderr), show(t, s))\n"
        "cli.main(['-d', 'terminal', 'tail'])"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": writing, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], bufsize=0, **pipes) as tail:
        try:
            tail.stdin.write(b"x\n")
            tail.stderr.readline()
            tail.send_signal(signal.SIGINT)
            time.sleep(0.2)
            tail.send_signal(signal.SIGTERM)
            assert tail.wait(20) == 1
        finally:
            tail.kill()
            os.close(reading), os.close(writing)


@pytest.mark.parametrize("size", [1, 1 << 16])
@pytest.mark.parametrize(
    "data, shown",
    [
        (b"one\r\ntwo\r\n", ["old", "one", "two", "old"]),
        (b"one\r\n\r\nthree", ["old", "one", "", "three"]),
        (b"one\n", ["old", "one", "old", "old"]),
        (b"one\n\n", ["old", "one", "", "old"]),
        (b"", ["old", "", "old", "old"]),
        (b"one \xc3", ["old", "one Ã", "old", "old"]),
    ],
)
def test_print_counts_lines_alike_however_they_arrive(glass, stdin, monkeypatch, data, shown, size):
    monkeypatch.setattr("hd44780.decoding.SAMPLE", 1)
    main(["-d", "pcf8574,size=20x4", "print", *["old"] * 4])
    stdin(data, size)
    assert main(["-d", "pcf8574,size=20x4", "print", "--row", "1"]) == 0
    assert trimmed(glass) == shown


def test_print_reads_no_further_than_it_can_show(glass, stdin, monkeypatch):
    monkeypatch.setattr("hd44780.decoding.SAMPLE", 1)
    stdin(b"one\ntwo\nthree\n", 1)
    main(["-d", "pcf8574,size=16x2", "print", "--row", "1"])
    assert trimmed(glass) == ["", "one"] and sys.stdin.read() == "two\nthree\n"


def test_a_slow_pipe_gets_a_fifth_of_a_second_in_all_to_show_its_encoding(glass, stdin, monkeypatch):
    def select(readers, writers, others, timeout):
        waits.append(timeout)
        return (readers if timeout else []), [], []

    waits = []
    monkeypatch.setattr("hd44780.cli.reading.select", SimpleNamespace(select=select))
    monkeypatch.setattr(
        "hd44780.cli.reading.time", SimpleNamespace(monotonic=lambda: 100 + 0.08 * len(waits))
    )
    stdin("slow\n".encode("utf-16-le"), 2)
    main(["print"])
    assert trimmed(glass) == ["slow"] and waits == pytest.approx([0.2, 0.12, 0.04, 0])

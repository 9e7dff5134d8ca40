import os
import select
import signal
import subprocess
import sys

import pytest

termios = pytest.importorskip("termios")

PROGRAM = """
import sys, hd44780
lcd = hd44780.connect("terminal")
print("open", file=sys.stderr)
input()
lcd.wait_for_key(0)
print("listening", file=sys.stderr)
while (key := lcd.wait_for_key()) != "previous":
    print(key, file=sys.stderr)
"""


@pytest.fixture
def program():
    typing, terminal = os.openpty()
    pipes = {"stdin": terminal, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "bufsize": 0}
    usual = termios.tcgetattr(terminal)
    with subprocess.Popen([sys.executable, "-c", PROGRAM], **pipes) as process:
        process.type = lambda keys: os.write(typing, keys)
        process.next_line = lambda: (
            select.select([process.stderr], [], [], 20)[0] and process.stderr.readline().strip()
        )
        process.terminal_is_usual = lambda: termios.tcgetattr(terminal) == usual
        try:
            assert process.next_line() == b"open" and process.terminal_is_usual()
            process.type(b"\n")
            assert process.next_line() == b"listening" and not process.terminal_is_usual()
            yield process
        finally:
            process.kill()
    os.close(typing), os.close(terminal)


def test_the_keys_and_a_normal_end(program):
    program.type(b"\x1b[A\x1bOB\x1b[C\x1b[D%\x1b[15~\n+\x1b")
    assert b" ".join(program.next_line() for _ in range(7)) == b"up down right left select next back"
    program.type(b"-")
    assert program.wait(20) == 0 and program.terminal_is_usual()


def test_letters_digits_and_a_keypads_signs_are_keys_but_no_part_of_a_function_key_is(program):
    program.type("aZä7.,*#\x7f\b\x1b[[A\x1bOP\x1b[1;5C €".encode() + b"q")
    assert b" ".join(program.next_line() for _ in range(11)).decode() == "a Z ä 7 . , * # delete delete q"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_restores_the_terminal_too(program, number):
    program.send_signal(number)
    assert program.wait(20) == -number and program.terminal_is_usual()

"""What the display `terminal` leaves in a window, and how it treats the keyboard."""

import io
import os
import re
import signal
import struct
import sys

import pytest

from hd44780 import Glyph, connect

fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")

CAPTION = "Simulated. For a real display: HD44780_DEVICE=pcf8574,size={}"


class Window(io.StringIO):
    """A terminal that knows the few escapes that move the cursor and erase."""

    def __init__(self):
        super().__init__()
        self.typing, self.terminal = os.openpty()
        self.resize(80, 24)

    def resize(self, columns, rows):
        fcntl.ioctl(self.terminal, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def isatty(self):
        return True

    def fileno(self):
        return self.terminal

    @property
    def lines(self):
        lines, row = [""], 0
        for number, command, char in re.findall(r"(?s)\x1b\[([?\d;]*)(\w)|(.)", self.getvalue()):
            if command == "A":
                row -= int(number)
            elif command == "J":
                lines[row:] = [""]
            elif char == "\r":
                lines[row] = ""
            elif char == "\n":
                row += 1
                lines[row : row + 1] = [""]
            else:
                lines[row] += char
        return lines


@pytest.fixture
def window(monkeypatch):
    """pytest sets the standard streams anew as a test begins, so the test calls this."""
    window = Window()

    def use(*streams):
        for stream in streams or ["stdout"]:
            monkeypatch.setattr(sys, stream, window)
        return window

    monkeypatch.delenv("NO_COLOR", raising=False)
    yield use
    os.close(window.typing), os.close(window.terminal)


def box(text):
    return ["┌────────┐", f"│{text:8}│", "└────────┘", CAPTION.format("8x1")]


def test_every_dot_shows_in_a_window_that_is_just_large_enough(window):
    (screen := window()).resize(13, 13)
    with connect("terminal,size=2x2") as lcd:
        lcd.define("x", Glyph([31, 17, 0, 4, 4, 0, 1, 16]))
        lcd.show("x", " x")
    assert [line.rstrip() for line in screen.lines] == [
        *(" ▄▄▄▄▄", " ▀   ▀", "   █", "     ▄", " ▀"),
        *("       ▄▄▄▄▄", "       ▀   ▀", "         █", "           ▄", "       ▀"),
        *("", CAPTION.format("2x2"), ""),
    ]
    assert {len(line) for line in screen.lines[:11]} == {13}


@pytest.mark.parametrize("columns, rows, shown", [(12, 13, 5), (13, 12, 5), (13, 4, 3), (0, 0, 5)])
def test_a_smaller_window_gets_text_and_never_more_lines_than_it_has(window, columns, rows, shown):
    (screen := window()).resize(columns, rows)
    with connect("terminal,size=2x2") as lcd:
        lcd.show("Hi")
    assert screen.lines[:-1] == ["┌──┐", "│Hi│", "│  │", "└──┘", CAPTION.format("2x2")][:shown]


@pytest.mark.parametrize("rows, drawn", [(12, [" █     █"]), (11, [])])
def test_glyphs_with_no_character_are_drawn_below_the_text_as_far_as_they_fit(window, rows, drawn):
    (screen := window()).resize(18, rows)
    with connect("terminal,size=8x1") as lcd:
        for slot in range(3):
            lcd.upload(slot, Glyph([0, 16, 16, 0, 0, 0, 0, 1 + slot]))
        lcd.show("a\0\0\1\2")
    assert screen.lines[1] == "│a\ufffd\ufffd\ufffd\ufffd   │"
    assert [line.rstrip() for line in screen.lines[4:-2][:1]] == drawn


@pytest.mark.parametrize(
    "light, colours",
    [(0.5, "126;151;55"), ((1, 0, 0), "250;70;70"), ((0, 0.5, 0.25), "77;174;111"), (False, "84;98;62")],
)
def test_the_light_colours_the_glass_unless_colour_is_unwanted(window, monkeypatch, light, colours):
    (screen := window()).resize(40, 24)
    with connect("terminal,size=8x1", backlight=light) as lcd:
        lcd.show("a")
        assert f"│\x1b[38;2;22;34;20;48;2;{colours}ma       \x1b[0m│" in screen.getvalue()
        assert screen.lines[2] == ("└────────┘" if light else "└────dark┘")
        monkeypatch.setenv("NO_COLOR", "1")
        lcd.show("b")
        assert "│b       │" in screen.getvalue()


def test_a_blinking_cursor_is_reversed_in_its_own_cell(window):
    (screen := window()).resize(20, 24)
    with connect("terminal,size=4x2") as lcd:
        lcd.write("ab\ncd")
        lcd.cursor_style = "blink"
    assert "│ab  │\x1b[K\n│cd\x1b[7m \x1b[24;27m │" in screen.getvalue()


def test_output_on_either_stream_scrolls_past_above_the_picture(window, monkeypatch):
    (screen := window("stdout", "stderr")).resize(40, 24)
    with connect("terminal,size=8x1") as lcd:
        lcd.show("one")
        assert sys.stderr.write("warning\n") == 8 and screen.lines == ["warning", *box("one"), ""]
        print("half", end="")
        print(end="")
        assert screen.lines == ["warning", "half"]
        print(" a line")
        assert screen.lines == ["warning", "half a line", *box("one"), ""]
    print("after")
    assert screen.lines == ["warning", "half a line", *box("one"), "after", ""]


def test_a_display_that_closes_stays_above_one_that_goes_on(window):
    (screen := window()).resize(40, 24)
    with connect("terminal,size=8x1") as stays:
        with connect("terminal,size=8x1") as goes:
            goes.show("gone")
        stays.show("stays")
        print("log")
        assert screen.lines == [*box("gone"), "log", *box("stays"), ""]


def test_at_pythons_prompt_each_picture_is_drawn_below_what_was_printed(window, monkeypatch):
    (screen := window()).resize(40, 24)
    monkeypatch.setattr(sys, "ps1", ">>> ", raising=False)
    with connect("terminal,size=8x1") as lcd:
        lcd.show("one")
        print("result")
        lcd.show("two")
    assert screen.lines[-10:] == [*box("one"), "result", *box("two"), ""]


def test_a_pipe_gets_only_new_text_in_its_own_encoding(monkeypatch):
    monkeypatch.setattr(sys, "stdout", pipe := io.TextIOWrapper(io.BytesIO(), "ascii"))
    with connect("terminal,size=2x1") as lcd:
        lcd.show("é!")
        lcd.backlight = False
        lcd.clear()
    lines = pipe.buffer.getvalue().decode().splitlines()
    assert lines == ["????", "??!?", "????", CAPTION.format("2x1"), "????", "?  ?", "????"]


def test_with_no_standard_output_it_draws_nothing(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    with connect("terminal") as lcd:
        lcd.show("unseen")
        assert lcd.transport.shows("unseen")


def test_the_keyboard_is_given_back_when_the_last_display_closes(window):
    def state():
        return termios.tcgetattr(screen.terminal), signal.getsignal(signal.SIGTERM)

    screen = window("stdin")
    usual = state()
    with connect("terminal") as first:
        assert first.wait_for_key(0) is None
        with connect("terminal") as second:
            second.wait_for_key(0)
        assert not state()[0][3] & termios.ECHO
        os.write(screen.typing, b"\x1b[A\x1b[A\x1b")
        assert [first.wait_for_key(20) for _ in range(3)] == ["up", "up", "back"]
    assert state() == usual


def test_a_programs_own_signal_handler_is_left_in_place(window):
    window("stdin")
    usual = signal.signal(signal.SIGTERM, print)
    try:
        with connect("terminal") as lcd:
            lcd.wait_for_key(0)
            assert signal.getsignal(signal.SIGTERM) is print
        assert signal.getsignal(signal.SIGTERM) is print
    finally:
        signal.signal(signal.SIGTERM, usual)

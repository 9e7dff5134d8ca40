import io
import re
import sys
from contextlib import redirect_stdout
from types import SimpleNamespace

import pytest

from hd44780 import connect
from hd44780.terminal import footer


class TTY(io.StringIO):
    def isatty(self):
        return True

    def screen(self):
        """Its lines, without frames and captions."""
        lines = []
        for up, line in re.findall(r"\x1b\[(\d+)A|\x1b\[[?\d]*[A-Za-z]|\r|(.*\n)", self.getvalue()):
            lines = lines[: -int(up)] if up else lines + [line.removesuffix("\n")[:10]] * bool(line)
        return [line for line in lines if not line.startswith(("└", "Simulated"))]


def box(text):
    return ["┌────────┐", f"│{text:8}│"]


def test_the_programs_own_output_stays_above_the_picture():
    with redirect_stdout(TTY()) as tty:
        with connect("terminal,size=8x1") as lcd:
            for turn in range(2):
                lcd.show(f"n={turn}")
                print("log", turn)
            print("no end", end="")
        print("end")
    assert tty.screen() == ["log 0", "log 1", "no end", *box("n=1"), "end"]


def test_two_displays_stand_one_above_the_other():
    with (
        redirect_stdout(TTY()) as tty,
        connect("terminal,size=8x1") as one,
        connect("terminal,size=8x1") as two,
    ):
        for turn in range(3):
            one.show(f"one {turn}")
            two.show(f"two {turn}")
        assert tty.screen() == [*box("one 2"), *box("two 2")]


def test_what_is_typed_at_a_prompt_stays(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("hi\n"))
    with redirect_stdout(TTY()) as tty, connect("terminal,size=8x1") as lcd:
        text = input()
        TTY.write(tty, "hi\n")  # the terminal's own echo
        lcd.show(text)
    assert tty.screen() == [*box(""), "hi", *box("hi")]


@pytest.mark.parametrize("tee", [False, True])
def test_print_can_be_redirected_to_the_display_that_draws_on_stdout(tee):
    class Tee(io.TextIOBase):
        def write(self, text):
            return lcd.write(text)

    with (
        redirect_stdout(TTY()) as tty,
        connect("terminal,size=8x1") as lcd,
        redirect_stdout(Tee() if tee else lcd),
    ):
        print("hello")
    assert tty.screen() == box("hello")


def test_the_small_view_keeps_its_frame_and_shows_the_cursor_and_the_light(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    with redirect_stdout(TTY()) as tty, connect("terminal,size=8x1") as lcd:
        lcd.show("a🔔🬰")
        lcd.cursor_style = "underline"
        assert "│\x1b[4ma\x1b[24;27m\ufffd═     │" in tty.getvalue()
        lcd.backlight = False
    assert "48;2;84;98;62m" in tty.getvalue() and "└────dark┘" in tty.getvalue()


@pytest.mark.parametrize("in_repl, pause, kept", [(True, 0.4, False), (True, 0.6, True), (False, 0.6, False)])
def test_in_the_repl_a_picture_is_left_standing_once_the_user_may_have_typed(
    monkeypatch, in_repl, pause, kept
):
    clock = SimpleNamespace(monotonic=lambda: 100)
    monkeypatch.setattr(footer, "time", clock)
    if in_repl:
        monkeypatch.setattr(sys, "ps1", ">>> ", raising=False)
    with redirect_stdout(TTY()) as tty, connect("terminal,size=8x1") as lcd:
        lcd.show("one")
        clock.monotonic = lambda: 100 + pause
        lcd.show("two")
    assert tty.screen() == [*box("one") * kept, *box("two")]


def test_an_empty_write_and_a_forked_childs_output_pass_untouched(monkeypatch):
    with redirect_stdout(TTY()) as tty, connect("terminal,size=8x1"):
        before = tty.getvalue()
        assert tty.write("") == 0
        with monkeypatch.context() as child:
            child.setattr(footer, "os", SimpleNamespace(getpid=lambda: -1))
            assert tty.write("child\n") == 6
        assert tty.getvalue() == before + "child\n"
        assert tty.write("parent\n") == 7


def test_a_picture_begins_on_a_line_of_its_own_and_lines_do_not_wrap_meanwhile():
    with redirect_stdout(TTY()) as tty, connect("terminal,size=8x1") as lcd:
        print("a", end=""), print("b", end="")
        lcd.show("one")
        assert (
            tty.getvalue().rpartition("\x1b[4A\r")[2].startswith("\x1b[Jab\n\x1b[?7l┌────────┐\x1b[K\n│one")
        )
        assert tty.getvalue().endswith("\x1b[K\n\x1b[J\x1b[?7h")


def test_a_stream_gets_its_own_write_back_unless_the_program_has_replaced_it():
    with redirect_stdout(TTY()) as tty:
        own = tty.write
        connect("terminal").close()
        assert tty.write == own
        with connect("terminal"):
            tty.write = len
        assert tty.write is len

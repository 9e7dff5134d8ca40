"""The command line at its edges: small displays, odd input, and what it leaves behind."""

import io
import os
import signal
import sys

import pytest

from hd44780.cli import main

from benches import trimmed


@pytest.mark.parametrize(
    "size, arguments, lines",
    [
        ("8x1", ["--bar", "50"], ["████"]),
        ("40x1", ["--bar", "100"], ["█" * 40]),
        ("8x1", ["--bar", "50", "CPU  "], ["CPU ██"]),
        ("8x1", ["--bar", " 100% ", "Backups"], ["Back████"]),
        ("8x2", ["--bar", "25", "one", "two"], ["one", "██"]),
        ("8x4", ["--bar", "25", "--row", "1", "one"], ["old", "one", "old", "██"]),
        ("8x4", ["--bar", "25", "one"], ["one", "", "", "██"]),
        ("8x4", ["--row", "2", "a\nb\nc\n"], ["old", "old", "a", "b"]),
        ("8x4", ["--row", "0", "a\n"], ["a", "old", "old", "old"]),
        ("8x2", ["--for", "0", "--id", "x"], ["old", "old"]),
        ("8x2", ["--for", "0", "--id", "x", "new"], ["new"]),
        ("8x2", ["----", "a\0\7b"], ["----", "ab"]),
    ],
)
def test_what_print_lays_out(glass, size, arguments, lines):
    main(["-d", f"pcf8574,size={size}", "print", *["old"] * 4])
    assert main(["-d", f"pcf8574,size={size}", "print", *arguments]) == 0
    assert trimmed(glass) == lines


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["print", "--for", "0", "x"], "--for 0 takes a message back. Name it with --id"),
        (["print", "--for", "-1", "x"], "--for must be a number of 0 or more, not -1.0."),
        (["print", "--row", "-1", "x"], "--row must be a whole number from 0 to"),
        (
            ["-d", "sim,size=8x2", "print", "--row", "2", "x"],
            "--row must be a whole number from 0 to 1, not 2.",
        ),
        (["print", "--bar", "half"], "--bar: invalid percent value: 'half'. See 'hd44780 print --help'."),
        (["print", "--priority", "0.5", "x"], "--priority: invalid int value"),
        (["print", "--pri=1", "x"], "unrecognized arguments: --pri=1"),
        (["light", "1,0"], "'1,0' is no light. Give on, off"),
        (["light", "1,0,0,0"], "is no light"),
        (["prnt"], "charmap"),
    ],
)
def test_a_wrong_call_is_named(glass, capsys, arguments, words):
    assert main(arguments) == 2 and words in capsys.readouterr().err


@pytest.mark.parametrize(
    "command, words",
    [
        (
            [],
            [
                "Drive an HD44780",
                "COMMAND",
                "tail follow standard input",
                "SPEC the display, such as",
                "--config FILE default: $HD44780_CONFIG, ",
            ],
        ),
        (["light"], ["set the backlight, and leave", "on|off|LEVEL|R,G,B levels run from 0 to 1"]),
        (
            ["print"],
            [
                "--row N start at row N",
                "--bar PERCENT a bar in the last row",
                "TEXT one row each",
                "text is a message: --for SECONDS default: 10",
                "--priority N the highest",
                "--id NAME replaces",
            ],
        ),
    ],
)
def test_help_explains_every_option_within_the_terminals_width(capsys, monkeypatch, command, words):
    monkeypatch.setenv("COLUMNS", "300")
    with pytest.raises(SystemExit):
        main([*command, "-h"])
    out = capsys.readouterr().out
    assert [each for each in words if each not in " ".join(out.split())] == []
    assert max(map(len, out.splitlines())) > 80


@pytest.mark.parametrize("script", [None, "raise BrokenPipeError"])
def test_a_reader_that_has_gone_is_no_error(monkeypatch, tmp_path, script):
    (tmp_path / "script.py").write_text(script or "")
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as stdout:
        monkeypatch.setattr(sys, "stdout", stdout)
        assert main(["simulate", str(tmp_path / "script.py")] if script else ["-d", "sim", "charmap"]) == 0
        print("nor is the flush at exit", flush=True)


def test_output_that_the_encoding_lacks_is_replaced(monkeypatch):
    monkeypatch.setattr(sys, "stdout", stdout := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["-d", "sim", "charmap"]) == 0 and b"?????  rom=A00" in stdout.buffer.getvalue()


def test_a_config_file_and_the_signals_are_taken_only_for_the_call(glass, tmp_path):
    def state():
        return os.environ["HD44780_CONFIG"], signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)

    (file := tmp_path / "lcd.toml").write_text("")
    before = state()
    assert main(["--config", str(file), "print", "x"]) == 0 and state() == before
    assert main(["print", "--config", str(tmp_path / "none.toml"), "y"]) == 2 and glass.shows("x")


def test_simulate_ends_a_traceback_as_python_does(tmp_path, capsys):
    (script := tmp_path / "script.py").write_text("raise ValueError('no sensor at ')")
    assert main(["simulate", str(script)]) == 1
    assert capsys.readouterr().err.endswith("\nValueError: no sensor at \n")


def test_simulate_asks_for_pillow_before_the_run(monkeypatch, capsys):
    monkeypatch.setattr("hd44780.cli.simulate.find_spec", lambda name: name != "PIL")
    assert main(["simulate", "--save", "a.png", __file__]) == 2
    assert capsys.readouterr().err == "hd44780: --save needs Pillow. Run 'pip install Pillow'.\n"

"""What `demo`, `bench`, `charmap` and `simulate` show and print."""

import pytest

from hd44780 import widgets
from hd44780.cli import main


def demo_at(glass, size, *times):
    seen = []
    for seconds in times:
        glass.at(seconds, lambda: seen.append([line.rstrip() for line in glass.lines]))
    assert main(["demo", "-d", f"pcf8574,size={size}"]) == 0 and 8 <= glass.clock() < 8.5
    return seen


def test_the_demo_has_four_scenes_of_two_seconds(glass):
    text, bars, sparks, more_sparks, clock, blinked = demo_at(glass, "20x4", 1, 3.1, 4.6, 5.1, 6.1, 6.6)
    assert text == ["Küche 21.5 °C \ufffd", "Łódź → Paris ☀", "", "On any ROM"]
    assert bars == [" 50% ███████▋", "██████████", "", "To the dot"]
    assert sparks[1] == "Sparklines" and {"▁", "█"} <= set(sparks[0]) and sparks != more_sparks
    for lines, time in ((clock, "12:34"), (blinked, "12 34")):
        assert lines == [f"  {line}".rstrip() for line in widgets.big(time, rows=4)]
    assert glass.shows("Hello, world! ♥", "hd44780")


@pytest.mark.parametrize(
    "size, clock, last",
    [
        ("8x1", ["12:34"], ["Hello ♥"]),
        ("16x2", [line.rstrip() for line in widgets.big("12:34")], ["Hello, world! ♥", "hd44780"]),
    ],
)
def test_the_demo_fits_a_small_display(glass, size, clock, last):
    assert demo_at(glass, size, 6.1) == [clock] and glass.shows(*last)


def test_bench_prints_a_redraw_and_a_tick_and_leaves_the_display_blank(glass, capsys):
    assert main(["-d", "pcf8574,size=20x4", "bench"]) == 0 and glass.shows()
    title, redraw, tick = capsys.readouterr().out.splitlines()
    assert title.startswith("20x4 on ") and title.endswith(", simulated; median of 20")
    assert redraw == "redraw, 80 cells      5.33 ms   wire's limit   5.20 ms   1.02x"
    assert tick == "tick, 1 cell          0.13 ms   wire's limit   0.13 ms   1.00x"


@pytest.mark.parametrize("size, question", [("9x2", "ROM?"), ("10x2", "Which ROM?")])
def test_charmap_asks_on_the_display_and_lists_the_answers(glass, capsys, size, question):
    main(["-d", f"pcf8574,size={size}", "charmap"])
    first, _, a00, *_, last = capsys.readouterr().out.splitlines()
    assert glass.lines[1].rstrip() == question and first.startswith("Find what the first row shows")
    assert a00 == "  ｱｲｳαμ  rom=A00       Japanese kana, then Greek" and last.startswith("If none fits")


@pytest.mark.parametrize(
    "start, rows", [("16", ["0x10 to 0x1f", "0x20 to 0x2f"]), ("0xff", ["0xff to 0xff"])]
)
def test_charmap_says_which_codes_each_row_shows(glass, capsys, start, rows):
    assert main(["charmap", "--start", start]) == 0
    expected = [f"Row {number} shows the codes {codes}." for number, codes in enumerate(rows)]
    assert capsys.readouterr().out.splitlines() == expected


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["charmap", "--start", "15"], "--start must be a whole number from 16 to 255, not 15."),
        (["charmap", "--start", "256"], "not 256."),
        (["simulate", "no-such-script.py"], "There is no script 'no-such-script.py'. Give"),
        (["simulate", "--save", "a.jpg", __file__], "Cannot save 'a.jpg'. End the name with .png"),
        (["simulate", "--save", "no-such-folder/a.PNG", __file__], "its folder does not exist"),
        (["simulate"], "required: SCRIPT. See 'hd44780 simulate --help'."),
    ],
)
def test_a_wrong_call_says_what_to_do(capsys, arguments, words):
    assert main(arguments) == 2 and words in capsys.readouterr().err


@pytest.mark.parametrize(
    "command, words",
    [
        ("charmap", ["--start CODE fill the display"]),
        ("simulate", ["--save FILE write the last picture", "SCRIPT a Python file", "ARG the script's"]),
    ],
)
def test_help_explains_each_argument(capsys, command, words):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    out = " ".join(capsys.readouterr().out.split())
    assert [each for each in words if each not in out] == []


@pytest.fixture
def simulate(tmp_path, monkeypatch, capsys):
    def run(code, *options):
        (tmp_path / "script.py").write_text(code)
        return main(["simulate", *options, "script.py"]), *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    return run


@pytest.mark.parametrize(
    "code, status, err",
    [
        ("raise SystemExit(7)", 7, ""),
        ("raise SystemExit('no sensor')", 1, "no sensor\n"),
        ("raise KeyboardInterrupt", 0, ""),
    ],
)
def test_simulate_exits_as_the_script_does(simulate, code, status, err):
    assert simulate(code) == (status, "", err)


def test_simulate_keeps_the_size_of_a_simulated_device_and_puts_it_on_a_backpack(simulate, tmp_path):
    code = """if True:
        import smbus
        for nibble in (0x30, 0x30, 0x30, 0x20, 0x20, 0x80, 0x00, 0xC0, 0x41, 0x11):
            for e in (0, 4, 0):
                smbus.SMBus(1).write_byte(0x27, nibble | e | 8)
    """
    status, out, err = simulate(code, "-d", "sim,size=8x2", "--save", "a.png")
    assert status == 0 and (tmp_path / "a.png").exists()
    assert "│A       │\n│        │\n└────────┘\nSimulated 8x2. Ctrl-C ends the script." in out
    assert err.startswith("hd44780: Found the display: -d pcf8574,address=0x27,size=8x2\n")


def test_simulate_lets_a_library_choose_its_own_display_unless_one_is_named(simulate):
    code = "from hd44780.compat import lcddriver\nlcddriver.lcd().lcd_display_string('Hi')"
    assert "Simulated 20x4." in simulate(code)[1]
    assert "Simulated 8x2." in simulate(code, "-d", "pcf8574,size=8x2")[1]

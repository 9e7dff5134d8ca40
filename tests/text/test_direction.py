import pytest

from hd44780 import Glyph, connect, widgets

from benches import trimmed

# So that this file reads the same in any editor, capitals here stand for the first Hebrew letters.
CAPITALS, HEBREW = "ABDEFGHIJKLM", "".join(map(chr, range(0x5D0, 0x5DC)))


def hebrew(text):
    return text.translate(str.maketrans(CAPITALS, HEBREW))


@pytest.mark.parametrize(
    "written, seen",
    [
        ("ABD EF", "FE DBA"),
        ("    AB", "    BA"),
        ("hi ABD EF!", "hi FE DBA!"),
        ("AB pi 5 DE", "ED pi 5 BA"),
        ("AB 12:30 7%", "7% 12:30 BA"),
        ("AB -2.5°C", "-2.5°C BA"),
        ("AB 21.5 °C", "21.5 °C BA"),
        ("hi AB 5 %", "hi 5 % BA"),
        ("A-5", "5-A"),
        ("21°C AB", "BA 21°C"),
        ("hi AB 21°C", "hi 21°C BA"),
        ("AB (DE)?", "?(ED) BA"),
        ("AB (pi) 12", "12 (pi) BA"),
        ("AB pi (new)", "pi (new) BA"),
        ("A\u05b8B", "BA"),
        ("AB: " + widgets.bar(0.7, 2), ":BA █▍"),
        ("█▀ AB", "█▀ BA"),
    ],
)
def test_layout(lcd, glass, written, seen):
    lcd.show(hebrew(written))
    assert trimmed(glass) == [hebrew(seen)] and lcd.lines[0].rstrip() == hebrew(written)


def test_a_word_spelt_in_latin_runs_from_the_left_and_stays_in_its_place(lcd, glass):
    lcd.show("♥🔥💡☀☁☂", hebrew("AB DEF"))
    assert trimmed(glass)[1] == hebrew("gdh BA")
    lcd.show("♥🔥💡☀☁☂", hebrew("AB 1 DEF 2"))
    assert trimmed(glass)[1] == hebrew("2 gdh 1 BA")


@pytest.mark.parametrize("size", ["16x2", "16x1"])
def test_the_cursor_follows_the_text(size):
    lcd = connect("sim", size=size)
    lcd.cursor_style = "underline"
    lcd.show(hebrew("ABD EFG 12"))
    places = []
    for col in range(11):
        lcd.cursor = (0, col)
        places.append(lcd.transport.cursor[1])
    assert places == [9, 8, 7, 6, 5, 4, 3, 2, 0, 1, 10]


def test_scrolling_moves_one_cell_at_a_time(lcd, glass):
    frames = []
    for t in range(5):
        lcd.show(widgets.marquee(hebrew("AB DE " * 5), 16, t, speed=1, pause=0))
        frames.append(glass.lines[0])
    assert [frame[1:] for frame in frames[1:]] == [frame[:-1] for frame in frames[:-1]]


@pytest.mark.lcd(clear=False)
def test_text_stays_within_the_cells_that_were_written(lcd, glass):
    lcd.write_at(0, 4, hebrew("AB"))
    assert trimmed(glass) == [hebrew("    BA")]


def test_a_program_that_draws_its_own_letters_keeps_its_own_order(lcd, glass):
    lcd.define(HEBREW[0], Glyph([1]))
    lcd.define(HEBREW[1], Glyph([2]))
    lcd.show(HEBREW[:2])
    assert [glass.glyph_at(0, col) for col in range(2)] == [Glyph([1]), Glyph([2])]

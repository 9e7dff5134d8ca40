"""The same calls to RPLCD itself and to the layer, each on a simulated backpack."""

import random
import time

import pytest

from hd44780.compat.rplcd.charmaps import encode
from hd44780.compat.rplcd.i2c import CharLCD
from hd44780.sim import I2CBus, Simulator

original = pytest.importorskip("RPLCD.i2c")

TEXTS = [
    "Hi",
    "a b",
    "21°C",
    "\r\n",
    "\n\r",
    "x\ny",
    "\r",
    "0123456789ABCDEF",
    "\1",
    "äß~\\`",
    "x\u0304⁻¹",
    " " * 5,
]


def pair(monkeypatch, cols, rows, expander="PCF8574", **options):
    """(lcd, glass) for the original, then for the layer."""
    old, new = (Simulator(cols, rows, split=False) for _ in range(2))
    (chip,) = old._panel.chips
    chip.instruction_time = chip.data_time = chip.clear_time = 0  # its timing is not on trial
    monkeypatch.setattr(time, "sleep", old._clock.wait)
    monkeypatch.setattr(original, "SMBus", lambda bus: bus)
    old.advance(1)
    return [
        (
            make(expander, 0x27, None, I2CBus(glass, expander.lower(), address=0x27), cols, rows, **options),
            glass,
        )
        for make, glass in ((original.CharLCD, old), (CharLCD, new))
    ]


def random_call(chance, cols, rows):
    def setting(name, *values):
        return "__setattr__", name, chance.choice(values)

    return chance.choice(
        [
            *[("write_string", chance.choice(TEXTS))] * 8,
            *[setting("cursor_pos", (chance.randrange(rows), chance.randrange(cols)))] * 2,
            ("create_char", 1, [chance.randrange(256) for _ in range(8)]),
            ("write", chance.choice([0x09, 0x10, 0x20, 0x41, 0xDF, 0xFF])),
            ("shift_display", chance.randrange(-3, 4)),
            ("command", chance.choice([0x18, 0x1C, 0x0F])),
            (chance.choice(["cr", "lf", "crlf"]),),
            (chance.choice(["home", "clear"]),),
            setting("text_align_mode", "left", "left", "right"),
            setting("write_shift_mode", "cursor", "cursor", "display"),
            setting("cursor_mode", "hide", "line", "blink"),
            setting(chance.choice(["display_enabled", "backlight_enabled"]), True, True, False),
        ]
    )


def seen(lcd, glass):
    cells = [
        [glass.glyph_at(row, col) if code < 0x10 else code for col, code in enumerate(codes)]
        for row, codes in enumerate(glass.codes)
    ]
    return cells, glass.cursor, glass.backlight, lcd.cursor_pos, lcd.recent_auto_linebreak


@pytest.mark.parametrize("auto_linebreaks", [True, False])
@pytest.mark.parametrize(
    "cols, rows, charmap", [(16, 2, "A00"), (20, 4, "A02"), (16, 4, "ST0B"), (16, 1, "A02"), (40, 2, "A00")]
)
def test_random_calls_give_the_same_glass(monkeypatch, cols, rows, charmap, auto_linebreaks, seed=0):
    both = pair(monkeypatch, cols, rows, charmap=charmap, auto_linebreaks=auto_linebreaks)
    chance = random.Random(f"{cols} {rows} {auto_linebreaks} {seed}")
    calls = [("create_char", 1, [21] * 8)] + [random_call(chance, cols, rows) for _ in range(120)]
    for count, (name, *arguments) in enumerate(calls, 1):
        for lcd, _ in both:
            getattr(lcd, name)(*arguments)
        assert seen(*both[1]) == seen(*both[0]), calls[:count][-5:]
    assert both[1][1].violations == []


@pytest.mark.parametrize("charmap", ["A00", "A02", "ST0B"])
def test_every_character_has_the_same_code(monkeypatch, charmap):
    (old, _), _ = pair(monkeypatch, 16, 2, charmap=charmap)
    known = "".join(old.codec.codec.encoding_table)
    text = known + "".join(map(chr, [*range(0x3100), *range(0xFF00, 0xFFF0)])) + "x\u0304⁻¹⁻x"
    assert encode(text, charmap) == old.codec.encode(text)


@pytest.mark.parametrize("text", ["x" * 80, "Boiler 64 C\r\nPump on", "Time: 12:04:05"])
def test_clear_and_write_take_a_third_of_the_time_on_the_wire(monkeypatch, text):
    times = []
    for lcd, glass in pair(monkeypatch, 20, 4):
        lcd.write_string(text)
        began = glass.clock()
        lcd.clear()
        lcd.write_string(text)
        times.append(glass.clock() - began)
    assert times[0] > 3 * times[1]

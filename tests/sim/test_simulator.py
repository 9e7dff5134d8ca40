import os
import sys

import pytest
from PIL import Image

from hd44780 import ConfigError, Controller, Glyph, connect, raw
from hd44780.sim import I2CBus
from hd44780.transport import Step

from benches import ARROW, trimmed


def test_a_write_while_busy_is_dropped_and_recorded():
    glass = connect("sim").transport
    glass.send([Step(b"\x80", False, 1e-3), Step(b"ab", True, 40e-6), Step(b"c", True, 1e-3)], 0)
    assert trimmed(glass) == ["ac"]
    assert "data 62 came 21 us early" in glass.violations[-1]


@pytest.mark.parametrize(
    "two_line, start, increment, end",
    [
        (True, 0x27, True, 0x40),
        (True, 0x67, True, 0),
        (True, 0x40, False, 0x27),
        (True, 0, False, 0x67),
        (False, 0x4F, True, 0),
    ],
)
def test_the_address_counter_wraps(glass, two_line, start, increment, end):
    chip = Controller(glass, two_line=two_line)
    chip.initialize()
    chip.entry_mode(increment)
    chip.set_ddram_address(start)
    chip.write(b"x")
    assert (glass.advance(1), chip.status().address) == (None, end)


def test_an_address_outside_ddram_is_a_violation():
    glass = connect("sim").transport
    Controller(glass).instruction(0x80 | 0x29)
    assert "outside DDRAM" in glass.violations[0]


def test_a_glitch_garbles_and_a_power_cut_blanks(lcd, glass):
    glass.glitch()
    lcd.show("garbled")
    assert trimmed(glass) != ["garbled"]
    lcd.repair()
    glass.power_cycle()
    assert trimmed(glass) == [""]


def test_lines_come_from_the_models_ram_alone(lcd, glass):
    lcd.upload(0, ARROW)
    lcd.show("\0 é А" + raw(0xB1, 0xDF, 0x31, 0xDF))
    assert trimmed(glass) == ["\ufffd é Aｱﾟ1°"]
    assert (glass.glyph_at(0, 0), glass.glyph_at(0, 1)) == (ARROW, None)
    assert str(glass).splitlines()[0] == "┌" + "─" * 16 + "┐"


def test_a_png_shows_each_dot(lcd, glass, tmp_path):
    lcd.define("x", Glyph([0b10001]))
    lcd.show("x")
    glass.save(tmp_path / "glass.png")
    with Image.open(tmp_path / "glass.png") as image:
        dark = [sum(image.getpixel((57 + 5 * dot, 57))) < 150 for dot in range(5)]
    assert dark == [True, False, False, False, True]
    with pytest.raises(ConfigError, match=r"\.png"):
        glass.save(tmp_path / "glass.jpg")


def test_a_gif_has_the_pictures_of_a_run_at_their_times(lcd, glass, tmp_path):
    glass.advance(0.001)
    lcd.run(lambda t: lcd.stop() if t > 1.4 else str(round(t * 2)), 0.5)
    glass.save(tmp_path / "run.gif")
    with Image.open(tmp_path / "run.gif") as film:
        film.seek(film.n_frames - 2)
        assert 480 <= film.info["duration"] <= 510


def test_the_terminal_is_plain_text_in_a_pipe(capsys):
    with connect() as lcd:
        lcd.show("one \x1b[31m")
        lcd.repair()
        lcd.show("two")
    out = capsys.readouterr().out
    assert (out.count("│one "), out.count("│two "), out.count("┌"), out.count("HD44780_DEVICE")) == (
        1,
        1,
        2,
        1,
    )
    assert "\x1b" not in out


@pytest.mark.parametrize("columns, text", [(120, False), (80, True)])
def test_the_terminal_redraws_in_place_and_draws_dots(capsys, monkeypatch, columns, text):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr(sys.stdout, "fileno", lambda: 1)
    monkeypatch.setattr(os, "get_terminal_size", lambda fd: (columns, 24))
    with connect("terminal") as lcd:
        lcd.define("x", Glyph([0, 0b10101, 0b10101]))
        lcd.show("xHi")
        capsys.readouterr()
        lcd.write_at(1, 0, "!")
    out = capsys.readouterr().out
    assert out.startswith(f"\x1b[{out.count(chr(10))}A")
    assert ("█ █ █" in out, "Hi" in out) == (True, text)


@pytest.mark.parametrize("rom", [None, "A00", "Cyrillic"])
def test_shows_looks_past_padding_and_look_alikes_only(rom):
    glass = (lcd := connect("sim", rom=rom)).transport
    lcd.define("👻", ARROW)
    lcd.show("Сок – 21 °C 👻")
    assert glass.shows("Сок – 21 °C 👻") and glass.shows(["Coк - 21 °C 👻" + " " * 30, "", ""])
    for wrong in ([], ["Сок"], ["", "Сок – 21 °C 👻"], ["Сок – 21 °C 👻", "", "x"], ["Сок – 21 °C 👻   x"]):
        assert not glass.shows(wrong)


def test_a_program_can_share_the_stand_in_bus_with_a_sensor(glass):
    sensor = bytearray(b"\x15\x80")
    with I2CBus(glass, others={0x48: sensor}) as bus, connect("pcf8574", bus=bus) as lcd:
        bus.write_i2c_block_data(0x48, 2, [7, 8])
        bus.write_word_data(0x48, 4, 0x0102)
        lcd.show(f"{bus.read_byte_data(0x48, 0)} {bus.read_byte(0x48)} {bus.read_word_data(0x48, 2):x}")
        assert bus.read_i2c_block_data(0x48, 3, 4) == [8, 2, 1, 0]
        with pytest.raises(OSError):
            bus.write_quick(0x49)
    assert glass.shows("21 128 807") and sensor[2] == 7

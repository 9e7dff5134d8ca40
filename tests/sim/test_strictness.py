"""The model notices each breach of the datasheets, and behaves as the chip where a driver could be wrong."""

import errno

import pytest
from PIL import Image

from hd44780 import Controller, DeviceError, Display, Glyph, NotSupportedError, connect, raw
from hd44780.sim import I2CBus, Simulator
from hd44780.transport import Step

from fake_gpio import Header

RS, RW, E, D7 = 0, 1, 2, 7


@pytest.mark.parametrize(
    "before, least, last, breach",
    [
        ([(RS, 1)], 140, (E, 1), "E rose within the set-up time of RS or R/W"),
        ([(E, 1)], 450, (E, 0), "the E pulse was too short"),
        ([(E, 1), (D7, 1)], 195, (E, 0), "data changed within its set-up time before E fell"),
        ([(E, 1), (E, 0)], 20, (RS, 1), "a line changed within the hold time after E fell"),
        ([(E, 1), (E, 0)], 20, (D7, 1), "a line changed within the hold time after E fell"),
        ([(E, 1), (E, 0)], 400, (E, 1), "E rose again within its cycle time"),
    ],
)
@pytest.mark.parametrize("margin", [-5, 5])
def test_each_time_on_the_lines_is_kept_to_the_nanosecond(before, least, last, breach, margin):
    header = Header(glass := Simulator(), rs=RS, rw=RW, e=E, data=(4, 5, 6, 7))
    for line, level in [*((line, 0) for line in range(8)), *before]:
        glass.advance(0), header.clock.wait(1000e-9)
        header.output(line, level)
    header.clock.wait((least + margin) * 1e-9)
    header.output(*last)
    assert [text.partition(", ")[2] for text in glass.violations] == [breach] * (margin < 0)


@pytest.mark.parametrize(
    "states, breach",
    [
        ([0x00, 0x04, 0x05], "RS or R/W changed while E was high"),
        ([0x02, 0x06], "the host drove a data line while the display did"),
        ([0xF3, 0xF7, 0xF3], "data was read while the chip was busy, or with no address set before it"),
    ],
)
def test_a_backpacks_wrong_states(states, breach):
    bus = I2CBus(glass := Simulator())
    for state in [0xFB, *states]:
        bus.write_byte(0x27, state)
    assert [text.partition(", ")[2] for text in glass.violations] == [breach]


def send(glass, *codes, rs=False, wait=0.01):
    glass.send([Step(bytes(codes), rs, wait)])


@pytest.mark.parametrize(
    "chip, codes, breach",
    [
        ("hd44780", [0x30, 0xD0], "address 50 is outside DDRAM"),
        ("hd44780", [0x38, 0xE8], "address 68 is outside DDRAM"),
        ("ws0010", [0x03], "instruction 03 sets the WS0010's test bit"),
    ],
)
def test_a_forbidden_instruction(chip, codes, breach):
    send(glass := Simulator(chip=chip, width=8), *codes)
    assert glass.violations == [f"At {0.01 * (len(codes) - 1):.6f} s, {breach}"]


def test_data_outside_ddram_and_half_a_byte_too_early():
    glass = connect("sim").transport
    send(glass, 0xB0), send(glass, 0x41, rs=True, wait=0), send(glass, 0xC0)
    assert [text.partition(", ")[2] for text in glass.violations] == [
        "data was written at 30, which is outside DDRAM",
        "half a byte (C) was written while the chip was busy",
        "instruction C0 came 61 us early, and was dropped",
    ]


def test_a_serial_controller_is_never_read_nor_put_in_4_bit_mode():
    bus = I2CBus(glass := Simulator(chip="rw1063"), "native-i2c")
    bus.write_byte_data(0x3C, 0x00, 0x28)
    assert bus.read_byte(0x3C) == 0xFF
    assert [text.partition(", ")[2] for text in glass.violations] == [
        "a serial controller was put in 4-bit mode",
        "a controller that only listens was read",
    ]


def test_only_the_first_1000_breaches_are_kept_and_those_after_a_fault_say_so():
    (glass := Simulator(width=8)).power_cycle()
    send(glass, *[0x01] * 1001, wait=0)
    assert len(glass.violations) == 1000 and glass.violations[0].endswith("(after an injected fault)")
    glass.advance(1)
    Display(glass)
    glass.violations = []
    send(glass, 0x01, 0x01, wait=0)
    assert glass.violations[0].endswith("was dropped")


def test_after_a_power_cut_the_chip_is_as_the_datasheets_reset_leaves_it(lcd, glass):
    lcd.show("old")
    lcd.cursor_style = "blink"
    Controller(glass).entry_mode(increment=False, shift=True)
    Controller(glass).shift_display(3)
    glass.power_cycle()
    glass.advance(0.039)
    assert glass.read(False) & 0x80
    glass.advance(0.002)
    glass.send([Step(b"A", True, 0.01, nibble=True)])
    assert glass.shows() and glass.cursor is None
    glass.send([Step(b"\x20", False, 0.01, nibble=True)])
    send(glass, 0x0E)
    assert glass.shows("O") and glass.cursor == (0, 1)  # the unwired half of the byte reads high


@pytest.mark.parametrize("nibble, lines", [(0, ["abc"]), (1, ["  abc"])])
def test_on_eight_lines_a_glitch_is_a_whole_instruction(nibble, lines):
    lcd = Display(glass := Simulator(width=8))
    lcd.show("abc")
    for _ in range(2):
        glass.glitch(nibble), glass.advance(0.001)
    assert glass.shows(lines) and (glass.cursor is None) == bool(nibble)


def test_in_one_line_mode_80_cells_scroll_past_and_the_second_row_is_blank():
    chip = Controller(glass := Simulator(8, 2), two_line=False)
    chip.initialize()
    chip.display_control()
    chip.write(bytes(range(0x28, 0x78)))
    chip.shift_display(3)
    assert glass.lines == ["uvw()*+,", " " * 8]


def test_shapes_that_stand_for_two_characters_are_read_by_their_neighbour(lcd, glass):
    lcd.show(
        raw(0x61, 0xE2, 0x20, 0xE2, 0xE0, 0xE2, 0xE4),
        raw(0xA6, 0xDF, 0xA5, 0xDD, 0xDF, 0x61, 0xA5, 0xA6, 0xA5),
    )
    assert [line.rstrip() for line in glass.lines] == ["aß βαβµ", "ｦﾟ･ﾝﾟa·ｦ･"]


def test_the_terminal_has_no_virtual_time(capsys):
    with connect("terminal") as lcd, pytest.raises(NotSupportedError, match=r"Use lcd\.press"):
        lcd.transport.press("up")


def test_timed_calls_come_in_order_and_on_time(glass):
    seen = []
    for name, seconds in (("c", 2), ("a", 0), ("b", 0), ("d", 2.5)):
        glass.at(seconds, lambda name=name: seen.append((name, glass.clock())))
    glass.advance(2)
    assert seen == [("a", 0), ("b", 0), ("c", 2)] and glass.clock() == 2


def test_smbus_calls_are_the_bytes_that_the_standard_gives(glass):
    bus = I2CBus(glass, others={0x00: b"", 0x7F: (chip := bytearray(40))})
    bus.write_block_data(0x7F, 1, [7, 8, 9])
    bus.write_byte_data(0x7F, 7, 0x1FF)
    assert chip[:8] == bytes([0, 3, 7, 8, 9, 0, 0, 0xFF]) and bus.read_block_data(0x7F, 1) == [7, 8, 9]
    assert bus.process_call(0x7F, 1, 0x1234) == 0x0908 and chip[1:3] == b"\x34\x12"
    bus.write_block_data(0x7F, 0, [5] * 32)
    assert bus.read_block_data(0x7F, 0) == bus.read_i2c_block_data(0x7F, 1) == [5] * 32
    bus.write_byte(0x7F, 0)
    bus.write_quick(0x7F)
    assert [bus.read_byte(0x7F), bus.read_byte(0x7F), bus.read_word_data(0x00, 200)] == [32, 5, 0]
    for call in (bus.write_block_data, bus.write_i2c_block_data):
        with pytest.raises(ValueError, match="at most 32 bytes, not 33"):
            call(0x7F, 0, [0] * 33)


def test_the_bus_takes_the_time_of_its_bits_and_fails_at_the_byte_that_is_named(glass):
    bus = I2CBus(glass, hz=1000, others={0x48: (chip := bytearray(3))})
    bus.write_byte_data(0x48, 0, 1)
    assert glass.clock() == pytest.approx((10 + 2 * 9 + 1) / 1000)
    bus.fail_after(4)
    with pytest.raises(OSError, match="Input/output") as failure:
        bus.write_i2c_block_data(0x48, 0, [7, 8, 9])
    assert (failure.value.errno, list(chip)) == (errno.EIO, [7, 8, 0])
    bus.unplug()
    with pytest.raises(DeviceError, match="No answer"):
        connect("pcf8574", bus=bus)
    assert bus.read_byte_data(0x48, 1) == 8


@pytest.mark.parametrize("kind, size", [("mcp23008", 11), ("mcp23017", 22)])
def test_an_mcp_chip_wakes_with_inputs_and_its_pointer_runs_round(glass, kind, size):
    bus = I2CBus(glass, kind)
    at_rest = [0xFF] * (size // 11) + [0] * (size - size // 11)
    assert bus.read_i2c_block_data(0x20, 0, size + 1) == [*at_rest, 0xFF]


def test_an_mcp23008_reads_its_latch_on_outputs_and_its_pull_ups_on_inputs(glass):
    bus = I2CBus(glass, "mcp23008")
    for register, value in {0x00: 0xF0, 0x01: 0x50, 0x06: 0x33, 0x09: 0x89}.items():
        bus.write_byte_data(0x20, register, value)
    assert bus.read_i2c_block_data(0x20, 0x09, 2) == [0x69, 0x89]


def test_an_mcp23017_in_bank_1_has_its_ports_one_after_the_other(glass):
    bus = I2CBus(glass, "mcp23017")
    bus.write_word_data(0x20, 0x0C, 0x0201)
    bus.write_byte_data(0x20, 0x0B, 0x80)
    assert [bus.read_byte_data(0x20, at) for at in (0x06, 0x16, 0x05, 0x15)] == [1, 2, 0x80, 0x80]
    assert bus.read_i2c_block_data(0x20, 0x1F, 2) == [0, 0xFF]


def dots(image, row, col):
    def is_dark(x, y):
        return sum(image.getpixel((57 + 30 * col + 5 * x, 57 + 45 * row + 5 * y))) < 150

    return [sum(is_dark(x, y) << 4 - x for x in range(5)) for y in range(8)]


@pytest.mark.parametrize("style, cursor", [("underline", [0] * 7 + [31]), ("blink", [31] * 8)])
def test_a_picture_has_every_cell_the_cursor_and_the_light_on_a_board(tmp_path, style, cursor):
    lcd = Display(glass := Simulator(8, 2), backlight=(1, 0, 0))
    lcd.define("x", Glyph(range(1, 9)))
    lcd.write("-\n" + raw(0x10) + "x")
    lcd.cursor_style = style
    glass.save(tmp_path / "glass.PNG")
    with Image.open(tmp_path / "glass.PNG") as image:
        assert (image.format, image.size) == ("PNG", (347, 197))
        assert dots(image, 0, 0) == [0, 0, 0, 31, 0, 0, 0, 0]
        assert [dots(image, 1, 1), dots(image, 1, 2)] == [list(range(1, 9)), cursor]
        board, bezel, light, blank = (18, 102, 62), (24, 24, 26), (250, 70, 70), (232, 67, 66)
        for across in ([(x, 56) for x in range(61)], [(56, y) for y in range(61)]):
            assert [image.getpixel(at) for at in across[25:]] == [
                *[board, *[bezel] * 16, *[light] * 14, *[blank] * 4, light]
            ]
        for along in ([(-x, 100) for x in (26, 27, 42, 43)], [(100, -y) for y in (26, 27, 42, 43)]):
            assert [image.getpixel((x - (x < 0), y - (y < 0))) for x, y in along] == [
                board,
                bezel,
                bezel,
                light,
            ]
        assert image.getpixel((44 + 14 * 16, 12)) == board
        holes = [(14, 14), (332, 14), (14, 182), (332, 182), *((44 + 14 * pin, 12) for pin in range(16))]
        for x, y in holes:
            assert (image.getpixel((x, y)), image.getpixel((x, y + (9 if y != 12 else 5)))) == (
                (246, 246, 246),
                (204, 172, 92),
            )


def test_a_film_loops_and_has_only_the_pictures_that_could_be_seen(tmp_path):
    lcd = Display(glass := Simulator(2, 1))
    for text, seconds in (("a", 0.1), ("b", 0.001), ("c", 100), ("d", 0)):
        lcd.show(text)
        glass.advance(seconds)
    glass.save(tmp_path / "run.gif")
    with Image.open(tmp_path / "run.gif") as film:
        durations = [film.seek(frame) or film.info["duration"] for frame in range(film.n_frames)]
        assert (durations[-3:], film.info["loop"]) == ([100, 60_000, 1500], 0)


@pytest.mark.parametrize("chip, extended", [("ks0073", 0x3C), ("us2066", 0x3A), ("st7032", 0x39)])
def test_a_relatives_extended_instructions_do_not_shift_the_text(chip, extended):
    Display(glass := Simulator(chip=chip, width=8)).show("abc")
    send(glass, extended, 0x1C)
    assert glass.shows("abc")
    send(glass, 0x38, 0x1C)
    assert glass.shows(" abc")
    send(glass, extended, 0x01)
    assert glass.shows()


@pytest.mark.parametrize(
    "chip, rows, codes",
    [
        ("st7032", 2, [0x39, 0x53]),  # the booster
        ("st7032", 2, [0x39, 0x67]),  # the voltage follower
        ("st7036", 3, [0x39, 0x14]),  # the bias of two rows
        ("ks0073", 4, [0x3C, 0x08]),  # the mode of two rows
        ("ws0010", 2, [0x13]),  # its power
    ],
)
def test_a_relative_is_dark_without_each_part_of_its_set_up(chip, rows, codes):
    Display(glass := Simulator(16, rows, chip=chip, width=8)).show("abc")
    assert glass.shows("abc")
    send(glass, *codes)
    assert glass.shows()


@pytest.mark.parametrize("function_set, rows", [(0x33, 8), (0x34, 11), (0x3C, 8)])
def test_only_one_line_mode_has_the_tall_font(function_set, rows):
    send(glass := Simulator(width=8), function_set, 0x0C)
    send(glass, 0, rs=True)
    assert (glass.size, len(glass.glyph_at(0, 0).rows)) == ((16, 2), rows)

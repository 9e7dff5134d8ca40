"""Each instruction and register of the models, sent by hand and with no driver between."""

import pytest

from hd44780 import Display
from hd44780.sim import I2CBus, Simulator, boards
from hd44780.sim.simulator import panel_of
from hd44780.transport import Step

from fake_gpio import Header


def send(glass, *items):
    """A number is an instruction, and bytes are data."""
    glass.send(
        [
            Step(each, True, 0.01) if type(each) is bytes else Step(bytes([each]), False, 0.01)
            for each in items
        ]
    )


def started(cols=8, rows=2, **model):
    """In two-line mode, with the cursor showing."""
    Display(glass := Simulator(cols, rows, width=8, **model))
    send(glass, 0x80, 0x0E)
    return glass


def breaches(glass):
    return [text.partition(", ")[2] for text in glass.violations]


@pytest.mark.parametrize(
    "items, lines, cursor",
    [
        ([0x10], ["abc"], (0, 2)),
        ([0x14], ["abc"], (0, 4)),
        ([0x18], ["bc"], (0, 2)),
        ([0x1C, 0x1C], ["  abc"], (0, 5)),
        ([0x1C, 0x02], ["abc"], (0, 0)),
        ([0x03], ["abc"], (0, 0)),
        ([0x00], ["abc"], (0, 3)),
        ([0x04, b"de"], ["abed"], (0, 1)),
        ([0x07, b"de"], ["cde"], (0, 3)),
        ([0x05, b"de"], ["  abed"], (0, 3)),
        ([0x04, 0x1C, 0x01, b"de"], ["de"], (0, 2)),
        ([0x07, 0x40, b"de", 0xC1], ["abc"], (1, 1)),
        ([0x41], ["abc"], None),
        ([0x41, 0x02, b"d"], ["dbc"], (0, 1)),
        ([0xA7, b"de", 0x1C], ["dabc", " e"], (1, 2)),
        ([0x0A], [], None),
        ([0x0C], ["abc"], None),
        ([0x0D], ["abc"], (0, 3)),
    ],
)
def test_each_instruction(items, lines, cursor):
    send(glass := started(), b"abc", *items)
    assert glass.shows(lines) and (glass.cursor, glass.violations) == (cursor, [])


def test_cgram_runs_round_and_codes_8_to_15_repeat_it():
    send(glass := started(), 0x78, bytes(range(0xE0, 0xF0)), 0x80, b"\x07\x00\x0f\x08\x10")
    glyphs = [glyph and tuple(glyph.rows) for glyph in (glass.glyph_at(0, col) for col in range(5))]
    assert glyphs == [tuple(range(8)), tuple(range(8, 16))] * 2 + [None]


def test_the_tall_font_ignores_the_lowest_bit_of_a_code():
    send(glass := started(8, 1), 0x34, 0x40, bytes(range(32)), 0x80, bytes(range(4)))
    assert [tuple(glass.glyph_at(0, col).rows) for col in range(4)] == [
        tuple(range(first, first + 11)) for first in (0, 0, 16, 16)
    ]


@pytest.mark.parametrize(
    "before, valid",
    [
        ([0x81], True),
        ([0x80, 0x14], True),
        ([0x81, 0x0C], False),
        ([0x81, 0x18], False),
        ([0x80, b"a"], False),
    ],
)
def test_a_read_needs_an_address_or_a_cursor_move_just_before_it(before, valid):
    send(glass := started(), b"abc", *before)
    assert (glass.read(True), not glass.violations) == (ord("b"), valid)


def test_the_address_counter_lags_behind_the_busy_flag():
    glass = started()
    glass.send([Step(b"\x85", False, 0)])
    assert glass.read(False) == 0x85
    glass.advance(1)
    for address, access in (
        (5, lambda: glass.send([Step(b"a", True, 0)])),
        (9, lambda: (send(glass, 0x89), glass.read(True))),
    ):
        access()
        statuses = [glass.read(False) for _ in range(40)]
        assert list(dict.fromkeys(statuses)) == [0x80 | address, address, address + 1]


def test_a_chip_whose_reset_has_failed_needs_the_long_waits_of_the_datasheet():
    glass = Simulator(width=8)
    panel_of(glass).chips[0].reset_fails = True
    glass.power_cycle(), glass.advance(0.04)
    for wait in (4.0e-3, 0.2e-3, 90e-6, 20e-6, 60e-6, 0):
        glass.send([Step(b"\x30", False, wait)])
    assert [text.partition(" early")[0] for text in breaches(glass)] == [
        "instruction 30 came 100 us",
        "instruction 30 came 10 us",
    ]


def test_an_hd44780a_must_be_told_twice_to_undo_a_shift_and_home_spoils_four_cells():
    send(glass := started(40, 2, chip="hd44780a"), b"abc", 0x1C, 0x02)
    assert glass.lines[0][1:4] == "abc"
    send(glass, 0x02)
    assert glass.codes == [start + b" " * 32 + b"\xff   \xff" for start in (b"abc", b"   ")]
    send(glass, 0x01)
    assert glass.shows()


@pytest.mark.parametrize(
    "chip, rows, starts, length",
    [
        ("st7036", 3, (0, 0x10, 0x20), 16),
        ("ks0073", 4, (0, 0x20, 0x40, 0x60), 20),
        ("us2066", 4, (0, 0x20, 0x40, 0x60), 20),
    ],
)
def test_a_row_with_a_line_of_its_own_shifts_round_within_it(chip, rows, starts, length):
    glass = started(length, rows, chip=chip)
    for start, letter in zip(starts, b"abcd", strict=False):
        send(glass, 0x80 | start, bytes([letter]))
    send(glass, 0x18)
    assert glass.lines == [letter.rjust(length) for letter in "abcd"[:rows]] and not glass.violations
    send(glass, 0x80 | starts[-1] + length - 1, 0x80 | starts[-1] + length)
    assert breaches(glass) == [f"address {starts[-1] + length:02X} is outside DDRAM"]


@pytest.mark.parametrize("chip", ["st7032", "st7036", "ks0073", "ws0010"])
def test_a_relative_forgets_its_set_up_with_its_power(chip):
    glass = started(16, 4 if chip == "ks0073" else 2, chip=chip)
    glass.power_cycle(), glass.advance(1)
    send(glass, 0x38, 0x0C, b"abc")
    assert glass.shows() and not glass.violations


@pytest.mark.parametrize(
    "chip, codes", [("st7032", [0x39, 0x57]), ("st7032", [0x39, 0x6C]), ("ws0010", [0x1F])]
)
def test_a_part_of_the_set_up_is_not_enough(chip, codes):
    send(glass := Simulator(chip=chip, width=8), *codes, 0x38, 0x0C, b"abc")
    assert glass.shows()


def test_a_us2066_wakes_with_two_rows_and_shows_no_argument_of_a_command():
    glass = Simulator(8, 4, chip="us2066")
    send(glass, 0x0C, b"a", 0x3A, 0x72, b"x", 0x79, 0x81, 0x01, 0x78, 0x38, b"b", 0x88, b"c", 0xC0, b"d")
    assert glass.shows("ab", "d") and panel_of(glass).chips[0].arguments == {0x72: ord("x"), 0x81: 1}


@pytest.mark.parametrize(
    "split, function_set, text",
    [(None, 0x38, "a       b"), (None, 0x30, "a"), (True, 0x30, "a"), (False, 0x38, "a")],
)
def test_a_16x1_is_two_halves_if_it_is_wired_and_driven_so(split, function_set, text):
    send(glass := Simulator(16, 1, split=split, width=8), function_set, 0x0C, b"a", 0xC0, b"b")
    assert glass.shows(text)


def test_an_rgb_chip_is_dark_until_it_is_awake_and_its_outputs_are_on():
    bus, lights = I2CBus(glass := Simulator(chip="aip31068"), "native-i2c"), []
    bus._devices[0x62] = boards.PCA9633Model(panel_of(glass))
    assert glass.backlight is False
    for register, value in ((4, 255), (8, 0xAA), (0, 0), (2, 51), (8, 0), (8, 0xFF), (0, 0x10)):
        bus.write_byte_data(0x62, register, value)
        lights.append(glass.backlight)
    assert lights == [False, False, (1, 0, 0), (1, 0, 0.2), False, (1, 0, 0.2), False]


@pytest.mark.parametrize("kind", ["mcp23008", "mcp23017"])
def test_an_mcp_chip_comes_back_pointing_at_its_first_register(kind):
    bus = I2CBus(Simulator(), kind)
    bus.write_byte_data(0x20, 2, 7)
    bus.replug()
    assert [bus.read_byte(0x20) for _ in range(3)] == [0xFF, 0xFF * (kind == "mcp23017"), 0]


@pytest.mark.parametrize("kind, iocon, expected", [("mcp23008", 5, [1, 1, 1]), ("mcp23017", 10, [1, 2, 1])])
def test_without_sequential_mode_the_pointer_stays_on_its_register_or_pair(kind, iocon, expected):
    bus = I2CBus(Simulator(), kind)
    bus.write_i2c_block_data(0x20, 2, [1, 2])
    bus.write_byte_data(0x20, iocon, 0x20)
    assert bus.read_i2c_block_data(0x20, 2, 3) == expected


def test_a_control_byte_holds_for_one_byte_or_for_the_rest():
    bus = I2CBus(glass := Simulator(chip="rw1063"), "native-i2c")
    bus.write_i2c_block_data(0x3C, 0x80, [0x0C, 0xC0, ord("a"), 0x80, 0x82, 0x40, *b"b@c"])
    assert glass.shows("a b@c")


def test_a_read_too_soon_after_e_rose_is_a_breach():
    for nanoseconds, expected in ((355, ["data was read before it was valid"]), (365, [])):
        header = Header(glass := Simulator(), rs=0, rw=1, e=2, data=(4, 5, 6, 7))
        for line, level in ((2, 0), (0, 0), (1, 1), (2, 1)):
            header.clock.wait(2e-6)
            header.output(line, level)
        header.clock.wait(nanoseconds * 1e-9)
        assert (header.read(7), breaches(glass)) == (0, expected)

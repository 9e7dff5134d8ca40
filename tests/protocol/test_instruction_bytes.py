"""What `Controller` sends, against the datasheets' instruction tables and start-up charts."""

import pytest

from hd44780 import ConfigError, Controller, Display
from hd44780.sim import Simulator

from benches import Tap


def sent_by(call, chip="hd44780", **options):
    """In hex, with a data byte marked by `d`."""
    call(Controller(tap := Tap(Simulator(chip=chip)), **options))
    return spelt(tap.steps)


def spelt(steps):
    return " ".join(f"{'d' * step.rs}{byte:02X}" for step in steps for byte in step.data)


@pytest.mark.parametrize(
    "method, arguments, expected",
    [
        ("clear", (), "01"),
        ("home", (), "02"),
        ("entry_mode", (), "06"),
        ("entry_mode", (False, False), "04"),
        ("entry_mode", (False, True), "05"),
        ("entry_mode", (True, True), "07"),
        ("display_control", (), "0C"),
        ("display_control", (False, True, False), "0A"),
        ("display_control", (False, False, True), "09"),
        ("move_cursor", (-1,), "10"),
        ("move_cursor", (0,), ""),
        ("move_cursor", (1,), "14"),
        ("shift_display", (-2,), "18 18"),
        ("shift_display", (1,), "1C"),
        ("write", ([0, 255],), "d00 dFF"),
        ("write", (b"",), ""),
    ],
)
def test_each_call_is_its_instruction(method, arguments, expected):
    assert sent_by(lambda chip: getattr(chip, method)(*arguments)) == expected


@pytest.mark.parametrize(
    "method, two_line, opcode, valid",
    [
        ("set_ddram_address", True, 0x80, [*range(0x28), *range(0x40, 0x68)]),
        ("set_ddram_address", False, 0x80, range(0x50)),
        ("set_cgram_address", True, 0x40, range(0x40)),
        ("instruction", True, 0x00, range(0x100)),
    ],
)
def test_exactly_the_values_that_exist_are_sent(method, two_line, opcode, valid):
    call = getattr(Controller(tap := Tap(Simulator()), two_line=two_line), method)
    for value in range(-1, 0x101):
        if value in valid:
            call(value)
        else:
            with pytest.raises(ConfigError):
                call(value)
    assert tap.sent(rs=False) == bytes(opcode + value for value in valid)


@pytest.mark.parametrize(
    "options, function_set",
    [({}, "28"), ({"two_line": False}, "20"), ({"two_line": False, "font": "5x10"}, "24")],
)
def test_function_set_carries_the_lines_and_the_font(options, function_set):
    assert sent_by(Controller.initialize, **options) == f"30 30 30 20 {function_set} 08 01 06"


def test_initialising_without_clear_leaves_the_display_on_and_goes_home():
    assert sent_by(lambda chip: chip.initialize(clear=False)) == "30 30 30 20 28 06 02"


def test_a_ws0010_gets_five_zeros_and_its_power():
    assert sent_by(Controller.initialize, "ws0010") == "00 00 00 00 00 20 28 17 08 01 06"


@pytest.mark.parametrize("rom, function_set", [("A00", 0x38), ("Cyrillic", 0x3A), ("EW", 0x3B)])
def test_a_ws0010_on_eight_bits_has_three_roms(rom, function_set):
    Display(tap := Tap(Simulator(chip="ws0010", width=8)), rom=rom)
    assert {byte for byte in tap.sent(rs=False) if byte >> 5 == 1} == {function_set}


@pytest.mark.parametrize("rows, row_mode", [(2, "08"), (4, "09")])
def test_a_us2066_gets_newhavens_values(rows, row_mode):
    Display(tap := Tap(Simulator(20, rows, chip="us2066")))
    parts = ["2A 71 d00", f"{row_mode} 06", "2A 79", "D5 70", "DA 10", "DC 00", "D9 F1", "DB 40", "81 7F"]
    assert [part for part in parts if part not in spelt(tap.steps)] == []


# The ST7032's six bits are split between 7x and 5x, where 04 keeps the booster on.
@pytest.mark.parametrize(
    "chip, contrast, expected",
    [
        ("st7032", 0, "39 14 70 54 38"),
        ("st7032", 40 / 63, "39 14 78 56 38"),
        ("st7032", 1, "39 14 7F 57 38"),
        ("us2066", 0, "2A 79 81 00 78 28"),
        ("us2066", 0.8, "2A 79 81 CC 78 28"),
    ],
)
def test_contrast_is_sent_once_and_leaves_the_usual_instruction_set(chip, contrast, expected):
    lcd = Display(tap := Tap(Simulator(chip=chip)))
    tap.steps.clear()
    lcd.contrast = contrast
    assert spelt(tap.steps) == expected
    tap.steps.clear()
    lcd.write("x")
    assert spelt(tap.steps) == "80 d78"

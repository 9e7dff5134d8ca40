"""The driver follows the address counter: for reads, and for the cells that an early chip's Home loses."""

import random

import pytest

from hd44780 import Controller
from hd44780.sim import Simulator

from benches import Tap

DDRAM = {True: [*range(0x28), *range(0x40, 0x68)], False: [*range(0x50)]}
AT_RISK = {True: (0x23, 0x27, 0x63, 0x67), False: (0x43, 0x47, 0x4B, 0x4F)}  # Sharp's Table 16


def random_call(dice, two_line):
    near = DDRAM[two_line][(DDRAM[two_line].index(dice.choice(AT_RISK[two_line])) + dice.randint(-2, 2)) % 80]
    return dice.choice(
        [
            *[("write", dice.randbytes(3))] * 4,
            *[("set_ddram_address", near)] * 3,
            ("set_cgram_address", dice.randrange(64)),
            ("move_cursor", dice.choice([-2, -1, 1, 2])),
            ("shift_display", dice.choice([-1, 1])),
            ("entry_mode", dice.random() < 0.5, dice.random() < 0.5),
            ("display_control",),
            dice.choice([("clear",), ("home",), ("home",)]),
        ]
    )


def state(glass):
    chip = glass._panel.chips[0]
    return bytes(chip.ddram), chip.address, chip.shift, chip.increment, chip.auto_shift


@pytest.mark.parametrize("two_line", [True, False])
def test_an_early_chip_that_cannot_be_read_behaves_as_a_sound_one(two_line):
    dice, early, sound = random.Random(1), Simulator(8, 1, chip="hd44780a"), Simulator(8, 1)
    chips = [Controller(Tap(early), two_line=two_line), Controller(sound, two_line=two_line)]
    for chip in chips:
        chip.initialize()
    for turn in range(500):
        method, *arguments = random_call(dice, two_line)
        for chip in chips:
            getattr(chip, method)(*arguments)
        assert state(early) == state(sound), turn
    assert early.violations == []


@pytest.mark.parametrize("address", ["set_ddram_address", "set_cgram_address"])
def test_a_read_goes_on_from_wherever_the_last_call_left_the_counter(glass, address):
    chip = Controller(glass)
    chip.initialize()
    getattr(chip, address)(0)
    chip.write(bytes(range(10)))
    getattr(chip, address)(0)
    assert (chip.read(0), chip.read(1), chip.read(1)) == (b"", b"\0", b"\1")
    chip.write(b"\2")
    assert chip.read(2) == b"\3\4"
    chip.display_control()
    assert chip.read(1) == b"\5"


def test_after_home_a_read_is_from_ddram(glass):
    chip = Controller(glass)
    chip.initialize()
    chip.write(b"ab")
    chip.set_cgram_address(0)
    chip.home()
    assert chip.read(2) == b"ab"

"""Each chip is given the time that its datasheet asks for, and not much more."""

import pytest

from hd44780 import Chip, Controller, Display
from hd44780.protocol.chips import PROFILES
from hd44780.sim import Simulator

from benches import Tap

US, MS = 1e-6, 1e-3
SLOWEST = 270 / 190  # Hitachi's clock: nominal, over its minimum
MARGIN = 1.5

# The least wait after: a byte, Clear or Home, power-on.
LEAST = {
    "hd44780": (43 * US * SLOWEST, 1.53 * MS * SLOWEST, 40 * MS),  # it must suit the slowest clone too
    "hd44780a": (37 * US * SLOWEST, 1.52 * MS * SLOWEST, 40 * MS),
    "s6a0070": (43 * US * SLOWEST, 1.53 * MS * SLOWEST, 30 * MS),
    "rw1063": (18.5 * US * 540 / 380, 0.76 * MS * 540 / 380, 40 * MS),
    "st7032": (26.3 * US * 380 / 350, 1.08 * MS * 380 / 350, 40 * MS),  # the ST7036's
    "ws0010": (50 * US, 6.2 * MS, 500 * MS),  # it lists 0 for a byte; drivers allow 50 us
    # No datasheet gives these: they are the times of public drivers, with Hitachi's tolerance and reset.
    "aip31068": (43 * US * SLOWEST, 1.52 * MS * SLOWEST, 50 * MS),
    "us2066": (37 * US * SLOWEST, 1.52 * MS * SLOWEST, 40 * MS),
}
LEAST |= dict.fromkeys(("st7036", "displayotron"), LEAST["st7032"])
LEAST |= dict.fromkeys(("ks0073", "nhd-0216aw", "nhd-0216mw"), LEAST["us2066"])


def just_enough(least):
    return pytest.approx(least * (1 + MARGIN) / 2, abs=least * (MARGIN - 1) / 2 + 1e-12)


def waits(steps):
    """Each byte with all the time that follows it. `None` stands for power-on."""
    found = [[None, 0]]
    for step in steps:
        found += [[byte, step.wait] for byte in step.data]
        found[-1][1] += 0 if step.data else step.wait
    return found


def start_up(chip, face=Display, **panel):
    tap = Tap(Simulator(chip=chip, **panel))
    Display(tap) if face is Display else Controller(tap).initialize()
    return waits(tap.steps)


def test_every_profile_has_a_row_here():
    assert set(PROFILES) == set(LEAST)


@pytest.mark.parametrize("chip", LEAST)
def test_after_an_instruction_and_after_data(chip):
    controller = Controller(tap := Tap(Simulator(chip=chip)))
    controller.entry_mode(increment=False)
    controller.set_ddram_address(5)
    controller.write(b"\x01")
    assert [wait for _, wait in waits(tap.steps)[1:]] == [just_enough(LEAST[chip][0])] * 3


@pytest.mark.parametrize("chip", LEAST)
@pytest.mark.parametrize("instruction", [0x01, 0x02, 0x03])
def test_after_clear_and_both_spellings_of_home(chip, instruction):
    Controller(tap := Tap(Simulator(chip=chip))).instruction(instruction)
    assert waits(tap.steps)[1:] == [[instruction, just_enough(LEAST[chip][1])]]


@pytest.mark.parametrize("chip", LEAST)
@pytest.mark.parametrize("face", [Display, Controller])
def test_after_power_on_and_each_byte_of_the_start_up(chip, face):
    (_, first), *rest = start_up(chip, face)
    assert first == just_enough(LEAST[chip][2])
    assert min(wait for _, wait in rest) >= LEAST[chip][0]


@pytest.mark.parametrize("chip", ["hd44780", "hd44780a", "s6a0070"])
@pytest.mark.parametrize("width", [4, 8])
def test_after_hitachis_three_function_sets(chip, width):
    expected = [just_enough(least) for least in (4.1 * MS, 100 * US, LEAST[chip][0])]
    assert [wait for _, wait in start_up(chip, width=width)[1:4]] == expected


def test_the_rw1063s_start_up_is_slower_than_its_instructions():
    chart = [(0x38, 100 * US), (0x0C, 100 * US), (0x01, 10 * MS), (0x06, 100 * US)]
    assert start_up("rw1063")[2:6] == [[byte, just_enough(least)] for byte, least in chart]


@pytest.mark.parametrize("chip, last, least", [("st7032", 0x6C, 200 * MS), ("us2066", 0x81, 100 * MS)])
@pytest.mark.parametrize("face", [Display, Controller])
def test_a_chips_own_supply_settles_before_clear(chip, last, least, face):
    sent, times = zip(*start_up(chip, face), strict=True)
    assert sum(times[sent.index(last) : sent.index(0x01)]) == just_enough(least)


def test_a_chip_with_no_arguments_suits_the_slowest_clone():
    chip = Chip()
    times = [chip.instruction_time, chip.clear_time, chip.power_on_time]
    assert times == [just_enough(least) for least in LEAST["hd44780"]]


def test_the_address_counter_is_given_time_to_follow_the_busy_flag():
    glass = Simulator()
    tap = Tap(glass)
    tap.readable, tap.poll, tap.read = True, True, glass.read
    Controller(tap).write(b"x")
    assert waits(tap.steps)[1:] == [[ord("x"), just_enough(1.5 / 190e3)]]

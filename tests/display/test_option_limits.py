"""The ends of each range that the reference gives for `Display`."""

import pytest

from hd44780 import Chip, ConfigError, Display, connect
from hd44780.sim import Simulator

from benches import ARROW


def opened(*size, **options):
    return Display(Simulator(40, 2), *size or (16, 2), **options)


LIMITS = {
    "cols": (lambda value: opened(value, 2), [1, 40], [0, 41]),
    "rows": (lambda value: opened(8, value), [1, 2, 4], [0, 3, 5]),
    "size": (lambda value: connect("sim", size=value), ["20X4", "8 × 2"], ["16", "axb", "16x", "1x2x4"]),
    "split cols": (lambda value: opened(value, 1, split=True), [2, 10], [9]),
    "split rows": (lambda value: opened(16, value, split=True), [1], [2]),
    "slow": (lambda value: opened(slow=value), [1, 100], [0.99, 100.1]),
    "repair_every": (lambda value: opened(repair_every=value), [0, 1e9], [-0.1]),
    "backlight": (lambda value: opened(backlight=value), [0, 1], [-0.1, 1.1]),
    "colour": (lambda value: opened(backlight=(0, value, 1)), [0, 1], [-0.1, 1.1]),
    "contrast": (lambda value: setattr(opened(chip="st7032"), "contrast", value), [0, 1], [-0.1, 1.1]),
    "slot": (lambda value: opened().upload(value, ARROW), [0, 7], [-1, 8]),
    "tall slot": (lambda value: opened(16, 1, font="5x10").upload(value, ARROW), [0, 3], [-1, 4]),
    "row": (lambda value: opened().write_at(value, 0, "x"), [0, 1], [-1, 2]),
    "col": (lambda value: opened().write_at(0, value, "x"), [0, 15], [-1, 16]),
    "define": (lambda value: opened().define(value, ARROW), [" ", "♥"], ["", "ab", "\0", "\x1f"]),
    "instruction_time": (lambda value: Chip(instruction_time=value), [0, 1], [-1e-6, 1.1]),
    "clear_time": (lambda value: Chip(clear_time=value), [0, 1], [-1e-6, 1.1]),
    "power_on_time": (lambda value: Chip(power_on_time=value), [0, 10], [-1e-6, 10.1]),
}


@pytest.mark.parametrize("name", LIMITS)
def test_the_ends_are_taken_and_what_lies_beyond_is_refused(name):
    call, good, bad = LIMITS[name]
    for value in good:
        call(value)
    for value in bad:
        with pytest.raises(ConfigError):
            call(value)


@pytest.mark.parametrize(
    "name",
    [
        "chip",
        "rom",
        "split",
        "font",
        "clear",
        "backlight",
        "repair_every",
        "slow",
        "sleep_after",
        "pass_waking_key",
        "background",
    ],
)
def test_a_wrong_option_is_named_with_its_value(glass, name):
    with pytest.raises(ConfigError, match=f"{name}.*'perhaps'"):
        Display(glass, **{name: "perhaps"})


@pytest.mark.parametrize("name", ["cursor", "cursor_style", "visible", "backlight", "contrast"])
def test_so_is_a_wrong_setting(name):
    with pytest.raises(ConfigError, match=f"{name}.*'perhaps'"):
        setattr(connect("sim,chip=st7032"), name, "perhaps")

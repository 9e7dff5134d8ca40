import pytest

from hd44780 import ConfigError, Controller, Display, NotSupportedError
from hd44780.sim import Simulator

from benches import filled, trimmed


@pytest.mark.parametrize("chip", ["st7032", "us2066", "ws0010"])
def test_each_needs_its_own_profile(chip):
    for profile in (chip, "hd44780"):
        glass = Simulator(20, 4, chip=chip)
        Display(glass, chip=profile).show(*filled(20, 4))
        assert (glass.lines == filled(20, 4)) == (profile == chip)


def test_an_aip31068_is_too_slow_for_the_rw1063s_times():
    glass = Simulator(chip="aip31068")
    Display(glass, chip="rw1063").show("too fast")
    assert trimmed(glass) != ["too fast"] and glass.violations


@pytest.mark.parametrize(
    "chip, level, full",
    [("st7032", lambda model: model.contrast, 63), ("us2066", lambda model: model.arguments[0x81], 255)],
)
def test_contrast_is_set_restored_and_leaves_glyphs_working(chip, level, full):
    glass = Simulator(chip=chip)
    lcd = Display(glass)
    lcd.contrast = 1
    lcd.show("Łódź")
    assert (level(glass._panel.chips[0]), trimmed(glass)) == (full, ["Łódź"])
    glass.power_cycle()
    lcd.repair()
    assert (level(glass._panel.chips[0]), trimmed(glass), glass.violations) == (full, ["Łódź"], [])


def test_contrast_where_a_trimmer_sets_it(lcd):
    assert lcd.contrast is None
    with pytest.raises(NotSupportedError, match="trimmer"):
        lcd.contrast = 0.5


@pytest.mark.parametrize("stray", ["2a", "2a 79", "2a 79 81", "2a 72", "2a 09"])
def test_a_us2066_is_repaired_from_each_of_its_instruction_sets(stray):
    glass = Simulator(chip="us2066")
    lcd = Display(glass)
    lcd.show("one", "two")
    for byte in bytes.fromhex(stray):
        Controller(glass).instruction(byte)
    lcd.repair()
    lcd.write_at(1, 0, "T")
    assert trimmed(glass) == ["one", "Two"]
    assert glass._panel.chips[0].arguments.items() >= {0x81: 127, 0x72: 0x08}.items()


def test_the_rom_of_a_ws0010_is_chosen_by_function_set():
    glass = Simulator(chip="ws0010", rom="Cyrillic")
    Display(glass, rom="Cyrillic")
    assert glass._panel.chips[0].font_table == 2
    with pytest.raises(ConfigError, match="no ROM EW"):
        Display(glass, rom="EW")

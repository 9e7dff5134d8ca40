import pytest

from hd44780 import Chip, ConfigError, Controller, DeviceError, Display, NotSupportedError
from hd44780.sim import Simulator

from benches import Bench, Tap, filled, trimmed


def started(glass, **options):
    chip = Controller(glass, **options)
    chip.initialize()
    chip.display_control()
    return chip


@pytest.mark.parametrize(
    "panel, sequence",
    [
        ({"width": 4}, "30 30 30 20 28 08 01 06"),
        ({"width": 8}, "38 38 38 38 08 01 06"),
        ({"chip": "rw1063"}, "38 38 0c 01 06"),
        ({"chip": "st7032"}, "38 38 39 14 70 56 6c 38 0c 01 06"),
        ({"chip": "ws0010"}, "00 00 00 00 00 20 28 17 08 01 06"),
    ],
)
def test_initialisation_follows_the_datasheet(panel, sequence):
    tap = Tap(Simulator(**panel))
    tap.glass.power_cycle()
    Controller(tap).initialize()
    assert (tap.sent(rs=False).hex(" "), tap.glass.violations) == (sequence, [])


@pytest.mark.parametrize("chip", ["hd44780", "hd44780a", "ws0010"])
@pytest.mark.parametrize("nibble", range(16))
def test_initialisation_from_half_a_byte_out_of_step(glass, chip, nibble):
    glass = Simulator(chip=chip)
    started(glass)
    glass.glitch(nibble)
    started(glass).write(b"ok")
    assert (trimmed(glass), glass.violations) == (["ok"], [])


def test_reading_both_rams_and_the_address_counter():
    bench = Bench("parallel4-read-gpiod")
    chip = Controller(bench.open().transport)
    chip.set_ddram_address(0x40)
    chip.write(b"hello")
    assert chip.status() == (False, 0x45)
    chip.move_cursor(-4)
    assert chip.read(2) == b"el"
    chip.write(b"L")
    assert chip.read(1) == b"o"  # after a write the address must be set again
    chip.set_cgram_address(8)
    chip.write(range(8))
    chip.set_cgram_address(10)
    assert (chip.read(3), bench.glass.violations) == (bytes([2, 3, 4]), [])


def test_a_display_that_stays_busy_is_a_device_error():
    glass = Simulator()
    glass.poll = True
    chip = started(glass)
    glass._panel.chips[0].data_time = 10
    with pytest.raises(DeviceError, match="stays busy"):
        chip.write(b"x")
    assert glass.clock() < 1


def test_a_batch_is_one_send_and_an_exception_drops_it(glass):
    tap = Tap(glass)
    chip = started(tap)
    with chip.batch():
        chip.write(b"one")
        assert trimmed(glass) == [""]
    with pytest.raises(KeyError), chip.batch():
        chip.write(b"two")
        raise KeyError
    chip.write(b"!")
    assert trimmed(glass) == ["one!"]


@pytest.mark.parametrize(
    "call",
    [
        lambda chip: chip.set_ddram_address(0x28),
        lambda chip: chip.set_cgram_address(64),
        lambda chip: chip.instruction(256),
        lambda chip: chip.write([1, 300]),
        lambda chip: chip.move_cursor(1.5),
        lambda chip: Controller(Simulator(), font="5x10"),
        lambda chip: Controller(Simulator(), enable=1),
        lambda chip: Controller(Simulator(), chip="hd4478"),
        lambda chip: Controller("pcf8574"),
        lambda chip: Chip(clear_time=-1),
    ],
)
def test_bad_input_sends_nothing(glass, call):
    tap = Tap(glass)
    with pytest.raises(ConfigError):
        call(Controller(tap))
    assert tap.steps == []


def test_text_and_reads_on_a_wiring_that_cannot(glass):
    with pytest.raises(TypeError, match="bytes"):
        Controller(glass).write("text")
    with pytest.raises(NotSupportedError, match="level shifter"):
        Controller(Tap(glass)).status()


def test_a_users_own_chip_sets_the_times():
    glass = Simulator()
    glass._panel.chips[0].data_time = 400e-6
    Display(glass, chip=Chip(instruction_time=500e-6)).show("slow")
    assert (trimmed(glass), glass.violations) == (["slow"], [])


@pytest.mark.parametrize("readable", [False, True])
@pytest.mark.parametrize("profile, intact", [("hd44780a", True), ("hd44780", False)])
def test_home_on_an_early_hd44780a(profile, intact, readable):
    glass = Simulator(40, 2, chip="hd44780a")
    glass.readable = readable
    chip = started(glass, chip=profile)
    chip.write("".join(filled(40, 2)).encode())
    chip.shift_display(3)
    chip.entry_mode(shift=True)
    chip.home()
    assert (glass.lines == filled(40, 2)) == intact
    assert (glass._panel.chips[0].address, glass._panel.chips[0].auto_shift, glass.violations) == (
        0,
        True,
        [],
    )


def test_clear_undoes_a_shift_on_an_early_hd44780a():
    glass = Simulator(40, 2, chip="hd44780a")
    chip = started(glass)
    chip.shift_display(-5)
    chip.clear()
    chip.write(b"left")
    assert trimmed(glass) == ["left"]


def test_a_failed_inner_batch_drops_only_its_own_steps(lcd, glass):
    chip = Controller(glass)
    with chip.batch():
        chip.write(b"kept")
        with pytest.raises(ConfigError), chip.batch():
            chip.write(b"lost")
            chip.set_ddram_address(0x30)
        chip.write(b"!")
    assert trimmed(glass) == ["kept!"]


def test_a_batch_that_was_thrown_away_leaves_no_trace_in_a_later_home():
    glass = Simulator(40, 2, chip="hd44780a")
    glass.readable = False
    chip = started(glass)
    chip.write("".join(filled(40, 2)).encode())
    with pytest.raises(KeyError), chip.batch():
        chip.set_ddram_address(0x23)
        chip.write(b"#")
        chip.entry_mode(increment=False)
        chip.home()
        raise KeyError
    chip.home()
    chip.write(b"AB")
    assert glass.lines == filled(40, 2)


def test_nor_in_a_later_read(lcd, glass):
    lcd.show("text")
    chip = Controller(glass)
    chip.set_ddram_address(0)
    chip.write(b"n")
    with pytest.raises(KeyError), chip.batch():
        chip.set_cgram_address(0)
        raise KeyError
    assert chip.read(3) == b"ext"


def test_a_read_in_a_batch_sends_what_came_before_and_an_exception_drops_the_rest(lcd, glass):
    chip = Controller(glass)
    with chip.batch():
        chip.write(b"sent")
        with pytest.raises(KeyError), chip.batch():
            chip.status()
            chip.write(b"lost")
            raise KeyError
    assert trimmed(glass) == ["sent"]


@pytest.mark.parametrize("name", ["parallel4-gpiod", "parallel4-read-gpiod", "st7032", "ws0010"])
def test_slow_suits_a_clone_at_a_third_of_its_clock_and_keeps_its_set_up(name):
    bench = Bench(name, 8, 2)
    (chip,) = bench.glass._panel.chips
    for time in ("instruction_time", "data_time", "clear_time", "reset_time", "address_lag"):
        setattr(chip, time, 3 * getattr(chip, time))
    bench.power_cycle()
    with bench.open(slow=3) as lcd:
        lcd.show("21 °C")
    assert (trimmed(bench.glass), bench.glass.violations) == (["21 °C"], [])


@pytest.mark.parametrize("chip", ["hd44780", "rw1063", "st7032"])
def test_slow_multiplies_every_wait(chip):
    usual, slowed = Tap(Simulator(chip=chip)), Tap(Simulator(chip=chip))
    Display(usual)
    Display(slowed, slow=2.5)
    assert [step.wait for step in slowed.steps] == pytest.approx([2.5 * step.wait for step in usual.steps])

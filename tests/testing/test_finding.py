"""The wiring and the size, found from what a script does; and which timing brings a warning."""

from datetime import UTC, datetime

import pytest

from hd44780 import ConfigError
from hd44780.cli import main

pytestmark = pytest.mark.filterwarnings("error")

# Each driver has send(byte, rs).
ON_PINS = """
import RPi.GPIO as GPIO
GPIO.setmode(GPIO.BCM)
RS, E, LEDS, DATA = 21, 5, [4, 27], {data}
GPIO.setup(sorted([RS, E, *LEDS, *DATA]), GPIO.OUT)
def send(byte, rs=0):
    GPIO.output(RS, rs)
    for bits in [byte] if len(DATA) == 8 else [byte >> 4, byte & 15]:
        for place in {order}:
            GPIO.output(DATA[place], bits >> place & 1)
        GPIO.output(E, 1), GPIO.output(E, 0), time.sleep(0.002)
"""
FOUR, EIGHT = [13, 6, 26, 19], [9, 22, 10, 17, 13, 6, 26, 19]
BACKPACK = """
import smbus
def send(byte, rs=0):
    for bits in (byte & 0xF0, byte << 4 & 0xF0):
        for e in (4, 0):
            smbus.SMBus(1).write_byte(0x27, bits | rs | e | 8)
    time.sleep(0.002)
"""
NATIVE = """
import smbus
def send(byte, rs=0):
    smbus.SMBus(1).write_byte_data({address}, 0x40 * rs, byte), time.sleep(0.002)
"""
WRITE = """
def write(text, *instructions):
    for byte in instructions:
        send(byte)
    for letter in text:
        send(ord(letter), 1)
"""
START = "0x33, 0x32, 0x28, 0x0C, 0x06, 0x01"
HELLO = f"{WRITE}write('Hello', {START})\n"
PINS = ON_PINS.format(data=FOUR, order=range(4))
SPEC = "parallel,rs=21,e=5,d4=13,d5=6,d6=26,d7=19"


@pytest.fixture
def simulate(tmp_path, capsys):
    def run(code, *options):
        (script := tmp_path / "live.py").write_text(f"import time\n{code}")
        assert main(["simulate", *options, str(script)]) == 0
        return capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "data, order, start",
    [
        (FOUR, (0, 1, 2, 3), START),
        (FOUR, (3, 2, 1, 0), "3, 3, 3, 2, 0x28, 0x0C, 1"),
        (FOUR, (2, 0, 3, 1), "2, 0x28, 0x0C, 1"),
        (EIGHT, range(8), "0x38, 0x0C, 1"),
        (EIGHT, range(7, -1, -1), "0x30, 0x30, 0x30, 0x38, 8, 1, 6, 0x0C"),
    ],
)
def test_the_pins_are_found_among_other_outputs(glass, run, data, order, start):
    code = f"""
        for blink in range(300):
            GPIO.output(LEDS, blink % 2)
        write("", {start}), GPIO.output(4, 0), write("Hi, 21")
    """
    run(ON_PINS.format(data=data, order=order), WRITE, code)
    assert glass.shows("Hi, 21")


def test_glyphs_before_any_text_do_not_mislead(glass, run):
    run(PINS, WRITE, f"write(map(chr, [*range(32)] * 2), {START}, 0x40), write('\\0ok', 0x80)")
    assert glass.codes[0].rstrip() == b"\0ok" and glass.glyph_at(0, 0).rows == tuple(range(8))


def test_a_driver_that_reads_the_busy_flag_has_its_rw_found(glass, run):
    code = """
        GPIO.setup(12, GPIO.OUT)
        plain, time.sleep = send, lambda seconds: None
        def send(byte, rs=0):
            plain(byte, rs)
            GPIO.setup(DATA, GPIO.IN), GPIO.output([RS, 12], [0, 1])
            busy = True
            while busy:
                GPIO.output(E, 1)
                busy = GPIO.input(DATA[7])
                GPIO.output(E, 0)
            GPIO.output(12, 0), GPIO.setup(DATA, GPIO.OUT)
    """
    run(
        ON_PINS.format(data=EIGHT, order=range(8)),
        code,
        WRITE,
        "write('Hello', 0x38, 12, 1), write('Bye', 1)",
    )
    assert glass.shows("Bye")


def test_outputs_that_are_no_display_leave_the_glass_blank(glass, run):
    code = """
        write("H", 0x38, 0x0C, 0x01)
        for _ in range(6):
            send(0)
    """
    with pytest.warns(UserWarning, match="no display was found"):
        run(ON_PINS.format(data=EIGHT, order=range(8)), WRITE, code)
    assert glass.shows()


@pytest.mark.parametrize("device", ["pcf8574,address=0x27", SPEC.replace("21", "20")])
def test_a_stated_wiring_wins(glass, run, device):
    with pytest.warns(UserWarning, match="name no device to have them found"):
        run(PINS, HELLO, device=device)
    assert not glass.shows("Hello")


def test_a_simulated_kind_states_the_size_and_leaves_the_wiring_open(glass, run):
    run(PINS, HELLO, "write('low', 0xD0)", device="sim,size=16x4")
    assert glass.shows("Hello", "", "", "low")


@pytest.mark.parametrize(
    "opening",
    [
        "'PCF8574', 0x24",
        "'MCP23008', 0x27",
        "'MCP23017', 0x20, {'gpio_bank': 'A'}",
        "'MCP23017', 0x21, {'gpio_bank': 'B'}",
    ],
)
def test_rplcds_board_and_size_are_found_and_it_gets_no_warning_even_twice(glass, run, opening):
    pytest.importorskip("RPLCD.i2c")
    code = f"""
        from RPLCD.i2c import CharLCD
        CharLCD({opening}).write_string("first")
        CharLCD({opening}).write_string("a\\r\\n\\r\\n   c")
    """
    run(code)
    assert glass.shows("a", "", "   c") and glass.size == (20, 4)


@pytest.mark.parametrize(
    "transport",
    [
        "PCF8574(address=0x20, pinmap='mjkdz')",
        "PCF8574(rs=7, e=5, rw=None, data=(0, 1, 2, 3), light=None)",
        "MCP23008()",
        "MCP23017()",
    ],
)
def test_each_board_is_told_from_the_others(glass, run, transport):
    run(f"import hd44780.transport as t, hd44780; hd44780.Display(t.{transport}).show('which', 'board')")
    assert glass.shows("which", "board")


@pytest.mark.parametrize(
    "address, start, keys",
    [
        (0x3C, "0x38, 0x0C, 1", "address=0x3c"),
        (0x3E, "1, 0x0C, 0x28", "chip=aip31068,address=0x3e"),
        (0x3E, "0x38, 0x39, 0x14, 0x70, 0x56, 0x6C, 0x38, 0x0C, 1", "chip=st7032,address=0x3e"),
        (0x3C, "0x2A, 0x79, 0xD5, 0x70, 0x78, 0x28, 1, 0x0C", "chip=us2066,address=0x3c"),
    ],
)
def test_a_native_controller_is_found_with_its_chip(simulate, address, start, keys):
    out, err = simulate(f"{NATIVE.format(address=address)}{WRITE}write('Hello', {start})")
    assert "│Hello " in out and err.endswith(f"-d native-i2c,{keys}\n")


def test_its_light_keeps_the_colour_that_was_set_before_it_was_found(glass, run):
    light = "for pair in ((0, 0), (8, 0xAA), (4, 255)): smbus.SMBus(1).write_byte_data(0x62, *pair)"
    run(NATIVE.format(address=0x3E), light, WRITE, "write('red', 1, 0x0C, 0x28)")
    assert glass.shows("red") and glass.backlight == (1, 0, 0)


def test_a_relay_board_at_the_usual_address_gives_way_to_the_display(glass, run):
    run("import smbus; smbus.SMBus(1).write_byte(0x27, 0)", PINS, HELLO)
    assert glass.shows("Hello") and glass.backlight is True


def test_of_two_displays_the_glass_is_the_first(glass, run):
    run(BACKPACK, HELLO, BACKPACK.replace("0x27", "0x26"), f"write('The second has more to say', {START})")
    assert glass.shows("Hello")


def test_a_stated_spec_is_not_printed_again_in_another_order(simulate):
    assert simulate(f"{BACKPACK}{HELLO}", "-d", "pcf8574,size=16x2,address=0x27").err == ""


def test_the_printed_spec_works_as_the_device(simulate):
    code = f"{PINS}{HELLO}write('low', 0xD4)"
    out, err = simulate(code)
    assert err.endswith(f"hd44780: Found the display: -d {SPEC},size=20x4\n")
    again, err = simulate(code, "-d", err.split()[-1])
    assert "│low                 │\n└" in out and "│low                 │\n└" in again and err == ""


@pytest.mark.parametrize(
    "code, size, remarks",
    [
        ("write('  c', 0x94)", (20, 4), False),
        ("write('d', 0xD4)", (20, 4), False),
        ("write('    ', 0x94), write('b', 0xC0)", (16, 2), False),
        ("write('x' * 11)", (16, 2), False),
        ("write('x' * 12)", (16, 2), True),
        ("write('x' * 30)", (16, 2), True),
        ("write('c', 0x90)", (16, 2), True),
        ("write('c', 0x94), send(0x18)", (16, 2), False),
        ("send(0x07), write('c', 0x94)", (16, 2), False),
    ],
)
def test_the_size_grows_only_for_text_in_the_lower_rows(glass, run, capsys, code, size, remarks):
    run(BACKPACK, HELLO, code)
    assert glass.size == size and ("outside a 16x2" in capsys.readouterr().err) == remarks


def test_a_gif_of_a_glass_that_has_grown_has_all_its_pictures(glass, run, tmp_path):
    image = pytest.importorskip("PIL.Image")
    run(BACKPACK, HELLO, "time.sleep(1), write('c', 0x94)")
    glass.save(tmp_path / "run.gif"), glass.save(tmp_path / "end.png")
    with image.open(tmp_path / "run.gif") as gif, image.open(tmp_path / "end.png") as end:
        assert (gif.size, gif.n_frames) == (end.size, 2)


LOWER_ROW = [
    f"{BACKPACK}{HELLO}write('c', 0x94)",
    "from hd44780.compat import lcddriver\nlcd = lcddriver.lcd()\n"
    "lcd.lcd_display_string('Hello', 1), lcd.lcd_display_string('c', 3)",
    "from hd44780.compat.rplcd.i2c import CharLCD\nCharLCD('PCF8574', 0x27).write_string('Hello\\r\\n\\nc')",
]


@pytest.mark.parametrize("code", LOWER_ROW, ids=["pasted", "lcddriver", "rplcd"])
class TestAScriptThatStatesNoSize:
    def test_gets_the_rows_that_it_uses(self, glass, run, code):
        run(code)
        assert glass.shows("Hello", "", "c")

    def test_gets_the_devices(self, glass, run, simulate, code):
        run(code, device="pcf8574,size=16x2")
        out, err = simulate(code, "-d", "pcf8574,size=16x2")
        assert glass.lines == ["Hello".ljust(16), " " * 16] and "Simulated 16x2" in out and "│c" not in out
        assert "beyond" not in err

    @pytest.mark.lcd(size="16x2")
    def test_gets_the_markers(self, glass, run, code):
        run(code)
        assert glass.lines == ["Hello".ljust(16), " " * 16]


def test_lcddriver_on_two_rows_stays_a_16x2(glass, run):
    run("from hd44780.compat import lcddriver; lcddriver.lcd().lcd_display_string('x' * 30, 1)")
    assert glass.lines == ["x" * 16, " " * 16]


@pytest.mark.parametrize("sleeps, warns", [([1400], True), ([1500], False), ([700, 700], False)])
def test_clear_takes_what_it_typically_does_and_a_sleep_a_little_longer(glass, run, recwarn, sleeps, warns):
    code = f"""
        GPIO.output(DATA, [1, 0, 0, 0, 0, 0, 0, 0]), GPIO.output([RS, E, E], [0, 1, 0])
        for microseconds in {sleeps}:
            time.sleep(microseconds / 1e6)
        write("B")
    """
    run(ON_PINS.format(data=EIGHT, order=range(8)), WRITE, "write('AAA', 0x38, 0x0C, 6)", code)
    said = [str(each.message).partition("text: ")[2] for each in recwarn]
    assert said == ["the character 'B' came 1472 us after Clear, which takes 1520 us."] * warns
    assert glass.shows("B")


def test_a_second_initialisation_is_not_taken_for_a_hasty_return_home(glass, run):
    again = "time.sleep = lambda seconds: None; write('again', 3, 3, 3, 2, 0x28, 0x0C)"
    run(BACKPACK, HELLO, again)
    assert glass.shows("again")


def test_a_driver_that_never_sleeps_is_not_slowed_until_it_is_cut_off(glass, run):
    code = """
        time.sleep, began = lambda seconds: None, time.monotonic()
        for count in range(10):
            write(f"{count:16}", 0x80)
        assert time.monotonic() - began < 0.01
    """
    with pytest.warns(UserWarning, match="which takes 37 us"):
        run(PINS, HELLO, code, seconds=1)
    assert glass.shows(f"{9:16}")


def test_the_clock_starts_where_the_test_says(glass, run):
    code = (
        "import datetime, hd44780; time.sleep(90); hd44780.connect().show(f'{datetime.datetime.now():%F %R}')"
    )
    glass.advance(500)
    run(code, seconds=99, start=datetime(2031, 12, 31, 23, 59))
    assert glass.shows("2032-01-01 00:00")
    run("assert time.time() == approx(86400)", start=datetime(1970, 1, 2, tzinfo=UTC))
    with pytest.raises(ConfigError, match=r"start must be such as datetime\(.*not '23:59'"):
        run("", start="23:59")


def test_a_display_that_is_not_found_on_the_bus_is_named(run_on_glass, tmp_path):
    (path := tmp_path / "acm.py").write_text(
        "import smbus\nfor code in b'It has no model here': smbus.SMBus(1).write_byte_data(0x50, 0x80, code)"
    )
    with pytest.warns(UserWarning, match="wrote to I2C address 0x50, but no display was found"):
        run_on_glass(path)


def test_stated_pins_in_the_wrong_roles_are_named(run_on_glass, tmp_path):
    (path := tmp_path / "old.py").write_text(
        "from RPLCD.gpio import CharLCD\nCharLCD(11, 25, None, 24, [23, 17, 18, 22]).write_string('Hi there')"
    )
    with pytest.warns(UserWarning, match="not how the display is wired"):
        run_on_glass(path, device="parallel,rs=24,e=25,d4=23,d5=17,d6=18,d7=22")

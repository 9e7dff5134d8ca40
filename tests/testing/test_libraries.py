"""Each library's stand-in leads to the glass, and refuses what its original refuses."""

import builtins
import os
import sys
from importlib.util import find_spec

import pytest

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PARALLEL = "parallel,rs=25,e=24,d4=23,d5=17,d6=18,d7=22"
PINS = "RS, E, *DATA = PINS = [25, 24, 23, 17, 18, 22]"
# Needs pulse(rs, bits).
DRIVER = """
for rs, text in enumerate([b"\\x33\\x32\\x28\\x0c\\x01", b"Hello"]):
    for byte in text:
        pulse(rs, byte >> 4), time.sleep(0.002), pulse(rs, byte & 15), time.sleep(0.002)
"""
BY_PIN = """
def pulse(rs, bits):
    for pin, level in [(RS, rs), *((pin, bits >> at & 1) for at, pin in enumerate(DATA)), (E, 1), (E, 0)]:
        put(pin, level)
"""
BY_BUS = "pulse = lambda rs, bits: put([bits << 4 | rs | 12, bits << 4 | rs | 8])"
LGPIO = "import lgpio; chip = lgpio.gpiochip_open(0)"
PIGPIO = "import pigpio; pi = pigpio.pi()"
BLINKA = "import board, busio, digitalio, microcontroller, pwmio"
GPIOZERO = """
pins = {pin: gpiozero.OutputDevice(pin) for pin in PINS}
put = lambda pin, level: setattr(pins[pin], "value", level)
"""


def factory(name, class_name):
    return f"import gpiozero.pins.{name} as it, gpiozero; gpiozero.Device.pin_factory = it.{class_name}()"


WAYS = {
    "lgpio": [LGPIO, "put = lambda pin, level: lgpio.gpio_write(chip, pin, level)", BY_PIN],
    "lgpio, active low": [
        LGPIO,
        "for pin in PINS: lgpio.gpio_claim_output(chip, pin, 1, lgpio.SET_ACTIVE_LOW)",
        "put = lambda pin, level: lgpio.gpio_write(chip, pin, not level)",
        BY_PIN,
    ],
    "lgpio, a group": [
        LGPIO,
        "lgpio.group_claim_output(chip, [*DATA, RS, E])",
        "put = lambda *bits_and_mask: lgpio.group_write(chip, DATA[0], *bits_and_mask)",
        "pulse = lambda rs, bits: (put(bits | rs << 4 | 32), put(0, 32))",
    ],
    "lgpio, I2C": [LGPIO, "put = lambda data: lgpio.i2c_write_device(lgpio.i2c_open(1, 0x3F), data)", BY_BUS],
    "pigpio": [PIGPIO, "put = pi.write", BY_PIN],
    "pigpio, banks": [
        PIGPIO,
        "for pin in PINS: pi.set_mode(pin, pigpio.OUTPUT)",
        "put = lambda pin, level: (pi.set_bank_1 if level else pi.clear_bank_1)(1 << pin)",
        BY_PIN,
    ],
    "pigpio, I2C": [PIGPIO, "put = lambda data: pi.i2c_write_byte_data(pi.i2c_open(1, 0x27), *data)", BY_BUS],
    "gpiozero": ["import gpiozero", GPIOZERO, BY_PIN],
    "gpiozero on lgpio": [factory("lgpio", "LGPIOFactory"), GPIOZERO, BY_PIN],
    "gpiozero on pigpio": [factory("pigpio", "PiGPIOFactory"), GPIOZERO, BY_PIN],
    "gpiozero on RPi.GPIO": [factory("rpigpio", "RPiGPIOFactory"), GPIOZERO, BY_PIN],
    "digitalio": [
        BLINKA,
        "pins = {pin: digitalio.DigitalInOut(getattr(board, f'D{pin}')) for pin in PINS}",
        "for pin in pins.values(): pin.direction = digitalio.Direction.OUTPUT",
        "put = lambda pin, level: setattr(pins[pin], 'value', level)",
        BY_PIN,
    ],
    "busio": [
        BLINKA,
        "i2c = board.I2C(); put = lambda data: i2c.writeto(i2c.scan()[0], bytes(data))",
        BY_BUS,
    ],
    "busio, SPI": [
        BLINKA,
        "flipped = lambda bits: int(f'{bits:04b}'[::-1], 2)",
        "pulse = lambda rs, bits: [board.SPI().write([flipped(bits) << 3 | rs << 1 | e]) for e in (4, 0)]",
    ],
    "lgpio, SPI": [
        LGPIO,
        "put = lambda byte: lgpio.spi_write(lgpio.spi_open(0, 0, 50_000), [byte])",
        "flipped = lambda bits: int(f'{bits:04b}'[::-1], 2)",
        "pulse = lambda rs, bits: [put(flipped(bits) << 3 | rs << 1 | e) for e in (4, 0)]",
    ],
    "PureIO": [
        "from Adafruit_PureIO import smbus; put = lambda data: smbus.SMBus(1).write_bytes(0x27, data)",
        BY_BUS,
    ],
}


@pytest.mark.parametrize("way", WAYS)
def test_it_leads_to_the_glass_in_each_run(glass, run, way):
    for _ in range(2 if way.startswith("gpiozero on") else 1):
        glass.power_cycle()
        run(PINS, *WAYS[way], DRIVER)
        assert glass.shows("Hello")


def test_rplcd_on_pigpios_scripts(glass, run):
    pytest.importorskip("RPLCD")
    code = """
        from RPLCD.pigpio import CharLCD
        lcd = CharLCD(pi, pin_rs=RS, pin_e=E, pins_data=DATA)
        lcd.write_string("scripted"), lcd.close()
    """
    run(PINS, PIGPIO, code)
    assert glass.shows("scripted")


@pytest.mark.parametrize(
    "package, opening",
    [
        ("Adafruit_CharLCD", "lib.Adafruit_CharLCD(*PINS, 16, 2).message(text)"),
        ("Adafruit_CharLCD", "lib.Adafruit_CharLCDPlate().message(text)"),
        (
            "adafruit_character_lcd.character_lcd_i2c",
            "lib.Character_LCD_I2C(board.I2C(), 16, 2).message = text",
        ),
    ],
)
def test_adafruits_libraries_twice(glass, run, package, opening):
    if not find_spec(package.partition(".")[0]):
        pytest.skip(f"needs {package}")
    for text in ("first", "again"):
        run(PINS, BLINKA, f"import {package} as lib; text = {text!r}", opening)
        assert glass.shows(text)


@pytest.mark.parametrize(
    "code",
    [
        f"{LGPIO}; lgpio.gpio_claim_alert(chip, 5, lgpio.FALLING_EDGE, lgpio.SET_PULL_UP)\n"
        "lgpio.callback(chip, 5, func=lambda chip, pin, level, tick: seen.append((pin, level)))\n"
        "is_high = lambda: lgpio.gpio_read(chip, 5)",
        f"{PIGPIO}; pi.set_pull_up_down(5, pigpio.PUD_DOWN); pi.callback(5, func=print).cancel()\n"
        "pi.callback(5, pigpio.RISING_EDGE, lambda pin, level, tick: seen.append((pin, 1 - level)))\n"
        "is_high = lambda: not pi.read(5)",
        f"{BLINKA}; pin = digitalio.DigitalInOut(board.D5); pin.pull = digitalio.Pull.DOWN\n"
        "seen, is_high = [(5, 0)], lambda: not pin.value",
        "import gpiozero; button = gpiozero.Button(5); button.when_pressed = lambda: seen.append((5, 0))\n"
        "is_high = lambda: not button.is_pressed",
        f"{factory('lgpio', 'LGPIOFactory')}; button = gpiozero.Button(5)\n"
        "button.when_pressed, is_high = lambda: seen.append((5, 0)), lambda: not button.is_pressed",
    ],
    ids=["lgpio", "pigpio", "digitalio", "gpiozero", "gpiozero on lgpio"],
)
def test_a_key_reaches_a_script_that_polls_and_its_callback(glass, run, capsys, code):
    glass.at(0.2, lambda: glass.press("select"))
    waiting = "while is_high(): pass\ntime.sleep(1)\nassert is_high() and seen == [(5, 0)]"
    run("seen = []", code, waiting, device="pcf8574,select=5")
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    "code",
    [
        f"{LGPIO}; lgpio.tx_pwm(chip, 12, 100, 20)",
        f"{PIGPIO}; pi.set_PWM_range(12, 1000); pi.set_PWM_dutycycle(12, 200)",
        f"{BLINKA}; pwmio.PWMOut(board.D12).duty_cycle = 13107",
        "import gpiozero; light = gpiozero.PWMLED(12); light.value = 0.2",
    ],
)
def test_pwm_dims_the_stated_light(glass, run, code):
    run(code, device=f"{PARALLEL},light=12")
    assert glass.backlight == 0.2


def test_each_way_to_the_bus_reads_what_another_has_written(run):
    code = """
        import smbus
        from Adafruit_PureIO.smbus import SMBus
        smbus.SMBus(1).write_i2c_block_data(0x48, 4, [1, 2, 3])
        assert SMBus(1).read_i2c_block_data(0x48, 4, 2) == bytearray([1, 2])
        handle = pi.i2c_open(1, 0x48)
        assert pi.i2c_read_i2c_block_data(handle, 4, 2) == (2, bytearray([1, 2]))
        assert pi.i2c_read_device(handle, 1) == (1, b"\\3") and pi.i2c_read_word_data(handle, 4) == 0x0201
        with busio.I2C(board.SCL, board.SDA) as i2c:
            assert [i2c.try_lock(), i2c.try_lock(), i2c.unlock(), i2c.try_lock()] == [True, False, None, True]
            i2c.writeto_then_readfrom(0x48, b"x\\5", answer := bytearray(3), out_start=1, in_start=1)
        assert answer == b"\\0\\2\\3" and pi.spi_xfer(pi.spi_open(0, 50_000), b"ab") == (2, b"\\0\\0")
    """
    run(PIGPIO, BLINKA, code)


def test_each_refuses_what_its_original_refuses(run):
    code = """
        import smbus, smbus2
        bus, closed, pin = smbus.SMBus(1), smbus2.SMBus(1), digitalio.DigitalInOut(board.D5)
        closed.close(), lgpio.gpio_claim_output(chip, 6), lgpio.gpiochip_close(gone := lgpio.gpiochip_open(4))
        for error, words, call, *arguments in [
            (TypeError, "as a list", bus.write_i2c_block_data, 0x48, 0, b"ab"),
            (OverflowError, "not 33", bus.write_i2c_block_data, 0x48, 0, [0] * 33),
            (TypeError, "keyword", lambda: bus.write_byte(0x48, value=1)),
            (AttributeError, "i2c_rdwr", lambda: bus.i2c_rdwr),
            (OSError, "not open", closed.read_byte, 0x48),
            (OSError, "not open", smbus.SMBus().read_byte, 0x48),
            (lgpio.error, "can not open", lgpio.gpiochip_open, 9),
            (lgpio.error, "unknown handle", lgpio.gpio_write, gone, 5, 1),
            (lgpio.error, "GPIO number", lgpio.gpio_claim_output, chip, 54),
            (lgpio.error, "GPIO busy", lgpio.gpio_claim_input, lgpio.gpiochip_open(0), 6),
            (lgpio.error, "bad PWM", lgpio.tx_pwm, chip, 6, 100, 101),
            (TypeError, "integer", lgpio.gpio_write, chip, 6, "1"),
            (AttributeError, "simulator's stand-in for lgpio has no 'tx_wave'", lambda: lgpio.tx_wave),
            (pigpio.error, "bad level", pi.write, 5, 16),
            (pigpio.error, "bad dutycycle", pi.set_PWM_dutycycle, 5, 256),
            (pigpio.error, "I2C write failed", pi.i2c_write_byte, pi.i2c_open(1, 0x3F), 0),
            (pigpio.error, "simulator's pigpio .* not 'jmp'", pi.store_script, b"w 5 1 jmp 9"),
            (AttributeError, "simulator", lambda: pi.wave_clear),
            (AttributeError, "not an output", setattr, pin, "value", True),
            (AttributeError, "A pull", setattr, pin, "pull", 1),
            (AttributeError, "A direction", setattr, pin, "direction", 1),
            (AttributeError, "not an input", lambda: pin.switch_to_output() or pin.pull),
            (AttributeError, "id", digitalio.DigitalInOut, 5),
            (AttributeError, "GP0", lambda: board.GP0),
            (ValueError, "board.SCL, then", busio.I2C, board.SDA, board.SCL),
            (ValueError, "65535", setattr, pwmio.PWMOut(microcontroller.pin.D12), "duty_cycle", 65536),
        ]:
            raises(error, call, *arguments).match(words)
    """
    run(LGPIO, PIGPIO, BLINKA, code, device="pcf8574,address=0x27")


def test_a_programs_own_board_module_is_not_hidden(run, tmp_path):
    (tmp_path / "board.py").write_text("SQUARES = 64")
    run("import board, micropython; assert board.SQUARES == micropython.const(64)")


def test_a_library_that_keeps_a_stand_in_deep_inside_is_loaded_afresh(run, tmp_path):
    (folder := tmp_path / "site-packages").mkdir()
    (folder / "lcd_deep.py").write_text(
        "def pins():\n    import RPi.GPIO\n    return [RPi.GPIO]\nkept = pins()"
    )
    for _ in range(2):
        run(
            f"import sys; sys.path.append({str(folder)!r})",
            "import RPi, lcd_deep; assert lcd_deep.kept == [RPi.GPIO]",
        )
    assert "lcd_deep" not in sys.modules


def test_lgpio_tallies_for_a_callback_that_came_before_its_alert(glass, run):
    glass.at(0.2, lambda: glass.press("select"))
    code = """
        counter = lgpio.callback(chip, 5)
        lgpio.gpio_claim_alert(chip, 5, lgpio.BOTH_EDGES, lgpio.SET_PULL_UP)
        time.sleep(1)
        assert counter.tally() == 2
    """
    run(LGPIO, code, device="pcf8574,select=5")


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_the_redirected_functions_pass_for_the_real_ones(run, tmp_path):
    (link := tmp_path / "link").symlink_to("script.py")
    copy = f"import shutil; shutil.copy2({str(link)!r}, {f'{link}2'!r}, follow_symlinks=False)"
    run(copy, "assert open.__name__ == 'open'")


def test_a_pis_files_and_commands_are_there_for_the_run(run):
    code = """
        import gpiozero, os, pathlib
        assert gpiozero.CPUTemperature().temperature == 47.2
        assert os.path.exists(model := "/proc/device-tree/model")
        assert pathlib.Path(model).read_text() == "Raspberry Pi 3 Model B Rev 1.2\\0"
        with open("/proc/cpuinfo") as file:
            assert "Hardware\\t: BCM2835\\nRevision\\t: a02082\\n" in file.read()
        if os.name == "posix":
            with os.popen("vcgencmd measure_temp; i2cdetect -y 1") as output:
                temperature, *scan = output.read().split()
            assert temperature == "temp=47.2'C" and [word for word in scan[16:] if word.isalnum()] == ["3f"]
    """
    before = builtins.open, builtins.__import__, os.stat, os.environ["PATH"]
    run(code, device="pcf8574,address=0x3f")
    assert (builtins.open, builtins.__import__, os.stat, os.environ["PATH"]) == before

"""Each mistake is refused with a message that names the argument, its limits and what was given."""

from fractions import Fraction
from types import SimpleNamespace

import pytest

from hd44780 import Chip, ConfigError, Controller, Display, Glyph, NotSupportedError, connect, raw
from hd44780 import widgets as w
from hd44780.compat import adafruit
from hd44780.compat.rplcd.i2c import CharLCD
from hd44780.menu import Action, Choice, Menu, Number, Text, Toggle
from hd44780.sim import I2CBus, Simulator
from hd44780.transport import HC595, MCP23S17, MCP23008, PCF8574, NativeI2C, NativeSPI, Parallel, Transport

from fake_gpio import Header
from fake_spi import SPIBus


def chip(**options):
    return Controller(Simulator(), **options)


def i2c():
    return I2CBus(Simulator())


def spi():
    return SPIBus(Simulator())


def factory():
    return Header(Simulator()).pin_factory()


def parallel(**keys):
    return Parallel(**{"rs": 25, "e": 24, "data": (23, 17, 18, 22), "pin_factory": factory()} | keys)


def native_spi(**keys):
    return NativeSPI(**{"rs": 25, "bus": spi(), "pin_factory": factory()} | keys)


def rplcd(**options):
    return CharLCD("PCF8574", 0x27, port=i2c(), **options)


def menu(**options):
    Menu("", []).start(Display(Simulator()), **options)


def refusal(call):
    with pytest.raises(
        (ConfigError, NotSupportedError, TypeError, AssertionError, NotImplementedError)
    ) as raised:
        call()
    return str(raised.value)


@pytest.mark.parametrize(
    "call, start",
    [
        (lambda: w.fit("a", -1), "width must be a whole number from 0 to 10000, not -1."),
        (
            lambda: w.fit("a", 3, align="rigth"),
            "Unknown align 'rigth'. Did you mean 'right'? Choose from: left, center, right.",
        ),
        (lambda: w.fit(5, 3), "Text must be str, not int. Format it first, as in f'{value}'."),
        (lambda: w.fit(b"a", 3), "Text must be str, not bytes."),
        (lambda: w.wrap("a", 0), "width must be a whole number from 1 to 10000, not 0."),
        (lambda: w.bar("0.5", 4), "A graph shows numbers, not '0.5'. Convert it with float(), or give None."),
        (
            lambda: w.triple_bar([1] * 4, 4),
            "triple_bar takes exactly three fractions. Give 0 for an unused bar.",
        ),
        (lambda: w.triple_bar({1, 2, 3}, 4), "The fractions must come as a list, not as a set."),
        (lambda: w.sparkline({"a": 1}, 4), "The values must come as a list, not as a dict."),
        (lambda: w.sparkline([], 4, low="a"), "low must be a number, not 'a'."),
        (lambda: w.sparkline([], 4, high=True), "high must be a number, not True."),
        (lambda: w.sparkline([], 4, low=2, high=1), "low (2) is above high (1). Swap them."),
        (lambda: w.big("1", rows=2.0), "Big digits are 2 or 4 rows high, not 2.0."),
        (lambda: w.marquee("a", 4, float("nan")), "t must be a number, not nan."),
        (lambda: w.marquee("a", 4, 0, speed=0), "speed must be more than 0, not 0."),
        (lambda: w.marquee("a", 4, 0, speed="a"), "speed must be a number, not 'a'."),
        (lambda: w.marquee("a", 4, 0, pause=-1), "pause must be a number of 0 or more, not -1."),
        (lambda: w.blink("a", 0, period=-1), "period must be more than 0, not -1."),
        (lambda: w.spinner(0, period=0), "period must be more than 0, not 0."),
        (
            lambda: w.spinner(0, frames=""),
            "There is nothing to choose from. Give at least one page or frame.",
        ),
        (lambda: w.pages("a", float("inf")), "t must be a number, not inf."),
        (lambda: w.pages("a", 0, seconds=0), "seconds must be more than 0, not 0."),
        (
            lambda: w.pages("a", 0, seconds=-Fraction(1, 2)),
            "seconds must be more than 0, not Fraction(-1, 2).",
        ),
        (lambda: w.bar(1, 10**5000), "width must be a whole number from 0 to 10000, not a huge int."),
    ],
)
def test_a_mistake_with_widgets(call, start):
    assert refusal(call).startswith(start)


@pytest.mark.parametrize(
    "call, start",
    [
        (lambda: raw(256), "A character code must be a whole number from 0 to 255, not 256."),
        (lambda: Glyph(5), "A glyph is art or a sequence of row numbers, not 5."),
        (lambda: Glyph([]), "A glyph has 1 to 8 rows, or up to 11 for the 5x10 font, not 0."),
        (lambda: Glyph([0] * 12), "A glyph has 1 to 8 rows, or up to 11 for the 5x10 font, not more."),
        (lambda: Glyph([0, 256]), "Row 1 of a glyph must be a whole number from 0 to 255, not 256."),
        (lambda: Glyph(["#####", "##o##"]), "Row 1 of a glyph is '##o##'."),
        (lambda: Glyph("1" * 10_001), "A pasted glyph has at most 10,000 characters."),
        (lambda: Glyph("01 12"), "The glyph's rows '01 12' may be hex or decimal."),
        (lambda: Glyph("1, 2x"), "Row 1 of a glyph is '2x'."),
        (lambda: Glyph("{1} {2}"), "This text has 2 lists, and a glyph is one. Paste one at a time."),
    ],
)
def test_a_mistake_with_glyphs(call, start):
    assert refusal(call).startswith(start)


@pytest.mark.parametrize(
    "call, start",
    [
        (lambda: Chip(instruction_time=2), "instruction_time must be a number from 0 to 1, not 2."),
        (lambda: Chip(clear_time=2), "clear_time must be a number from 0 to 1, not 2."),
        (lambda: Chip(power_on_time=11), "power_on_time must be a number from 0 to 10, not 11."),
        (lambda: Controller("sim"), "'sim' is not a transport."),
        (lambda: Controller(Transport()).instruction(1), "Transport must implement send(steps, enable)."),
        (lambda: Controller(Transport()).status(), "This wiring cannot read from the display."),
        (lambda: chip(chip="st"), "Unknown chip 'st'."),
        (
            lambda: chip(chip="703"),
            "Unknown chip '703'. Did you mean 'st7032'?",
        ),
        (lambda: chip(two_line=2), "two_line must be true or false, not 2."),
        (lambda: chip(font="5x9"), "Unknown font '5x9'. Choose from: 5x8, 5x10."),
        (lambda: chip(font="5x10"), "The 5x10 font exists only in one-line mode. Pass two_line=False."),
        (lambda: chip(font="5x10", chip="ks0073"), "The ks0073 has no 5x10 font. Leave font out."),
        (lambda: chip(enable=1), "enable must be a whole number from 0 to 0, not 1."),
        (
            lambda: chip().set_ddram_address(128),
            "A DDRAM address must be a whole number from 0 to 127, not 128.",
        ),
        (
            lambda: chip().set_ddram_address(0x28),
            "There is no DDRAM address 0x28 in this mode. Use 0x00-0x27 and 0x40-0x67.",
        ),
        (
            lambda: chip(two_line=False).set_ddram_address(0x50),
            "There is no DDRAM address 0x50 in this mode. Use 0x00-0x4f.",
        ),
        (
            lambda: chip().set_cgram_address(64),
            "A CGRAM address must be a whole number from 0 to 63, not 64.",
        ),
        (lambda: chip().write("a"), "write takes bytes, such as b'text', not str. Display takes str."),
        (lambda: chip().write([256]), "A data byte must be a whole number from 0 to 255, not 256."),
        (lambda: chip().read(-1), "count must be a whole number from 0 to 10000, not -1."),
        (lambda: chip().instruction(256), "An instruction must be a whole number from 0 to 255, not 256."),
        (lambda: chip().move_cursor(0.5), "A shift must be a whole number from -10000 to 10000, not 0.5."),
        (
            lambda: connect("sim,chip=ws0010,rom=EW"),
            "The ws0010 has no ROM EW on this wiring. Leave rom out.",
        ),
    ],
)
def test_a_mistake_with_the_controller(call, start):
    assert refusal(call).startswith(start)


@pytest.mark.parametrize(
    "call, start",
    [
        (
            lambda: PCF8574(bus=i2c(), address=0x78),
            "address must be a 7-bit I2C address from 0x08 to 0x77, such as 0x27, not 0x78.",
        ),
        (
            lambda: PCF8574(bus=i2c(), address="27"),
            "address must be a 7-bit I2C address from 0x08 to 0x77, such as 0x27, not '27'.",
        ),
        (lambda: PCF8574(bus=-1), "The I2C bus must be a whole number of 0 or more, not -1."),
        (
            lambda: PCF8574(bus=SimpleNamespace(write_byte=print)),
            "bus must be an open smbus2.SMBus, or its number, such as bus=1.",
        ),
        (lambda: PCF8574(bus=i2c(), hz=999), "hz must be a number from 1000 to 3400000, not 999."),
        (lambda: PCF8574(bus=i2c(), read=2), "read must be true or false, not 2."),
        (
            lambda: PCF8574(bus=i2c(), read=True, rw=None),
            "read needs the R/W line, and this pin map has none.",
        ),
        (
            lambda: PCF8574(bus=i2c(), pinmap="mjkd"),
            "Unknown pinmap 'mjkd'. Did you mean 'mjkdz'?",
        ),
        (
            lambda: PCF8574(bus=i2c(), mux=7, channel=0),
            "mux must be a 7-bit I2C address from 0x08 to 0x77, such as 0x27, not 0x7.",
        ),
        (
            lambda: PCF8574(bus=i2c(), mux=0x70, channel=8),
            "channel must be a whole number from 0 to 7, not 8.",
        ),
        (
            lambda: PCF8574(bus=i2c(), mux=0x69, channel=0),
            "A TCA9548A needs both its address, from 0x70 to 0x77, and a channel: mux=0x70,channel=0.",
        ),
        (lambda: PCF8574(bus=i2c(), rs=8), "rs must be a whole number from 0 to 7, not 8."),
        (lambda: PCF8574(bus=i2c(), e=None), "e must be a whole number from 0 to 7, not None."),
        (lambda: PCF8574(bus=i2c(), e=3), "Bit 3 is used twice, for e and light."),
        (lambda: PCF8574(bus=i2c(), en=3), "Unknown key 'en'."),
        (
            lambda: PCF8574(bus=i2c(), data=(4, 5, 6)),
            "A backpack has four data bits: give data=(d4, d5, d6, d7), not (4, 5, 6).",
        ),
        (lambda: PCF8574(bus=i2c(), light_active_low=2), "light_active_low must be true or false, not 2."),
        (lambda: PCF8574(bus=i2c()).send([], 1), "enable must be a whole number from 0 to 0, not 1."),
        (lambda: PCF8574(bus=i2c()).read(True), "This wiring cannot read from the display."),
        (lambda: MCP23008(bus=i2c(), light=6), "Bit 6 is used twice, for d7 and light."),
        (lambda: HC595(bus=spi(), hz=1), "hz must be a number from 10000 to 10000000, not 1."),
        (lambda: HC595(bus=-1), "The SPI bus must be a whole number of 0 or more, not -1."),
        (lambda: HC595(device=-1), "The SPI device must be a whole number of 0 or more, not -1."),
        (lambda: MCP23S17(bus=spi(), hz=1), "hz must be a number from 10000 to 10000000, not 1."),
        (lambda: MCP23S17(bus=spi(), rs=16), "rs must be a whole number from 0 to 15, not 16."),
        (lambda: MCP23S17(bus=spi(), pinmap="pi"), "Unknown pinmap 'pi'. Choose from: piface."),
        (
            lambda: NativeI2C(bus=i2c(), address=7),
            "address must be a 7-bit I2C address from 0x08 to 0x77, such as 0x27, not 0x7.",
        ),
        (lambda: NativeI2C(bus=i2c(), address=0x27), "A native I2C controller is at 0x3c to 0x3f, not 0x27."),
        (
            lambda: NativeI2C(bus=i2c(), light=1),
            "light must be a 7-bit I2C address from 0x08 to 0x77, such as 0x27, not 0x1.",
        ),
        (
            lambda: NativeI2C(bus=i2c(), light=0x3C),
            "light is the address of the backlight's own chip, such as 0x62 or 0x60.",
        ),
        (lambda: native_spi(hz=1), "hz must be a number from 10000 to 1562500, not 1."),
        (lambda: native_spi(light=12), "light must be a gpiozero LED on this wiring, not 12."),
        (lambda: native_spi(reset=25), "GPIO 25 is used twice, for rs and reset. Give each its own."),
        (lambda: native_spi(reset=28), "reset=28 is not a GPIO pin."),
        (
            lambda: native_spi(bus=0, reset=11),
            "GPIO 11 belongs to SPI itself. Put RESET on a free pin, such as reset=25.",
        ),
        (
            lambda: native_spi(gpiochip=0),
            "Only gpiod knows other boards. With gpiochip, drop backend and pin_factory.",
        ),
        (
            lambda: parallel(data=(1, 2)),
            "data must be four pins (d4, d5, d6, d7) or eight (d0 to d7), not (1, 2).",
        ),
        (lambda: parallel(read=2), "read must be true or false, not 2."),
        (lambda: parallel(read=True), "read needs the R/W line. Give rw=, or drop read if R/W is grounded."),
        (lambda: parallel(pwm=2), "pwm must be true or false, not 2."),
        (lambda: parallel(pwm=True), "pwm dims the backlight's pin. Give light= a pin, or drop pwm."),
        (
            lambda: parallel(pwm=True, light=1, gpiochip=0),
            "pwm needs gpiozero, which knows only a Raspberry Pi.",
        ),
        (lambda: parallel(light_active_low=2), "light_active_low must be true or false, not 2."),
        (lambda: parallel(backlight=2), "backlight must be true or false, not 2."),
        (lambda: parallel(light=22), "GPIO 22 is used twice, for d7 and light. Give each its own."),
        (lambda: parallel(rs=None), "rs=None is not a GPIO pin."),
        (
            lambda: parallel(backend="pigpio"),
            "Unknown backend 'pigpio'. Did you mean 'rpi-gpio'? Choose from: gpiod, rpi-gpio, gpiozero.",
        ),
        (
            lambda: parallel(backend="gpiod"),
            "A pin_factory belongs to gpiozero. Drop it, or drop backend=gpiod.",
        ),
        (lambda: parallel(gpiochip=-1), "gpiochip must be a whole number from 0 to 65535, not -1."),
        (
            lambda: parallel(gpiochip=0, pin_factory=None, backend="rpi-gpio"),
            "Only gpiod knows other boards. With gpiochip, drop backend and pin_factory.",
        ),
        (
            lambda: parallel(gpiochip=0, pin_factory=None, e="GPIO24"),
            "With gpiochip, e must be a whole number from 0 to 65535, not 'GPIO24'.",
        ),
    ],
)
def test_a_mistake_with_transports(call, start):
    assert refusal(call).startswith(start)


@pytest.mark.parametrize(
    "call, start",
    [
        (lambda: connect(0x27), "A spec is a string such as 'pcf8574,size=20x4', not 39."),
        (lambda: connect("x" * 10_001), "A spec has at most 10000 characters, and"),
        (lambda: connect("sim,Rom=A00,ROM=A02"), "rom is given twice in 'sim,Rom=A00,ROM=A02'. Keep one."),
        (lambda: connect("sim,rom= "), "rom= has no value in 'sim,rom='. Give one, or drop it."),
        (
            lambda: connect("pcf"),
            "Unknown kind of display 'pcf'. Did you mean 'pcf8574'?",
        ),
        (lambda: connect("sim,sleep-after=a"), "sleep_after must be a number of 0 or more, not 'a'."),
        (lambda: connect("sim,port"), "Unknown key for sim 'port'."),
        (lambda: connect("sim,backlight=2"), "backlight must be a number from 0 to 1, not 2."),
        (lambda: connect("pcf8574,share=2", bus=i2c()), "share must be true or false, not 2."),
        (lambda: connect("native-spi"), "native-spi needs a value for rs. Add rs=... to the spec."),
        (
            lambda: connect("parallel,rs=1,e=2,d4=3"),
            "parallel needs a value for d5, d6, d7. Add d5=... to the spec.",
        ),
        (
            lambda: connect("parallel,rs=1,e=2", data=(3, 4, 5, 6), d4=3),
            "Give the data lines either as data or as d0 to d7, not both.",
        ),
        (
            lambda: connect("pcf8574,knob_b=5", bus=i2c(), pin_factory=factory()),
            "A knob has two pins. Give both knob_a and knob_b.",
        ),
        (
            lambda: connect("native-spi,rs=5,up=5", bus=spi(), pin_factory=factory()),
            "GPIO 5 is used twice, for rs and up. Give each its own.",
        ),
        (
            lambda: connect("pcf8574,up=5,gpiochip=0", bus=i2c(), pin_factory=factory()),
            "Only gpiod knows other boards. With gpiochip, drop backend and pin_factory.",
        ),
    ],
)
def test_a_mistake_with_specs(call, start):
    assert refusal(call).startswith(start)


@pytest.mark.parametrize(
    "call, start",
    [
        (lambda: Simulator(rom="A01"), "Unknown rom 'A01'. Choose from: A00, A02, EW, Cyrillic."),
        (
            lambda: Simulator(chip="hd4478"),
            "Unknown chip 'hd4478'. Did you mean 'hd44780'?",
        ),
        (lambda: Simulator(16, 1, split=2), "split must be true or false, not 2."),
        (lambda: Simulator(17, 3, chip="st7036"), "Only chip=st7036 has three rows, of up to 16 columns."),
        (lambda: Simulator(width=5), "width is the number of data lines, 4 or 8, not 5."),
        (lambda: Simulator().glyph_at(2, 0), "row must be a whole number from 0 to 1, not 2."),
        (lambda: Simulator().glyph_at(0, 16), "col must be a whole number from 0 to 15, not 16."),
        (lambda: Simulator().advance(-1), "seconds must be a number of 0 or more, not -1."),
        (lambda: Simulator().at(-1, print), "seconds must be a number of 0 or more, not -1."),
        (
            lambda: Simulator().at(1, "call"),
            "call must be a function, such as lambda: print('hi'), not 'call'.",
        ),
        (lambda: Simulator().glitch(16), "nibble must be a whole number from 0 to 15, not 16."),
        (lambda: Simulator().save("a.jpg"), "Cannot save 'a.jpg'."),
        (
            lambda: I2CBus(Simulator(), "mcp2308"),
            "Unknown kind of board 'mcp2308'. Did you mean 'mcp23008'?",
        ),
        (lambda: I2CBus(Simulator(), hz=999), "hz must be a whole number of 1000 or more, not 999."),
        (
            lambda: I2CBus(Simulator(), others={128: b""}),
            "An address must be a whole number from 0 to 127, not 128.",
        ),
        (lambda: i2c().fail_after(0), "count must be a whole number of 1 or more, not 0."),
    ],
)
def test_a_mistake_with_the_simulator(call, start):
    assert refusal(call).startswith(start)


@pytest.mark.parametrize(
    "call, start",
    [
        (lambda: Action(5), "A label is text, or a function that gives it, not 5."),
        (lambda: Action("A", "call"), "call must be a function, such as lambda: print('hi'), not 'call'."),
        (lambda: Action("A", confirm=2), "confirm must be true or false, not 2."),
        (lambda: Toggle("T", "yes"), "A Toggle's value must be true or false, not 'yes'."),
        (lambda: Toggle("T", on_change=5), "on_change must be a function, such as print, not 5."),
        (lambda: Choice("C", []), "A Choice has no options. Give at least one."),
        (lambda: Choice("C", "abc"), "A Choice's options must be a list, not 'abc'."),
        (lambda: Choice("C", [1, 2], 3), "3 is not among the options. Use one of (1, 2)."),
        (
            lambda: Choice("C", range(10_001)),
            "A Choice's options may number 10000 at most. Group them in menus.",
        ),
        (lambda: Number("N", 0, low="a", high=1), "low must be a number, not 'a'."),
        (lambda: Number("N", 0, low=0, high="b"), "high must be a number, not 'b'."),
        (lambda: Number("N", 5, low=9, high=1), "low (9) is above high (1). Swap them."),
        (lambda: Number("N", 5, low=0, high=1), "A Number's value must be a number from 0 to 1, not 5."),
        (lambda: Number("N", 0, low=0, high=1, step=0), "step must be more than 0, not 0."),
        (lambda: Text("T", max_length=0), "max_length must be a whole number from 1 to 10000, not 0."),
        (
            lambda: Text("T", "long", max_length=3),
            "This text has 4 characters. Shorten it, or raise max_length=3.",
        ),
        (lambda: Menu("M", 5), "A Menu's items must be a list, not 5."),
        (lambda: Menu("M", ["text"]), "A Menu lists items, not 'text'. For a row to read, use Action(text)."),
        (lambda: menu(home="Home"), "home must be a function, such as lambda t: 'text', not 'Home'."),
        (lambda: menu(on_key=5), "on_key must be a function, such as print, not 5."),
        (lambda: menu(timeout=0), "timeout must be more than 0, not 0."),
        (lambda: menu(interval=-1), "interval must be more than 0, not -1."),
    ],
)
def test_a_mistake_with_menus(call, start):
    assert refusal(call).startswith(start)


@pytest.mark.parametrize(
    "call, start",
    [
        (
            lambda: CharLCD("PCF8575", 0x27),
            "There is no i2c_expander 'PCF8575'. Use one of PCF8574, MCP23008, MCP23017.",
        ),
        (
            lambda: CharLCD("MCP23017", 0x20, {"gpio_bank": "C"}),
            "Unknown gpio_bank in expander_params 'C'. Choose from: A, B.",
        ),
        (lambda: rplcd(dotsize=9), "dotsize must be 8 or 10, not 9."),
        (lambda: rplcd(charmap="A01"), "Unknown charmap 'A01'. Choose from: A00, A02, ST0B."),
        (lambda: setattr(rplcd(), "cursor_pos", 5), "cursor_pos must be (row, col), not 5."),
        (
            lambda: setattr(rplcd(), "cursor_pos", (0, 20)),
            "cursor_pos (0, 20) is off a display of 4 rows and 20 columns.",
        ),
        (
            lambda: setattr(rplcd(), "text_align_mode", "up"),
            "Unknown text_align_mode 'up'. Choose from: left, right.",
        ),
        (
            lambda: setattr(rplcd(), "write_shift_mode", "up"),
            "Unknown write_shift_mode 'up'. Choose from: cursor, display.",
        ),
        (
            lambda: setattr(rplcd(), "cursor_mode", "up"),
            "Unknown cursor_mode 'up'. Choose from: hide, line, blink.",
        ),
        (lambda: rplcd().shift_display(0.5), "amount must be a whole number, not 0.5."),
        (
            lambda: rplcd().create_char(8, [0] * 8),
            "create_char takes a location from 0 to 7 and 8 rows, not 8 and 8.",
        ),
        (lambda: rplcd().write("a"), "A byte must be a number, not 'a'. For text, use write_string."),
        (lambda: rplcd().write_string(5), "Text must be str, not int. Format it first, as in f'{value}'."),
        (
            lambda: adafruit.Adafruit_CharLCDPlate(busnum=I2CBus(Simulator(), "mcp23017")).is_pressed(5),
            "A button is SELECT, RIGHT, DOWN, UP or LEFT, not 5.",
        ),
        (
            lambda: adafruit.Adafruit_CharLCDBackpack(busnum=I2CBus(Simulator(), "mcp23008")).message(5),
            "Text must be str, not int. Decode or format it first.",
        ),
    ],
)
def test_a_mistake_with_the_old_interfaces(call, start):
    assert refusal(call).startswith(start)

"""What each GPIO library is asked for: the levels at the start, the pulls, and what is left at the end."""

import ctypes
import errno
import struct
import sys
from types import SimpleNamespace

import gpiozero
import pytest

from hd44780 import DeviceError
from hd44780.transport import Step
from hd44780.transport.gpio.with_gpiod import load_ioctl

from benches import FOUR, Bench, trimmed

BACKENDS = ["gpiod", "rpi-gpio", "gpiozero"]
E, RW, LIGHT, DATA = FOUR["e"], 27, 12, FOUR["data"]
SIGNALS = {FOUR["rs"], E, *DATA}


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("lit, active_low", [(True, False), (False, False), (False, True)])
def test_e_is_driven_first_and_every_line_starts_at_rest(backend, lit, active_low):
    bench = Bench(f"parallel4-rw-{backend}", 8, 1, light_active_low=active_low)
    first, output = {}, bench.header.output
    bench.header.output = lambda line, level: (first.setdefault(line, level), output(line, level))
    bench.open(backlight=lit)
    # gpiozero makes a pin an output before it sets the level, so its light passes through low.
    assert first.pop(LIGHT) == (lit != active_low) or backend == "gpiozero"
    assert (next(iter(first)), first) == (E, dict.fromkeys([*SIGNALS, RW], 0))


def test_gpiod_pulls_down_all_but_the_light_and_rw_and_releases_at_close():
    bench, asked = Bench("parallel4-rw-gpiod"), {}
    request, line = bench.gpiod.request_lines, bench.gpiod.line
    bench.gpiod.request_lines = lambda path, **keys: (asked.update(keys), request(path, **keys))[1]
    bench.open().close()
    assert {number: (each.direction, each.bias) for number, each in asked["config"].items()} == {
        number: (line.Direction.OUTPUT, line.Bias.PULL_DOWN if number in SIGNALS else line.Bias.AS_IS)
        for number in (*SIGNALS, RW, LIGHT)
    }
    assert (asked["consumer"], bench.gpiod.requested) == ("hd44780", [])


def test_gpiod_reads_with_pull_ups_and_keeps_the_other_lines_as_they_were():
    bench, configs = Bench("parallel4-read-gpiod", 8, 1), []
    ioctl = bench.gpiod.ioctl

    def recording(fd, request, argument):
        if request.value == 0xC110B40D:  # GPIO_V2_LINE_SET_CONFIG_IOCTL
            configs.append(argument)
        return ioctl(fd, request, argument)

    def flags(config, place):
        default, count = struct.unpack_from("=QI", config)
        attributes = list(struct.iter_unpack("=I4xQQ", config[32:]))[:count]
        return next((value for kind, value, mask in attributes if kind == 1 and mask >> place & 1), default)

    bench.gpiod.ioctl = recording
    bench.open().transport.read(False, 0)
    is_input, is_output, pull_up, pull_down = 0x004, 0x008, 0x100, 0x200  # from linux/gpio.h
    driving = dict.fromkeys(SIGNALS, is_output | pull_down) | dict.fromkeys([RW, LIGHT], is_output)
    assert [
        {number: flags(config, place) for place, number in enumerate(bench.gpiod.requested)}
        for config in configs[-2:]
    ] == [driving | dict.fromkeys(DATA, is_input | pull_up), driving]


@pytest.mark.parametrize("backend", ["rpi-gpio", "gpiozero"])
def test_data_lines_are_pulled_up_for_a_read_and_down_after_close(backend):
    bench = Bench(f"parallel4-read-{backend}", 8, 1)
    with bench.open():
        assert [bench.header.pulls[line] for line in DATA] == ["up"] * 4
    assert {line for line, pull in bench.header.pulls.items() if pull == "down"} == SIGNALS
    assert bench.header.outputs == 1 << RW | 1 << LIGHT


def test_rpi_lgpio_frees_every_line_without_floating_the_light_or_rw():
    bench, cleaned, freed = Bench("parallel4-rw-rpi-gpio"), set(), set()

    def gpio_free(chip, line):
        freed.add((chip, line))
        raise LookupError  # as for a line that is free already

    library = bench.rpi_gpio
    library.cleanup, library._chip = cleaned.add, "handle"
    library.lgpio = SimpleNamespace(gpio_free=gpio_free, error=LookupError)
    bench.open().close()
    assert (cleaned, freed) == (set(), {("handle", line) for line in (*SIGNALS, RW, LIGHT)})


def test_lgpios_factory_frees_every_line_and_stays_usable(monkeypatch):
    bench, freed = Bench("parallel4-gpiozero"), set()
    factory = bench.keys["pin_factory"]
    factory.__class__, factory._handle = type("LGPIOFactory", (type(factory),), {}), "handle"
    monkeypatch.setitem(sys.modules, "lgpio", SimpleNamespace(gpio_free=lambda *line: freed.add(line)))
    bench.open().close()
    assert (freed, factory.pins) == ({("handle", line) for line in (*SIGNALS, LIGHT)}, {})


def test_a_gpiozero_device_cannot_take_a_pin_of_an_open_display():
    bench = Bench("parallel4-gpiozero")
    with bench.open(), pytest.raises(gpiozero.GPIOPinInUse, match="hd44780"):
        gpiozero.LED(E, pin_factory=bench.keys["pin_factory"])


@pytest.mark.parametrize("operation", [0x0D, 0x0E, 0x0F])  # configure, get and set
def test_an_ioctl_that_fails_is_an_error_and_the_next_call_heals(operation):
    bench, failing = Bench("parallel4-read-gpiod", 8, 1), []
    ioctl = bench.gpiod.ioctl
    bench.gpiod.ioctl = lambda fd, call, data: -1 if call.value & 0xFF in failing else ioctl(fd, call, data)
    lcd = bench.open()
    failing.append(operation)
    with pytest.raises(DeviceError, match=r"GPIO call failed \(\[Errno"):
        lcd.show("kept")
    failing.clear()
    lcd.flush()
    assert trimmed(bench.glass) == ["kept"]


@pytest.mark.skipif(sys.platform != "linux", reason="gpiod is Linux's")
def test_the_c_librarys_ioctl_keeps_the_reason_for_a_failure():
    ctypes.set_errno(0)
    assert (load_ioctl()(-1, 0, None), ctypes.get_errno()) == (-1, errno.EBADF)


def test_rpi_gpio_gives_back_its_lines_when_a_later_one_is_refused():
    bench = Bench("parallel4-rpi-gpio")
    setup = bench.rpi_gpio.setup

    def refusing(channel, direction, **options):
        if channel == DATA[-1]:
            raise RuntimeError("GPIO busy")
        setup(channel, direction, **options)

    bench.rpi_gpio.setup = refusing
    with pytest.raises(DeviceError, match="GPIO busy"):
        bench.open()
    assert (bench.header.outputs & ~(1 << LIGHT), bench.header.pulls[E]) == (0, "down")


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_reset_drives_again_a_line_that_something_else_has_moved(backend):
    bench = Bench(f"parallel4-{backend}", 8, 1)
    transport = bench.open().transport
    transport.send([Step(b"", False, 0.01)], 0)
    bench.header.output(E, 1)
    transport.reset()
    assert not bench.header.read(E)


@pytest.fixture
def factories(monkeypatch):
    """Stand-ins for gpiozero's factories. Its own search, which tries pigpio's socket, is out of reach."""
    bench = Bench("parallel4-gpiozero", 8, 1)
    factory, tried, working = bench.keys.pop("pin_factory"), [], set()

    def maker(name):
        def make(**options):
            tried.append((name, options))
            if name not in working:
                raise RuntimeError(f"no {name} here.")
            gpiozero.Device.pin_factory = factory if name == "gpiozero's own" else None
            return factory

        return make

    monkeypatch.setattr(gpiozero.Device, "pin_factory", None)
    monkeypatch.setattr(gpiozero.Device, "ensure_pin_factory", maker("gpiozero's own"))
    for name, cls in {
        "lgpio": "LGPIOFactory",
        "rpigpio": "RPiGPIOFactory",
        "native": "NativeFactory",
    }.items():
        monkeypatch.setitem(sys.modules, f"gpiozero.pins.{name}", SimpleNamespace(**{cls: maker(name)}))
    monkeypatch.delenv("GPIOZERO_PIN_FACTORY")
    return SimpleNamespace(bench=bench, factory=factory, tried=tried, working=working)


@pytest.mark.parametrize(
    "named, tried",
    [
        (None, [("lgpio", {"chip": 15})]),
        (None, [("lgpio", {"chip": 15}), ("rpigpio", {}), ("native", {})]),
        ("Native", [("native", {})]),
        ("mock", [("gpiozero's own", {})]),
    ],
)
def test_the_named_or_first_working_factory_becomes_the_programs(factories, monkeypatch, named, tried):
    if named:
        monkeypatch.setenv("GPIOZERO_PIN_FACTORY", named)
    factories.working.add(tried[-1][0])
    for text in ("first", "again"):
        with factories.bench.open() as lcd:
            lcd.show(text)
    assert (factories.tried, gpiozero.Device.pin_factory) == (tried, factories.factory)
    assert trimmed(factories.bench.glass) == ["again"]


def test_if_no_factory_works_the_error_says_why_each_failed(factories):
    with pytest.raises(DeviceError, match=r"\(no lgpio here\).*\(no rpigpio here\).*\(no native here\)"):
        factories.bench.open()

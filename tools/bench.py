"""`make bench`: this driver, RPLCD and luma.lcd on the same stand-in buses, for a 20x4.

Wire time is virtual: the bus's clocks, and every sleep or wait that the driver asks for. CPU time is real,
and taken in a second run whose bus leads nowhere, so that the simulator's own work is not counted.
"""

import sys
import time
from functools import partial
from importlib import import_module
from statistics import median
from types import SimpleNamespace
from unittest.mock import patch

from gpiozero.pins.mock import MockFactory

from hd44780 import DeviceError, connect, widgets
from hd44780.cli.bench import redraws, ticks
from hd44780.sim import I2CBus, Simulator

from fake_gpio import Header, RPiGPIO
from fake_spi import SPIBus

RS, E, DATA = 25, 24, (23, 17, 18, 22)


def player(n):
    title = widgets.marquee("Chopin – Życzenie, op. 74 nr 1 ♪", 20, n / 3)
    return [title, widgets.spread("▶ Zoë", str(n), width=20), widgets.bar(n % 100 / 100, 20), "🔊 Speaker"]


# Each with whether the peers can show it as it is.
FRAMES = {
    "One field, plain": (lambda n: [f"Frame {n:14}", "Boiler 64 C", "Pump on", "Valve shut"], True),
    "One field, beside icons": (lambda n: [f"Frame {n:14}", "Büro 21 °C ☀", "Żywiec ♥", "🔔 07:30"], False),
    "A player, with widgets": (player, False),
}


def ours(wiring, bus):
    keys = {"bus": bus}
    if wiring == "parallel":
        keys = {"rs": RS, "e": E, "data": DATA, "backend": "rpi-gpio"}
    elif wiring == "native-spi":
        keys |= {"rs": RS, "pin_factory": bus.header.pin_factory()}
    return connect(wiring, size="20x4", repair_every=None, **keys).show


def rplcd(wiring, bus):
    if wiring == "pcf8574":
        from RPLCD import i2c

        with patch.object(i2c, "SMBus", lambda port: bus):
            lcd = i2c.CharLCD("PCF8574", 0x27)
    else:
        from RPLCD import gpio

        gpio.GPIO = bus
        lcd = gpio.CharLCD(numbering_mode=bus.BCM, pin_rs=RS, pin_e=E, pins_data=list(DATA))

    def show(lines):
        for row, line in enumerate(lines):
            lcd.cursor_pos = (row, 0)
            lcd.write_string(line)

    return show


def clearing(module):
    """RPLCD's usual loop, on RPLCD itself or on the layer that stands in for it."""

    def driver(wiring, bus):
        if wiring == "pcf8574":
            i2c = import_module(f"{module}.i2c")
            with patch.object(i2c, "SMBus", lambda port: bus, create=True):
                lcd = i2c.CharLCD("PCF8574", 0x27, port=bus)
        else:
            gpio = import_module(f"{module}.gpio")
            gpio.GPIO = bus
            with patch("hd44780.connect", partial(connect, backend="rpi-gpio")):
                lcd = gpio.CharLCD(numbering_mode=bus.BCM, pin_rs=RS, pin_e=E, pins_data=list(DATA))

        def show(lines):
            lcd.clear()
            lcd.write_string("".join(lines).rstrip())

        return show

    return driver


def clear_and_write():
    print(
        "\n| clear(), write_string() | Text | RPLCD, ms | hd44780.compat, ms | Ratio |\n|---|---|--:|--:|--:|"
    )
    short = [[f"Frame {n}".ljust(20)] + [" " * 20] * 3 for n in range(20)]
    for wiring in ("pcf8574", "parallel"):
        for work, pictures in (("full", redraws(20, 4)), ("status page", ticks(20, 4)), ("short", short)):
            old, new = (
                measure(clearing(module), wiring, pictures)[2] * 1000
                for module in ("RPLCD", "hd44780.compat.rplcd")
            )
            print(f"| {wiring} | {work} | {old:.1f} | {new:.1f} | {old / new:.1f} |")


def luma(wiring, bus):
    from luma.core.interface import parallel, serial
    from luma.lcd.device import hd44780

    if wiring == "pcf8574":
        with patch("smbus2.SMBus", lambda port: bus):
            interface = serial.pcf8574(address=0x27)
    else:
        bus.setmode(bus.BCM)
        interface = parallel.bitbang_6800(gpio=bus, RS=RS, E=E, PINS=list(DATA))
    with patch("atexit.register"):
        lcd = hd44780(interface, width=20, height=4, backlight=lambda on: None)
    return lambda lines: setattr(lcd, "text", "\n".join(lines))


def stand_in(wiring, glass):
    """The bus, a function that counts (transfers, bytes), and one that cuts the bus off from the model."""
    if wiring == "parallel":
        header = Header(glass, rs=RS, e=E, data=DATA)
        bus = RPiGPIO(header)
        bus.setwarnings = lambda on: None
        return bus, lambda: (header.calls, 0), lambda: setattr(bus, "output", lambda channel, level: None)
    if wiring == "native-spi":
        header = Header(glass)
        bus, call = SPIBus(glass, lambda: header.read(RS)), "writebytes2"
        bus.header = header
    else:
        bus, call = I2CBus(glass, wiring), "i2c_rdwr"
    return bus, lambda: (bus._transfers, bus._bytes), lambda: setattr(bus, call, lambda *data: None)


def measure(driver, wiring, pictures):
    glass = Simulator(20, 4, chip="rw1063" if wiring.startswith("native") else "hd44780")
    (chip,) = glass._panel.chips
    chip.instruction_time = chip.data_time = chip.clear_time = 0  # the peers' timing is not on trial
    bus, counts, cut_off = stand_in(wiring, glass)
    sys.modules["RPi"], sys.modules["RPi.GPIO"] = SimpleNamespace(GPIO=bus), bus
    with (
        patch("time.sleep", glass._clock.wait),
        patch("hd44780.transport.gpio.find_header", side_effect=DeviceError),
    ):
        for module in ("luma.core.interface.serial", "luma.core.interface.parallel", "luma.lcd.device"):
            setattr(__import__(module, fromlist=["sleep"]), "sleep", glass._clock.wait)  # noqa: B010
        show = driver(wiring, bus)
        costs, cpu = [], []
        for lines in pictures:
            before = (*counts(), glass.clock())
            show(lines)
            costs.append([now - then for now, then in zip((*counts(), glass.clock()), before, strict=True)])
            assert glass.lines == lines, f"{driver.__name__} shows a wrong picture"
        cut_off()
        for lines in pictures:
            began = time.process_time()
            show(lines)
            cpu.append(time.process_time() - began)
    return *(median(column) for column in zip(*costs[1:], strict=True)), median(cpu[1:])


def press_to_glass():
    """Virtual seconds from a button's edge to the end of the redraw that it causes."""
    glass, pins, pictures, keys = Simulator(20, 4), MockFactory(), redraws(20, 4), []
    with connect("pcf8574,size=20x4,up=17", bus=I2CBus(glass), pin_factory=pins) as lcd:
        lcd.start(lambda t: pictures[len(keys)], interval=60, on_key=keys.append)
        began = glass.clock()
        pins.pin(17).drive_low()
        while glass.lines != pictures[1]:
            glass.advance(0.0001)
        return glass.clock() - began


def frame_cost(render):
    """CPU seconds to make a frame and show it, down to the backpack's bytes: the best of five runs."""
    bus = I2CBus(Simulator(20, 4))
    lcd, costs = connect("pcf8574,size=20x4", bus=bus, repair_every=None), []
    bus.i2c_rdwr = lambda *messages: None
    for run in range(5):
        began = time.process_time()
        for n in range(run * 500, run * 500 + 500):
            lcd.show(render(n))
        costs.append((time.process_time() - began) / 500)
    return min(costs)


def callers_wait(**options):
    """Real seconds in `show`, on a backpack that takes its true time: the median and the longest."""

    class Backpack:
        def i2c_rdwr(self, *messages):
            time.sleep(sum(len(message) + 1 for message in messages) * 9 / 100_000)

    waits = []
    with connect("pcf8574,size=20x4,address=0x3f,hz=100000", bus=Backpack(), **options) as lcd:
        for lines in redraws(20, 4) * 5:
            began = time.perf_counter()
            lcd.show(lines)
            waits.append(time.perf_counter() - began)
            time.sleep(0.003)
    return median(waits), max(waits)


def main():
    print(
        "| Wiring | Work | Driver | Transfers | Bytes | Wire, ms | CPU, ms |\n|---|---|---|--:|--:|--:|--:|"
    )
    for wiring in ("pcf8574", "parallel", "native-i2c", "native-spi"):
        for work, pictures in (("redraw", redraws(20, 4)), ("tick", ticks(20, 4))):
            for name, driver in {"hd44780": ours, "luma.lcd": luma, "RPLCD": rplcd}.items():
                if driver is ours or not wiring.startswith("native"):
                    transfers, count, wire, cpu = measure(driver, wiring, pictures)
                    cells = (wiring, work, name, f"{transfers:.0f}", f"{count:.0f}" if count else "")
                    print("|", " | ".join(cells), f"| {wire * 1000:.2f} | {cpu * 1000:.2f} |")
    clear_and_write()
    print(f"\nFrom a press to a redrawn glass, on a 100 kHz PCF8574: {press_to_glass() * 1000:.0f} ms")
    print("\n| Frame | Driver | CPU, µs |\n|---|---|--:|")
    for work, (render, peers) in FRAMES.items():
        pictures = [render(n) for n in range(40)]
        print(f"| {work} | hd44780 | {frame_cost(render) * 1e6:.0f} |")
        for name, driver in {"luma.lcd": luma, "RPLCD": rplcd}.items() if peers else ():
            pictures = [[line.ljust(20) for line in lines] for lines in pictures]
            print(f"| {work} | {name} | {measure(driver, 'pcf8574', pictures)[-1] * 1e6:.0f} |")
    print("\n| A redraw on a 100 kHz PCF8574 | The caller waits, ms | At most |\n|---|--:|--:|")
    for name, options in {"hd44780": {}, "hd44780, background": {"background": True}}.items():
        print("| {} | {:.2f} | {:.2f} |".format(name, *(wait * 1000 for wait in callers_wait(**options))))
    for name, driver in {"luma.lcd": luma, "RPLCD": rplcd}.items():
        print(f"| {name} | {sum(measure(driver, 'pcf8574', redraws(20, 4))[2:]) * 1000:.0f} | |")


if __name__ == "__main__":
    main()

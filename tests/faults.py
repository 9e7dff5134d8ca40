"""Every call of `Display` mixed with every fault, for the state machine and the soak."""

from contextlib import suppress

from hd44780 import DeviceError, Display, Glyph
from hd44780.sim import Simulator

from benches import Bench

# Few enough glyphs that all of them get a slot, so the right glass does not depend on history.
ALPHABET = "abcXYZ 01é°▌♥\0\1\n\r\b\t\f"


def calls(number, text):
    """Each takes the display."""
    row, col, glyph = number % 2, number % 8, Glyph([number % 32, 21, 10])

    def batch(lcd):
        with lcd.batch():
            lcd.clear()
            lcd.write(text)

    def run(lcd):
        lcd.run(lambda t: (lcd.stop(), text)[1])

    return [
        lambda lcd: lcd.show(text),
        lambda lcd: lcd.write(text),
        lambda lcd: lcd.write_at(row, col, text),
        lambda lcd: lcd.upload(row, glyph),
        lambda lcd: lcd.define("♥", glyph),
        lambda lcd: setattr(lcd, "cursor", (row, col)),
        lambda lcd: setattr(lcd, "cursor_style", ["hidden", "underline", "blink", "both"][number % 4]),
        lambda lcd: setattr(lcd, "visible", number % 4 > 0),
        lambda lcd: setattr(lcd, "backlight", number % 2 > 0),
        lambda lcd: lcd.contrast is None or setattr(lcd, "contrast", number % 11 / 10),
        lambda lcd: lcd.transport.readable and lcd.read_back(),
        *(Display.clear, Display.home, Display.flush, Display.repair, batch, run),
    ]


CALLS, FAULTS = len(calls(0, "")), 6


class Trial:
    """The display under trial, and a twin that gets the same calls and no faults."""

    def __init__(self, wiring, background=False):
        self.bench, self.background = Bench(wiring, 8, 2), background
        self.lcd = self.bench.open_in_background() if background else self.bench.open()
        self.twin = Display(Simulator(8, 2, chip=self.bench.glass.chip))
        for glass in (self.bench.glass, self.twin.transport):
            glass._film = type(glass._film)(maxlen=1)

    def call(self, which, number, text):
        for lcd in (self.lcd, self.twin):
            with suppress(DeviceError, KeyboardInterrupt):
                calls(number, text)[which](lcd)

    def fault(self, which, number):
        bench, chip = self.bench, self.bench.glass._panel.chips[0]
        if which == 0:
            bench.power_cycle()
        elif which == 1:
            bench.glass.advance(0.01)
            chip.write(number > 255, number % 256)  # any instruction, or any data
        elif which == 2 and not self.background:  # Ctrl-C never reaches the scheduler's thread
            self._interrupt(number % 40)
        elif which == 3 and bench.bus:
            bench.bus.fail_after(number % 100 + 1)
        elif which == 4 and bench.bus:
            bench.bus.unplug()
        else:
            bench.glass.glitch(number % 16)

    def _interrupt(self, waits):
        """Ctrl-C comes during one of the driver's next waits."""
        clock = self.bench.glass._clock

        def wait_until(deadline):
            nonlocal waits
            waits -= 1
            if waits < 0:
                del clock.wait_until
                raise KeyboardInterrupt
            type(clock).wait_until(clock, deadline)

        clock.wait_until = wait_until

    def heal(self):
        """One repair, after which the glass must be the twin's."""
        bench, glass = self.bench, self.bench.glass
        vars(glass._clock).pop("wait_until", None)
        if bench.bus:
            bench.bus._fails_in = 0
            if not bench.bus._plugged:
                bench.bus.replug()
        self.lcd.repair()
        if self.background:
            self.lcd.flush()
        self.lcd._updater.between_updates(self._compare)

    def _compare(self):
        bench, glass, expected = self.bench, self.bench.glass, self.twin.transport
        assert self.lcd.lines == self.twin.lines
        assert seen(glass) == seen(expected)
        assert glass.backlight == expected.backlight or not bench.has_light
        glass.violations.clear()


def seen(glass):
    frame = glass._panel.snapshot()
    return [frame.dots(row, col) for row in range(2) for col in range(8)], frame.cursor

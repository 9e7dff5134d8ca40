"""A user's transport, written from the documented contract alone."""

import math
from dataclasses import dataclass, field

import pytest

from hd44780 import ConfigError, Controller, DeviceError, Display
from hd44780.sim import Simulator
from hd44780.transport import Transport

from benches import trimmed


class OwnBus(Transport):
    width = 4

    def __init__(self, glass):
        self._glass, self._clock, self._update = glass, 11, None  # names that anyone might pick
        self.failures = 0

    def send(self, steps, enable):
        if self.failures:
            self.failures -= 1
            raise OSError("no answer")
        self._glass.send(steps, enable)


def test_send_alone_is_enough_for_text_healing_and_a_loop(glass):
    lcd = Display(bus := OwnBus(glass))
    bus.failures = 1
    lcd.run(lambda t: (t > 0.001 and lcd.stop(), "21 °C")[1], 0.001)
    assert trimmed(glass) == ["21 °C"]


def test_what_is_no_transport_is_refused():
    class Lookalike:
        def send(self, steps, enable):
            pass

    for wrong in ("pcf8574", Lookalike()):
        with pytest.raises(ConfigError, match=r"connect\(\).*subclass"):
            Display(wrong)


def test_a_display_that_returns_just_before_the_repair_is_painted_after_its_reset(glass):
    class Returning(OwnBus):
        away = False

        def send(self, steps, enable):
            if self.away and not self.failures:
                self.away = False
                glass.send(steps[:1], enable)  # the wait for its reset passes while it is still away
                glass.power_cycle()
                steps = steps[1:]
            super().send(steps, enable)

    lcd = Display(bus := Returning(glass))
    bus.failures, bus.away = 1, True
    lcd.show("back")
    assert trimmed(glass) == ["back"]


@dataclass(frozen=True)
class Frozen(Transport):
    glass: Simulator
    notes: list = field(default_factory=list)  # so it cannot be hashed either

    def send(self, steps, enable):
        self.glass.send(steps, enable)

    def clock(self):
        return self.glass.clock()

    def pass_time(self, seconds):
        self.glass.advance(seconds)


def test_a_frozen_dataclass_with_a_virtual_clock_runs_a_day_in_a_moment():
    lcd = Display(Frozen(glass := Simulator(width=8)))
    lcd.run(lambda t: (t > 86_000 and lcd.stop(), f"{t:.0f} s")[1], 3600)
    assert trimmed(glass) == ["86400 s"]


def test_a_controller_beside_a_display_has_that_displays_chip_and_pace():
    glass = Simulator(20, 4, chip="us2066")
    glass._panel.chips[0].data_time = 150e-6
    chip = Controller(Display(Frozen(glass), 20, 4, chip="us2066", slow=3).transport)
    chip.set_ddram_address(0x60)
    chip.write(b"last")
    assert (trimmed(glass), glass.violations) == (["", "", "", "last"], [])


def test_an_eight_bit_bus_heals_a_serial_chip_that_noise_put_in_four_bit_mode():
    lcd = Display(bus := Frozen(glass := Simulator(chip="rw1063")), chip="rw1063")
    lcd.show("healed")
    Controller(bus).instruction(0x20)
    lcd.repair()
    assert trimmed(glass) == ["healed"]


def test_a_proxy_for_a_transport_will_do(glass):
    class Proxy:
        __slots__ = ()

        def __getattr__(self, name):
            assert not name.startswith("_") and hasattr(Transport, name), f"{name} is not in the contract"
            return getattr(glass, name)

    with Display(Proxy()) as lcd:
        lcd.run(lambda t: (t > 11 and lcd.stop(), "21 °C")[1])
        assert lcd.read_back() == glass.codes
    assert trimmed(glass) == ["21 °C"]


def test_an_outage_is_reported_though_the_transports_clock_stands_still(glass):
    class Stopped(OwnBus):
        def clock(self):
            return 0

        def pass_time(self, seconds):
            pass

        def reset(self):
            self.send([], 0)

    lcd = Display(bus := Stopped(glass))
    bus.failures = math.inf
    with pytest.raises(DeviceError, match="no answer"):
        lcd.show("away")

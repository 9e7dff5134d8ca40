"""A user's transport, written from the documented contract alone."""

import pytest

from hd44780 import ConfigError, Display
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

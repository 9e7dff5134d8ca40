"""The level that reaches each kind of backlight."""

import pytest
from gpiozero import LED, PWMLED

from benches import Bench
from fake_gpio import Header


@pytest.mark.parametrize("name", ["pcf8574-100k", "native-i2c-100k", "native-spi"])
def test_an_led_is_taken_as_the_light(name):
    bench = Bench(name)
    with LED(4, pin_factory=bench.keys.get("pin_factory") or Header(bench.glass).pin_factory()) as led:
        lcd = bench.open(light=led)
        assert led.is_lit
        lcd.backlight = False
        assert not led.is_lit


def test_the_plate_lights_each_colour_that_is_half_as_bright_as_the_brightest():
    bench = Bench("mcp23017-100k")
    bench.open(backlight=(0.8, 0.4, 0.39))
    assert bench.glass.backlight == (1, 1, 0)


def test_a_pca9633_has_255_steps_and_the_dimmest_is_not_off():
    bench = Bench("aip31068")
    lcd = bench.open(backlight=(1, 0.2, 0.001))
    assert bench.glass.backlight == (1, 51 / 255, 1 / 255)
    lcd.backlight = (0, 1, 0)
    assert bench.glass.backlight == (0, 1, 0)


@pytest.mark.parametrize("level, duty", [(0, 0), (0.001, 0.01), ((0, 0.5, 0.2), 0.5)])
def test_pwm_follows_the_brightest_colour_and_never_falls_below_one_percent(level, duty):
    bench = Bench("parallel4-gpiozero")
    with PWMLED(4, pin_factory=bench.keys["pin_factory"]) as led:
        bench.open(light=led, backlight=level)
        assert led.value == duty

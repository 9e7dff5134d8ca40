"""A display that is away for a moment, or when it is closed."""

import pytest

from hd44780 import DeviceError

from benches import Bench, trimmed

ON_I2C = ["pcf8574-100k", "mcp23017-100k", "native-i2c-100k"]


@pytest.mark.parametrize("name", ON_I2C)
def test_a_loose_contact_heals_within_the_call(name):
    bench = Bench(name, 8, 2)
    lcd, transfer = bench.open(), bench.bus.i2c_rdwr
    back_at = [bench.glass.clock() + 0.05]

    def loose(*messages):
        if back_at and bench.glass.clock() > back_at[0]:
            back_at.clear()
            bench.bus.replug()
        transfer(*messages)

    bench.bus.unplug()
    bench.bus.i2c_rdwr = loose
    lcd.show("back")
    assert (trimmed(bench.glass), bench.glass.violations) == (["back"], [])


@pytest.mark.parametrize("name", ON_I2C)
def test_closing_is_silent_about_a_display_that_went_in_mid_transfer(name):
    bench = Bench(name, 8, 2)
    lcd = bench.open()
    bench.bus.unplug()
    with pytest.raises(DeviceError, match="No answer"):
        lcd.show("lost")
    lcd.close()
    bench.bus.replug()
    with pytest.raises(DeviceError, match="closed"):
        lcd.transport.reset()

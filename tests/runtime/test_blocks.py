"""What the display's `with` blocks and its log do when something goes wrong within them."""

import logging

import pytest

from hd44780.runtime.held_log import HeldLog


def test_a_batch_that_fails_sends_nothing_until_the_next_call(lcd, glass):
    with pytest.raises(ZeroDivisionError), lcd.batch():
        lcd.show("half")
        lcd.write(str(1 / 0))
    assert glass.shows()
    lcd.flush()
    assert glass.shows("half")


def test_the_newest_100_held_messages_are_logged_in_order_and_as_they_are(caplog):
    caplog.set_level(logging.INFO)
    log = HeldLog()
    for number in range(60):
        log.info(f"{number} %s"), log.warning(f"{number}%")
    assert not caplog.records
    log.release(), log.release()
    assert [(each.levelname, each.message) for each in caplog.records] == [
        entry for number in range(10, 60) for entry in (("INFO", f"{number} %s"), ("WARNING", f"{number}%"))
    ]

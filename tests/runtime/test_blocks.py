"""What the display does when a block fails or a signal handler interrupts it, and its held log."""

import logging

import pytest

from hd44780.display.display import engine_of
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


def test_an_edit_that_a_signal_handler_interrupts_is_made_again_on_the_handlers_picture(lcd, glass):
    def edit(picture):
        while handlers:
            handlers.pop()()
        return picture.overwritten(0, 0, "main")

    handlers = [lambda: lcd.write_at(1, 0, "handler")]
    engine_of(lcd).edit(edit)
    assert glass.shows("main", "handler")


def test_what_a_signal_handler_shows_while_the_keys_are_read_is_sent_afterwards(lcd, glass):
    glass.held_keys = lambda: lcd.show("handler") or ["up"]
    assert engine_of(lcd).held_keys() == ["up"] and glass.shows("handler")

"""RPLCD 1.4's interface. `i2c.CharLCD` and `gpio.CharLCD` are its classes."""

from collections.abc import Iterator
from contextlib import contextmanager

from . import common, gpio, i2c
from .gpio import CharLCD
from .lcd import BaseCharLCD

__all__ = ["CharLCD", "cleared", "common", "cursor", "gpio", "i2c"]


@contextmanager
def cursor(lcd: BaseCharLCD, row: int, col: int) -> Iterator[None]:
    """Move the cursor as the block begins."""
    lcd.cursor_pos = (row, col)
    yield


@contextmanager
def cleared(lcd: BaseCharLCD) -> Iterator[None]:
    """Clear the display as the block begins."""
    lcd.clear()
    yield

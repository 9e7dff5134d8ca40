"""A door lock with a 4x4 keypad. Type the PIN, 1234 at first, and #. While the door is open, A changes it."""

import time
from threading import Thread

from gpiozero import DigitalOutputDevice, InputDevice

from hd44780 import connect
from hd44780.menu import Menu, Text

KEYPAD = [
    ["1", "2", "3", "change"],
    ["4", "5", "6", None],
    ["7", "8", "9", None],
    ["delete", "0", "select", None],
]
rows = [InputDevice(pin, pull_up=True) for pin in (5, 6, 13, 19)]
columns = [InputDevice(pin, pull_up=True) for pin in (12, 16, 20, 21)]
bolt = DigitalOutputDevice(26)


def scan():
    """The keys that are down. Only one row is ever an output, so two keys cannot short two outputs."""
    down = []
    for row, keys in zip(rows, KEYPAD, strict=True):
        row.pin.output_with_state(0)
        down += [key for column, key in zip(columns, keys, strict=True) if key and column.is_active]
        row.pin.input_with_pull("up")
    return down


def try_pin(typed):
    lcd.notify("Welcome" if typed == pin.value else "Wrong PIN", seconds=2)
    if typed == pin.value:
        Thread(target=let_in).start()
    menu.open(entry)


def let_in():
    bolt.on()
    time.sleep(10)
    bolt.off()
    menu.open(entry)  # so that no passer-by finds New PIN open


def change_pin(key):
    if key == "change" and bolt.is_active:
        menu.open(new_pin)


def set_pin(typed):
    if typed and bolt.is_active:
        pin.value = typed


entry = Text("PIN", secret=True, on_change=try_pin)
new_pin = Text("New PIN", secret=True, on_change=set_pin)
pin = Text("Right PIN", "1234", secret=True, name="pin")
menu = Menu("Door", [entry, new_pin, pin], file="lock.json")

with connect(optional=True, sleep_after=30, pass_waking_key=True) as lcd:
    menu.start(lcd, timeout=10, on_key=change_pin)
    menu.open(entry)
    before = []
    while True:
        if len(down := scan()) == 1 and not before:
            lcd.press(down[0])
        before = down
        time.sleep(0.02)

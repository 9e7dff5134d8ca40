"""A menu on two buttons, from GPIO 20 and 21 to ground. gpiozero calls back on its own threads."""

from contextlib import suppress

from gpiozero import Button

from hd44780 import connect, widgets

settings = {"Heating": False, "Lights": True, "Alarm": False}
chosen = 0


def draw():
    rows = [
        widgets.spread(("▶" if index == chosen else " ") + name, "✓" if on else "✗", width=lcd.cols)
        for index, (name, on) in enumerate(settings.items())
    ]
    lcd.show(rows[max(0, chosen + 1 - lcd.rows) :])


def move():
    global chosen
    chosen = (chosen + 1) % len(settings)
    draw()


def toggle():
    name = list(settings)[chosen]
    settings[name] = not settings[name]
    draw()


with connect() as lcd, Button(20, bounce_time=0.05) as down, Button(21, bounce_time=0.05) as select:
    down.when_pressed, select.when_pressed = move, toggle
    draw()
    with suppress(KeyboardInterrupt):
        lcd.run()  # with nothing to render, it keeps the display repaired

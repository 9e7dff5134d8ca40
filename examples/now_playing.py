"""A scrolling title over a progress bar, until Ctrl-C."""

from contextlib import suppress

from hd44780 import connect, widgets

TITLE, SECONDS = "Chopin – Życzenie, op. 74 nr 1", 110


def render(t):
    played = int(t) % SECONDS
    return [
        "♪ " + widgets.marquee(TITLE, lcd.cols - 2, t),
        f"{played // 60}:{played % 60:02} " + widgets.bar(played / SECONDS, lcd.cols - 5),
    ]


with connect() as lcd, suppress(KeyboardInterrupt):
    lcd.run(render)

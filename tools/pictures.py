"""`make pictures`: the images in the docs, drawn by the simulator."""

import math
from pathlib import Path

from PIL import Image

from hd44780 import connect
from hd44780 import widgets as w
from hd44780.menu import Choice, Menu, Number, Toggle
from hd44780.sim import image
from hd44780.text import font

IMAGES = Path(__file__).parent.parent / "docs" / "images"
WAVE = [math.sin(step / 2) for step in range(16)]
STILLS = {
    "text": ["21.5 °C", "Łódź Привет"],
    "capitals": ["Печать с карты", "Нагрев стола"],
    "hebrew": [w.fit(line, 16, align="right") for line in ("חום -2.5°C", "שלום Pi 5")],
    "bar": [w.bar(0.42, 16)],
    "triple_bar": [w.triple_bar([0.9, 0.3, 0.6], 16)],
    "sparkline": [w.sparkline(WAVE, 16)],
    "big2": w.big("12:34"),
    "big4": w.big("56:09", rows=4),
    "fit": [w.fit("Centre", 16, align="center"), w.fit("Far too long a line", 16, ellipsis="…")],
    "spread": [w.spread("CPU", "48°C", "12%", width=16)],
    "wrap": w.wrap("Wraps at spaces, in cells", 16),
}
# name: (render, seconds)
FILMS = {
    "marquee": (lambda t: [w.marquee("A title that does not fit", 16, t)], 6),
    "blink": (lambda t: ["Door " + w.blink("OPEN", t)], 2),
    "spinner": (lambda t: ["Working " + w.spinner(t)], 2),
    "pages": (lambda t: w.pages([["Inside 21 °C"], ["Outside 4 °C"]], t, seconds=1.5), 3),
}


def headline(t):
    level = 0.5 + 0.4 * math.sin(t)
    return [
        w.spread("Küche 21.5 °C", "12" + w.blink(":", t) + "04", width=20),
        "♪ " + w.marquee("Dvořák – New World Symphony", 18, t),
        f"CPU {level:3.0%} " + w.bar(level, 12),
        w.spread("🔋 87%", "Online", width=20),
    ]


def film(name, render, seconds, size):
    with connect("sim", size=size) as lcd:
        lcd.transport._film.clear()
        lcd.run(lambda t: render(t) if t < seconds else lcd.stop(), 1 / 8)
        lcd.transport.save(IMAGES / f"{name}.gif")


def panel_film():
    target = Number("Target", 66, low=20, high=100, step=0.5, unit="°C")
    menu = Menu("Settings", [target, Choice("Mode", ["Mash", "Boil"]), Toggle("Pump"), Menu("Advanced", [])])
    with connect("sim,size=20x4") as lcd:
        glass = lcd.transport
        menu.start(lcd, lambda t: ["Mash tun", f"64.2 → {target.value:.1f} °C", w.bar(0.6, 20)])
        for key in [
            "select",
            "next",
            "next",
            "next",
            "previous",
            "previous",
            "previous",
            "select",
            "next",
            "next",
            "next",
            "select",
            "back",
        ]:
            glass.advance(1.2 if key in ("select", "back") else 0.4)
            glass.press(key)
        glass.advance(1.5)
        lcd.notify("⚠ Too hot!", "", "Press any key", backlight=(1, 0.2, 0.2))
        glass.save(IMAGES / "panel.gif")


def font_sheet():
    """Every glyph of the font, eight to a module since there are eight slots."""
    characters, cols = font.characters(), 32
    sheet = Image.new("RGB", (cols * 30, -(-len(characters) // cols) * 50), image.palette((1, 1, 1)).light)
    with connect("sim,size=8x1") as lcd:
        for index, char in enumerate(characters):
            lcd.upload(0, font.glyph(char))
            lcd.show("\0")
            cell = image.picture(lcd.transport._panel.snapshot()).crop((53, 51, 83, 101))
            sheet.paste(cell, (index % cols * 30, index // cols * 50))
    sheet.save(IMAGES / "font.png")


if __name__ == "__main__":
    for name, lines in STILLS.items():
        with connect("sim", size=(16, len(lines))) as lcd:
            lcd.show(lines)
            lcd.transport.save(IMAGES / f"{name}.png")
    for name, (render, seconds) in FILMS.items():
        film(name, render, seconds, "16x1")
    film("headline", headline, 2 * math.pi, "20x4")
    panel_film()
    font_sheet()

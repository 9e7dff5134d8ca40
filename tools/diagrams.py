"""`make pictures`: the wiring diagrams. A wire has the colour of its pin on the header."""

from itertools import cycle
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from hd44780.transport.gpio.header import BOARD_PINS

IMAGES = Path(__file__).parent.parent / "docs" / "images"
FONT, SMALL = ImageFont.load_default(17), ImageFont.load_default(12)
SUPPLIES = {1: "3.3 V", 2: "5 V", 4: "5 V", **dict.fromkeys((6, 9, 14, 20, 39), "ground")}
SUPPLY_COLOURS = {"3.3 V": "#d97706", "5 V": "#dc2626", "ground": "#111111"}
SIGNAL_COLOURS = ("#2563eb", "#15803d", "#9333ea", "#0e7490", "#be185d", "#854d0e", "#4d7c0f")
ROW, WIRE_START, PART_START, WIDTH = 32, 310, 560, 860

# Each part's terminals: (name, header pin or what else it meets, what lies in the wire, if anything).
BACKPACK = {
    "I2C backpack": [("GND", 6), ("VCC", 2), ("SDA", 3, "level shifter"), ("SCL", 5, "level shifter")]
}
PARALLEL = {
    "Display": [
        ("1  VSS", 6),
        ("2  VDD", 2),
        ("3  V0", "trimmer"),
        ("4  RS", 22),
        ("5  R/W: ground it!", 9),
        ("6  E", 18),
        ("6  E, a second wire", 14, "1.5k ohm"),
        ("7-10  DB0-DB3: open", None),
        *zip(("11  DB4", "12  DB5", "13  DB6", "14  DB7"), (16, 11, 12, 15), strict=True),
        ("15  Light +", 4, "220 ohm"),
        ("16  Light -", 20),
    ],
    "Knob": [("+  (never 5 V)", 1), ("CLK", 29), ("DT", 31), ("SW", 33), ("GND", 39)],
}


def draw_header(draw, colours):
    draw.text((20, 14), "Pi's header", "black", FONT)
    draw.rectangle((24, 44, 92, 44 + 20 * 27 + 8), "#f3f4f6", "#6b7280")
    for pin in range(1, 41):
        x, y = 44 + (pin - 1) % 2 * 28, 62 + (pin - 1) // 2 * 27
        draw.ellipse((x - 11, y - 11, x + 11, y + 11), colours.get(pin, "white"), "#9ca3af")
        draw.text((x, y), str(pin), "white" if pin in colours else "#6b7280", SMALL, "mm")
    draw.text((20, 600), "Pin 1 is at the SD\ncard's end, inside.", "#374151", SMALL)


def draw_trimmer(draw, y):
    """Its ends go to the two wires above, which are the display's supply."""
    x = WIRE_START + 130
    draw.rectangle((x - 45, y - 20, x + 45, y - 4), "white", "black", 2)
    draw.text((x, y - 12), "10k trimmer", "black", SMALL, "mm")
    for end, rows_up, supply in ((x - 45, 2, "ground"), (x + 45, 1, "5 V")):
        corner, top = end + (14 if end > x else -14), y - rows_up * ROW
        draw.line([(end, y - 12), (corner, y - 12), (corner, top)], SUPPLY_COLOURS[supply], 3)
        draw.ellipse((corner - 5, top - 5, corner + 5, top + 5), SUPPLY_COLOURS[supply])
    draw.line([(x, y - 3), (x, y + 6), (PART_START, y + 6)], "#6b7280", 3)
    draw.polygon([(x, y - 4), (x - 6, y + 4), (x + 6, y + 4)], "#6b7280")


def diagram(name, parts):
    picture = Image.new(
        "RGB", (WIDTH, max(644, sum(len(rows) + 2 for rows in parts.values()) * ROW)), "white"
    )
    draw, colours, signals, y = ImageDraw.Draw(picture), {}, cycle(SIGNAL_COLOURS), 30
    for part, terminals in parts.items():
        draw.rectangle(
            (PART_START, y - 16, WIDTH - 20, y + len(terminals) * ROW + 20), "#ecfdf5", "#047857", 2
        )
        draw.text((WIDTH - 32, y), part, "#047857", FONT, "rm")
        for terminal, pin, *between in terminals:
            y += ROW
            draw.text((PART_START + 12, y), terminal, "black", FONT, "lm")
            if pin == "trimmer":
                draw_trimmer(draw, y)
            elif pin:
                role = SUPPLIES.get(pin) or f"GPIO {BOARD_PINS.index(pin)}"
                colour = colours[pin] = SUPPLY_COLOURS.get(role) or next(signals)
                draw.text((WIRE_START - 12, y), f"pin {pin}, {role}", colour, FONT, "rm")
                draw.line((WIRE_START, y, PART_START, y), colour, 3)
            for value in between:
                draw.rectangle((WIRE_START + 85, y - 9, WIRE_START + 175, y + 9), "white", "black", 2)
                draw.text((WIRE_START + 130, y), value, "black", SMALL, "mm")
        y += 2 * ROW
    draw_header(draw, colours)
    picture.save(IMAGES / f"{name}.png", optimize=True)


if __name__ == "__main__":
    diagram("wiring-backpack", BACKPACK)
    diagram("wiring-parallel", PARALLEL)

"""`make languages`: the share of screens on which every word is right. docs/text.md has the method."""

import random
import re
import sys
import unicodedata
from datetime import date, timedelta
from functools import cache

from babel import Locale
from babel.dates import format_date

from hd44780 import connect

SCREENS = 500
LANGUAGES = "cs da de es et fi fr hr hu is it lt lv nl pl pt ro sk sv tr vi be bg kk mk ru sr uk el he"
SIZES = ("16x2", "20x4")
NEAR_TWINS = {"З": "3", "У": "Y", "Ь": "b", "Ч": "4", "Б": "6"}


def screens(language, rows):
    """A date, then names of countries."""
    chance, locale = random.Random(language), Locale(language)
    countries = [name for code, name in sorted(locale.territories.items()) if code.isalpha()]
    for _ in range(SCREENS):
        day = date(2025, 1, 1) + timedelta(chance.randrange(365))
        yield [format_date(day, "EEEE d MMMM", locale), *chance.sample(countries, rows - 1)]


def shapes(glass):
    snapshot = glass._panel.snapshot()
    return [
        [snapshot.glyph_at(row, col) or chr(code) for col, code in enumerate(codes)]
        for row, codes in enumerate(snapshot.codes)
    ]


@cache
def alone(letter):
    with connect("sim") as lcd:
        lcd.show(letter)
        shape = shapes(lcd.transport)[0][0]
    assert shape != "?", f"The font has no {letter}"
    return shape


@cache
def right_shapes(letter):
    script, capital = unicodedata.name(letter).split()[0], letter.upper()[0]
    if script == "GREEK":
        return {alone(letter), alone(unicodedata.normalize("NFD", capital)[0])}
    return (
        {alone(letter), alone(capital), NEAR_TWINS.get(capital)} if script == "CYRILLIC" else {alone(letter)}
    )


def words_right(lines, size):
    """For each word on a new display, whether it is right."""
    with connect("sim", size=size) as lcd:
        lcd.show(lines)
        glass, written = lcd.transport, lcd.lines
        seen, turned = shapes(glass), "R" in map(unicodedata.bidirectional, "".join(written))

        def is_right(row, col):
            place = col
            if turned:  # the cursor finds where the letter has gone
                lcd.cursor_style, lcd.cursor = "underline", (row, col)
                place = glass.cursor[1]
            return seen[row][place] in right_shapes(written[row][col])

        return [
            all(is_right(row, col) for col in range(*word.span()))
            for row, line in enumerate(written)
            for word in re.finditer(r"[^\W\d_]+", line)
        ]


def shares(language, size):
    results = [words_right(lines, size) for lines in screens(language, int(size[-1]))]
    right_screens = sum(map(all, results)) / len(results)
    return f"{right_screens:.1%} | {sum(map(sum, results)) / sum(map(len, results)):.1%}"


if __name__ == "__main__":
    print("| Language |", *(f"Screens, {size} | Words, {size} |" for size in SIZES))
    for language in sys.argv[1:] or LANGUAGES.split():
        print(
            f"| {Locale(language).english_name} |",
            *(f"{shares(language, size)} |" for size in SIZES),
            flush=True,
        )

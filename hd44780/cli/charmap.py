"""`hd44780 charmap [--start CODE]`"""

from argparse import ArgumentParser, Namespace

from .. import checks
from ..opening.connecting import connect_alone
from ..text import roms
from ..text.cells import raw
from ..text.charset import ROMS

ROM_TEST_CODES = (0xB1, 0xB2, 0xB3, 0xE0, 0xE4)  # each differs on all four ROMs
_DESCRIPTIONS = {
    "A00": "Japanese kana, then Greek",
    "A02": "plus-minus, squared and cubed",
    "EW": "two dots, a degree sign and an accent, then Greek",
    "Cyrillic": "Russian letters",
}


def samples() -> list[tuple[str, str, str]]:
    """Each ROM, what it makes of the telling codes, and that in words."""
    return [
        (rom, "".join(roms.character(rom, code) for code in ROM_TEST_CODES), _DESCRIPTIONS[rom])
        for rom in ROMS
    ]


def configure(parser: ArgumentParser) -> None:
    def code(text: str) -> int:
        return int(text, 0)

    parser.add_argument(
        "--start", type=code, metavar="CODE", help="fill the display with the codes from CODE on"
    )


def run(arguments: Namespace) -> None:
    start = None if arguments.start is None else checks.integer("--start", arguments.start, 0x10, 0xFF)
    with connect_alone(arguments.device) as lcd:
        if start is not None:
            rows = [range(first, min(first + lcd.cols, 0x100)) for first in range(start, 0x100, lcd.cols)]
            lcd.show(raw(*row) for row in rows)
            for number, row in enumerate(rows[: lcd.rows]):
                print(f"Row {number} shows the codes {row[0]:#04x} to {row[-1]:#04x}.")
            return
        lcd.show(raw(*ROM_TEST_CODES), "Which ROM?" if lcd.cols >= 10 else "ROM?")
    print("Find what the first row shows, and add that key to your spec:\n")
    for rom, shown, description in samples():
        print(f"  {shown}  rom={rom:<9} {description}")
    print("\nIf none fits, leave rom out: text is then right on any ROM, with fewer slots to spare.")

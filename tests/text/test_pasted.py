import pytest

from hd44780 import ConfigError, Glyph

BELL = Glyph([4, 14, 14, 14, 31, 0, 16])
BITS = ["00100", "01110", "01110", "01110", "11111", "00000", "10000"]
SKETCH = """#include <LiquidCrystal.h>
LiquidCrystal lcd(12, 11, 5, 4, 3, 2); // RS, E, D4, D5, D6, D7
byte bell[] = { 0x04, 0x0E, 0x0E, 0x0E, 0x1F, 0x00, 0x10 };
void setup() { lcd.begin(16, 2); lcd.createChar(0, bell); }
void loop() { }
"""


@pytest.mark.parametrize(
    "pasted",
    [
        SKETCH,
        "\ufeff" + SKETCH.replace("\n", "\r\n"),
        "byte bell[8] = {\n" + "".join(f"  B{row},  // row {n}\n" for n, row in enumerate(BITS)) + "};",
        "const uint8_t c1[8] PROGMEM = /* 5x8 */ {4,14,14,14,31,0,16};",
        "bell = (\n" + "".join(f"    0b{row},  # 1 row\n" for row in BITS) + ")",
        "lcd.custom_char(0, bytearray([0x04,0x0E,0x0E,0x0E,0x1F,0x00,0x10]))",
        r'bell2 = b"\x04\x0e\x0e\x0e\x1f\x00\x10"',
        "4, 14, 14, 14, 31, 0, 16",
        "\ufeff4;14;14;14;31;0;16\n",
        "04 0E 0E 0E 1F 00 10",
        "$04,$0E,$0E,$0E,$1F,$00,$10",
        "04h 0Eh 0Eh 0Eh 1Fh 00h 10h",
        " ".join(f"%111{row}" for row in BITS),
        "\n".join(BITS),
        str(BITS),
        BITS,
        ["04", "0E", "0E", "0E", "1F", "00", "10"],
        [0xE0 | row for row in BELL.rows],
    ],
)
def test_what_an_editor_prints(pasted):
    assert Glyph(pasted) == BELL


@pytest.mark.parametrize(
    "pasted, advice",
    [
        ("04 10 04", "hex or decimal"),
        ("a = {1, 2};\nb = {3, 4};", "2 lists"),
        ("{{1, 2}, {3, 4}}", "2 lists"),
        ("00100 0110 00100", "Row 1"),
        ("4, -1", "Row 1"),
        ("4, 1.5", "Row 1"),
        ("4, 256", "0 to 255"),
        ("..1..", "# and ."),
        ("#####\n00100", "Row 0"),
        ("#.#.#\n#.1.#", "Row"),
        (["00100", "#####"], "Row 1"),
        ("1," * 12, "1 to 8 rows"),
        ("1," * 100_000, "10,000"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_is_refused(pasted, advice):
    with pytest.raises(ConfigError, match=advice):
        Glyph(pasted)

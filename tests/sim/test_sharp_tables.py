"""The sample procedures of Sharp's manual, step by step. Its misprints are corrected here."""

import pytest

from hd44780.sim import Simulator
from hd44780.transport import Step

# (an instruction or text, the glass afterwards, the cursor)
TABLE_13 = [
    (0x30, "", None),
    (0x0E, "", (0, 0)),
    (0x06, "", (0, 0)),
    ("S", "S", (0, 1)),
    ("H", "SH", (0, 2)),
    ("ARP LCD UNIT ", "SHARP LCD UNIT", (0, 15)),
    (0x07, "SHARP LCD UNIT", (0, 15)),
    ("L", "HARP LCD UNIT L", (0, 15)),
    ("M171", " LCD UNIT LM171", (0, 15)),
    (0x10, " LCD UNIT LM171", (0, 14)),
    (0x10, " LCD UNIT LM171", (0, 13)),
    ("6", "LCD UNIT LM161", (0, 13)),
    (0x1C, " LCD UNIT LM161", (0, 14)),
    (0x14, " LCD UNIT LM161", (0, 15)),
    ("5", "LCD UNIT LM1615", (0, 15)),
    (0x02, "SHARP LCD UNIT L", (0, 0)),
]
TABLE_14 = [
    (0x28, "", None),
    (0x0E, "", (0, 0)),
    (0x06, "", (0, 0)),
    ("S", "S", (0, 1)),
    ("HARP", "SHARP", (0, 5)),
    (0xC0, "SHARP", (0, 8)),
    ("L", "SHARP   L", (0, 9)),
    ("CD ", "SHARP   LCD", (0, 12)),
    (0x07, "SHARP   LCD", (0, 12)),
    ("U", "HARP    CD U", (0, 12)),
    (0x06, "HARP    CD U", (0, 12)),
    (0x88, "HARP    CD U", (0, 7)),
    ("L", "HARP   LCD U", None),
    (0xC5, "HARP   LCD U", (0, 12)),
    (0x07, "HARP   LCD U", (0, 12)),
    ("NIT", "P   L   UNIT", (0, 12)),  # the manual skips the steps that copy "CD " to the left half
    (0x02, "SHARP   LCD UNIT", (0, 0)),
]
TABLE_15 = [
    (0x38, "|", None),
    (0x0E, "|", (0, 0)),
    (0x06, "|", (0, 0)),
    ("S", "S|", (0, 1)),
    ("HARP LCD UNIT ", "SHARP LCD UNIT|", (0, 15)),
    (0xC0, "SHARP LCD UNIT|", (1, 0)),
    ("L", "SHARP LCD UNIT|L", (1, 1)),
    ("M16251 : 16CHA", "SHARP LCD UNIT|LM16251 : 16CHA", (1, 15)),
    (0x07, "SHARP LCD UNIT|LM16251 : 16CHA", (1, 15)),
    ("R", "HARP LCD UNIT|M16251 : 16CHAR", (1, 15)),
    (0x02, "SHARP LCD UNIT|LM16251 : 16CHAR", (0, 0)),
]


@pytest.mark.parametrize("table, rows, width", [(TABLE_13, 1, 8), (TABLE_14, 1, 4), (TABLE_15, 2, 8)])
def test_each_step(table, rows, width):
    glass = Simulator(16, rows, width=width)
    if width == 4:
        glass.send([Step(b"\x20", False, 65e-6, nibble=True)], 0)
    for sent, shown, cursor in table:
        is_text = isinstance(sent, str)
        glass.send(
            [Step(sent.encode() if is_text else bytes([sent]), is_text, 2.2e-3 if sent == 2 else 65e-6)], 0
        )
        assert ("|".join(line.rstrip() for line in glass.lines), glass.cursor) == (shown, cursor)
    assert glass.violations == []

"""Every code of the four ROMs, by code point, so that a look-alike in the driver's charts shows."""

import pytest

from hd44780 import Display
from hd44780.sim import Simulator
from hd44780.text import roms

# Model-labelled from the datasheets' charts. "A1-DF=FF61" is a run of consecutive code points from U+FF61.
# "?" is a shape with no one certain character.
CHARTS = {
    "A00": """
        10-1F=blank 20-5B=0020 5C=00A5 5D-7D=005D 7E=2192 7F=2190 80-A0=blank A1-DF=FF61 E0=03B1 E1=00E4
        E2=03B2 E3=03B5 E4=03BC E5=03C3 E6=03C1 E7=0067 E8=221A E9=? EA=006A EB=02E3 EC-ED=00A2 EE=00F1
        EF=00F6 F0-F1=0070 F2=03B8 F3=221E F4=03A9 F5=00FC F6=03A3 F7=03C0 F8=? F9=0079 FA=5343 FB=4E07
        FC=5186 FD=00F7 FE=blank FF=2588
    """,
    "A02": """
        10=25B6 11=25C0 12-13=201C 14-15=23EB 16=25CF 17=21B5 18=2191 19=2193 1A=2192 1B=2190 1C-1D=2264
        1E=25B2 1F=25BC 20-7E=0020 7F=2302 80=0411 81=0414 82-85=0416 86=041B 87=041F 88=0423 89-8E=0426
        8F=042D 90=03B1 91=266A 92=0393 93=03C0 94=03A3 95=03C3 96=266C 97=03C4 98=1F514 99=0398 9A=03A9
        9B=03B4 9C=221E 9D=2665 9E=03B5 9F=2229 A0=23F8 A1-A7=00A1 A8=0192 A9-AB=00A9 AC-AD=042E AE=00AE
        AF=2018 B0-B3=00B0 B4=20A7 B5-B7=00B5 B8=03C9 B9-FF=00B9
    """,
    "EW": """
        10=00B1 11=2261 12-13=23B2 14=239B 15-16=239D 17=23A0 18-19=23B0 1A=2248 1B=222B 1C=? 1D=223C
        1E-1F=00B2 20-7E=0020 7F=2302 80=00C7 81=00FC 82=00E9 83=00E2 84=00E4 85=00E0 86=00E5 87=00E7
        88-89=00EA 8A=00E8 8B=00EF 8C=00EE 8D=00EC 8E-8F=00C4 90=00C9 91=00E6 92=00C6 93=00F4 94=00F6 95=00F2
        96=00FB 97=00F9 98=00FF 99=00D6 9A=00DC 9B=00F1 9C=00D1 9D=00AA 9E=00BA 9F=00BF A0=00E1 A1=00ED
        A2=00F3 A3=00FA A4-A5=00A2 A6=00A5 A7=20A7 A8=0192 A9=00A1 AA=00C3 AB=00E3 AC=00D5 AD=00F5 AE=00D8
        AF=00F8 B0=02D9 B1=00A8 B2=00B0 B3=02CB B4=00B4 B5=00BD B6=00BC B7=00D7 B8=00F7 B9-BA=2264 BB=00AB
        BC=00BB BD=2260 BE=221A BF=203E C0-C1=2320 C2=221E C3=25F8 C4=21B5 C5=2191 C6=2193 C7=2192 C8=2190
        C9=250C CA=2510 CB=2514 CC=2518 CD=00B7 CE=00AE CF=00A9 D0=2122 D1=2020 D2=00A7 D3=00B6 D4-D5=0393
        D6=0398 D7=039B D8=039E D9=03A0 DA=03A3 DB-DC=03A5 DD-DE=03A8 DF-EC=03B1 ED-EE=03C0 EF-F1=03C3
        F2-F4=03C7 F5=25BC F6=25B6 F7=25C0 F8-FB=? FC=25A1 FD=25AC FE-FF=?
    """,
    "Cyrillic": """
        10-1F=blank 20-5B=0020 5C=? 5D-7A=005D 7B-7D=? 7E=21B5 7F=? 80-9F=blank A0=0411 A1=0413 A2=0401
        A3-A6=0416 A7=041B A8=041F A9-AA=0423 AB-AC=0427 AD-AE=042A AF-B1=042D B2-B4=0431 B5=0451 B6-BD=0436
        BE=043F BF=0442 C0-C1=0447 C2-C7=044A C8=00AB C9=00BB CA=201E CB=201D CC=2116 CD=00BF CE=0192 CF=00A3
        D0-D8=? D9=2191 DA=2193 DB-DE=? DF=00B7 E0=0414 E1=0426 E2=0429 E3=0434 E4=0444 E5=0446 E6=0449
        E7=00B4 E8=00A8 E9=02DC EA=00E9 EB=00E7 EC=0133 ED=1F514 EE=? EF=25CB F0=00BC F1=2153 F2-F3=00BD
        F4-FC=? FD=00A7 FE=00B6 FF=2588
    """,
}
MARKS = {"blank": " ", "?": "\ufffd"}


def chart(rom):
    characters = {}
    for entry in CHARTS[rom].split():
        codes, first = entry.split("=")
        for place, code in enumerate(range(int(codes[:2], 16), int(codes[-2:], 16) + 1)):
            characters[code] = MARKS.get(first) or chr(int(first, 16) + place)
    return characters


def sent_for(char, rom):
    glass = Simulator(1, 1, rom=rom)
    Display(glass, rom=rom).show(char)
    return glass.codes[0][0]


@pytest.mark.parametrize("rom", CHARTS)
def test_every_code_is_read_as_its_character(rom):
    assert {code: roms.character(rom, code) for code in range(0x10, 0x100)} == chart(rom)


@pytest.mark.parametrize("rom", CHARTS)
def test_every_character_is_sent_as_its_code(rom):
    # Of two codes the lower is the 5x8 form; the other has a descender that this font clips.
    lowest = {char: code for code, char in reversed(chart(rom).items()) if char not in MARKS.values()}
    expected = lowest | {" ": 0x20}
    assert {char: sent_for(char, rom) for char in expected} == expected

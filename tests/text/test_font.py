import sys
import unicodedata

import pytest

from hd44780.text import font
from hd44780.text.lookalikes import LOOKALIKES

# Small letters beyond ASCII; the tests add the capitals.
ALPHABETS = {
    "Azerbaijani": "çəğıİöşü",
    "Catalan": "àçéèíïŀóòúü",
    "Croatian": "čćđšž",
    "Czech": "áčďéěíňóřšťúůýž",
    "Danish": "æøå",
    "Esperanto": "ĉĝĥĵŝŭ",
    "Estonian": "äöõüšž",
    "French": "àâæçéèêëîïôœùûüÿ",
    "German": "äöüßẞ",
    "Hungarian": "áéíóöőúüű",
    "Icelandic": "áðéíóúýþæö",
    "Latvian": "āčēģīķļņšūž",
    "Lithuanian": "ąčęėįšųūž",
    "Maltese": "ċġħżàèìòù",
    "Polish": "ąćęłńóśźż",
    "Portuguese": "áâãàçéêíóôõú",
    "Romanian": "ăâîșțşţ",
    "Sami": "áâäåčđǧǥǩŋõšŧžʒǯ",
    "Slovak": "áäčďéíĺľňóôŕšťúýž",
    "Spanish": "áéíñóúü",
    "Turkish": "âçğıİîöşûü",
    "Vietnamese": "đăâêôơưàáãèéìíòóõùúýĩũỳỹảẻỉỏủỷạẹịọụỵ",
    "Welsh": "âêîôûŵŷẁẃẅỳýÿ",
    "Bashkir": "әғҙҡңөҫүһ",
    "Belarusian": "абвгдеёжзійклмнопрстуўфхцчшыьэюя",
    "Bulgarian": "абвгдежзиѝйклмнопрстуфхцчшщъьюя",
    "Chuvash": "ӑӗҫӳ",
    "Kazakh": "әғқңөұүһі",
    "Macedonian": "абвгдѓеѐжзѕиѝјклљмнњопрстќуфхцчџш",
    "Russian": "абвгдеёжзийклмнопрстуфхцчшщъыьэюя",
    "Serbian": "абвгдђежзијклљмнњопрстћуфхцчџш",
    "Tajik": "ғӣқӯҳҷ",
    "Tatar": "әөүҗңһ",
    "Ukrainian": "абвгґдеєжзиіїйклмнопрстуфхцчшщьюя",
    "Greek": "αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋΐΰ",
}
ASCII = "".join(map(chr, range(0x20, 0x7F)))
SIGNS = {
    "ASCII": ASCII,
    "Latin-1 and Extended-A": [chr(code) for code in range(0xA0, 0x180) if code != 0xAD],
    "katakana": [chr(code) for code in range(0xFF61, 0xFFA0)],
    "blocks": [chr(code) for code in range(0x2580, 0x25A0)],
    "Hebrew": [chr(code) for code in range(0x5D0, 0x5EB)],
    "weather": "⛅🌤🌥🌦🌧🌨🌩⛈🌪🌫🌬💨🌈⛄🌑🌓🌕🌗",
    "players, doors and settings": "⏯🔀🔁🔂🔈🔕🎧🔥💡🚪🪟🔑⚙🔧🔄🗑",
    "menus": "▶◀▲▼✓⌫↵☐☑…♡♥",
    "signs": "°€£¥¢µΩ±×÷¹²³¼½¾§¶©®«»¡¿·•…‰≤≥≠≈∞√№℃℉₂←↑→↓↔↕↗↘↙↖↵▲▼▶◀",
    "icons": "♥♡🔔♪♫⏸⏹⏭⏮✓✗🔒🔓🔋🪫🔌📶🌡💧☀☁☂❄🌙⚡⚠★⌂⏰⌛✉🔊🔇☺●○■□❤✔✅⏵🎵🎶🏠⭐🌞",
}


def strip(names, row="#...."):
    return f": {names}\n" + (" ".join([row] * len(names.split())) + "\n") * 8


@pytest.mark.parametrize("language", ALPHABETS)
def test_every_letter_of_a_language_has_dots_of_its_own(language):
    small = ALPHABETS[language]
    letters = {*small, *(char.upper() for char in small if len(char.upper()) == 1)}
    assert [char for char in letters if font.glyph(char) is None] == []
    assert len({font.glyph(char) for char in letters}) == len(letters)


@pytest.mark.parametrize("group", SIGNS)
def test_signs_are_covered(group):
    assert [char for char in SIGNS[group] if font.glyph(char) is None] == []


def test_bitmaps_are_well_formed_and_distinct():
    seen = {}
    for char in font.characters():
        rows = font.glyph(char)
        assert len(char) == 1 and unicodedata.is_normalized("NFC", char)
        assert len(rows) == 8 and all(0 <= row < 32 for row in rows)
        assert seen.setdefault(rows, char) == char
    assert seen[(0,) * 8] == " "


@pytest.mark.parametrize("group", ["Óó", "Śś", "Żż", "Žž", "Ćć", "Öö", "Üü", "Íí", "Йй", "зэ", "óòôõöő"])
def test_easily_confused_letters_differ_by_several_dots(group):
    for a in group:
        for b in group.replace(a, ""):
            assert sum(bin(font.glyph(a)[row] ^ font.glyph(b)[row]).count("1") for row in range(8)) >= 2


def test_ascii_leaves_the_cursor_row_free():
    assert not any(font.glyph(char)[7] for char in ASCII)


@pytest.mark.parametrize("char", ["", "ab", "Ế", "漢", "\n", "\u0301", "q\u0301", "A.squat"])
def test_no_glyph(char):
    assert font.glyph(char) is None


def test_lookalikes_lead_straight_to_a_bitmap():
    own = set(font.characters())
    for char, twin in LOOKALIKES.items():
        assert len(char) == 1 and char not in own and not char.isascii()
        assert twin in own and twin not in LOOKALIKES
        assert font.glyph(char) == font.glyph(twin)


def test_lookalikes_are_true_twins():
    assert "".join(LOOKALIKES[char] for char in "АВЕКМНОРСТХаеорсухЁї") == "ABEKMHOPCTXaeopcyxËï"
    assert "".join(LOOKALIKES[char] for char in "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοό\u03bc") == "ABEZHIKMNOPTYXoó\u00b5"
    assert set("УквмнтЬьЗνρκГПФΓΠΦ") <= set(font.characters())


def test_every_space_is_blank():
    spaces = [char for char in map(chr, range(sys.maxunicode + 1)) if char.isspace()]
    assert {font.glyph(char) for char in spaces if unicodedata.category(char) == "Zs"} == {(0,) * 8}


def test_blocks():
    for height, char in enumerate("▁▂▃▄▅▆▇█", 1):
        assert font.glyph(char) == (0,) * (8 - height) + (31,) * height
    for chars, row in {"▎▏": 0b10000, "▍": 0b11000, "▋▌": 0b11100, "▊▉": 0b11110}.items():
        assert {font.glyph(char) for char in chars} == {(row,) * 8}
    assert font.glyph("▀") == (31,) * 4 + (0,) * 4


@pytest.mark.parametrize(
    ("code", "bars"),
    [
        (0x1FB02, "##......"),
        (0x1FB0B, "...##..."),
        (0x1FB2D, "......##"),
        (0x1FB0E, "##.##..."),
        (0x1FB30, "##....##"),
        (0x1FB39, "...##.##"),
        (0x2630, "##.##.##"),
    ],
)
def test_thin_bars(code, bars):
    assert font.glyph(chr(code)) == tuple(31 if bar == "#" else 0 for bar in bars)


def test_composing_and_overriding():
    text = strip("e") + strip("e.low", ".#...") + strip("U+0300 U+0301 U+0302", "....#") + strip("è", "..#..")
    glyphs = font._parse(text + "compose éè\ncompose.low ê\n")
    assert glyphs == {"e": (16,) * 8, "é": (17,) * 8, "ê": (9,) * 8, "è": (4,) * 8}


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("; comment\n\nnonsense\n", 3),
        (strip("a", "####"), 2),
        (strip("a", "##x##"), 2),
        (": a b\n##### #####\n#####\n", 3),
        (": a\n#####", 3),
        (strip("a") + "#####\n", 10),
        (strip("a") + strip("U+0061"), 10),
        (strip("ab"), 1),
        (strip("U+XYZ"), 1),
        (strip("U+110000"), 1),
        (strip("e") + "compose é\n", 10),
        (strip("e U+0301") + "compose.low é\n", 10),
        (strip("e U+0301") + "compose éé\n", 10),
        ("compose x\n", 1),
    ],
)
def test_a_malformed_file_names_the_line(text, line):
    with pytest.raises(ValueError, match=f"font.txt, line {line}:"):
        font._parse(text)

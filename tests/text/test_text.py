import unicodedata

import pytest
from anyascii import anyascii
from hypothesis import given, settings
from hypothesis import strategies as st

from hd44780 import ConfigError, Glyph, connect, raw, widgets
from hd44780.text import charset, font, roms
from hd44780.text.cells import cells
from hd44780.text.lookalikes import LOOKALIKES
from hd44780.text.words import script

from benches import trimmed

ROMS = [None, *charset.ROMS]


def shown(text, rom=None, size="40x2"):
    lcd = connect("sim", rom=rom, size=size)
    lcd.show(text)
    assert lcd.transport.violations == []
    return lcd.transport


@pytest.mark.parametrize(
    "rom, text, codes",
    [
        ("A00", "30°C", "33 30 df 43"),
        ("A00", "äöüß", "e1 ef f5 e2"),
        ("A00", "¥→gjpqy", "5c 7e 67 6a 70 71 79"),
        ("A00", "µμΩ\u2126", "e4 e4 f4 f4"),
        ("A00", "ガがｶﾞカ\u3099ー。", "b6 de b6 de b6 de b6 de b0 a1"),
        ("A02", "°\xa0Г", "b0 20 92"),
        ("EW", "°é", "b2 82"),
        ("Cyrillic", "Привет", "a8 70 b8 b3 65 bf"),
        (None, "АΟ“”’–—\u2009Ａ", "41 4f 22 22 27 2d 2d 20 41"),
        (None, raw(0xFF, 0x10, 0x5C), "ff 10 5c"),
    ],
)
def test_codes(rom, text, codes):
    assert shown(text, rom).codes[0].rstrip(b" ").hex(" ") == codes


@pytest.mark.parametrize(
    "rom, text", [(None, "°äöü\\~{|"), ("A00", "\\~"), ("Cyrillic", "{|}~¥"), ("EW", "█")]
)
def test_what_a_rom_lacks_is_drawn(rom, text):
    glass = shown(text, rom)
    assert trimmed(glass) == [text] and max(glass.codes[0][: len(text)]) < 8


def test_the_codes_used_without_a_rom_are_the_same_on_all():
    assert all(
        roms.character(rom, code) == char for rom in charset.ROMS for char, code in charset.SHARED.items()
    )


@pytest.mark.parametrize("rom", ROMS)
@pytest.mark.parametrize("text", ["Zażółć gęślą", "Işık Çağrı Öykü", "Küche 21.5 °C ♥ █▋"])
def test_titles_keep_every_letter(rom, text):
    assert trimmed(shown(text, rom)) == [text]


@pytest.mark.parametrize(
    "text, expected",
    [
        ("Привет", "Пpивeт"),
        ("e\u0301 a\u0328", "é ą"),
        ("Việt и\u0301", "Việt и"),
        ("👨\u200d👩\u200d👧|👍🏽|🇵🇱|❤\ufe0f|1\ufe0f\u20e3", "?|👍|?|♥|1"),
        ("\u0301a\u200bb\xadc\ufeff", "abc"),
        ("\x1b[1;31mred\x1b[0m \x1b]0;title\x07\x1b]8;;x\x1b\\link\x9b0m\x1b(B\x1b", "red link"),
        ("a\x08\x1f\x7f\x80b\ud800", "ab?"),
        ("中 ⓐ 한", "? a ?"),
        ("a\x03b", "a b"),
        ("â\x80\x9cHiâ\x80\x9d - Ð\x90Ð\x9b Song", "âHiâ - ÐÐ Song"),  # UTF-8 read as Latin-1
        ("\x9d0;title\x9c│ tree", "| tree"),
    ],
)
def test_what_is_not_plain_text(text, expected):
    assert trimmed(shown(text)) == [expected]


def test_when_the_slots_are_full_letters_fall_back_legibly():
    assert trimmed(shown("°💧♥🔥💡☀☁☂ßąŁ")) == ["°💧♥🔥💡☀☁☂saL"]
    assert trimmed(shown("ąćęłńóśż°")) == ["ąćęłńóśz°"]  # a ? would be worse than a z


def test_a_letter_whose_stand_in_would_read_as_another_gets_a_slot_first():
    assert trimmed(shown("ąćęłńóśżßþ")) == ["ąćęłńószßþ"]


def test_a_ligature_is_never_cut_to_its_first_letter():
    assert trimmed(shown("ąćęłńóśż ﬁn")) == ["ąćęłńóśz ﬁn"]
    assert trimmed(shown("°💧♥🔥💡☀☁☂ ﬁn ĳs")) == ["°💧♥🔥💡☀☁☂ ?n ?s"]


def test_every_small_vietnamese_letter_is_shown_as_itself():
    for tone in ("", *"\u0300\u0301\u0303\u0309\u0323"):
        for vowels in ("aăâeêi", "oôơuưy"):
            text = unicodedata.normalize("NFC", "".join(vowel + tone for vowel in vowels))
            assert trimmed(shown(text)) == [text]


@pytest.mark.parametrize(
    "rom, text, expected",
    [
        (None, "°💧♥🔥💡☀☁ ệê", "êê"),
        (None, "°💧♥🔥💡☀☁ ẹẹệ", "ẹẹẹ"),
        (None, "°💧♥🔥💡☀☁☂ ệ", "e"),
        ("EW", "🔔💧♥🔥💡☀☁☂ ệ", "ê"),
        (None, "Ấn", "Ân"),
    ],
)
def test_a_letter_loses_one_mark_at_a_time(rom, text, expected):
    assert trimmed(shown(text, rom))[0].split()[-1] == expected


def test_letters_that_differ_in_print_differ_on_the_a02s_baseline_too():
    letters = [char for char in font.characters() if char.isalpha()]
    assert len({charset.drawn(char, "A02", 8) for char in letters}) == len(letters)


def test_drawn_letters_sit_on_the_a02s_lower_baseline():
    assert shown("ł", "A02").glyph_at(0, 0).rows == (0, *font.glyph("ł")[:-1])


@pytest.mark.parametrize(
    "unit", ["x", "é", "\u0301", "\u0323\u0301", "\x1b[0m", "\x1b]", "\u200d", "😀\u200d", "\n"]
)
def test_a_million_characters(lcd, glass, unit):
    lcd.show("ab" + unit * (1_000_000 // len(unit)), "end")
    assert glass.lines[0][0] == "a" and glass.lines[1].rstrip() == "end"


def test_a_long_line_written_at_the_cursor_ends_in_the_right_column(lcd, glass):
    lcd.write("ab")
    lcd.write("e\u0301" * 500_000 + "end")
    assert trimmed(glass) == ["é" * 16, "ééend"]


def test_an_unfinished_escape_does_not_outlast_the_picture_or_the_cursor(lcd, glass):
    for start_anew in (lambda: lcd.show(""), lcd.home):
        lcd.home()
        lcd.write("\x1b[3")
        start_anew()
        lcd.write("Hello")
        assert trimmed(glass) == ["Hello"]


tricky = st.sampled_from(
    [*"aeカが\u3099\u0301\u0323\u200d\ufe0f👍🏽🇵🇱\u1100\u1161\u11a8\x1b[m\n\0\ud800", *font.characters()]
)
texts = st.text(st.one_of(tricky, st.sampled_from("ae\u0301\u3099\u200d👍🇵"), st.characters()), max_size=50)


@given(texts, st.integers(0, 20))
@settings(max_examples=400)
def test_normal_forms_clipping_and_padding_agree_on_cells(text, width):
    # An escape's last letter may be part of a composed one.
    text = text.replace("\x1b", "").replace("\x9b", "")
    assert cells(unicodedata.normalize("NFC", text)) == cells(unicodedata.normalize("NFD", text))
    assert cells(text, width) == cells(text)[:width]
    assert widgets.width(widgets.fit(text, width)) == width


@given(
    st.lists(st.lists(texts, min_size=2, max_size=4), min_size=1, max_size=3),
    st.sampled_from(ROMS),
    st.sampled_from(["8x1", "16x1", "16x2", "20x4", "40x4"]),
)
@settings(max_examples=150)
def test_any_text_reads_as_itself_or_its_fall_back(pictures, rom, size):
    lcd = connect("sim", rom=rom, size=size)
    glass = lcd.transport
    for picture in pictures:
        # Words in these scripts change as a whole, which test_ladder.py checks.
        lines = ["".join(char for char in text if not script(char)) for text in picture]
        lcd.show(lines)
        for row, text in enumerate(lines[: lcd.rows]):
            for col, cell in enumerate(cells(text, lcd.cols)):
                slots_full = len({code for codes in glass.codes for code in codes if code < 8}) == 8
                assert reads_right(cell, glass, row, col, rom, slots_full), (cell, glass.lines[row][col])
    assert glass.violations == []


def reads_right(cell, glass, row, col, rom, slots_full):
    code, glyph = glass.codes[row][col], glass.glyph_at(row, col)
    base = unicodedata.normalize("NFD", cell)[0]
    forms = [
        form
        for char in (cell, cell[0], *charset.with_fewer_marks(cell), base)
        for form in charset._forms(char)
    ]
    if glyph:
        return any(glyph.rows == charset.drawn(form, rom, 8) for form in forms) or charset.is_block(cell)
    if any((roms.codes(rom) if rom else charset.SHARED).get(form) == code for form in forms):
        return (
            slots_full
            or not font.glyph(cell)
            or roms.codes(rom or "A02").get(LOOKALIKES.get(cell, cell), code) == code
        )
    if "\U0010fe10" <= cell[0] <= "\U0010feff":
        return code == ord(cell[0]) & 0xFF
    if cell[0] < "\x08":
        return code == 0x20
    stand_ins = "?" + anyascii(base)[:1] + anyascii(cell[0])[:1] + ' #\xff"-=_' * charset.is_block(cell)
    return chr(code) in stand_ins and (slots_full or not font.glyph(cell))


def test_a_glyph_from_art_or_numbers():
    art = Glyph("""
        ..#..
        .XXX.
    """)
    assert art == Glyph([4, 14]) == Glyph("  #  \n ### ") == Glyph(str(art)) and art != Glyph([4])
    assert art.rows == (4, 14, 0, 0, 0, 0, 0, 0) and len({art, Glyph(b"\4\16")}) == 1
    assert len(Glyph("\n" + "#####\n" * 8 + " " * 5).rows) == 8
    with pytest.raises(AttributeError):
        art.rows = ()


@pytest.mark.parametrize("art", ["", "######", "..*..", [256], [-1], [1.0], range(12), 5, None, []])
def test_a_wrong_glyph_is_refused(art):
    with pytest.raises(ConfigError, match="glyph"):
        Glyph(art)

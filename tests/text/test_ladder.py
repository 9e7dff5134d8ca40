"""Cyrillic and Greek words, when their letters outnumber the slots."""

import re
from functools import cache
from itertools import combinations, groupby

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hd44780 import Display, Glyph, connect, widgets
from hd44780.sim import Simulator
from hd44780.text.lookalikes import LOOKALIKES

from benches import ARROW, trimmed

MENU = ["Печать с карты", "Нагрев стола", "Движение осей", "Выключить двигатели"]
ICONS = "♥🔥💡☀☁☂🔔⚡"
SONG = "Осень: сосна росла у реки, где мы видели закат над полем"


def read(*lines):
    """As the simulator reads them: a letter with a Latin twin is that twin."""
    return [line.translate(str.maketrans(LOOKALIKES)) for line in lines]


def shown(*lines, **options):
    lcd = connect("sim", **{"size": "20x4"} | options)
    lcd.show(lines)
    assert [line.rstrip() for line in lcd.lines[: len(lines)]] == list(lines)
    return trimmed(lcd.transport)


@pytest.mark.parametrize(
    "lines, expected",
    [
        (["Привет, мир"], ["Привет, мир"]),
        (["Следующий трек"], ["Следующий трек"]),
        (["Печать с карты", "Нагрев стола"], ["ПЕЧАТЬ С КАРТЫ", "НАГРЕВ СТОЛА"]),
        (["Ρυθμίσεις δικτύου", "Έξοδος, ή όχι"], ["ΡΥΘΜΙΣΕΙΣ ΔΙΚΤΥΟΥ", "ΕΞΟΔΟΣ, Η ΟΧΙ"]),
        (["Следующий трек", "Звук"], ["СЛЕДУЮЩИЙ ТРЕК", "ЗВУК"]),
        (["Следующий трек", "Звук ♥"], ["СЛЕДYЮЩИЙ ТРЕК", "ЗВYК ♥"]),
        (MENU, ["ПЕ4АТb С КАРТЫ", "НАГРЕВ СТОЛА", "ДВИЖЕНИЕ osej", "ВЫКЛЮ4ИТb ДВИГАТЕЛИ"]),
        ([ICONS, "Лист и трек"], [ICONS, "List i ТРЕК"]),
        ([ICONS, "5 ч, п'ять"], [ICONS, "5 c, p'at'"]),  # never 5 4
        (["Следующий трек", "5 μA 1 μΩ"], ["СЛЕДYЮЩИЙ ТРЕК", "5 µA 1 µΩ"]),
        (["хлѣбъ и соль"], ["hleb' и соль"]),  # the font has no yat
    ],
)
def test_the_rungs(lines, expected):
    assert shown(*lines) == read(*expected)


def test_milli_never_becomes_mega(lcd, glass):
    assert shown("Мощность 5 мВт", "Главный этаж")[0].endswith(read("5 мВТ")[0])
    lcd.show("Ρεύμα 5 μ", "Θερμοκρασία")
    lcd.write_at(0, 9, "A")
    assert trimmed(glass)[0].endswith("5 µA")


def test_a_named_rom_is_used_first():
    assert shown(*MENU, rom="A02") == read(*(line.upper().replace("Г", "Γ") for line in MENU))
    assert shown(*MENU, rom="Cyrillic") == read(*MENU)


def test_the_tall_font_has_four_slots():
    assert shown("Привет, мир!", size="16x1", font="5x10") == read("ПРИВЕТ, МИР!")


def test_each_half_of_a_40x4_has_its_own_slots():
    assert shown("Следующий трек: вальс", "", "Привет, мир", size="40x4") == read(
        "СЛЕДУЮЩИЙ ТРЕК: ВАЛЬС", "", "Привет, мир"
    )


def test_uploads_and_definitions_keep_their_slots(lcd, glass):
    lcd.show("Привет, мир")
    for slot in range(4):
        lcd.upload(slot, Glyph([slot + 1]))
    lcd.define("и", ARROW)
    assert trimmed(glass) == read("ПР\ufffdВЕТ, М\ufffdР") and glass.glyph_at(0, 2) == ARROW


def test_capitals_make_room_for_a_bar_but_a_word_is_not_given_up_for_one():
    assert shown("Громкость звука", widgets.bar(0.7, 2)) == read("ГРОМКОСТЬ ЗВУКА", "█▍")
    assert shown("Следующий звук", widgets.bar(0.7, 2)) == read("СЛЕДУЮЩИЙ ЗВУК", "#")


def test_two_programs_can_each_own_a_row():
    glass = Simulator(20, 4)
    for row, text in enumerate(["Привет", "Нагрев стола"]):
        with Display(glass, clear=False) as lcd:
            lcd.write_at(row, 0, text)
    assert trimmed(glass) == read("ПРИВЕТ", "НАГРЕВ СТОЛА")


def test_an_unchanged_row_keeps_its_look_until_its_slots_are_needed(lcd, glass):
    for second, expected in [
        ("", ["Привет"]),
        ("Комнаты, кухня", ["Привет", "КОМНАТЫ, КУХНЯ"]),
        ("Следующий трек", ["ПРИВЕТ", "СЛЕДУЮЩИЙ ТРЕК"]),
        ("", ["ПРИВЕТ"]),
    ]:
        lcd.show("Привет", second)
        lcd.repair()
        assert trimmed(glass) == read(*expected)


@pytest.mark.parametrize("between", [[], [""]])
def test_new_text_is_as_written_again(lcd, glass, between):
    for line in ["Следующий вальс", *between, "Привет"]:
        lcd.show(line)
    assert trimmed(glass) == read("Привет")


@pytest.mark.lcd(size="20x4")
def test_a_screen_replaced_row_by_row_ends_with_no_needless_latin(lcd, glass):
    lcd.show(MENU)
    for row, text in [(0, "Да"), (1, "Нет"), (3, "Назад")]:
        lcd.write_at(row, 0, text.ljust(20))
    assert trimmed(glass)[2] == read("ДВИЖЕНИЕ ОСЕЙ")[0]


@pytest.mark.parametrize("text", [SONG, " " * 16 + SONG + " " * 16])
@pytest.mark.parametrize("step, clearing", [(1, False), (3, False), (1, True)])
def test_scrolling_text_changes_its_case_once(lcd, glass, text, step, clearing):
    cases = []
    for t in range(0, 3 * len(text), step):
        if clearing:
            lcd.clear()
        lcd.show(window := widgets.marquee(text, 16, t, speed=1, pause=3), str(t))
        cases += [
            seen.isupper() for letter, seen in zip(window, glass.lines[0], strict=True) if letter in "оеа"
        ]
    assert [case for case, _ in groupby(cases)] == [False, True]


def test_a_list_that_scrolls_keeps_its_case(lcd, glass):
    items = ["Следующий трек", "Пауза", "Стоп", "Меню"]
    for top in range(3):
        lcd.show(items[top : top + 2])
        assert all(line.isupper() for line in glass.lines)


def test_a_still_row_does_not_yield_its_words_to_one_that_scrolls(lcd, glass):
    for t in range(60):
        lcd.show("Жёлтый щит", widgets.marquee(SONG, 16, t, speed=1))
        assert trimmed(glass)[:1] == read("ЖЁЛТЫЙ ЩИТ")


@cache
def alone(letter, rom):
    lcd = connect("sim", rom=rom)
    lcd.show(letter)
    return lcd.transport.glyph_at(0, 0) or lcd.transport.codes[0][0]


def verdicts(glass, lines, rom):
    """For each word, whether it is in its own script. Otherwise it must be in Latin throughout."""
    for row, line in enumerate(lines):
        for word in re.finditer("[а-яё]+", line):
            seen = [glass.glyph_at(row, col) or glass.codes[row][col] for col in range(*word.span())]
            forms = [word[0], *(word[0].upper().translate(twins) for twins in TWINS)]
            native = any(seen == [alone(letter, rom) for letter in form] for form in forms)
            assert native or [chr(code) for code in seen] == [LATIN[letter] for letter in word[0]]
            yield native


LATIN = dict(zip("абвгдеёжзийклмнопрстуфхцчшщъыьэюя", "abvgdeezzijklmnoprstufhccss'y'eua", strict=True))
TWINS = [
    str.maketrans(dict(some))
    for count in range(6)
    for some in combinations(zip("ЗУЬЧБ", "3Yb46", strict=True), count)
]
words = st.text(sorted(LATIN), min_size=2, max_size=6)
rows = st.lists(words | st.sampled_from(["é", "°", "█▍", "12"]), max_size=4).map(
    lambda row: " ".join(row)[:20]
)


@given(
    st.lists(st.tuples(st.integers(0, 3), rows), max_size=8),
    st.sampled_from([None, "A02"]),
    st.booleans(),
    st.integers(0, 3),
)
@settings(max_examples=60)
def test_no_word_ever_mixes_alphabets(edits, rom, clear, uploads):
    lcd = connect("sim", size="20x4", rom=rom, clear=clear)
    for slot in range(uploads):
        lcd.upload(3 * slot, ARROW)
    for row, text in edits:
        lcd.write_at(row, 0, text.ljust(20 * (len(text) % 2)))
        assert len(list(verdicts(lcd.transport, lcd.lines, rom))) == len(
            re.findall("[а-яё]+", str(lcd.lines))
        )


@given(st.lists(st.text("гджийлпфцшщыэюяо", min_size=1, max_size=4), min_size=8, max_size=8))
@settings(max_examples=40)
def test_as_few_words_as_will_do_are_in_latin(words):
    lcd = connect("sim", size="20x4")
    lcd.show(" ".join(words[:4]), " ".join(words[4:]))
    most = max(
        count
        for count in range(9)
        for some in combinations(words, count)
        if len(set("".join(some)) - {"о"}) <= 8
    )
    assert sum(verdicts(lcd.transport, lcd.lines, None)) >= most

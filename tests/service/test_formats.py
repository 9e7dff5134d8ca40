"""A field's text stays as it was written, unless its format asks for a number."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hd44780 import ConfigError
from hd44780.service.figures import FIELDS, Field
from hd44780.service.template import Template

from known import Known

USERS = {"x": Field(None, has_bar=True)}


def shown(value, form):
    return Template(f"{{x:{form}}}|", USERS).render(Known({"x": value}), 12, 0, 3).text.partition("|")[0]


@pytest.mark.parametrize(
    "value, form, text",
    [
        *(
            ("3.10", ">6", "  3.10"),
            ("3.10", "6", "  3.10"),
            ("3.10", "06", "003.10"),
            ("3.10", ".3s", "3.1"),
        ),
        *(
            ("01067", "^7", " 01067 "),
            ("01067", "7", "  01067"),
            ("01067", ".3", "010"),
            ("+49", "5s", "+49  "),
        ),
        *(
            ("1234e56", ".5", "1234e"),
            ("1234e56", "8", "1234e56 "),
            ("45%", "_<5", "45%__"),
            ("4,5", "4", "4,5 "),
        ),
        *(("21.567", ".3", "21.6"), ("21.567", ">6.3", "  21.6"), ("42", "5", "   42"), ("7", "03", "007")),
        *(
            ("3.10", "<6.6", "3.10  "),
            ("3.10", "6.4", "  3.10"),
            ("1e3", "06", "0001e3"),
            ("abc", "04.2", "00ab"),
        ),
        *(("-7", "03", "-07"), ("1234", ",", "1,234"), ("5", "+", "+5"), ("255", "x", "ff")),
    ],
)
def test_padding_and_clipping(value, form, text, caplog):
    assert shown(value, form) == text and not caplog.records


@pytest.mark.parametrize(
    "value, text",
    [
        *(("45,57", "45.6"), ("45%", "45.0"), ("21.5 C", "21.5"), ("21,5 °C", "21.5"), ("−3.2", "-3.2")),
        *(("0,125", "0.1"), ("1234,567", "1234.6"), ("1,234.5", "1234.5"), ("1.234,5", "1234.5")),
        *(
            ("1,234,567 B", "1234567.0"),
            ("1.234", "1.2"),
            ("1e3", "1000.0"),
            ("5.", "5.0"),
            ("12 kB", "12.0"),
            ("3km", "3.0"),
            ("12 km/h", "12.0"),
        ),
    ],
)
def test_a_number_is_read_in_any_locale_and_with_its_unit(value, text, caplog):
    assert shown(value, ".1f") == text and not caplog.records


def test_so_it_is_for_a_bar():
    assert shown("45,5 %", "bar") == "█████      "


@pytest.mark.parametrize(
    "value, why",
    [("1,234", "decimal comma or thousands")]
    + [
        (value, "no number")
        for value in (
            "n/a",
            "12:30",
            "1.2.3",
            "3 of 5",
            "0xFF",
            "1 234",
            "1e999",
            "1,2,3",
            "1.5G",
            "4Ki",
            "2nd floor",
        )
    ],
)
def test_what_is_ambiguous_or_no_number_shows_as_it_is_and_is_logged_once(value, why, caplog):
    template = Template("{x:.1f}", USERS)
    lines = [
        template.render(Known({"x": each}), 9, 0, 3).text.rstrip() for each in (value, value, "1", value)
    ]
    assert lines == [value, value, "1.0", value]
    assert len(caplog.records) == 2 and why in caplog.text and "field x" in caplog.text


@given(
    st.sampled_from(["x", "time", "cpu", "ip"]),
    st.text("\0\n\x1b%Hs.d0f<9=,é\udc80", max_size=4),
    st.sampled_from([None, "3.10", "n/a", "-0", "1" * 250, 2.5]),
)
def test_any_format_is_refused_or_works(name, form, value):
    try:
        template = Template(f"{{{name}:{form}}}", FIELDS | USERS)
    except ConfigError:
        return
    sample = value if name == "x" or value is None else FIELDS[name].sample
    assert "\0" not in template.render(Known({name: sample}), 12, 0, 3).text


def test_a_new_title_starts_at_its_first_letter_unless_only_digits_have_changed():
    template = Template("{x} {rx}\t{y}", FIELDS | USERS | {"y": Field(None)})

    def start(t, x, rx="9B", y="a"):
        return template.render(Known({"x": x, "rx": rx, "y": y}), 8, t, 3).text[:5]

    assert [start(0, "First one 0:09"), start(2.5, "First one 0:10", rx="1k", y="b")] == ["First", "st on"]
    assert [start(2.6, "Other one 0:00"), start(5.1, "Other one 0:02")] == ["Other", "er on"]
    assert [start(0, "Other one 0:02"), start(2.5, "Other one 0:02")] == ["Other", "er on"]

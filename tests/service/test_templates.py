import math
from datetime import datetime

import pytest

from hd44780 import ConfigError
from hd44780.service.figures import FIELDS, Field
from hd44780.service.template import Template

from known import Known

WITH_OWN = FIELDS | {"x": Field(None, has_bar=True)}


def row(template, width=12, t=0, **values):
    return Template(template, WITH_OWN).render(Known(values), width, t, 3)


@pytest.mark.parametrize(
    "template, text",
    [
        ("a\tb", "a          b"),
        ("\tright", "       right"),
        ("ab\tcd\tef", "ab   cd   ef"),
        ("twelve cells", "twelve cells"),
        ("first\tsecond", "first second"),
        ("a\tten cells!", "a ten cells!"),
        ("\ttwelve cells", "twelve cells"),
        ("{{x}}", "{x}         "),
    ],
)
def test_a_tab_pushes_what_follows_to_the_right(template, text):
    assert row(template) == row(template, t=2.5) == (text, 0, math.inf)


@pytest.mark.parametrize(
    "template, x, text",
    [
        ("[{x:bar}]", 50, "[█████     ]"),
        ("[{x:bar}]", "250", "[██████████]"),
        ("[{x:bar}]", -5, "[          ]"),
        ("[{x:bar}]", None, "[--        ]"),
        ("{x:bar}|{x:bar}|{x:bar}", 100, "███|███|████"),
        ("twelve cells{x:bar}", 100, "twelve cells"),
        ("eleven cell{x:bar}", 100, "eleven cell█"),
    ],
)
def test_bars_share_the_rest_of_the_row(template, x, text):
    assert row(template, x=x).text == text


@pytest.mark.parametrize(
    "form, x, text",
    [
        *(("", 0.1 + 0.2, "0.3"), ("5", "42", "   42"), ("03", "7", "007"), (".3", "3.14159", "3.14")),
        *((".1f", "-.26", "-0.3"), (".0f", "1e3", "1000"), (",", "1234567", "1,234,567"), ("x", "255", "ff")),
        *(("d", 2.6, "3"), ("x", 2.5, "2.5"), (".0%", "0.5", "50%"), ("+d", "+5", "+5")),
        *((">5", "on", "   on"), (".2", "text", "te"), ("5.1f", "off", "off"), (">4s", 1.5, " 1.5")),
        *(("", None, "--"), ("5.1f", None, "   --"), ("4s", None, "  --"), ("2d", None, "--")),
    ],
)
def test_a_format_on_a_field_of_ones_own(form, x, text):
    assert row(f"{{x:{form}}}|", x=x).text.rstrip() == text + "|"


def test_a_missing_figure_keeps_its_width():
    assert row("{ip:>5}|{cpu:4.0f}|{mem}", 13, ip=None, cpu=None, mem=None).text == "   --|  --|--"


def test_a_built_in_text_is_never_taken_for_a_number():
    assert row("{hostname:>5}", hostname="007").text.rstrip() == "  007"


def test_a_time_format_may_have_a_year_of_its_own():
    assert row("{time:%d.%m. 2030}", time=datetime(2030, 1, 2)).text.rstrip() == "02.01. 2030"


@pytest.mark.parametrize(
    "template, words",
    [
        ("{cpu", "Write {{ and }} for braces"),
        ("a}", "Write {{ and }} for braces"),
        ("{hostname:bar}", "hostname has no bar. These have: cpu, temp, mem, disk, wifi, x."),
        ("{ip:.1f}", "no format for ip"),
        ("{cpu:s}", "no format for cpu"),
        ("{x:c}", "no format for x"),
        ("{x:1000}", "too wide"),
        ("{time:%1000Y}", "too wide"),
        ("{time:{x}}", "nested"),
    ],
)
def test_a_mistake_says_what_to_write(template, words):
    with pytest.raises(ConfigError) as error:
        Template(template, WITH_OWN)
    assert words in str(error.value)


def test_a_long_row_rests_and_then_scrolls_three_cells_a_second():
    rows = [row("abcdefghijklmnop", 4, t).text for t in (0, 1.4, 2.6, 3.6)]
    assert rows == ["abcd", "abcd", "defg", "ghij"]


@pytest.mark.parametrize(
    "width, frames",
    [(7, ["abc 123", "def 123"]), (6, ["abcdef", "defg 1"]), (10, ["abcdef 123", "bcdefg 123"])],
)
def test_what_follows_a_tab_stands_still_if_three_cells_are_left_to_scroll_in(width, frames):
    assert [row("abcdefg\t123", width, t).text for t in (0, 2.6)] == frames


def test_a_row_with_no_room_before_its_tab_scrolls_as_a_whole():
    assert row("a\televen cell").text == "a eleven cel"

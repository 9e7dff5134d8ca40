from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hd44780 import ConfigError
from hd44780.service.expressions import Expression

FIELDS = {
    **{"n": 5, "half": 0.5, "zero": "0", "version": "3.10", "heat": "21,5 °C", "word": "off", "none": None},
    **{"rack-c": 20, "a-b": 1, "a_b": 2, "time": datetime(2030, 1, 2, 7, 5), "µ": 9},
}


def value(text):
    return Expression(text, FIELDS).value(FIELDS.get)


@pytest.mark.parametrize(
    "text, result",
    [
        *(("1 + 2 * 3 - 4 / 8", 6.5), ("n // 2", 2), ("n % 3", 2), ("-n", -5), ("+n", 5), ("heat * 2", 43)),
        *(
            ("abs(-n)", 5),
            ("min(n, 2, 3)", 2),
            ("max(n, half)", 5),
            ("round(2.567, 1)", 2.6),
            ("round(2.6)", 3),
        ),
        *(("rack_c", 20), ("a_b", 2), ("µ", 9), ("True + 1", 2), ("  n\n+ 1\n", 6), ("version", "3.10")),
        *(("'v' + version", "v3.10"), ("version + '/' + n", "3.10/5"), ("word + word", "offoff")),
        *(("version + 1", 4.1), ("none or 'idle'", "idle"), ("word and n", 5), ("zero or none or n", 5)),
        *(("'a' if word else 'b'", "a"), ("'a' if zero else 'b'", "b"), ("n > 1", 1), ("n < 1", 0)),
    ],
)
def test_values(text, result):
    assert (value(text), type(value(text))) == (result, type(result))


@pytest.mark.parametrize(
    "text",
    [
        *("none + 1", "-none", "abs(none)", "max(none, 1)", "n / 0", "n // zero", "n % 0", "word * 2"),
        *("'a' + 1", "word + n", "'%s' % n", "min('a', 'b')", "1e308 * 10", "none + 'a'", "none and n"),
    ],
)
def test_what_has_no_value(text):
    assert value(text) is None


@pytest.mark.parametrize(
    "text, holds",
    [
        *(
            (text, True)
            for text in ("n", "word", "not zero", "not none", "1 < n <= 5", "n >= 5", "word != 5")
        ),
        *((text, True) for text in ("version == 3.1", "version == '3.10'", "n == '5'", "time < '07:30'")),
        *(
            (text, True)
            for text in ("n in (-1, 5)", "version in ('3.10',)", "'f' in word", "n not in (1, 'a')")
        ),
        *((text, True) for text in ("'1' in version", "word not in 'on'", "heat > version", "True")),
        *(
            (text, False)
            for text in ("zero", "none", "version == '3.1'", "1 < n < 5", "word > 1", "word > n")
        ),
        *(
            (text, False)
            for text in ("none == 0", "none != 0", "none < 1", "none == none", "none not in (1, 2)")
        ),
        *(
            (text, False)
            for text in ("'a' not in none", "word in ()", "n not in (5,)", "False", "''", "n != 5")
        ),
    ],
)
def test_conditions(text, holds):
    assert Expression(text, FIELDS).holds(FIELDS.get) is holds


@pytest.mark.parametrize(
    "text, advice",
    [
        *(
            ("n = 5", "=="),
            ("n > 1 && n < 9", "Write and"),
            ("!n", "Write and"),
            ("{n} > 1", "without braces"),
        ),
        *(("word == ‘off’", "straight quotes"), ("n in [1]", "round brackets"), ("hat > 1", "mean heat?")),
        *(
            ("rack-c", "mean rack_c?"),
            ("true", "mean True?"),
            ("HEAT", "mean heat?"),
            ("word == on", "'single quotes'"),
            (True, "in quotes"),
        ),
        *(
            ("n > 9% or n", "no unit"),
            ("n == 07", "leading 0"),
            ("time > 22:00", "'22:00'"),
            ("n => 1", ">="),
        ),
        *(("n AND n", "small letters"), ("n in ({[]},)", "no expression")),
        ("1" + "+1" * 250, "up to 500"),
        *(
            (text, "Use fields")
            for text in (
                *(
                    "",
                    "n ** 9",
                    "n << 9",
                    "word.upper()",
                    "n.real",
                    "len(word)",
                    "None",
                    "n is 1",
                    "b'a'",
                    "1j",
                ),
                *(
                    "lambda: 1",
                    "(1, 2)",
                    "n in (n,)",
                    "abs(1, 2)",
                    "max(n)",
                    "abs(*n)",
                    "1e999",
                    "9" * 400,
                ),
                *("__import__('os')", "f'a'", "n; n", "(" * 240 + "1" + ")" * 240, "n\0", "'a=b' 5"),
            )
        ),
    ],
)
def test_a_mistake_is_refused_with_its_fix(text, advice):
    with pytest.raises(ConfigError) as error:
        Expression(text, FIELDS)
    assert advice in str(error.value)


def test_joined_text_stays_short():
    assert Expression("+".join("x" * 200), ["x"]).value(lambda name: "a" * 256) == "a" * 256


TERMS = st.recursive(
    st.sampled_from(["n", "zero", "word", "none", "time", "'a'", "1e308", "0", "-7.5", "True"]),
    lambda term: st.one_of(
        st.tuples(term, st.sampled_from([*"+-*/%<", "//", "==", "in", "and", "or"]), term).map(
            lambda parts: "({} {} {})".format(*parts)
        ),
        st.tuples(st.sampled_from(["min", "round"]), term, term).map(
            lambda parts: "{}({}, {})".format(*parts)
        ),
    ),
    max_leaves=8,
)


@given(TERMS)
def test_what_is_accepted_never_fails(text):
    assert type(value(text)) in (str, int, float, type(None))

"""Reading a number from a field's text, as programs in any locale print it."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress

_PLAIN = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
# A unit is one word. The G of 1.5G is none, since the next value may be 900M.
_WITH_UNIT = r"(?!0x)([-+]?[0-9.,]*[0-9](?:[eE][-+]?[0-9]+)?)(?![kKMGT]i?$) ?[^0-9.,: ]*"
_AMBIGUOUS = r"[-+]?[1-9][0-9]{0,2},[0-9]{3}"
# Each spelling with a comma, and what makes it plain.
_SPELLINGS: dict[str, Mapping[int, int | None]] = {
    r"[-+]?[0-9]*,[0-9]+": str.maketrans(",", "."),
    r"[-+]?[0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]+)?": str.maketrans("", "", ","),
    r"[-+]?[0-9]{1,3}(?:\.[0-9]{3})+,[0-9]+": str.maketrans(",", ".", "."),
}


def read_number(text: str) -> float:
    """It may have a decimal comma, thousands and a unit. Raises a `ValueError` that says what is wrong."""
    text = text.replace("−", "-")
    found = re.fullmatch(_WITH_UNIT, text)
    digits = found[1] if found else text
    if re.fullmatch(_AMBIGUOUS, digits):
        raise ValueError(f"{text!r} may have a decimal comma or thousands. Have it printed with LC_ALL=C.")
    digits = next(
        (digits.translate(to) for form, to in _SPELLINGS.items() if re.fullmatch(form, digits)), digits
    )
    if not re.fullmatch(_PLAIN, digits) or not math.isfinite(float(digits)):
        raise ValueError(f"{text!r} is no number. Have only the number printed, perhaps with its unit.")
    return int(digits) if digits.lstrip("+-").isdecimal() else float(digits)


def as_number(value: object) -> float | None:
    with suppress(ValueError):
        value = read_number(value) if isinstance(value, str) else value
    return value if isinstance(value, int | float) else None


def plain(value: object) -> str:
    """Without the noise that arithmetic leaves in a number."""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def without_numbers(text: str) -> str:
    """What stays of a text while its clock or its counter runs."""
    return re.sub(r"[-+\d\s.,:]+", "", text)

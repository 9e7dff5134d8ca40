"""Reading a glyph's row numbers from what a glyph editor prints: C, Python, or a bare list."""

import re

from .. import checks
from ..errors import ConfigError

_LONGEST = 10_000  # characters

_COMMENT = r"(?s)/\*.*?(?:\*/|\Z)|(?://|#(?![#.]))[^\n]*"  # a row of art is no comment
# The first of these that is found holds the rows.
_LISTS = (
    r"\{([^{};]*)\}",  # C. A function's body has semicolons.
    r"(?<![\w\]])\[([^][]*)\]",  # Python. After a name, brackets hold a size.
    r"\(([^()]*)\)",
    r"=([^=]*)\Z",
)
_TOKEN = r"""\\?[^\s,;"'“”‘’\\]+"""
_BYTES_PREFIX = r"""\bb(?=["'])"""
# Each spelling of a number, and its base.
_MARKED = {
    r"(?:0b|b|%)([01]+)": 2,
    r"([01]{5}|[01]{8})": 2,
    r"(?:0x|\\x|\$)([0-9a-f]{1,4})u?": 16,
    r"([0-9a-f]{1,3})h": 16,
}
_BARE_HEX, _DECIMAL = r"([0-9a-f]{1,2})", r"([0-9]{1,2}|[1-9][0-9]{2})"


def row_numbers(text: str) -> list[int]:
    if len(text) > _LONGEST:
        raise ConfigError(f"A pasted glyph has at most {_LONGEST:,} characters. Paste only its array.")
    tokens = re.findall(_TOKEN, re.sub(_BYTES_PREFIX, "", _the_list(re.sub(_COMMENT, " ", text))))
    bare = [token for token in tokens if re.fullmatch(_BARE_HEX, token, re.I) and not _read(token, _MARKED)]
    is_hex = not all(map(str.isdigit, bare))
    has_leading_zeros = any(re.fullmatch("0.", token) for token in bare)  # a hint of hex, but no proof
    if not is_hex and has_leading_zeros and any(int(token) > 9 for token in bare):
        raise ConfigError(
            f"The glyph's rows {checks.echo(' '.join(tokens))} may be hex or decimal. Put 0x before each, or "
            "drop the leading zeros."
        )
    spellings = {_BARE_HEX: 16} | _MARKED if is_hex else _MARKED | {_DECIMAL: 10}
    rows = []
    for index, token in enumerate(tokens):
        if not (found := _read(token, spellings)):
            raise ConfigError(
                f"Row {index} of a glyph is {checks.echo(token)}. Write it as 0x0E, B01110, 01110 or 14, or "
                "draw every row with # and . alone."
            )
        rows.append(found[0])
    return rows


def _the_list(code: str) -> str:
    for pattern in _LISTS:
        lists: list[str] = [found for found in re.findall(pattern, code) if re.search("[0-9]", found)]
        if len(lists) > 1:
            raise ConfigError(f"This text has {len(lists)} lists, and a glyph is one. Paste one at a time.")
        if lists:
            return lists[0]
    return code


def _read(token: str, spellings: dict[str, int]) -> list[int]:
    """The token's value by each spelling that fits."""
    matches = ((re.fullmatch(pattern, token, re.I), base) for pattern, base in spellings.items())
    return [int(match[1], base) for match, base in matches if match]

"""Big digits, made of few block elements so that slots are left for other text."""

# F is a full block. Two rows: thin bars at the Top, the Bottom, or both (E). Four rows: half blocks.
_TWO_ROWS = """
FTF|TF |EEF|EEF|FBF|FEE|FEE|TTF|FEF|FEF|BB|•
FBF|BFB|FBB|BBF|  F|BBF|FBF|  F|FBF|BBF|  |•
"""
_FOUR_ROWS = """
FTF|BF |TTF|TTF|F F|FTT|FTT|TTF|FTF|FTF|  | |
F F| F |BBF|BBF|FBF|FBB|FBB|  F|FBF|FBF|BB|•|
F F| F |F  |  F|  F|  F|F F|  F|F F|  F|  |•|
TTT|TTT|TTT|TTT|  T|TTT|TTT|  T|TTT|TTT|  | |.
"""


def _font(art: str, blocks: dict[str, str]) -> dict[str, list[str]]:
    rows = [row.split("|") for row in art.strip("\n").translate(str.maketrans(blocks)).splitlines()]
    columns = ([part or " " for part in column] for column in zip(*rows, strict=True))
    return dict(zip("0123456789-:.", columns, strict=False))


FONTS = {
    2: _font(_TWO_ROWS, {"F": "█", "T": "🬂", "B": "▂", "E": "🬰"}),
    4: _font(_FOUR_ROWS, {"F": "█", "T": "▀", "B": "▄"}),
}

"""What the user wants to see. No hardware is involved."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, Self

from ... import checks
from ...errors import ConfigError
from ...text.cells import joined, row_of, split_lines
from ...text.glyph import Rows
from ...transport.base import RGB

Row = tuple[str | None, ...]  # None: with clear=False, a cell that keeps what an earlier program wrote
Backlight = bool | float | RGB

# (underline, blink)
CURSOR_STYLES = {
    "hidden": (False, False),
    "underline": (True, False),
    "blink": (False, True),
    "both": (True, True),
}


class Picture(NamedTuple):
    """Never changed, only replaced, so an interruption leaves either the old picture or the new."""

    rows: tuple[Row, ...]
    backlight: Backlight = True
    contrast: float | None = None
    uploads: Mapping[int, Rows] = {}  # by slot
    definitions: Mapping[str, Rows] = {}  # by character
    # The cursor, which is past the edge while a wrap or a scroll waits for the next character.
    row: int = 0
    col: int = 0
    cursor_style: str = "hidden"
    visible: bool = True
    unfinished: str = ""  # the start of an escape or a joined emoji, whose end has not been written yet
    layers: tuple["Layer", ...] = ()  # the lowest first
    sleeps_at: float = math.inf
    asleep: bool = False
    night: bool = False  # the light is off, but for an urgent message, and after a key
    key_lights_until: float | None = None  # at night
    screen_lit: bool | None = None  # if the service's screen wants `backlight` even while asleep, or no light
    alert_light: Backlight | None = None  # of the service's alert, which is lit even at night
    may_wipe: bool = False  # a blank picture may be sent as Clear Display, where that is quicker
    repairs: int = 0  # how many the user has asked for; the painter makes one whenever this changes
    closed: bool = False

    @classmethod
    def blank(cls, cols: int, rows: int, cell: str | None = " ") -> Self:
        return cls(((cell,) * cols,) * rows)

    @property
    def lines(self) -> list[str]:
        return [joined([cell or " " for cell in row]) for row in self.rows]

    @property
    def cursor(self) -> tuple[int, int]:
        return min(self.row, len(self.rows) - 1), min(self.col, len(self.rows[0]) - 1)

    def cleared(self) -> Self:
        blank = (" ",) * len(self.rows[0])
        return self._replace(rows=(blank,) * len(self.rows), row=0, col=0, unfinished="")

    def repaired(self) -> Self:
        return self._replace(repairs=self.repairs + 1)

    def opaque(self) -> Self:
        """Before a layer covers it: what an earlier program wrote is unknown, and so cannot come back."""
        return self._replace(rows=tuple(tuple(cell or " " for cell in row) for row in self.rows))

    def blanked(self) -> Self:
        return self.cleared()._replace(
            backlight=False, screen_lit=None, alert_light=None, cursor_style="hidden"
        )

    def overwritten(self, row: int, col: int, new_cells: Sequence[str]) -> Self:
        old = self.rows[row]
        new = (*old[:col], *new_cells, *old[col + len(new_cells) :])
        return self._replace(rows=(*self.rows[:row], new, *self.rows[row + 1 :]))


class Layer(NamedTuple):
    """A message, or another program's picture, over the picture. Times are by the display's clock."""

    id: Hashable
    pages: tuple[tuple[Row, ...], ...]  # through a cell that is None, what lies beneath shows
    priority: float
    backlight: Backlight | None  # None leaves the light as it is
    began: float = 0
    ends: float = math.inf
    page_seconds: float = math.inf
    page: int = 0
    look: Picture | None = None  # its glyphs and cursor; None for the display's own glyphs, and no cursor
    is_message: bool = True  # a key ends it
    stays_lit: bool = True  # its light holds while the display's own sleeps
    sender: object = None  # the guest that it comes from
    number: int | None = None  # by which a guest and its owner both know a message
    on_dismiss: Callable[[], object] | None = None
    # Is offered a key, or None for one that was swallowed. Returns whether it takes it from those beneath.
    on_key: Callable[[str | None], bool] | None = None
    takes_waking_key: bool = False  # its `on_key` gets the key that wakes the light, too

    @property
    def is_picture(self) -> bool:
        """A guest's has that guest as its id. Once the guest has left, it lingers as a message."""
        return self.id is self.sender


Edit = Callable[[Picture], Picture]


def showing(lines: tuple[Any, ...], like: Picture) -> Edit:
    """The edit of `show`."""
    rows = as_rows(lines, len(like.rows[0]), len(like.rows))
    return lambda picture: picture._replace(rows=rows, unfinished="")


def as_lines(lines: tuple[Any, ...]) -> Iterable[Any]:
    """Lines come as arguments, or as one list."""
    is_list = (
        len(lines) == 1
        and isinstance(lines[0], Iterable)
        and not isinstance(lines[0], str | bytes | bytearray)
    )
    return checks.ordered("The lines", lines[0]) if is_list else lines


def as_rows(lines: tuple[Any, ...], cols: int, count: int) -> tuple[Row, ...]:
    """The arguments of `show`, padded and clipped. A sole one may be a list, or is split into lines."""
    texts = split_lines(lines[0], count) if len(lines) == 1 and isinstance(lines[0], str) else as_lines(lines)
    rows = tuple([row_of(text, cols) for text in islice(texts, count)])
    return rows + ((" ",) * cols,) * (count - len(rows))


def check_backlight(value: Any) -> Backlight:
    if isinstance(value, bool):
        return value
    if not isinstance(value, tuple | list):
        return checks.number("backlight", value, 0, 1)
    if len(value) != 3:
        raise ConfigError(
            f"A backlight colour is (red, green, blue), each from 0 to 1, not {checks.echo(value)}."
        )
    red, green, blue = (checks.number("Each part of a backlight colour", level, 0, 1) for level in value)
    return red, green, blue


def as_rgb(value: Backlight) -> RGB:
    return value if isinstance(value, tuple) else (float(value), float(value), float(value))

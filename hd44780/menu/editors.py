"""The views that ask for one thing: a number, a text, or yes or no."""

import string
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from .. import widgets
from ..display.keys import Repeat
from ..text.cells import cells, joined
from .items import Number
from .views import ENTER, FORWARD, Trail, View, beside, direction, scrolled

_REPEATS_A_GEAR = 8  # after so many repeats, a held key moves on to the next larger stride
_FEWEST_STRIDES = 16  # the largest stride still takes so many presses to cross the range
_CHANGES = {"up": 1, "next": 1, "down": -1, "previous": -1}


def _exact(number: float) -> Fraction:
    """0.1 or a third, without the noise of binary fractions."""
    return Fraction(number if isinstance(number, int) else float(number)).limit_denominator(10**9)


def _decimals(number: float) -> int:
    return max(0, -int(Decimal(f"{float(number):.6g}").normalize().as_tuple().exponent))


def number_text(number: Number, value: float) -> str:
    decimals = _decimals(number.step)
    if (_exact(value) - _exact(number.low)) % (_exact(number.step) or 1) == 0:
        decimals = max(decimals, _decimals(number.low))  # whole steps from 0.5 need its decimal too
    return f"{float(value):z.{decimals}f} {number.unit}".rstrip()


class NumberView(View):
    def __init__(self, title: Callable[[], str], number: Number, confirm: Callable[[float], object]) -> None:
        self._title, self._number, self._confirm, self.value = title, number, confirm, number.value

    def press(self, key: str, trail: Trail) -> None:
        if key == "select":
            trail.close()
            self._confirm(self.value)
        elif sign := _CHANGES.get(key):
            number = self._number
            moved = _exact(self.value) + sign * self._stride(key) * _exact(number.step)
            is_whole = isinstance(number.step, int) and moved.denominator == 1
            value = min(number.high, max(number.low, int(moved) if is_whole else float(moved)))
            self.value = value if isinstance(number.step, int) else float(value)

    def _stride(self, key: str) -> int:
        """How many steps one press makes: 1, 2, 5, 10, 20 and so on, the longer a key is held."""
        number = self._number
        gear = min(60, key.number // _REPEATS_A_GEAR) if isinstance(key, Repeat) else 0
        most = (float(number.high) - float(number.low)) / float(number.step) / _FEWEST_STRIDES
        strides: list[int] = [(1, 2, 5)[each % 3] * 10 ** (each // 3) for each in range(gear + 1)]
        return max(stride for stride in strides if stride <= max(1, most))

    def lines(self, cols: int, rows: int, t: float) -> list[str]:
        number, text = self._number, number_text(self._number, self.value)
        if widgets.width(text) + 2 > cols:
            text = text.replace(" ", "", 1)
        if widgets.width(text) + 2 > cols:
            text = text.removesuffix(number.unit)
        if rows == 1:
            if cols - widgets.width(text) > 7:
                return [beside(self._title(), f"[{text}]", cols, t)]
            return [_centred(f"[{text}]", cols, t)]
        lower, higher = "▼" if self.value > number.low else " ", "▲" if self.value < number.high else " "
        share = (float(self.value) - float(number.low)) / (float(number.high) - float(number.low) or 1)
        return [
            scrolled(self._title(), cols, t),
            lower + _centred(text, cols - 2, t) + higher,
            widgets.bar(share, cols),
            widgets.spread(*self.ends(), width=cols),
        ][:rows]

    def ends(self) -> list[str]:
        number = self._number
        return [
            number_text(number, end).removesuffix(number.unit).strip() for end in (number.low, number.high)
        ]


DONE, DELETE = "Done", "Del"
_SPELT = {" ": "Space"}
_SIGNS = {DONE: "✓", DELETE: "←"}
_CHARACTERS = string.ascii_lowercase + string.digits + " " + string.ascii_uppercase + string.punctuation


class TextView(View):
    """Spells a text from a wheel of characters. Done and Del are just before the first, where it opens."""

    def __init__(
        self,
        title: Callable[[], str],
        text: str,
        max_length: int,
        confirm: Callable[[str], object],
        characters: str = _CHARACTERS,
    ) -> None:
        self._title, self.text, self._max_length, self._confirm = title, text, max_length, confirm
        self._wheel = (*characters, DONE, DELETE)
        self._place = 0

    def press(self, key: str, trail: Trail) -> None:
        self._place = (self._place + direction(key)) % len(self._wheel)
        entry = self._wheel[self._place]
        if key != "select":
            return
        if entry == DONE:
            trail.close()
            self._confirm(self.text)
        elif entry == DELETE:
            self.text = joined(cells(self.text)[:-1])
        else:
            self.text = (self.text + entry)[: self._max_length]
            if len(self.text) == self._max_length:
                self._place = self._wheel.index(DONE)

    def shown_text(self) -> str:
        return self.text

    def lines(self, cols: int, rows: int, t: float) -> list[str]:
        entry = self._wheel[self._place]
        chosen = f"[{_SPELT.get(entry, entry)}]"
        if rows == 1:
            return [_end_of(f"{self._title()}: {self.shown_text()}{chosen}", cols)]
        side = max(0, cols - len(chosen))
        before, after = range(-(side // 2), 0), range(1, side - side // 2 + 1)
        wheel = self._signs(before) + chosen + self._signs(after)
        if rows == 2:
            return [_end_of(f"{self._title()}: {self.shown_text()}_", cols), wheel]
        blank = [""] * (rows - 3)
        return [scrolled(self._title(), cols, t), _end_of(f"{self.shown_text()}_", cols), *blank, wheel]

    def _signs(self, offsets: range) -> str:
        entries = (self._wheel[(self._place + offset) % len(self._wheel)] for offset in offsets)
        return "".join(_SIGNS.get(entry, entry) for entry in entries)


class ConfirmView(View):
    """Asks yes or no. It opens at No, so that a double press does no harm."""

    def __init__(self, title: Callable[[], str], call: Callable[[], object]) -> None:
        self._title, self._call, self._yes = title, call, False

    def press(self, key: str, trail: Trail) -> None:
        if key == "select":
            trail.close()
            if self._yes:
                self._call()
        else:
            self._yes = key in (*FORWARD, *ENTER)  # the answers stand side by side, so `right` moves too

    def lines(self, cols: int, rows: int, t: float) -> list[str]:
        question = self._title().rstrip("?") + "?"
        answers = " No >Yes" if self._yes else ">No  Yes"
        if rows > 1:
            return [scrolled(question, cols, t), answers]
        if cols >= 16:
            return [beside(question, answers, cols, t)]
        return ["Sure?Yes" if self._yes else "Sure? No"]


def _centred(text: str, width: int, t: float) -> str:
    fits = widgets.width(text) <= width
    return widgets.fit(text, width, align="center") if fits else scrolled(text, width, t)


def _end_of(text: str, width: int) -> str:
    return joined(cells(text)[-width:])

"""The views that ask for one thing: a number, a time, a text, or yes or no."""

import datetime
import re
import string
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from .. import widgets
from ..display.keys import Repeat
from ..text.cells import cells, joined
from .items import Number, Time
from .views import ENTER, FORWARD, Style, Trail, View, beside, direction, knob_stride, scrolled

_REPEATS_A_GEAR = 8  # after so many repeats, a held key moves on to the next larger stride
_FEWEST_STRIDES = 16  # the largest stride still takes so many presses to cross the range
_CHANGES = {"up": 1, "next": 1, "down": -1, "previous": -1}
_TYPED_NUMBER = r"-?[0-9]{0,18}(\.[0-9]{0,18})?"


def _exact(number: float) -> Fraction:
    """0.1 or a third, without the noise of binary fractions."""
    return Fraction(number if isinstance(number, int) else float(number)).limit_denominator(10**9)


def _decimals(number: float) -> int:
    return max(0, -int(Decimal(f"{float(number):.6g}").normalize().as_tuple().exponent))


def _decimals_of(number: Number, value: float) -> int:
    if (_exact(value) - _exact(number.low)) % (_exact(number.step) or 1) == 0:
        return max(_decimals(number.step), _decimals(number.low))  # whole steps from 0.5 need its decimal too
    return _decimals(number.step)


def number_text(number: Number, value: float, style: Style) -> str:
    return _with_unit(f"{float(value):z.{_decimals_of(number, value)}f}", number, style)


def _with_unit(digits: str, number: Number, style: Style) -> str:
    return f"{digits.replace('.', style.word('.'))} {number.unit}".rstrip()


class NumberView(View):
    def __init__(self, title: Callable[[], str], number: Number, confirm: Callable[[float], object]) -> None:
        self._title, self._number, self._confirm, self.value = title, number, confirm, number.value
        self._typed: str | None = None
        self._is_refused = False  # what was typed is out of range, so the next digit starts afresh

    def type_in(self, key: str) -> None:
        key = "." if key == self.style.word(".") else key
        if key == "delete":
            typed = f"{float(self.value):.{_decimals_of(self._number, self.value)}f}"
            self._typed, self._is_refused = (typed if self._typed is None else self._typed)[:-1], False
        elif len(key) == 1:
            typed = ("" if self._is_refused else self._typed or "") + key
            if re.fullmatch(_TYPED_NUMBER, typed):
                self._typed, self._is_refused = typed, False

    def press(self, key: str, trail: Trail) -> None:
        if key != "select" and key not in _CHANGES:
            return
        typed, number = self._typed_value(), self._number
        is_in_range = typed is not None and _exact(number.low) <= typed <= _exact(number.high)
        self._is_refused = key == "select" and self._typed is not None and not is_in_range
        if self._is_refused:
            return
        if typed is not None:
            self._set(typed)
        self._typed = None
        if key == "select":
            trail.close()
            self._confirm(self.value)
        elif self.style.wraps and self.value == (number.high if _CHANGES[key] > 0 else number.low):
            self._set(_exact(number.low if _CHANGES[key] > 0 else number.high))
        else:
            self._set(_exact(self.value) + _CHANGES[key] * self._stride(key) * _exact(number.step))

    def _typed_value(self) -> Fraction | None:
        """With no more decimals than will show."""
        if not self._typed or not self._typed.strip("-."):
            return None
        return round(Fraction(self._typed), _decimals_of(self._number, float(self._typed)))

    def _set(self, exact: Fraction) -> None:
        number = self._number
        is_whole = isinstance(number.step, int) and exact.denominator == 1
        value = min(number.high, max(number.low, int(exact) if is_whole else float(exact)))
        self.value = value if isinstance(number.step, int) else float(value)

    def _stride(self, key: str) -> int:
        """How many steps one press makes: 1, 2, 5, 10, 20 and so on, the longer a key is held."""
        number = self._number
        gear = min(60, key.number // _REPEATS_A_GEAR) if isinstance(key, Repeat) else 0
        steps = (float(number.high) - float(number.low)) / float(number.step)
        strides: list[int] = [(1, 2, 5)[each % 3] * 10 ** (each // 3) for each in range(gear + 1)]
        held = max(stride for stride in strides if stride <= max(1, steps / _FEWEST_STRIDES))
        return max(held, knob_stride(key, steps))

    def lines(self, cols: int, rows: int, t: float) -> list[str]:
        number, text = self._number, number_text(self._number, self.value, self.style)
        if self._typed is not None:
            text = _with_unit(self._typed + "_", number, self.style)
        title = " … ".join(self.ends()) if self._is_refused else self._title()
        if widgets.width(text) + 2 > cols:
            text = text.replace(" ", "", 1)
        if widgets.width(text) + 2 > cols:
            text = text.removesuffix(number.unit)
        if rows == 1:
            if cols - widgets.width(text) > 7:
                return [beside(title, f"[{text}]", cols, t)]
            return [_centred(f"[{text}]", cols, t)]
        lower, higher = "▼" if self.value > number.low else " ", "▲" if self.value < number.high else " "
        share = (float(self.value) - float(number.low)) / (float(number.high) - float(number.low) or 1)
        return [
            scrolled(title, cols, t),
            lower + _centred(text, cols - 2, t) + higher,
            widgets.bar(share, cols),
            widgets.spread(*self.ends(), width=cols),
        ][:rows]

    def ends(self) -> list[str]:
        number = self._number
        return [
            number_text(number, end, self.style).removesuffix(number.unit).strip()
            for end in (number.low, number.high)
        ]


class TimeView(View):
    def __init__(
        self, title: Callable[[], str], time: Time, confirm: Callable[[datetime.time], object]
    ) -> None:
        self._title, self._confirm = title, confirm
        self._parts = [time.value.hour, time.value.minute]
        self._choices = range(24), range(0, 60, time.step)
        self._part = 0

    def press(self, key: str, trail: Trail) -> None:
        now, choices = self._parts[self._part], self._choices[self._part]
        if key == "select" and self._part:
            trail.close()
            self._confirm(datetime.time(self._parts[0], self._parts[1]))
        elif key in ENTER:
            self._part = 1
        elif _CHANGES[key] > 0:
            self._parts[self._part] = next((each for each in choices if each > now), 0)
        else:
            self._parts[self._part] = next((each for each in reversed(choices) if each < now), choices[-1])

    def lines(self, cols: int, rows: int, t: float) -> list[str]:
        text = ("[{:02}]:{:02} ", " {:02}:[{:02}]")[self._part].format(*self._parts)
        if rows == 1:
            return [beside(self._title(), text, cols, t) if cols >= 16 else text]
        return [scrolled(self._title(), cols, t), *[""] * (rows > 2), _centred(text, cols, t)]


DONE, DELETE = "Done", "Del"
_SPELT = {" ": "Space"}
_SIGNS = {DONE: "✓", DELETE: "←"}
_CHARACTERS = string.ascii_lowercase + string.digits + " " + string.ascii_uppercase + string.punctuation


class TextView(View):
    """Spells a text from a wheel of characters. Done and Del are just before the first."""

    def __init__(
        self,
        title: Callable[[], str],
        text: str,
        max_length: int,
        confirm: Callable[[str], object],
        characters: str = _CHARACTERS,
        *,
        secret: bool = False,
        on_done: bool = False,
    ) -> None:
        self._title, self.text, self._max_length, self._confirm = title, text, max_length, confirm
        self._wheel = (*characters, DONE, DELETE)
        # Del does no harm to an empty text. A stray press would add a hidden letter, or on Done wipe it.
        self._place = self._wheel.index(DELETE) if secret else self._wheel.index(DONE) if on_done else 0
        self._secret = secret

    def type_in(self, key: str) -> None:
        if _is_typed(key):
            self.text = (
                joined(cells(self.text)[:-1]) if key == "delete" else (self.text + key)[: self._max_length]
            )
            self._place = self._wheel.index(DONE)

    def is_secret(self, key: str) -> bool:
        return self._secret and _is_typed(key)

    def time_out(self) -> None:
        if self._secret:  # the next person could not see what to take back
            self.text, self._place = "", self._wheel.index(DELETE)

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
        is_full = entry not in (DONE, DELETE) and len(self.text) == self._max_length
        if is_full or self.style.wraps:  # a wheel that only turns forward has Done a whole turn away
            self._place = self._wheel.index(DONE)

    def shown_text(self) -> str:
        return "*" * widgets.width(self.text) if self._secret else self.text

    def lines(self, cols: int, rows: int, t: float) -> list[str]:
        entry = self._wheel[self._place]
        name = _SPELT.get(entry, entry)
        chosen = f"[{self.style.word(name) if len(name) > 1 else name}]"
        if rows == 1:
            return [_end_of(f"{self._title()}: {self.shown_text()}{chosen}", cols)]
        side = max(0, cols - widgets.width(chosen))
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
        elif self.style.wraps:
            self._yes = not self._yes
        else:
            self._yes = key in (*FORWARD, *ENTER)  # the answers stand side by side, so `right` moves too

    def lines(self, cols: int, rows: int, t: float) -> list[str]:
        question = self._title().rstrip("?") + "?"
        no, yes = self.style.word("No"), self.style.word("Yes")
        answers, chosen = (f" {no} >{yes}", yes) if self._yes else (f">{no}  {yes}", no)
        if rows > 1:
            return [scrolled(question, cols, t), answers if widgets.width(answers) <= cols else f">{chosen}"]
        if cols >= 16:
            return [beside(question, answers, cols, t)]
        sure, width = self.style.word("Sure?"), max(map(widgets.width, (no, yes)))
        if widgets.width(sure) + width > cols:
            sure = widgets.fit(sure, max(0, cols - width - 1)) + " "
        return [sure + widgets.fit(chosen, width, align="right")]


def _is_typed(key: str) -> bool:
    return key == "delete" or (len(key) == 1 and key.isprintable())


def _centred(text: str, width: int, t: float) -> str:
    fits = widgets.width(text) <= width
    return widgets.fit(text, width, align="center") if fits else scrolled(text, width, t)


def _end_of(text: str, width: int) -> str:
    return joined(cells(text)[-width:])

"""`when`, `dark_when` and `value`. Python only parses them: what is not listed here cannot be done.

A library would save little, since the rules for no value and for numeric text change every operator.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import datetime
from difflib import get_close_matches
from functools import partial, reduce
from itertools import pairwise
from typing import Any
from unicodedata import normalize

from .. import checks
from ..errors import ConfigError
from .numerals import as_number, plain

Latest = Callable[[str], Any]  # a field's latest reading, by its name
_Term = Callable[[Latest], Any]

_LONGEST, _LONGEST_TEXT = 500, 256
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv, ast.Mod: operator.mod, ast.USub: operator.neg, ast.UAdd: operator.pos,
    ast.Eq: operator.eq, ast.NotEq: operator.ne,
    ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge,
}  # fmt: skip
# Each with the numbers of arguments that it takes.
_FUNCTIONS: dict[str, tuple[Callable[..., Any], range]] = {
    "abs": (abs, range(1, 2)),
    "min": (min, range(2, _LONGEST)),
    "max": (max, range(2, _LONGEST)),
    "round": (lambda number, digits=0: round(number, int(digits)), range(1, 3)),
}
_HABITS = {
    r"(?<![=!<>])=(?![=<>])": "Compare with ==, not with =.",
    r"=[<>]": "Write <= or >=.",
    r"&|\||!(?!=)|\b(AND|OR|NOT)\b": "Write and, or and not, in small letters.",
    r"\d:\d": "Put a time in quotes: time > '22:00'.",
    r"\d ?(%(?! ?[\d(])|°)|(?<![\w.])0\d": "Write a number with no unit and no leading 0.",
    r"[{}]": "Name a field without braces.",
    r"[“”„‘’]": "Type straight quotes around text.",
    r"\[": "List constants in round brackets: x in ('a', 'b').",
}
_GRAMMAR = (
    "Use fields, numbers, 'text', + - * / // %, comparisons, in, and, or, not, if, abs, min, max and round."
)


class _Quoted(str):
    """Beside it, a field is text though it reads as a number."""


class _Numeral(float):
    """A field that reads as a number."""

    given: Any


class Expression:
    def __init__(self, text: object, fields: Collection[str]) -> None:
        if not isinstance(text, str) or len(text) > _LONGEST:
            raise ConfigError(f'Give up to {_LONGEST} characters in quotes, as in "cpu > 90".')
        # Python's parser normalises names. An exact name comes last, and so wins.
        spellings = [(name.replace("-", "_"), name) for name in fields] + [(name, name) for name in fields]
        self._fields = {normalize("NFKC", spelling): name for spelling, name in spellings}
        self.text = text
        self.names: set[str] = set()
        try:
            self._term = self._compiled(ast.parse(" ".join(text.splitlines()).strip(), mode="eval").body)
        except (SyntaxError, ValueError, TypeError, OverflowError, RecursionError, MemoryError):
            unquoted = re.sub(r"'.*?'|\".*?\"", "", text)
            advice = next((fix for habit, fix in _HABITS.items() if re.search(habit, unquoted)), _GRAMMAR)
            raise ConfigError(f"{checks.echo(text)} is no expression. {advice}") from None
        except KeyError as unknown:
            raise ConfigError(self._not_a_field(*unknown.args)) from None

    def holds(self, latest: Latest) -> bool:
        return bool(self._term(latest))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and (self.text, self.names) == (other.text, other.names)

    def value(self, latest: Latest) -> Any:
        result = self._term(latest)
        if isinstance(result, _Numeral):
            return result.given
        if isinstance(result, float):
            return int(result) if result.is_integer() and abs(result) < 1e15 else result
        return result and str(result)

    def _not_a_field(self, name: str) -> str:
        spellings = [each for each in (*self._fields, "True", "False") if "-" not in each]
        meant = [each for each in spellings if each.lower() == name.lower() or each.startswith(f"{name}_")]
        meant += get_close_matches(name, spellings, cutoff=0.6)
        advice = f"Did you mean {meant[0]}? " if meant else ""
        return f"There is no field {checks.echo(name)}. {advice}Text needs 'single quotes'."

    def _compiled(self, node: ast.expr) -> _Term:
        match node:
            case ast.Constant(value=value):
                constant = _constant(value)
                return lambda latest: constant
            case ast.Name(id=spelling):
                self.names.add(name := self._fields[spelling])
                return lambda latest: _operand(latest(name))
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return self._applied(lambda value: float(not value), operand)
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return self._applied(partial(_calculated, _OPERATORS[type(op)]), operand)
            case ast.BinOp(left=left, op=ast.Add(), right=right):
                return self._applied(_added, left, right)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return self._applied(partial(_calculated, _OPERATORS[type(op)]), left, right)
            case ast.BoolOp(op=ast.And(), values=operands):
                return self._applied(lambda *values: reduce(lambda a, b: a and b, values), *operands)
            case ast.BoolOp(op=ast.Or(), values=operands):
                return self._applied(lambda *values: reduce(lambda a, b: a or b, values), *operands)
            case ast.IfExp(test=test, body=body, orelse=orelse):
                return self._applied(lambda holds, a, b: a if holds else b, test, body, orelse)
            case ast.Compare(left=left, ops=ops, comparators=others):
                tests = list(map(self._comparison, ops, pairwise([left, *others])))
                return lambda latest: float(all(test(latest) for test in tests))
            case ast.Call(func=ast.Name(id=called), args=arguments, keywords=[]) if called in _FUNCTIONS:
                function, counts = _FUNCTIONS[called]
                if len(arguments) in counts:
                    return self._applied(partial(_calculated, function), *arguments)
        raise SyntaxError

    def _applied(self, function: Callable[..., Any], *operands: ast.expr) -> _Term:
        """No term has an effect or fails, so all the operands can be worked out first."""
        terms = list(map(self._compiled, operands))
        return lambda latest: function(*[term(latest) for term in terms])

    def _comparison(self, op: ast.cmpop, sides: tuple[ast.expr, ast.expr]) -> _Term:
        if type(op) in _OPERATORS:
            return self._applied(partial(_compared, _OPERATORS[type(op)]), *sides)
        if not isinstance(op, ast.In | ast.NotIn):
            raise SyntaxError
        wanted = isinstance(op, ast.In)
        if not isinstance(sides[1], ast.Tuple):
            return self._applied(lambda a, b: None not in (a, b) and (_text(a) in _text(b)) == wanted, *sides)
        members = list(map(_constant, ast.literal_eval(sides[1])))
        return self._applied(
            lambda a: a is not None and any(_compared(operator.eq, a, b) for b in members) == wanted, sides[0]
        )


def _constant(value: object) -> Any:
    if isinstance(value, str):
        return _Quoted(value)
    if isinstance(value, int | float) and math.isfinite(value):
        return float(value)
    raise SyntaxError


def _operand(reading: Any) -> Any:
    if isinstance(reading, datetime):
        return f"{reading:%H:%M}"
    if (number := as_number(reading)) is None:
        return reading
    numeral = _Numeral(number)
    numeral.given = reading
    return numeral


def _text(value: Any) -> str:
    return plain(value.given if isinstance(value, _Numeral) else value)


def _paired(a: Any, b: Any) -> tuple[Any, Any]:
    if {type(a), type(b)} == {_Quoted, _Numeral}:
        return _text(a), _text(b)
    return a, b


def _compared(compare: Callable[[Any, Any], bool], a: Any, b: Any) -> bool:
    with suppress(TypeError):  # a text is neither more nor less than a number
        return None not in (a, b) and compare(*_paired(a, b))
    return False


def _added(a: Any, b: Any) -> Any:
    first, second = _paired(a, b)
    if isinstance(first, str) and isinstance(second, str):
        return _Quoted((first + second)[:_LONGEST_TEXT])
    return _calculated(operator.add, a, b)


def _calculated(function: Callable[..., Any], *operands: Any) -> float | None:
    with suppress(ArithmeticError):
        if all(isinstance(each, float) for each in operands) and math.isfinite(result := function(*operands)):
            return float(result)
    return None

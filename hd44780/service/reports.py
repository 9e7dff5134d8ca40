"""What `hd44780 fields` is told: each field's value, and why it has none."""

import math
import time
from typing import NamedTuple

from .mqtt.subscription import Subscription
from .readings import Formula, Readings
from .template import Template
from .values import Values

UNUSED = "It is not read, since nothing names it."


class FieldReport(NamedTuple):
    """The command may be of another release than the service, so new items go at the end."""

    name: str
    value: str
    age: float | None
    error: str
    error_age: float | None  # if a value has come since


def reports_on(values: Values) -> list[FieldReport]:
    names = {*values.readings, *values.settings.sources}
    reports = [_on_field(values, name) for name in values.settings.fields if name in names]
    if state := values.broker and values.broker.state:
        why_no_value = "" if state.count else "It has not answered yet."
        reports.append(_report("[mqtt]", str(state.history[-1] or "--"), state, why_no_value))
    return reports


def _on_field(values: Values, name: str) -> FieldReport:
    if not (readings := values.readings.get(name)):
        return FieldReport(name, "--", None, UNUSED, None)
    text = Template(f"{{{name}}}", values.settings.fields).text(values).strip()
    return _report(name, text, readings, _why_no_value(values, name) if values.latest(name) is None else "")


def _why_no_value(values: Values, name: str) -> str:
    readings = values.readings[name]
    if isinstance(readings, Subscription):
        outage = values.broker and values.broker.problem
        return outage or "No value has come on its topic, or it has expired."
    if not readings.count:
        return "Its first reading has not come yet."
    if name not in values.settings.sources:
        return "This computer does not give that figure."
    inputs = sorted(readings.source.target.names) if isinstance(readings, Formula) else ()
    if lacking := [each for each in inputs if values.latest(each) is None]:
        return f"It needs a value of {', '.join(lacking)}."
    return "Its last reading gave no value, or has expired."


def _report(name: str, text: str, readings: Readings, why_no_value: str) -> FieldReport:
    now, read_at = time.monotonic(), readings.read_at
    age = read_at and now - read_at
    error, failed_at = readings.last_error or ("", -math.inf)
    if failed_at > (read_at or 0):
        return FieldReport(name, text, age, error, None)
    error_age = now - failed_at if error and not why_no_value else None
    return FieldReport(name, text, age, why_no_value or error, error_age)

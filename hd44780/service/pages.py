"""The config file's pages and alerts, as screens."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from .. import widgets
from ..display.keys import Repeat, Reply
from ..display.picture import as_rows
from .pace import EARLY
from .rotation import BLANK, FILE_ALERT, HIDDEN, IDLE, INFO, Frame, Screen
from .settings import Page, ServiceSettings
from .template import RenderedRow, Template
from .values import Values

Size = tuple[int, int]
RowSource = Callable[[float], RenderedRow]  # by the seconds that its screen has shown


class Condition:
    """Whether a page or an alert is to show. All its screens share this."""

    def __init__(self, page: Page, values: Values, *, is_alert: bool) -> None:
        self._page, self._values, self._is_alert = page, values, is_alert
        self.rule = page.when, page.after, is_alert
        self._true_since = math.inf
        self.is_put_aside = False

    def resume(self, earlier: Iterable["Condition"]) -> None:
        """After a reload, an alert that was put aside stays so, and `after` does not count anew."""
        if other := next((each for each in earlier if each.rule == self.rule), None):
            self._true_since, self.is_put_aside = other._true_since, other.is_put_aside  # noqa: SLF001

    def holds(self, now: float) -> bool:
        when = self._page.when
        if when and self._is_alert and any(map(self._values.is_awaited, when.names)):
            return False  # or "not up" would be a false alarm at every start
        if when and not when.holds(self._values.latest):
            self._true_since, self.is_put_aside = math.inf, False
            return False
        self._true_since = min(now, self._true_since)
        return now + EARLY - self._true_since >= self._page.after and not self.is_put_aside


class PageScreen(Screen):
    longest_hold = 120.0
    shows_fields = True

    def __init__(
        self, page: Page, rows: list[RowSource], size: Size, condition: Condition, priority: int
    ) -> None:
        self._page, self._rows, self._size = page, rows, size
        self.condition, self._priority = condition, priority
        self.seconds = page.seconds

    def update(self, now: float) -> None:
        self.priority = self._priority if self.condition.holds(now) else HIDDEN

    def press(self, key: str) -> bool:
        # A key that has ended a message, or is still down from before, is no answer to an alert.
        if self.priority == FILE_ALERT and not isinstance(key, Reply | Repeat):
            self.condition.is_put_aside = True
        return self.priority == FILE_ALERT

    def draw(self, now: float, shown_for: float) -> Frame:
        rows = [row(shown_for) for row in self._rows]
        self.seconds = max([self._page.seconds, *(row.pass_seconds for row in rows)])
        until = now + EARLY + min((row.still_for for row in rows), default=math.inf)
        return Frame(as_rows(([row.text for row in rows],), *self._size), until, None, self._page.backlight)


def screens(settings: ServiceSettings, values: Values, size: Size) -> Iterator[PageScreen]:
    """A page with more lines than there are rows becomes several screens."""
    cols, height = size
    pages = [(page, INFO) for page in settings.pages] or [
        (page, IDLE) for page in settings.default_pages(cols)
    ]
    for page, priority in (*pages, *((alert, FILE_ALERT) for alert in settings.alerts), (Page([]), BLANK)):
        rows: list[RowSource] = []
        if page.big:
            tall = 4 if height >= 4 and not page.lines else min(2, height)
            rows += [
                partial(_big_row, page.big, values, (cols, tall), settings.scroll_speed, row)
                for row in range(tall)
            ]
        rows += [partial(line.render, values, cols, speed=settings.scroll_speed) for line in page.lines]
        condition = Condition(page, values, is_alert=priority == FILE_ALERT)
        for top in range(0, len(rows) or 1, height):
            yield PageScreen(page, rows[top : top + height], size, condition, priority)


def _big_row(template: Template, values: Values, size: Size, speed: float, row: int, t: float) -> RenderedRow:
    """Digits that do not fit keep their normal size."""
    text, (cols, tall) = template.text(values), size
    if tall > 1 and widgets.width(line := widgets.big(text, rows=tall)[row]) <= cols:
        text = line
    elif row != (tall - 1) // 2:
        text = ""
    elif widgets.width(text) > cols:
        return template.render(values, cols, t, speed)
    return RenderedRow(widgets.fit(text, cols, align="center"))

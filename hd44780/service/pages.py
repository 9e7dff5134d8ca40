"""Pages of templates, as screens."""

from collections.abc import Callable

from ..display.picture import as_rows
from .rotation import IDLE, INFO, Frame, Screen
from .settings import Page, ServiceSettings
from .template import Template
from .values import Values

_SCROLL_EVERY = 0.25
# The rows for a display of at least so many columns.
_LAYOUTS = {
    40: (
        "{hostname}\t{ip}\t{time}",
        "CPU {cpu:3.0f}% {cpu:bar} Temp {temp:3.0f}°C",
        "Mem {mem:3.0f}% {mem:bar} Disk {disk:3.0f}% {disk:bar}",
        "Net ↓{rx:>4}/s ↑{tx:>4}/s\tUp {uptime}",
    ),
    20: (
        "{hostname}\t{time:%H:%M}",
        "{ip}\t{uptime}",
        "CPU{cpu:3.0f}%\t{temp:2.0f}°C\tMem{mem:3.0f}%",
        "Disk{disk:3.0f}%\t↓{rx:<4} ↑{tx:<4}",
    ),
    16: (
        "{hostname}\t{time:%H:%M}",
        "{ip}",
        "CPU {cpu:3.0f}%\t{temp}°C",
        "Mem {mem:3.0f}% {mem:bar}",
        "Disk{disk:3.0f}% {disk:bar}",
        "Net ↓{rx:<4} ↑{tx}",
        "Up\t{uptime}",
        "{time:%a %d}\t{time}",
    ),
    0: (
        *("{hostname}", "{ip}", "CPU\t{cpu}%", "Temp\t{temp}°", "Mem\t{mem}%", "Dsk\t{disk}%"),
        *("↓\t{rx}/s", "↑\t{tx}/s", "Up\t{uptime}", "{time}"),
    ),
}


class PageScreen(Screen):
    longest_hold = 120.0
    is_alone = False  # so a long row need not reach its end within the page's time

    def __init__(
        self, page: Page, values: Values, size: tuple[int, int], wall_clock: Callable[[], float]
    ) -> None:
        self._lines, self.seconds = page
        self._values, self._size, self._wall_clock = values, size, wall_clock

    def draw(self, now: float, shown_for: float) -> Frame:
        values, within = self._values.at(now), None if self.is_alone else self.seconds
        rows = [line.render(values, self._size[0], shown_for, within=within) for line in self._lines]
        lasts = 1.01 - self._wall_clock() % 1  # a clock's figures turn just after the whole second
        if any(row.scrolls for row in rows):
            lasts = min(lasts, _SCROLL_EVERY)
        return Frame(as_rows(([row.text for row in rows],), *self._size), now + lasts)


def page_screens(
    settings: ServiceSettings, values: Values, size: tuple[int, int], wall_clock: Callable[[], float]
) -> list[PageScreen]:
    """The user's pages, or else the default one. One with more lines than there are rows becomes several."""
    cols, rows = size
    layout = next(layout for least, layout in _LAYOUTS.items() if cols >= least)
    pages = [
        page._replace(lines=page.lines[top : top + rows])
        for page in settings.pages or [Page([Template(line, settings.fields) for line in layout])]
        for top in range(0, len(page.lines), rows)
    ]
    screens = [PageScreen(page, values, size, wall_clock) for page in pages]
    for screen in screens:
        screen.priority = INFO if settings.pages else IDLE
        screen.is_alone = len(screens) == 1
    return screens

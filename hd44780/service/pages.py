"""Status pages: which shows when, and when it next needs drawing."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from .figures import Field
from .settings import Page
from .template import Template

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


def default_page(cols: int, fields: Mapping[str, Field]) -> Page:
    lines = next(layout for least, layout in _LAYOUTS.items() if cols >= least)
    return Page([Template(line, fields) for line in lines])


class Pages:
    def __init__(self, pages: list[Page], cols: int, rows: int) -> None:
        """A page with more lines than the display has rows becomes several."""
        self._cols = cols
        self._pages = [
            page._replace(lines=page.lines[top : top + rows])
            for page in pages
            for top in range(0, len(page.lines), rows)
        ]
        self._ends = list(accumulate(page.seconds for page in self._pages))
        self.seconds = self._ends[-1]  # of one round

    def render(self, values: Mapping[str, Any], t: float) -> tuple[list[str], float]:
        """The lines, and for how long they hold at most."""
        index, within, left = 0, None, 1.0
        if len(self._pages) > 1:
            index = bisect(self._ends, t % self.seconds)
            within, left = self._pages[index].seconds, self._ends[index] - t % self.seconds
            t = within - left
        rows = [
            template.render(values, self._cols, t, within=within) for template in self._pages[index].lines
        ]
        scrolls = any(row.scrolls for row in rows)
        return [row.text for row in rows], min(left, _SCROLL_EVERY if scrolls else 1.0)

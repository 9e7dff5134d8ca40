"""What the service is to show and do."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..display.picture import Backlight
from .expressions import Expression
from .figures import Field
from .layouts import LAYOUTS, LOW_VOLTAGE
from .mqtt.settings import MqttSettings
from .readings import Source
from .template import Template


class Page(NamedTuple):
    """Or an alert."""

    lines: list[Template]
    seconds: float = 5.0
    big: Template | None = None
    when: Expression | None = None
    after: float = 0  # seconds that `when` must hold first
    backlight: Backlight | None = None


class MenuItem(NamedTuple):
    label: Template
    command: str
    confirm: bool
    items: Sequence["MenuItem"]


class ServiceSettings(NamedTuple):
    listen: tuple[str, int]
    night: tuple[int, int] | None  # its start since midnight and its length, in minutes
    dark_when: Expression | None
    goodbye: list[str] | None
    scroll_speed: float
    pages: list[Page]
    alerts: list[Page]
    menu: list[MenuItem]
    keys: dict[str, str]  # each one's command
    sources: dict[str, Source]  # of the user's fields; a `value` comes after those that it names
    fields: dict[str, Field]  # all that may be named
    heartbeat: bool  # of LCDproc's screens
    charset: str | None  # of LCDproc's clients
    mqtt: MqttSettings | None
    reads_all: bool = False  # of the user's fields, even those that nothing names

    def default_pages(self, cols: int) -> list[Page]:
        layout = next(layout for least, layout in LAYOUTS.items() if cols >= least)
        figures, warning = (
            [Template(line, self.fields) for line in lines] for lines in (layout, LOW_VOLTAGE)
        )
        return [Page(figures), Page(warning, when=Expression("low_voltage", self.fields))]

    def templates(self) -> Iterator[Template]:
        for page in self._all_pages():
            yield from filter(None, [page.big, *page.lines])
        yield from _labels(self.menu)

    def names_in_use(self) -> set[str]:
        conditions = filter(None, [self.dark_when, *(page.when for page in self._all_pages())])
        names = set[str]().union(
            *(each.names for each in self.templates()), *(each.names for each in conditions)
        )
        names.update(self.sources if self.reads_all else ())
        for name, source in reversed(self.sources.items()):
            if name in names and source.kind == "value":
                names |= source.target.names
        return names

    def _all_pages(self) -> list[Page]:
        return (self.pages or self.default_pages(0)) + self.alerts  # every size shows the same fields


def _labels(items: Iterable[MenuItem]) -> Iterator[Template]:
    for item in items:
        yield item.label
        yield from _labels(item.items)

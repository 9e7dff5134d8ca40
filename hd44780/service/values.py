"""The values of the fields that the pages name: the built-in ones, and the user's own."""

from typing import Any

from .fields import Fields, check_host
from .figures import FIELDS, Figures
from .settings import ServiceSettings


class Values:
    def __init__(self, settings: ServiceSettings) -> None:
        """This finds a missing library, and runs nothing yet."""
        names = {name for page in settings.pages for line in page.lines for name in line.names}
        names = names if settings.pages else set(FIELDS)
        self._sources = {name: source for name, source in settings.sources.items() if name in names}
        self._figures = Figures(names - self._sources.keys())
        self._sources |= self._figures.slow_sources()
        check_host(self._sources)
        self._fields = Fields({})

    def start(self, patience: float) -> None:
        """It waits so many seconds at most for the first readings."""
        self._fields = Fields(self._sources)
        self._fields.await_first(patience)

    def at(self, now: float) -> dict[str, Any]:
        return self._figures.at(now) | self._fields.values()

    def close(self) -> None:
        self._fields.close()

"""Fields with no service around them."""

from collections import UserDict
from contextlib import closing, contextmanager

from hd44780.opening.config import ConfigFile
from hd44780.runtime.scheduler import ThreadScheduler
from hd44780.service.figures import Field
from hd44780.service.pace import Pace
from hd44780.service.settings import Page
from hd44780.service.settings_file import checked
from hd44780.service.template import Template
from hd44780.service.values import Values
from hd44780.transport.base import Transport


class Known(UserDict):
    def shown(self, name):
        return self[name]

    def history(self, name):
        return [self[name]]


@contextmanager
def running_fields(sources):
    """In real time. Gives a function that returns what each shows."""

    def step(now):
        values.update(now, is_tick=True)
        return min(values.due, now + 1)

    lines = [Template(f"{{{name}}}", {name: Field(None)}) for name in sources]
    settings = checked(ConfigFile())._replace(sources=sources, pages=[Page(lines)])
    with (
        closing(ThreadScheduler(Transport())) as scheduler,
        closing(Values(settings, Pace(scheduler))) as values,
    ):
        scheduler.add(step)
        yield lambda: {name: values.shown(name) for name in sources}

"""`Menu`"""

from collections.abc import Callable

from .. import checks
from ..display.display import Display
from ..display.loop import OnKey, Render
from ..errors import ConfigError
from .items import Item
from .running import MenuRun
from .tree import Group, ancestors


class Menu(Group):
    """A list of items and further menus, or a function that gives one each time the menu is entered.

    `file` keeps the values of the items that have a `name`, and `words` replaces the menu's own words.
    Both hold for the menus inside it too.
    """

    def run(
        self,
        lcd: Display,
        home: Render | None = None,
        *,
        interval: float = 0.25,
        timeout: float | None = 60.0,
        on_key: OnKey | None = None,
    ) -> None:
        """Work the menu by the display's keys, until `lcd.stop()`.

        With `home`, that is shown as by `lcd.run`, and `select` opens the menu. `back` at its top, or
        `timeout` seconds with no key, return there. `on_key` gets the keys that have no use here.
        """
        running = MenuRun(self, lcd, home, timeout, on_key, blocks=True)
        lcd.run(running.render, interval, on_key=running.press)

    def start(
        self,
        lcd: Display,
        home: Render | None = None,
        *,
        interval: float = 0.25,
        timeout: float | None = 60.0,
        on_key: OnKey | None = None,
    ) -> None:
        """`run` on a thread. Called from asyncio, it lets callbacks be coroutines."""
        running = MenuRun(self, lcd, home, timeout, on_key, blocks=False)
        lcd.start(running.render, interval, on_key=running.press)
        self._loop = running.loop  # `open` may come before the thread's first frame

    def open(self, item: Item | None = None) -> None:
        """Show this menu, or that item's editor. It may be called from any thread or callback."""
        if not isinstance(item, Item | None):
            raise ConfigError(f"open takes an item of the menu, not {checks.echo(item)}.")
        self._ask(lambda running: running.open(item or self))

    def close(self) -> None:
        """Return home, or with no home to the top. It may be called from any thread or callback."""
        self._ask(MenuRun.close)

    def _ask(self, request: Callable[[MenuRun], object]) -> None:
        outwards = ancestors(self)
        top = next((menu for menu in outwards if menu._loop and not menu._loop.stopped), outwards[-1])
        top._requests.append(request)
        if top._loop:
            top._loop.redraw()

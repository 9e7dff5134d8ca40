"""`hd44780 watch [--once]`"""

from argparse import ArgumentParser, Namespace

from ..display.display import Display, engine_of
from ..opening.kinds import model_options
from ..sharing import packets
from ..sharing.link import Link
from ..sim.snapshot import Snapshot
from ..terminal.keyboard import Keyboard
from ..terminal.view import Terminal
from .access import link_to_owner

_LOOK_EVERY = 0.1  # seconds
_KEYS = "Keys: the arrows, Enter, Esc, + and -. Ctrl-C ends."
_ONLY_LOOKING = "Only its own user may press keys. Ctrl-C ends."
_AWAY = "The display does not answer. It should show this."


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--once", action="store_true", help="show one picture and end")


def run(arguments: Namespace) -> None:
    with link_to_owner(arguments.device) as link:
        show(link, once=arguments.once)


def show(link: Link, *, once: bool) -> None:
    answer = link.ask({"do": "snapshot"})
    options = {"rom": answer["rom"], "chip": link.greeting["chip"], "font": link.greeting["font"]}
    window = _Window(*link.greeting["size"], **model_options(options))
    with Display(window, repair_every=None, **options) as lcd:
        engine, hint = engine_of(lcd), _KEYS if answer["may_press"] else _ONLY_LOOKING
        if answer["may_press"] and not once:
            engine.keys.add(Keyboard())
        while True:
            look, _ = packets.to_look(answer, engine.options)
            # As they came, since in a merged picture a cell's tail tells whose glyph it is.
            picture = look._replace(rows=tuple(map(tuple, answer["pages"][0])))
            engine.edit(lambda _, picture=picture: picture)  # type: ignore[misc]
            caption = "" if once else hint
            window.draw(_AWAY if answer["away"] else caption)
            if once:
                return
            key = lcd.wait_for_key(_LOOK_EVERY)
            link.refresh()  # which tells if the owner has ended
            if key is not None:
                link.ask({"do": "press", "key": key})
            answer = link.ask({"do": "snapshot"})


class _Window(Terminal):
    """It draws only when it is asked to, so that its own blank start never shows."""

    _drawn: tuple[Snapshot, str] | None = None

    def draw(self, caption: str) -> None:
        if (wanted := (self._panel.snapshot(), caption)) != self._drawn:
            self._drawn, self._caption = wanted, caption
            super()._show(wanted[0])

    def _show(self, snapshot: Snapshot) -> None:
        pass

    def _plain(self, snapshot: Snapshot, caption: str) -> list[str]:
        return [*snapshot.boxed(), caption] if caption == _AWAY else snapshot.boxed()

"""Finds how the display is wired, by trying each likely wiring on what the script has written."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import permutations, takewhile
from operator import and_, or_

from ..opening.kinds import SimulatedKind
from ..opening.products import MCP_ADDRESSES, ON_AN_MCP
from ..opening.request import Request, request_for
from ..opening.spec import parse
from ..transport.i2c import DISPLAY_ADDRESSES
from ..transport.pinmaps import OVERRIDES, PIN_MAPS
from .wiring import SPI, Place, Trial, Wiring, Write, wiring_of

# Scores of a `Listener`. A usual initialisation earns about 18, and each letter 2.
_HOPELESS, _LIKELY, _CERTAIN = -12, 9, 60
# Handicaps of data lines that are not written in a row, and of those that are not set up in order either.
_BY_SET_UP, _IN_NO_ORDER = 3, 9
_MOST_PULSES, _MOST_BYTES = 256, 4096  # that are examined, of each pin and each address

_OTHER_MAPS = [f"pcf8574,pinmap={name}" for name in PIN_MAPS if not name.startswith("common")]
_HOME_MADE = [
    f"pcf8574,rs={rs},e={e},d4=0,d5=1,d6=2,d7=3,rw=none,light=none" for rs, e in permutations(range(4, 8), 2)
]
# RPLCD has the display on bits 1 to 7 of either port.
_RPLCD_PORT = "mcp23017,rs={},e={},d4={},d5={},d6={},d7={},light={},rw=none,light_active_low=false"
# Each spec, and the addresses at which it is tried. Of two that fit equally well, the first wins.
_BOARDS: dict[str, Sequence[int]] = {
    "pcf8574": range(0x80),
    **dict.fromkeys(_OTHER_MAPS, DISPLAY_ADDRESSES),
    **dict.fromkeys(_HOME_MADE, MCP_ADDRESSES),
    **{product.spec: MCP_ADDRESSES for product in ON_AN_MCP if product.name},
    **{_RPLCD_PORT.format(*range(first, first + 7)): MCP_ADDRESSES for first in (1, 9)},
    "native-i2c": (0x3C, 0x3D, 0x3F),
    "native-i2c,chip=aip31068": (0x3E,),
    "native-i2c,chip=st7032": (0x3E,),
    "native-i2c,chip=us2066": (0x3C, 0x3D),
}

Pins = tuple[int, ...]


def joined(found: str, stated: str) -> str:
    """The first spec, with the keys of the second too. Those win."""
    kind, keys = parse(found)
    keys |= parse(stated).values
    return ",".join([kind, *(key if value is None else f"{key}={value}" for key, value in keys.items())])


class Finder:
    def __init__(self, device: Request) -> None:
        self._device = device
        self._kind, self._keys = parse(device.spec)
        # A bare pcf8574 is the default, and so states nothing.
        self.is_free = isinstance(device.kind, SimulatedKind) or (self._kind, self._keys) == ("pcf8574", {})
        self.best: Trial | None = None
        self._is_certain = False
        self.writes: dict[Place, list[Write]] = defaultdict(list)
        self._room: dict[Place, int] = {}
        self._trials: list[Trial] = []
        self._set_up: dict[int, None] = {}  # the pins, in the order in which they became outputs
        self._written: deque[tuple[int, bool]] = deque(maxlen=64)  # the latest pins, and whether each fell
        self._orders: dict[Place, Counter[Pins]] = defaultdict(Counter)
        self._tried: set[object] = set()

    @property
    def has_heard_a_bus(self) -> bool:
        """Four pins have each fallen several times, as they have once a driver has sent some text."""
        return sum(bus == "gpio" and len(falls) >= 5 for (bus, _), falls in self.writes.copy().items()) >= 4

    def note_pins(self, pins: Iterable[int], fallen: int) -> None:
        """The order of the writes says which data line is which, where their levels leave doubt."""
        for pin in pins:
            self._set_up.setdefault(pin)
            self._written.append((pin, bool(fallen >> pin & 1)))

    def hear(self, place: Place, write: Write) -> None:
        room = self._room.get(place, _MOST_PULSES if place[0] == "gpio" else _MOST_BYTES)
        if self._is_certain or room <= 0:
            return
        self._room[place] = room - (len(write.data) or 1)
        writes = self.writes[place]
        writes.append(write)
        self._trials += self._new_trials(place)
        for trial in self._trials:
            while trial.wiring.place == place and trial.played < len(writes) and trial.chip.score > _HOPELESS:
                trial.play(writes[trial.played])
        self._trials = [trial for trial in self._trials if trial.chip.score > _HOPELESS]
        likely = [each for each in self._trials if each.chip.score >= _LIKELY and each.chip.has_been_lit]
        self.best = max(likely, key=lambda trial: trial.chip.score - trial.handicap, default=None)
        if self.best and self.best.wiring.place == place:
            self._is_certain = self.best.chip.score >= _CERTAIN or self._room[place] <= 0

    def boards_at(self, place: Place) -> list[Wiring]:
        """Those that the device allows there, the likeliest first."""
        if place == SPI:
            return [self._board("74hc595")] if self.is_free else []
        stated, address = None if self.is_free else wiring_of(self._device), place[1]
        if stated is None:
            specs = [spec for spec, addresses in _BOARDS.items() if address in addresses]
        elif stated.place not in (place, ("i2c", None)):
            specs = []
        elif self._kind == "pcf8574" and self._keys.keys().isdisjoint({"pinmap", *OVERRIDES}):
            specs = ["pcf8574", *_OTHER_MAPS]
        else:
            specs = [self._kind]
        return [self._board(f"{spec},address={address:#04x}") for spec in specs]

    def _board(self, spec: str) -> Wiring:
        return wiring_of(request_for(joined(spec, self._device.spec), {}))

    def _new_trials(self, place: Place) -> Iterator[Trial]:
        bus, e = place
        if bus != "gpio" or e is None:
            yield from map(Trial, self.boards_at(place) if len(self.writes[place]) == 1 else ())
        elif self.is_free:
            for rs, rw, data, handicap in self._pins_around(place, e):
                if (pins := (rs, e, rw, data)) not in self._tried:
                    self._tried.add(pins)
                    yield Trial(_parallel(*pins), handicap)

    def _pins_around(self, place: Place, e: int) -> Iterator[tuple[int, Pins, Pins, int]]:
        """RS, R/W, the data lines and their handicap, for each wiring that may go with this E."""
        earlier = [*reversed(self._written)]
        since = takewhile(lambda each: each != (e, True), earlier[earlier.index((e, True)) + 1 :])
        self._orders[place][tuple(dict.fromkeys(pin for pin, _ in [*since][::-1] if pin != e))] += 1
        rw, levels = _without_reads(self.writes[place])
        changing = _pins(reduce(or_, levels) & ~reduce(and_, levels))
        if len(changing) < 5:  # RS has not yet been high, so there is no text to show
            return
        orders = {order: 0 for order, _ in self._orders[place].most_common(2)}
        orders = {tuple(self._set_up): _BY_SET_UP, changing: _BY_SET_UP} | orders
        may_have_four = len(changing) <= 7 and len(levels) >= 8
        if (facts := (e, rw, may_have_four, *orders)) in self._tried:
            return
        self._tried.add(facts)
        runs = [
            (rs, run, handicap if rs not in _between(order, run) else _BY_SET_UP)
            for order, handicap in reversed(orders.items())
            for rs in changing
            for run in _runs(tuple(pin for pin in order if pin not in (rs, e, *rw)), changing)
        ]
        yield from ((rs, rw, data, handicap) for rs, run, handicap in runs for data in (run, run[::-1]))
        for rs, run, _ in runs:
            if may_have_four and len(run) == 4:
                yield from ((rs, rw, data, _IN_NO_ORDER) for data in permutations(run))


def _without_reads(pulses: list[Write]) -> tuple[Pins, list[int]]:
    """R/W, if there is one, and the levels at each write. To read, a driver makes some outputs inputs."""
    reads = [pulse.levels for pulse in pulses if pulses[0].outputs & ~pulse.outputs]
    writes = [pulse.levels for pulse in pulses if not pulses[0].outputs & ~pulse.outputs]
    rw = _pins(reduce(and_, reads) & ~reduce(or_, writes))[:1] if reads else ()
    return rw, writes if rw else [pulse.levels for pulse in pulses]


def _runs(order: Pins, changing: Pins) -> Iterator[Pins]:
    """Each run of four or eight pins. Of eight, three may not have changed yet."""
    for width, least in ((4, 4), (8, 5)):
        for start in range(len(order) - width + 1):
            run = order[start : start + width]
            if sum(pin in changing for pin in run) >= least:
                yield run


def _between(order: Pins, run: Pins) -> Pins:
    return order[order.index(run[0]) : order.index(run[-1])]


def _parallel(rs: int, e: int, rw: Pins, data: Pins) -> Wiring:
    lines = {"rs": rs, "e": e} | ({"rw": rw[0]} if rw else {})
    keys = lines | {f"d{bit}": pin for bit, pin in enumerate(data, 8 - len(data))}
    spec = "parallel," + ",".join(f"{key}={pin}" for key, pin in keys.items())
    return Wiring(spec, ("gpio", e), None, {**lines, "data": data})


def _pins(word: int) -> Pins:
    return tuple(pin for pin in range(word.bit_length()) if word >> pin & 1)

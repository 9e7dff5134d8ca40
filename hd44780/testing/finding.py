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
from .wiring import SPI, BarePins, Candidate, Endpoint, Wiring, Write, wiring_of

# Scores of a `Judge`. A usual initialisation earns about 18, and each letter 2.
_HOPELESS, _LIKELY, _CERTAIN = -12, 9, 60
# Handicaps of data lines that are not written in a row, and of those that are not set up in order either.
_BY_SET_UP, _IN_NO_ORDER = 3, 9
_MOST_LEVELS, _MOST_BYTES = 512, 4096  # that are examined, of each pin and each address

_USUAL_ENDPOINTS = [("i2c", address) for address in DISPLAY_ADDRESSES]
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


def with_keys(spec: str, stated: str) -> str:
    """The first spec, with the keys of the second too. Those win."""
    kind, keys = parse(spec)
    keys |= parse(stated).values
    return ",".join([kind, *(key if value is None else f"{key}={value}" for key, value in keys.items())])


class Finder:
    def __init__(self, device: Request) -> None:
        self._device = device
        self._kind, self._keys = parse(device.spec)
        # A bare pcf8574 is the default, and so states nothing.
        self.is_free = isinstance(device.kind, SimulatedKind) or (self._kind, self._keys) == ("pcf8574", {})
        self.best: Candidate | None = None
        self._is_certain = False
        self.writes: dict[Endpoint, list[Write]] = defaultdict(list)
        self._room: dict[Endpoint, int] = {}
        self._candidates: list[Candidate] = []
        self.outputs: dict[int, None] = {}  # the pins, in the order in which they were set up
        self._written: deque[tuple[int, bool]] = deque(maxlen=64)  # the latest pins, and whether each fell
        self._orders: dict[int, Counter[Pins]] = defaultdict(Counter)  # of the writes, by the pin of E
        self._tried: set[object] = set()

    @property
    def has_heard_enough_pulses(self) -> bool:
        """Four pins have each fallen several times, as they have once a driver has sent some text."""
        return sum(bus == "gpio" and len(falls) >= 5 for (bus, _), falls in self.writes.copy().items()) >= 4

    def note_pins(self, pins: Iterable[int], fallen: int) -> None:
        """The order of the writes says which data line is which, where their levels leave doubt."""
        for pin in pins:
            self.outputs.setdefault(pin)
            self._written.append((pin, bool(fallen >> pin & 1)))

    def hear(self, endpoint: Endpoint, write: Write) -> None:
        room = self._room.get(endpoint, _MOST_LEVELS if endpoint[0] == "gpio" else _MOST_BYTES)
        if self._is_certain or room <= 0:
            return
        self._room[endpoint] = room - (len(write.data) or 1)
        writes = self.writes[endpoint]
        writes.append(write)
        self._candidates += self._new_candidates(endpoint)
        for each in [each for each in self._candidates if each.wiring.endpoint == endpoint]:
            while each.played < len(writes) and each.judge.score > _HOPELESS:
                each.play(writes[each.played])
        self._candidates = [each for each in self._candidates if each.judge.score > _HOPELESS]
        likely = [each for each in self._candidates if each.judge.score >= _LIKELY and each.judge.was_lit]
        self.best = max(likely, key=lambda each: each.judge.score - each.handicap, default=None)
        if self.best and self.best.wiring.endpoint == endpoint:
            self._is_certain = self.best.judge.score >= _CERTAIN or self._room[endpoint] <= 0

    def boards_at(self, endpoint: Endpoint) -> list[str]:
        """The specs that the device allows there, the likeliest first."""
        if endpoint == SPI:
            return ["74hc595"] if self.is_free else []
        address = endpoint[1]
        if self.is_free:
            specs = [spec for spec, addresses in _BOARDS.items() if address in addresses]
        elif wiring_of(self._device).endpoint not in (endpoint, ("i2c", None)):
            specs = []
        elif self._kind == "pcf8574" and self._keys.keys().isdisjoint({"pinmap", *OVERRIDES}):
            specs = ["pcf8574", *_OTHER_MAPS]
        else:
            specs = [self._kind]
        return [f"{spec},address={address:#04x}" for spec in specs]

    def device_for(self, spec: str) -> Request:
        """What has been found, with all that the device states."""
        return request_for(with_keys(spec, self._device.spec), {})

    def _new_candidates(self, endpoint: Endpoint) -> Iterator[Candidate]:
        bus, e = endpoint
        if bus != "gpio" or e is None:
            # Of two displays on the bus, the glass is the first.
            is_second = self.best and self.best.wiring.endpoint in _USUAL_ENDPOINTS
            if len(self.writes[endpoint]) == 1 and not is_second:
                yield from (Candidate(wiring_of(self.device_for(spec))) for spec in self.boards_at(endpoint))
        elif self.is_free:
            for rs, rw, data, handicap in self._pins_around(e):
                if (pins := (rs, e, rw, data)) not in self._tried:
                    self._tried.add(pins)
                    yield Candidate(_parallel(*pins), handicap)

    def _pins_around(self, e: int) -> Iterator[tuple[int, Pins, Pins, int]]:
        """RS, R/W, the data lines and their handicap, for each wiring that may go with this E."""
        self._orders[e][self._order_before(e)] += 1
        rw, levels = _without_reads(self.writes["gpio", e])
        changing = _pins(reduce(or_, levels) & ~reduce(and_, levels))
        if len(changing) < 5:  # RS has not yet been high, so there is no text to show
            return
        usual = {order: 0 for order, _ in self._orders[e].most_common(2)}
        orders = {tuple(self.outputs): _BY_SET_UP, changing: _BY_SET_UP} | usual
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

    def _order_before(self, e: int) -> Pins:
        """The other pins, as they were written between the last two falls of E."""
        newest_first = [*reversed(self._written)]
        before_the_fall = newest_first[newest_first.index((e, True)) + 1 :]
        between = [*takewhile(lambda each: each != (e, True), before_the_fall)]
        return tuple(dict.fromkeys(pin for pin, _ in reversed(between) if pin != e))


def _without_reads(pulses: list[Write]) -> tuple[Pins, list[int]]:
    """R/W, if there is one, and the levels at each write. To read, a driver makes some outputs inputs."""
    reads = [pulse.data[0] for pulse in pulses if pulses[0].outputs & ~pulse.outputs]
    writes = [pulse.data[0] for pulse in pulses if not pulses[0].outputs & ~pulse.outputs]
    rw = _pins(reduce(and_, reads) & ~reduce(or_, writes))[:1] if reads else ()
    return rw, writes if rw else writes + reads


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
    return Wiring(spec, ("gpio", e), BarePins, {**lines, "data": data})


def _pins(word: int) -> Pins:
    return tuple(pin for pin in range(word.bit_length()) if word >> pin & 1)

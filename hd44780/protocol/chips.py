"""The controller and its relatives, as data."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Self

from .. import checks
from ..errors import ConfigError
from .instructions import EIGHT_BIT


class Chip:
    """A controller's times, in seconds. The defaults suit every HD44780 clone at its slowest clock."""

    __slots__ = ("_times",)

    # At 190 kHz an S6A0070 takes 61 us for data and 2.17 ms for Clear. The reset takes 40 ms.
    def __init__(
        self, *, instruction_time: float = 65e-6, clear_time: float = 2.3e-3, power_on_time: float = 0.042
    ) -> None:
        self._times = (
            checks.number("instruction_time", instruction_time, 0, 1),
            checks.number("clear_time", clear_time, 0, 1),
            checks.number("power_on_time", power_on_time, 0, 10),
        )

    @property
    def instruction_time(self) -> float:
        """Waited after each instruction and each data byte."""
        return self._times[0]

    @property
    def clear_time(self) -> float:
        """Waited after Clear and Return Home."""
        return self._times[1]

    @property
    def power_on_time(self) -> float:
        """Waited before initialisation, while the chip resets itself."""
        return self._times[2]

    def __repr__(self) -> str:
        return "Chip(instruction_time={}, clear_time={}, power_on_time={})".format(*self._times)


class Data(int):
    """In a list of instructions, a byte that goes to the data register."""


# From the function set's byte and the contrast to the instructions that follow function set.
Recipe = Callable[[int, float], list[int]]

_USUAL = Chip()
_TIMES = ("instruction_time", "clear_time", "power_on_time")
_WAITS = (*_TIMES, "start_wait", "first_clear_wait", "supply_wait", "address_lag", "busy_timeout")


class Profile(NamedTuple):
    """How one kind of controller is started, and how long it stays busy. Times are in seconds."""

    name: str
    instruction_time: float = _USUAL.instruction_time
    clear_time: float = _USUAL.clear_time
    power_on_time: float = _USUAL.power_on_time
    start_wait: float = 0  # least wait after each instruction of the start-up
    first_clear_wait: float = 0
    supply_wait: float = 0  # after `extras`, for a supply that has just been switched on
    address_lag: float = 8e-6  # the address counter follows the busy flag by 1.5 cycles: 7.9 us at 190 kHz
    busy_timeout: float = 0.25
    # Least waits after the three function sets that lead from any state to the 8-bit one. The first may
    # complete a half-sent Return Home, so it gets the long wait.
    resync_waits: tuple[float, ...] = (4.2e-3, 110e-6, 0)
    resync_zeros: int = 0  # on a 4-bit bus, so many zero nibbles replace the three function sets
    serial: bool = False  # it may be on a serial port of its own, which needs no resynchronisation
    escape: tuple[int, ...] = ()  # instructions that leave any extended set, so that function set works
    extras: Recipe | None = None  # its own set-up, after function set
    starts_visible: bool = False  # its datasheet starts with the display on (0C), not off (08)
    contrast: float | None = None  # the default, where it is set by instruction
    contrast_recipe: Recipe | None = None
    tall_font: bool = True
    is_oled: bool = False  # its dots shine, so it has no light
    low_voltage: bool = False  # as it is set up here, it takes 3.3 V, and 5 V would harm it
    row_starts: tuple[int, ...] = ()  # where each row is a line of its own, and not part of two folded ones
    row_length: int = 40
    panels: Mapping[int, Mapping[str, Any]] | None = None  # by number of rows, the fields that differ
    rom_bits: Mapping[str, int] | None = None  # by ROM, the bits of function set that select it
    function_bits: int = 0
    faulty_home: bool = False  # see Tracker

    @property
    def resync_nibbles(self) -> list[tuple[int, float]]:
        """The nibbles that bring a 4-bit bus back into step, each with its least wait."""
        if self.resync_zeros:
            return [(0, 0.0)] * self.resync_zeros
        return [(3, wait) for wait in self.resync_waits]

    def slowed(self, factor: float) -> Self:
        """With every wait multiplied."""
        waits: dict[str, Any] = {name: getattr(self, name) * factor for name in _WAITS}
        return self._replace(**waits, resync_waits=tuple(wait * factor for wait in self.resync_waits))

    def fitted(self, rows: int, rom: str | None, width: int) -> Self:
        """This profile for one panel."""
        profile = self._replace(**(self.panels or {}).get(rows, {}))
        if rom and self.rom_bits is not None:
            bits = self.rom_bits.get(rom)
            # The WS0010's datasheet forbids its European tables on a 4-bit bus.
            if bits is None or (bits & 1 and width == 4):
                raise ConfigError(f"The {self.name} has no ROM {rom} on this wiring. Leave rom out.")
            profile = profile._replace(function_bits=bits)
        return profile


_THREE_ROWS = {"row_starts": (0x00, 0x10, 0x20), "row_length": 16}
_FOUR_ROWS = {"row_starts": (0x00, 0x20, 0x40, 0x60), "row_length": 20}


def _sitronix(bias: int, follower: int, level: int) -> dict[str, Any]:
    """An ST7032's or ST7036's set-up for one panel. The right contrast `level` depends on the `follower`."""

    def recipe(function: int, contrast: float, *follower: int) -> list[int]:
        level = round(contrast * 63)
        # IS=1, bias, contrast, then the booster on, as a 3.3 V supply needs it.
        return [function | 1, bias, 0x70 | level & 15, 0x54 | level >> 4, *follower, function]

    return {
        "extras": lambda function, contrast: recipe(function, contrast, follower),
        "contrast_recipe": recipe,
        "contrast": level / 63,
    }


def _ks0073_start(row_mode: int) -> Recipe:
    """With RE=1: the number of rows, and no scrolling."""
    return lambda function, contrast: [function | 4, row_mode, 0x10, 0x80, function]


def _us2066_oled(function: int, *commands: int) -> list[int]:
    """RE=1 and SD=1 lead into the OLED's own instruction set, and back. It ignores DL."""
    function &= ~EIGHT_BIT
    return [function | 2, 0x79, *commands, 0x78, function]


def _us2066_contrast(function: int, contrast: float) -> list[int]:
    return _us2066_oled(function, 0x81, round(contrast * 255))


def _us2066_start(row_mode: int, pin_layout: int = 0x10) -> Recipe:
    # Each command with its argument: clock, pin layout, GPIO, phase length, deselect level.
    panel = bytes.fromhex(f"D570 DA{pin_layout:02X} DC00 D9F1 DB40")

    def recipe(function: int, contrast: float) -> list[int]:
        return [
            *(function & ~EIGHT_BIT | 2, 0x71, Data(0x00)),  # regulator off, for 3.3 V logic
            *(row_mode, 0x06),  # and the scan direction
            *(0x72, Data(0x08)),  # eight CGRAM glyphs and ROM C: ROM A lacks $ @ [ ] _
            *_us2066_oled(function, *panel, 0x81, round(contrast * 255)),
        ]

    return recipe


_ST7032 = Profile(
    "st7032",
    instruction_time=40e-6,
    clear_time=1.6e-3,
    serial=True,
    supply_wait=0.21,
    starts_visible=True,
    tall_font=False,
    low_voltage=True,
    **_sitronix(0x14, 0x6C, 32),
)
# With the values of EA's DOGM modules.
_ST7036 = _ST7032._replace(
    name="st7036",
    **_sitronix(0x14, 0x6D, 24),
    panels={1: _sitronix(0x14, 0x6D, 28), 3: _sitronix(0x15, 0x6E, 18) | _THREE_ROWS},
)
_US2066 = Profile(
    "us2066",
    serial=True,
    escape=(0x78, 0x78),  # twice: a half-sent command would take the first as its argument
    extras=_us2066_start(0x08),
    supply_wait=0.1,
    contrast=127 / 255,
    contrast_recipe=_us2066_contrast,
    tall_font=False,
    is_oled=True,
    low_voltage=True,
    panels={4: {"extras": _us2066_start(0x09), **_FOUR_ROWS}},
)

PROFILES = {
    profile.name: profile
    for profile in (
        Profile("hd44780"),
        Profile("hd44780a", faulty_home=True),
        # Samsung's own start-up loses step on a warm 4-bit bus, so it gets Hitachi's.
        Profile("s6a0070"),
        # 18.5 us and 0.76 ms at its nominal clock, with the HD44780's tolerance added.
        Profile(
            "rw1063",
            instruction_time=30e-6,
            clear_time=1.2e-3,
            serial=True,
            start_wait=110e-6,
            first_clear_wait=11e-3,
            starts_visible=True,
        ),
        Profile("aip31068", power_on_time=0.05, starts_visible=True),
        _ST7032,
        _ST7036,
        _ST7036._replace(name="displayotron", panels={3: _sitronix(0x15, 0x6B, 40) | _THREE_ROWS}),
        Profile(
            "ks0073",
            extras=_ks0073_start(0x08),
            tall_font=False,
            panels={4: {"extras": _ks0073_start(0x09), **_FOUR_ROWS}},
        ),
        _US2066,
        *(
            _US2066._replace(name=name, extras=_us2066_start(0x08, pin_layout=0x00))
            for name in ("nhd-0216aw", "nhd-0216mw")
        ),
        Profile(
            "ws0010",
            clear_time=6.5e-3,
            power_on_time=0.51,
            is_oled=True,
            resync_zeros=5,
            extras=lambda function, contrast: [0x17],  # character mode, power on
            rom_bits={"A00": 0, "Cyrillic": 2, "EW": 3},
        ),
    )
}


def profile_for(chip: str | Chip | Profile | None, default: str | Chip | Profile) -> Profile:
    """A user's `Chip` changes the times of the `default` profile."""
    if isinstance(chip, Profile):
        return chip
    if isinstance(chip, Chip):
        return profile_for(default, "hd44780")._replace(**{name: getattr(chip, name) for name in _TIMES})
    if chip is None:
        return profile_for(default, "hd44780")
    return PROFILES[checks.choice("chip", chip, PROFILES)]


def check_font(font: str, profile: Profile) -> bool:
    """Whether the font is the tall one."""
    tall = checks.choice("font", font, ("5x8", "5x10")) == "5x10"
    if tall and not profile.tall_font:
        raise ConfigError(f"The {profile.name} has no 5x10 font. Leave font out.")
    return tall

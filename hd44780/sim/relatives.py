"""Where other controllers differ from the HD44780, as far as a driver can get it wrong."""

from .chip import ChipModel

_THREE_LINES, _FOUR_LINES = (range(0, 0x30, 0x10), 16), (range(0, 0x80, 0x20), 20)


class HD44780A(ChipModel):
    """With both defects of the Sharp manual's Table 16, every time."""

    _retrying = False

    def _home(self, clear: bool) -> None:
        shift = self.shift
        super()._home(clear)
        self._retrying = bool(shift) and not self._retrying
        if self._retrying:
            self.shift = shift
        if not clear:
            for address in (0x23, 0x27, 0x63, 0x67) if self.two_line else (0x43, 0x47, 0x4B, 0x4F):
                self.ddram[address] = 0xFF


class RW1063(ChipModel):
    instruction_time = data_time = 26.3e-6
    clear_time = 1.08e-3
    serial = True


class AIP31068(ChipModel):
    serial = True

    def _function_set(self, byte: int) -> None:
        super()._function_set(byte | 0x10)  # it has no 4-bit mode


class ST7032(ChipModel):
    """On 3.3 V: blank until its booster and voltage follower are on."""

    instruction_time = data_time = 37.4e-6
    clear_time = 1.54e-3
    serial = True

    def power_on(self) -> None:
        super().power_on()
        self._extended = self._booster = self._follower = False
        self.contrast, self.bias = 0x20, 0x14

    @property
    def lit(self) -> bool:
        return self.display_on and self._booster and self._follower

    def _function_set(self, byte: int) -> None:
        super()._function_set(byte & ~0x04)
        self._extended = bool(byte & 1)

    def _execute(self, byte: int) -> float:
        group = byte >> 4
        if not self._extended or group not in (1, 4, 5, 6, 7):
            return super()._execute(byte)
        if group == 1:
            self.bias = byte
        elif group == 5:
            self._booster, self.contrast = bool(byte & 4), self.contrast & 0x0F | (byte & 3) << 4
        elif group == 6:
            self._follower = bool(byte & 8)
        elif group == 7:
            self.contrast = self.contrast & 0x30 | byte & 0x0F
        return self.instruction_time


class ST7036(ST7032):
    """Three rows are a choice of the maker's, and need the bias's lowest bit to match."""

    instruction_time = data_time = 28.6e-6
    clear_time = 1.18e-3

    @property
    def lit(self) -> bool:
        return super().lit and self.bias & 1 == (self.rows == 3)

    @property
    def own_lines(self) -> tuple[range, int] | None:
        return _THREE_LINES if self.rows == 3 and self.two_line else None


class KS0073(ChipModel):
    """The font's bit opens an extended instruction set, which has the switch for four rows."""

    def power_on(self) -> None:
        super().power_on()
        self._extended = self._four_rows = False

    @property
    def lit(self) -> bool:
        return self.display_on and self._four_rows == (self.rows == 4)

    @property
    def own_lines(self) -> tuple[range, int] | None:
        return _FOUR_LINES if self._four_rows else None

    def _function_set(self, byte: int) -> None:
        super()._function_set(byte & ~0x04)
        self._extended = bool(byte & 0x04)

    def _execute(self, byte: int) -> float:
        if not self._extended or byte == 1 or byte >> 5 == 1:
            return super()._execute(byte)
        if byte >> 3 == 1:
            self._four_rows = bool(byte & 1)
        return self.instruction_time


class US2066(ChipModel):
    """Three instruction sets, commands with an argument, and four rows of its own."""

    serial = True

    def power_on(self) -> None:
        super().power_on()
        self.two_line = True
        self._extended = self._oled = self._four_rows = False
        self._awaiting: int | None = None
        self.arguments = {0x81: 0x7F, 0x72: 0x00}  # contrast, and the choice of ROM

    @property
    def own_lines(self) -> tuple[range, int] | None:
        return _FOUR_LINES if self._four_rows else None

    def address_at(self, line: int, offset: int, cols: int) -> int | None:
        return None if line > 1 and not self._four_rows else super().address_at(line, offset, cols)

    def _function_set(self, byte: int) -> None:
        self.two_line, self._extended = bool(byte & 8), bool(byte & 2)

    def _store(self, byte: int) -> float:
        if self._awaiting is None:
            return super()._store(byte)
        self.arguments[self._awaiting], self._awaiting = byte, None
        return self.data_time

    def _execute(self, byte: int) -> float:
        awaiting, self._awaiting = self._awaiting, None
        if self._oled and awaiting is not None:
            self.arguments[awaiting] = byte
        elif self._extended and byte in (0x78, 0x79):
            self._oled = byte == 0x79
        elif self._oled or (self._extended and byte in (0x71, 0x72)):
            self._awaiting = byte
        elif not self._extended or byte == 1 or byte >> 5 == 1:
            return super()._execute(byte)
        elif byte >> 3 == 1:
            self._four_rows = bool(byte & 1)
        return self.instruction_time


class WS0010(ChipModel):
    """Resynchronised by five zeros, and dark until its power is switched on."""

    instruction_time = data_time = 50e-6
    clear_time, reset_time = 6.2e-3, 0.5
    unwired = 0x00

    def power_on(self) -> None:
        super().power_on()
        self._zeros, self._mode, self.font_table = 0, 0x13, 0

    @property
    def lit(self) -> bool:
        return self.display_on and self._mode == 0x17

    def strobe(self, rs: bool, lines: int) -> None:
        self._zeros = 0 if rs or lines >> 4 or self.busy else self._zeros + 1
        if self._zeros < 5:
            super().strobe(rs, lines)
        else:
            self.eight_bit, self.pending = True, None

    def _function_set(self, byte: int) -> None:
        super()._function_set(byte)
        self.font_table = byte & 3

    def _execute(self, byte: int) -> float:
        if byte & 0xF3 == 0x13:
            self._mode = byte
            return self.instruction_time
        if byte == 0x03:
            self._violate("instruction 03 sets the WS0010's test bit")
        return super()._execute(byte)


MODELS: dict[str, type[ChipModel]] = {
    "hd44780": ChipModel,
    "hd44780a": HD44780A,
    "s6a0070": ChipModel,
    "rw1063": RW1063,
    "aip31068": AIP31068,
    "st7032": ST7032,
    **dict.fromkeys(("st7036", "displayotron"), ST7036),
    "ks0073": KS0073,
    **dict.fromkeys(("us2066", "nhd-0216aw", "nhd-0216mw"), US2066),
    "ws0010": WS0010,
}

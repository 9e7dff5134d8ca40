"""`hd44780 doctor`"""

from argparse import Namespace
from collections.abc import Collection
from contextlib import suppress

from .. import checks, widgets
from ..display.display import Display
from ..errors import DeviceError, LCDError
from ..opening import config
from ..opening.connecting import connect_alone
from ..opening.request import Request, named, request_for
from ..protocol.controller import Controller
from ..protocol.records import profile_in_use
from ..service.reports import UNUSED
from ..service.settings_file import checked
from ..sharing.link import NoOwnerError, RefusedError
from ..text.cells import raw
from ..transport.claim import RUN_DOCTOR, InUseError
from . import fields, host, watch
from .access import link_to_owner

_AT_5_VOLTS = """\
  Nothing             Turn the contrast trimmer through its whole range: V0 wants about 0.5 V. Check ground,
                      and the supply that the module's datasheet names: 5 V on most. An ST7032 or a US2066
                      stays dark without its chip= key, and then takes 3.3 V at most.
  Faint text          Turn the trimmer until unlit dots just vanish. A 5 V module on 3.3 V stays faint."""
_AT_3_VOLTS = """\
  Nothing             Check ground, and 3.3 V on the supply pin. As it is set up, any more would harm it.
  Faint text          Raise lcd.contrast, which runs from 0 to 1."""
_SYMPTOMS = """\
  One row of blocks   It has power and contrast, but no instruction arrives. Check RS, E and D4-D7, and that
                      R/W is grounded. On a backpack, try pinmap=mjkdz, lcdxio or joyit.
  Garbage             Look for crossed or loose data wires, a missing common ground, or long wires beside a
                      relay or motor. Some clones need a level shifter to hear the Pi's 3.3 V.
  Half a row          A 16x1 is either two halves or one line: try split=false, or without it.
  Rows out of place   The size is wrong: give size=COLSxROWS. A 40x4 also needs e2=.
  Text but no light   On a backpack, check its LED jumper, or try light_active_low."""


def run(arguments: Namespace) -> int:
    if not named(arguments.device):
        return _check_host()
    try:
        checked(config.load())
    except LCDError as error:
        print(f"{host.NOTE:<6}status would refuse the config file. {checks.printable(error)}")
    try:
        lcd = connect_alone(arguments.device)
    except DeviceError as error:
        with suppress(NoOwnerError):
            if isinstance(error, InUseError):
                return _report_on_owner(arguments.device)
        _check_host(_buses_of(request_for(arguments.device, {})))
        raise DeviceError(str(error).replace(f" {RUN_DOCTOR}", "")) from error
    return _test_display(lcd)


def _report_on_owner(device: str | None) -> int:
    with link_to_owner(device) as link:
        snapshot = link.ask({"do": "snapshot"})
        verdict = host.FAULT if snapshot["away"] else host.OK
        print(f"{verdict:<6}The display is in use by another program, process {int(snapshot['process'])}.")
        print("      That shares it, and shows this. Stop it for a test picture.")
        watch.show(link, once=True)
        try:
            reports = fields.asked(link)
        except RefusedError as error:
            print(f"{host.NOTE:<6}{error}")
        else:
            if troubled := [report for report in reports or () if report.error not in ("", UNUSED)]:
                print(*fields.table(troubled), sep="\n")
    if snapshot["away"]:
        raise DeviceError("The display does not answer. Check its power and wires, and that program's log.")
    return 0


def _buses_of(request: Request) -> list[str]:
    keys = request.kind.keys()
    uses = {
        host.I2C: "address" in keys,
        host.SPI: "device" in keys,
        host.GPIO: request.kind.pin_keys or request.pins,
    }
    return [bus for bus in uses if uses[bus]]


def _check_host(used: Collection[str] | None = None) -> int:
    findings = list(host.findings(used))
    for verdict, text, details in findings:
        print(f"{verdict:<6}{text}", *(f"        {detail}" for detail in details), sep="\n", flush=True)
    return int(any(finding.verdict == host.FAULT for finding in findings))


def _test_display(lcd: Display) -> int:
    with lcd:
        wrong_bits = _wrong_bits(lcd) if lcd.transport.readable else None
        # Brackets show that both ends of each row are in place, and the heart that CGRAM works.
        middle = "♥ 0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
        lcd.show(f"[{row}{widgets.fit(middle, max(0, lcd.cols - 3))}]" for row in range(lcd.rows))
    print("The display should now show:", *(f"  {line}" for line in lcd.lines), "", sep="\n")
    if wrong_bits is None:
        print("This wiring cannot read, so the RAM was not checked.")
    elif not wrong_bits:
        print("The RAM check passed: text and glyphs read back as they were written.")
    supply = _AT_3_VOLTS if profile_in_use(lcd.transport).low_voltage else _AT_5_VOLTS
    print("", "If you see this instead:", supply, _SYMPTOMS, sep="\n")
    if wrong_bits:
        bits = ", ".join(str(bit) for bit in range(8) if wrong_bits >> bit & 1)
        raise DeviceError(f"The RAM check failed in bits {bits}. Check the data wires, R/W and the pin map.")
    return 0


def _wrong_bits(lcd: Display) -> int:
    """A mask of the data bits that read back wrong. Each cell gets its own code, then the inverse."""
    written = read = b""
    for flip in (0x00, 0xFF):
        rows = [
            bytes((0x20 + row * lcd.cols + col) ^ flip for col in range(lcd.cols)) for row in range(lcd.rows)
        ]
        lcd.show(raw(*row) for row in rows)
        written, read = written + b"".join(rows), read + b"".join(lcd.read_back())
        for enable in range(min(2, lcd.transport.enables)):
            chip, dots = Controller(lcd.transport, enable=enable), range(64)
            chip.set_cgram_address(0)
            chip.write(pattern := bytes((row ^ flip) & 31 for row in dots))
            chip.set_cgram_address(0)
            written, read = written + pattern, read + bytes(row & 31 for row in chip.read(len(dots)))
    lcd.repair()
    wrong = 0
    for sent, got in zip(written, read, strict=True):
        wrong |= sent ^ got
    return wrong

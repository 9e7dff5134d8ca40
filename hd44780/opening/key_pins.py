"""The keys of a spec that name the GPIO pins of buttons and a knob."""

import math
from collections.abc import Callable, Collection
from typing import Any

from .. import checks
from ..display.keys import KNOB
from ..display.keys.queue import KeySource, Press
from ..display.keys.sources import PinKeys
from ..errors import ConfigError, DeviceError
from ..log import logger
from ..runtime.scheduler import Scheduler
from ..transport.backlight import is_led
from ..transport.gpio import check_backend, line_number
from ..transport.gpio.inputs import open_inputs


def check_key_pins(pins: dict[str, Any], display_pins: dict[str, Any], chip: int | None) -> dict[str, int]:
    """Each role's line."""
    if sum(role in pins for role in KNOB) == 1:
        raise ConfigError("A knob has two pins. Give both knob_a and knob_b.")
    given = {role: pin for role, pin in display_pins.items() if pin is not None and not is_led(pin)} | pins
    lines = {role: line_number(role, pin, chip) for role, pin in given.items()}
    checks.distinct("GPIO", lines)
    return {role: lines[role] for role in pins}


def open_key_pins(
    lines: dict[str, int],
    backend: Any,
    pin_factory: Any,
    chip: int | None,
    built_in: Collection[str],
    knob_edges: int,
    *,
    guest: dict[str, Any] | None = None,
) -> KeySource | None:
    """A board's `built_in` key is left out if it cannot be had: nobody can move its wire.

    For a `guest`, given by its owner's greeting, any may be left out, and the owner's are left alone.
    """
    backend, taken_by_design = check_backend(backend, pin_factory, chip), [lines[role] for role in built_in]
    if guest:
        lines = {role: line for role, line in lines.items() if [chip, line] not in guest["key_pins"]}
    dispensable = lines if guest else built_in

    def opened(roles: list[str]) -> KeySource | None:
        if not roles:
            return None
        inputs = open_inputs([lines[role] for role in roles], backend, pin_factory, chip, taken_by_design)
        return PinKeys(inputs, roles, [(chip, lines[role]) for role in roles], knob_edges)

    def can_open(role: str) -> bool:
        try:
            open_inputs([lines[role]], backend, pin_factory, chip, taken_by_design).close()
        except DeviceError as error:
            logger().warning("The key %s is left out; add %s=none to silence this. %s", role, role, error)
            return False
        return True

    try:
        return opened(list(lines))
    except DeviceError:
        if not dispensable:
            raise
    return opened([role for role in lines if role not in dispensable or can_open(role)])


class LateKeys(KeySource):
    """A guest's own pins. It opens them once it reads keys, and knows which are the owner's."""

    def __init__(
        self, names: Collection[str], open_keys: Callable[..., KeySource | None], greeting: dict[str, Any]
    ) -> None:
        self.names, self._open_keys, self._greeting = names, open_keys, greeting
        self._keys: KeySource | None = None

    def listen(self, scheduler: Scheduler, press: Press, wired: Collection[str]) -> None:
        def open_when_greeted(now: float = 0) -> float:
            if "key_pins" in self._greeting:  # an older owner never says which pins it needs
                scheduler.remove(open_when_greeted)
                self._keys = self._keys or self._open_keys(guest=self._greeting)
                if self._keys:
                    self._keys.listen(scheduler, press, wired)
            return math.inf

        if "key_pins" in self._greeting:
            open_when_greeted()
        else:
            scheduler.add(open_when_greeted)

    def close(self) -> None:
        if self._keys:
            self._keys.close()

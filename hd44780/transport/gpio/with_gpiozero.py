"""gpiozero: any of its pin factories."""

import os
import weakref
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

from ...errors import DeviceError, ignoring, let_signals_through
from ..clock import clock_of
from . import header
from .lines import Lines

# gpiozero's own search only warns of failures, tries pigpio's socket, and guesses the header's chip.
_FACTORIES = {"lgpio": "LGPIOFactory", "rpigpio": "RPiGPIOFactory", "native": "NativeFactory"}


def default_factory() -> Any:
    """The program's factory. If it has none yet, ours becomes it: local factories share their pins."""
    from gpiozero import Device

    named = os.environ.get("GPIOZERO_PIN_FACTORY", "").lower()
    if Device.pin_factory is None and named not in ("", *_FACTORIES):
        Device.ensure_pin_factory()
    failures = []
    for name in [named] if named else _FACTORIES:
        if Device.pin_factory is None:
            try:
                options = {"chip": header.find_header().number} if name == "lgpio" else {}
                factory = getattr(import_module(f"gpiozero.pins.{name}"), _FACTORIES[name])
                Device.pin_factory = factory(**options)
            except Exception as error:
                let_signals_through(error)
                failures.append(f"{name} ({str(error).rstrip('.')})")
    if Device.pin_factory is None:
        raise DeviceError(f"no pin factory works: {', '.join(failures)}")
    return Device.pin_factory


class Pins:
    """Bare pins, reserved as a gpiozero device's are. A device would float its pin when it closes."""

    def __init__(self, numbers: Sequence[int], pin_factory: Any, close: Callable[[], None]) -> None:
        """gpiozero calls `close` at exit."""
        self.factory, self._numbers = pin_factory or default_factory(), numbers
        self._close = weakref.WeakMethod(close)
        self.held: list[Any] = []
        try:
            self.factory.reserve_pins(self, *numbers)
            for number in numbers:
                self.held.append(self.factory.pin(number))
        except BaseException:
            self.factory.release_pins(self, *numbers)
            raise

    def __repr__(self) -> str:
        return "<an hd44780 display>"

    def _conflicts_with(self, other: object) -> bool:
        """gpiozero asks this when a device wants a pin that is reserved here."""
        return True

    def close(self) -> None:
        if close := self._close():
            close()

    def release(self, park: Callable[[int, Any], None]) -> None:
        """`park` gets each pin's place and the pin, and leaves it as it should stay."""
        factory = self.factory
        factory.release_pins(self, *self._numbers)
        for place, pin in enumerate(self.held):
            if factory.pins.get(pin.info) is not pin:
                continue  # the factory has been closed
            with ignoring(Exception):  # a forked process may still hold the line, and so keeps it driven
                if _is(factory, "rpigpio"):
                    _bcm_gpio()
                park(place, pin)
            with ignoring(Exception):
                if _is(factory, "lgpio"):
                    # This factory frees its lines only when it closes, and the program may still need it.
                    del factory.pins[pin.info]
                    import_module("lgpio").gpio_free(factory._handle, self._numbers[place])  # noqa: SLF001
                else:
                    _SparingClose.of(factory).left[self._numbers[place]] = (pin, _condition(pin))
        self.held.clear()


class Backend(Lines):
    def __init__(self, numbers: Sequence[int], levels: int, kept: int, pin_factory: Any) -> None:
        super().__init__(numbers, levels, kept)
        self._reserved = Pins(numbers, pin_factory, self.close)
        self.pins, self.clock = self._reserved.held, clock_of(self._reserved.factory)
        try:
            self._take()
        except BaseException:
            self._release()
            raise

    def _take(self) -> None:
        if _is(self._reserved.factory, "rpigpio"):
            _bcm_gpio()
        self._set_directions(self._all, self._inputs)

    def _set_directions(self, mask: int, inputs: int) -> None:
        for place in self._places(mask):
            if inputs >> place & 1:
                self.pins[place].input_with_pull("up")
            else:
                self.pins[place].output_with_state(self._levels >> place & 1)

    def _write(self, mask: int, levels: int) -> None:
        for place in self._places(mask):
            self.pins[place].state = levels >> place & 1

    def _read(self, mask: int) -> int:
        return sum(bool(self.pins[place].state) << place for place in self._places(mask))

    def _listen(self, mask: int) -> None:
        self._inputs |= mask
        self._set_directions(self._inputs, mask)
        self._inputs = mask

    def _release(self) -> None:
        self._reserved.release(self._park)

    def _park(self, place: int, pin: Any) -> None:
        if not self._kept >> place & 1 and not pin.info.pull:
            pin.input_with_pull("down")


class _SparingClose:
    """Stands in for a factory's `close`, which gpiozero calls at exit, and which floats every pin.

    The display's pull-up would then raise R/W, and it would drive 5 V into the Pi at the next noise on E.
    """

    def __init__(self, factory: Any) -> None:
        self._factory, self._close = factory, factory.close
        self.left: dict[int, tuple[Any, tuple[str, Any]]] = {}  # each pin, and how a display left it

    @classmethod
    def of(cls, factory: Any) -> "_SparingClose":
        if not isinstance(factory.close, cls):
            factory.close = cls(factory)
        sparing: _SparingClose = factory.close
        return sparing

    def __call__(self) -> None:
        spared = {}
        while self.left:
            number, (pin, condition) = self.left.popitem()
            with ignoring(Exception):
                if _condition(pin) == condition:  # otherwise the program has used the pin since
                    del self._factory.pins[pin.info]
                    spared[number] = condition
        self._close()
        if not _is(self._factory, "rpigpio"):
            return
        # RPi.GPIO's factory calls GPIO.cleanup() as it closes, which floats our pins, so set them again.
        for number, (function, setting) in spared.items():
            gpio = _bcm_gpio()
            if function == "output":
                gpio.setup(number, gpio.OUT, initial=setting)
            elif setting == "down":
                gpio.setup(number, gpio.IN, pull_up_down=gpio.PUD_DOWN)


def _condition(pin: Any) -> tuple[str, Any]:
    return pin.function, int(pin.state) if pin.function == "output" else pin.pull


def _is(factory: Any, name: str) -> bool:
    return type(factory).__name__ == _FACTORIES[name]


def _bcm_gpio() -> Any:
    """RPi.GPIO, in the mode that gpiozero's factory set, and that anybody's cleanup() unsets."""
    gpio = import_module("RPi.GPIO")
    gpio.setmode(gpio.BCM)
    return gpio

"""Stands in for the module `pigpio`. Whatever host it names, it connects to nothing."""

import re
import time
from collections.abc import Callable, Sequence
from functools import partialmethod
from types import SimpleNamespace
from typing import Any

from .header import LINES, Header, Watch
from .lgpio import CONSTANTS, Handles, check, error

_CONSTANTS = {
    **{"INPUT": 0, "OUTPUT": 1, "ALT0": 4, "ALT1": 5, "ALT2": 6, "ALT3": 7, "ALT4": 3, "ALT5": 2},
    **{"PUD_OFF": 0, "PUD_DOWN": 1, "PUD_UP": 2, "RISING_EDGE": 0, "FALLING_EDGE": 1, "EITHER_EDGE": 2},
    **{"PI_SCRIPT_HALTED": 1, "PI_SCRIPT_RUNNING": 2, "PI_SCRIPT_NOT_READY": -62},
}
_PULLS, _EDGES = (None, 0, 1), ((1,), (0,), (0, 1))
_USER_LINES = range(32)
_TICKS = 2**32  # microseconds, after which the count starts again
_NO_COMMAND = "The simulator's pigpio runs only the commands write, trig, mics and mils, not {!r}."


class _Pi(Handles):
    connected = True
    sl = SimpleNamespace(s=True)  # gpiozero looks at the socket to see whether it is connected

    def __init__(self, header: Header, bus: Any) -> None:
        super().__init__(header, bus)
        self._ranges = dict.fromkeys(_USER_LINES, 255)
        self._frequencies = dict.fromkeys(_USER_LINES, 800)
        self._duties: dict[int, int] = {}

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"The simulator's stand-in for pigpio.pi has no {name!r}.")

    def stop(self) -> None:
        self.connected = False

    def get_hardware_revision(self) -> int:
        return 0xA02082

    def get_current_tick(self) -> int:
        return time.monotonic_ns() // 1000 % _TICKS

    def set_mode(self, gpio: int, mode: int) -> int:
        check("gpio", gpio, LINES)
        if check("mode", mode, range(8)) == 1:
            self._header.write({gpio: None})
        else:
            self._header.make_input(gpio, self._header.pulls.get(gpio))
        return 0

    def get_mode(self, gpio: int) -> int:
        return int(self._header.is_output(check("gpio", gpio, LINES)))

    def set_pull_up_down(self, gpio: int, pud: int) -> int:
        self._header.pulls[check("gpio", gpio, LINES)] = _PULLS[check("pud", pud, range(3))]
        return 0

    def read(self, gpio: int) -> int:
        return self._header.read(check("gpio", gpio, LINES))

    def write(self, gpio: int, level: int) -> int:
        self._header.wires.sleeps += 1  # each call waits for the daemon's answer
        if self._duties.pop(gpio, None) is not None:
            self._header.pwm(gpio, None)
        self._header.write({check("gpio", gpio, LINES): check("level", level, (0, 1))})
        return 0

    def _set_bank(self, level: int, bits: int) -> int:
        self._header.wires.sleeps += 1
        self._header.write({line: level for line in _USER_LINES if bits >> line & self.get_mode(line)})
        return 0

    set_bank_1, clear_bank_1 = partialmethod(_set_bank, 1), partialmethod(_set_bank, 0)

    def gpio_trigger(self, user_gpio: int, pulse_len: int = 10, level: int = 1) -> int:
        check("pulse length", pulse_len, range(1, 101))
        self.write(user_gpio, level)
        return self.write(user_gpio, 1 - level)

    def set_PWM_dutycycle(self, user_gpio: int, dutycycle: float) -> int:
        most = self.get_PWM_range(user_gpio)
        self._duties[user_gpio] = check("dutycycle", int(dutycycle), range(most + 1))
        self._header.pwm(user_gpio, int(dutycycle) / most)
        return 0

    def get_PWM_dutycycle(self, user_gpio: int) -> int:
        return self._duties[check("PWM gpio", user_gpio, self._duties)]

    def set_PWM_range(self, user_gpio: int, range_: int) -> int:
        self._ranges[check("gpio", user_gpio, _USER_LINES)] = check("range", range_, range(25, 40_001))
        return range_

    def get_PWM_range(self, user_gpio: int) -> int:
        return self._ranges[check("gpio", user_gpio, _USER_LINES)]

    def set_PWM_frequency(self, user_gpio: int, frequency: int) -> int:
        self._frequencies[check("gpio", user_gpio, _USER_LINES)] = frequency
        return frequency

    def get_PWM_frequency(self, user_gpio: int) -> int:
        return self._frequencies[check("gpio", user_gpio, _USER_LINES)]

    def set_glitch_filter(self, user_gpio: int, steady: int) -> int:
        """Simulated contacts do not bounce."""
        check("filter", steady, range(300_001))
        return 0

    def callback(self, user_gpio: int, edge: int = 0, func: Callable[..., object] | None = None) -> Watch:
        levels = _EDGES[check("edge", edge, range(3))]
        watch = self._header.watch(check("gpio", user_gpio, _USER_LINES), levels)
        if func:
            watch.callbacks.append(lambda level: func(user_gpio, level, self.get_current_tick()))
        return watch

    def wait_for_edge(self, user_gpio: int, edge: int = 0, wait_timeout: float = 60.0) -> bool:
        return self.callback(user_gpio, edge).wait(wait_timeout)

    def store_script(self, script: bytes) -> int:
        """RPLCD sends each byte by a script."""
        commands = {"write": self.write, "w": self.write, "trig": self.gpio_trigger}
        waits = {"mics": lambda us: time.sleep(us / 1e6), "mils": lambda ms: time.sleep(ms / 1e3)}
        steps = re.findall(r"(\S+)((?:\s+p?\d+)*)", script.decode().lower())
        if unknown := [name for name, _ in steps if name not in commands | waits]:
            raise error(_NO_COMMAND.format(unknown[0]))
        return self._open("script", [((commands | waits)[name], words.split()) for name, words in steps])

    def run_script(self, script_id: int, params: Sequence[int] = ()) -> int:
        for call, words in self._target("script", script_id):
            call(*(params[int(word[1:])] if word[0] == "p" else int(word) for word in words))
        return 0

    def script_status(self, script_id: int) -> tuple[int, tuple[int, ...]]:
        return _CONSTANTS["PI_SCRIPT_HALTED"], (0,) * 10

    delete_script = partialmethod(Handles._close, "script")  # noqa: SLF001


def members(header: Header, bus: Any) -> dict[str, Any]:
    class pi(_Pi):
        def __init__(self, host: object = None, port: object = None, show_errors: bool = True) -> None:
            super().__init__(header, bus)

    calls = {"pi": pi, "error": error, "tickDiff": lambda t1, t2: (t2 - t1) % _TICKS}
    return CONSTANTS | _CONSTANTS | calls

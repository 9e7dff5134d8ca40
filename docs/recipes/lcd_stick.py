"""An imaginary USB stick, which turns each byte into a pulse on E: RS, then four data bits."""

import time

from hd44780.transport import Transport


class Stick(Transport):
    width = 4

    def __init__(self, *, path="/dev/ttyACM0", latency=0.001):
        self._port, self._latency = open(path, "r+b", buffering=0), latency  # noqa: SIM115

    def send(self, steps, enable):
        for step in steps:
            for byte in step.data:
                nibbles = [byte >> 4] if step.nibble else [byte >> 4, byte & 15]
                self._port.write(bytes(step.rs << 4 | nibble for nibble in nibbles))
                time.sleep(self._latency + step.wait)
            if not step.data:
                time.sleep(step.wait)

    def close(self):
        self._port.close()

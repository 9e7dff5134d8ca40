"""gpiod 2 and the kernel's ioctls behind it, leading to stand-in pins."""

import struct
from enum import Enum
from types import SimpleNamespace


class FakeGpiod:
    LineSettings = SimpleNamespace
    line = SimpleNamespace(
        Direction=Enum("Direction", "INPUT OUTPUT"), Bias=Enum("Bias", "AS_IS PULL_DOWN"), Value=int
    )

    def __init__(self, header):
        self._header, self.virtual_clock = header, header.clock
        self.requested = []

    def request_lines(self, path, consumer, config):
        self.path, self.requested = path, list(config)
        for number, settings in config.items():
            self._header.output(number, settings.output_value)
        return SimpleNamespace(fd=7, release=lambda: self.requested.clear())

    def ioctl(self, fd, request, argument):
        if fd != 7:
            return -1
        operation, lines = request.value & 0xFF, list(enumerate(self.requested))
        if operation == 0x0D:
            self._configure(lines, argument)
            return 0
        chosen = [(place, number) for place, number in lines if argument[1] >> place & 1]
        if operation == 0x0E:
            argument[0] = sum(self._header.read(number) << place for place, number in chosen)
        else:
            for place, number in chosen:  # one by one, as a Pi's driver does it
                self._header.write(number, argument[0] >> place & 1)
        return 0

    def _configure(self, lines, config):
        default, count = struct.unpack_from("=QI", config)
        attributes = list(struct.iter_unpack("=I4xQQ", config[32:]))[:count]
        for place, number in lines:
            mine = {kind: value for kind, value, mask in reversed(attributes) if mask >> place & 1}
            if mine.get(1, default) & 4:
                self._header.input(number, "up")
            else:
                self._header.output(number, mine.get(2, 0) >> place & 1)

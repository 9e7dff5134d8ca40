"""A spec that is being worked out."""

from collections.abc import Mapping
from typing import NamedTuple

from ...display.display import Display
from ...opening.connecting import connect_alone
from ...opening.spec import parse


class Draft(NamedTuple):
    kind: str
    keys: Mapping[str, str | None]  # None for a bare key

    @classmethod
    def of(cls, spec: str) -> "Draft":
        return cls(*parse(spec))

    def but(self, **keys: object) -> "Draft":
        return Draft(self.kind, {**self.keys, **{key: str(value) for key, value in keys.items()}})

    def open(self) -> Display:
        return connect_alone(str(self), backlight=True)

    def __str__(self) -> str:
        keys = (key if value is None else f"{key}={value}" for key, value in self.keys.items())
        return ",".join([self.kind, *keys])

"""RPLCD's constants."""

from ..constants import *  # noqa: F403

RS_INSTRUCTION, RS_DATA = 0, 1


class Alignment:
    """The direction of writing, as a bit of Entry Mode Set."""

    left, right = 2, 0


class ShiftMode:
    """What moves after a write, as a bit of Entry Mode Set."""

    cursor, display = 0, 1


class CursorMode:
    """The cursor's look, as bits of Display On/Off Control."""

    hide, line, blink = 0, 2, 1

"""Finding the owner of a display, and trusting only those who may open its device node.

Both go by locks on the node, far beyond the bytes that claims use. Only a process that has the node open for
writing can take one, so the kernel applies its own rules: groups, ACLs and all. No file is needed.
"""

import os

from ..errors import ignoring
from ..transport.claim import Claim, Place, locked_byte

_TOKENS = 1 << 40
_PROOFS = 1 << 61  # the first byte of their range


def new_token() -> int:
    return int.from_bytes(os.urandom(5))


def socket_name(token: int) -> str:
    """Abstract, to work from a service with a private /tmp. Random, so that nobody can take it first."""
    return f"\0hd44780-{token:010x}"


def announce(place: Place, token: int) -> Claim:
    return Claim(place.path, {_first_byte(place) + token: "The display"})


def announced(place: Place) -> int | None:
    """The token of whoever shares this display."""
    byte = locked_byte(place.path, _first_byte(place), _TOKENS)
    return None if byte is None else byte - _first_byte(place)


def prove(place: Place, challenge: int) -> Claim:
    """Shows the other side that this process may open the node, until the result is closed."""
    return Claim(place.path, {_PROOFS + challenge % _TOKENS: "The display"})


def is_proven(place: Place, challenge: int) -> bool:
    with ignoring(OSError):
        return locked_byte(place.path, _PROOFS + challenge, 1) == _PROOFS + challenge
    return False


def _first_byte(place: Place) -> int:
    return (place.offset + 1) * _TOKENS

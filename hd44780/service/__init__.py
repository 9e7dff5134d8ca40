"""What `status` and `serve` run: pages of fields, alerts, a menu, and LCDproc's protocol."""

import os
from collections.abc import Callable, Mapping

__all__ = ["run"]


def run(
    config: str | os.PathLike[str] | None = None, *, fields: Mapping[str, Callable[[], object]] | None = None
) -> None:
    """`hd44780 status` on this config file, until Ctrl-C. Each function gives the field of its name."""
    from .running import run_from_python

    run_from_python(config, fields or {})

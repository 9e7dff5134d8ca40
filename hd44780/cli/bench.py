"""`hd44780 bench`"""

from argparse import Namespace
from statistics import median

from ..display.display import Display
from ..opening.connecting import connect_alone
from ..protocol.records import profile_in_use

_ROUNDS = 20


def redraws(cols: int, rows: int) -> list[list[str]]:
    """Each differs from the one before in every cell."""
    return [
        ["".join(chr(ord("A") + (turn + row * 7 + col) % 26) for col in range(cols)) for row in range(rows)]
        for turn in range(_ROUNDS + 1)
    ]


def ticks(cols: int, rows: int) -> list[list[str]]:
    """Each differs from the one before in one cell."""
    first, *rest = redraws(cols, rows)[0]
    return [[first[:-1] + str(turn % 10), *rest] for turn in range(_ROUNDS + 1)]


def run(arguments: Namespace) -> None:
    with connect_alone(arguments.device, repair_every=None) as lcd:
        transport, cells = lcd.transport, lcd.cols * lcd.rows
        cell_time = transport.cell_time(profile_in_use(transport).instruction_time)
        results = {
            f"redraw, {cells} cells": (_seconds(lcd, redraws(lcd.cols, lcd.rows)), cells * cell_time),
            "tick, 1 cell": (
                _seconds(lcd, ticks(lcd.cols, lcd.rows)),
                (1 + transport.address_cost) * cell_time,
            ),
        }
        lcd.clear()
    simulated = ", simulated" if hasattr(transport, "violations") else ""
    print(f"{lcd.cols}x{lcd.rows} on {type(transport).__name__}{simulated}; median of {_ROUNDS}")
    for work, (seconds, limit) in results.items():
        ratio = seconds / limit
        print(f"{work:<18}{seconds * 1000:8.2f} ms   wire's limit {limit * 1000:6.2f} ms   {ratio:.2f}x")


def _seconds(lcd: Display, pictures: list[list[str]]) -> float:
    times = []
    for picture in pictures:
        began = lcd.transport.clock()
        lcd.show(picture)
        times.append(lcd.transport.clock() - began)
    return median(times[1:])

"""The config files in `examples/`, with made-up figures. With `$PICTURES`, it draws them into that folder."""

import itertools
import math
import os
from datetime import datetime
from pathlib import Path

import pytest

from hd44780 import widgets

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def example(glass, config, run_status):
    """Every command is taken out, so that no test can reach a server or reboot."""

    def example(name, **figures):
        def run(script):
            text = (EXAMPLES / f"{name}.toml").read_text("utf-8")
            assert len(text.splitlines()) < 40
            for program in ("systemctl", "curl"):
                text = text.replace(f'"{program} ', f'"echo {program} ')
            config(text)
            readers = {key: lambda key=key: read(figures[key]) for key in figures}
            run_status(script(figures, draw), fields=readers)

        def read(figure):
            return next(figure) if hasattr(figure, "__next__") else figure

        def draw():
            if folder := os.environ.get("PICTURES"):
                glass.save(f"{folder}/{name}.png")

        return run

    return example


def wave(middle, height):
    return (middle + height * math.sin(step / 2) for step in itertools.count())


NOON = datetime(2030, 1, 2, 12, 34)


def test_the_home_server(glass, example, monkeypatch):
    monkeypatch.setattr("time.localtime", lambda *_: NOON.timetuple())

    @example("home-server", hostname="attic", time=NOON, cpu=wave(45, 40), data=62, nginx="active", temp=50)
    def _(figures, draw):
        yield 20
        assert glass.lines[0::3] == ["attic          12:34", "Web ✓          122°F"]
        draw()
        figures["data"] = 93
        yield 30
        assert glass.shows("⚠ Disk 93% full")
        glass.press("select", "select", "next", "select", "next", "select")
        assert "systemctl reboot" in "".join(glass.lines)
        figures["data"] = None
        yield 91
        assert glass.shows("⚠ The disk is gone")


def test_the_printer(glass, example):
    heating = (min(210, 25 * step) for step in itertools.count(1))

    @example("printer", file="benchy.gcode", done=42, nozzle=heating, bed=60, state="printing")
    def _(figures, draw):
        yield 45
        assert [line[:12] for line in glass.lines] == [
            "benchy.gcode",
            " 42% ██████▍",
            "Nozzle 210° ",
            "Bed     60° ",
        ]
        draw()
        figures["state"] = "error"
        yield 5
        assert glass.shows("⚠ The print has", "failed")


def test_the_music_player_becomes_a_clock(glass, example):
    @example(
        "music", playing=True, title="New World Symphony", artist="Dvořák", volume=40, time=NOON, hour=23
    )
    def _(figures, draw):
        assert glass.shows("♪ New World Symphony", "Dvořák", "", "Vol  40 ████▊") and glass.backlight
        draw()
        figures["playing"] = False
        yield 2
        assert glass.shows(*(f"  {row}" for row in widgets.big("12:34", rows=4))) and not glass.backlight


def test_one_button(glass, example):
    @example("one-button", time=NOON, cpu=12, temp=48, hostname="pi", ip="192.0.2.7")
    def _(figures, draw):
        assert glass.shows(*widgets.big("12:34"))
        draw()
        glass.press("next", "next")
        assert glass.shows("pi", "192.0.2.7")
        glass.press("select", "select", "next", "select")
        yield 1
        assert glass.shows("Power off?", ">No  Yes")

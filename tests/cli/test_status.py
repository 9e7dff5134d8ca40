import signal
from datetime import datetime
from functools import partial
from types import SimpleNamespace

import pytest

from hd44780.cli import main
from hd44780.runtime.scheduler import ThreadScheduler
from hd44780.service import figures, running
from hd44780.service.pace import Pace
from hd44780.service.readings import Source, or_none
from hd44780.transport.base import Transport

from benches import Bench, trimmed

VALUES = {
    **{
        "hostname": "pi-garage",
        "ip": "192.168.178.120",
        "cpu": 100.0,
        "temp": 48.2,
        "mem": 31.0,
        "disk": 100.0,
    },
    **{"rx": "1.2M", "tx": "340k", "uptime": "123d", "time": datetime(2030, 1, 2, 12, 4, 5)},
}


@pytest.fixture
def host(monkeypatch):
    """Fixed figures. `events` are called once their time has come."""

    class Host:
        def __init__(self):
            self.values, self.events, self.watch = dict(VALUES), {}, lambda: None

        def figures(self, pace):
            def step(now):
                self.watch()
                self.events.pop(int(now - began), lambda: None)()
                return now + 0.25

            began = pace.clock()
            pace.scheduler.add(step)
            return SimpleNamespace(
                sources=lambda names: {
                    name: Source("figure", partial(self.values.get, name)) for name in names
                }
            )

    fake = Host()
    monkeypatch.setattr("hd44780.service.values.Figures", fake.figures)
    return fake


def terminate():
    signal.raise_signal(signal.SIGTERM)


@pytest.mark.parametrize(
    "size", ["8x1", "8x2", "16x1", "16x2", "16x4", "20x2", "20x4", "24x2", "40x2", "40x4"]
)
def test_every_size_shows_every_figure_and_sigterm_blanks_it(glass, host, size):
    seen = set()
    host.watch, host.events[55] = lambda: seen.update(glass.lines), terminate
    assert main(["status", "-d", f"pcf8574,size={size}"]) == 0
    for figure in (
        "garage",
        "192.168.",
        ".178.120",
        "CPU",
        "100%",
        "48°",
        "31%",
        "1.2M",
        "340k",
        "123d",
        "12:04",
    ):
        assert any(figure in line for line in seen), figure
    assert (trimmed(glass), glass.backlight) == ([""], False)


@pytest.mark.parametrize(
    "template, expected",
    [
        ("{time:%H:%M:%S} {{}}", "12:04:05 {}"),
        ("{mem:3.0f}% {mem:bar}", " 31% ███▍"),
        ("{cpu:bar}|{cpu:bar}", "███████|████████"),
        ("{temp:4.1f}°C {temp:bar}", "  --°C --"),
        ("{hostname}", "{cpu} x"),
        ("Net\t{ip}", "Net 192.168.178."),
    ],
)
def test_templates(glass, host, template, expected):
    host.values |= {"temp": None, "hostname": "{cpu} \x1b[2Jx"}
    assert main(["status", "--once", "--line", template]) == 0
    assert trimmed(glass) == [expected]


@pytest.mark.parametrize(
    "template",
    ["{nope}", "{}", "{0}", "{cpu.real}", "{ip[0]}", "{cpu!r}", "{cpu:{mem}}", "{cpu:q}", "{cpu:99999999}"],
)
def test_a_template_names_fields_only(capsys, template):
    assert main(["status", "--line", template]) == 2
    assert "hostname, ip, cpu" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["pcf8574-100k", "parallel4-gpiod"])
def test_it_is_back_within_three_seconds_of_the_display(host, monkeypatch, name):
    bench, after = Bench(name), []
    monkeypatch.setattr(running, "connect", lambda device, share, **options: bench.open(**options))
    host.events = {11: bench.power_cycle, 14: lambda: after.extend(bench.glass.lines), 15: terminate}
    if bench.bus:
        host.events[1] = bench.bus.unplug
    assert main(["status", "-d", "pcf8574,size=20x4"]) == 0
    assert after[2] == "CPU100% 48°C Mem 31%"


def test_with_no_display_and_no_tty_it_ends_after_one_picture(capsys):
    assert main(["status"]) == 0
    out, err = capsys.readouterr()
    assert out.count("┌") == 1 and "HD44780_DEVICE" in err


def test_the_real_figures_fit_their_formats():
    real = figures.Figures(Pace(ThreadScheduler(Transport()))).sources(set(figures.FIELDS))
    values = {name: or_none(source.target) for name, source in real.items()}
    assert 0 < values["mem"] <= 100 and values.keys() == figures.FIELDS.keys()
    assert all(
        values[name] is None or type(values[name]) is (float if field.worded else type(field.sample))
        for name, field in figures.FIELDS.items()
    )


def test_short_forms():
    assert [figures.short_size(n) for n in (0, 999, 1000, 9960, 999_999)] == [
        "0B",
        "999B",
        "1.0k",
        "10k",
        "1.0M",
    ]
    assert [figures.short_duration(n) for n in (59, 7199, 7200, 4e7)] == ["0m", "119m", "2h", "462d"]

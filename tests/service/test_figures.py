"""The built-in fields, on a made-up computer."""

import builtins
import io
import re
import socket
import sys
import threading
import time
from collections import namedtuple
from datetime import datetime
from types import SimpleNamespace as Record

import pytest

from hd44780.cli import main

ROUTES = "Iface\tDestination\tGateway\neth0\t0000000A\t00000000\nwlan0\t00000000\t0107A8C0\n"


class Psutil:
    def __init__(self):
        self.busy, self.idle = 1000, 0
        self.cpu, self.uptime = 12.4, 3 * 3600 + 5
        self.sensors = {"nvme": [Record(current=30.0)], "cpu_thermal": [Record(current=48.2)]}
        self.addresses = {"lo": ["127.0.0.1"], "eth0": ["10.0.0.2"], "wlan0": ["fe80::1", "192.168.7.9"]}
        self.rates = {"lo": (1e9, 1e9), "eth0": (1e6, 3e4), "wlan0": (2e6, 0)}  # received and sent

    def cpu_times(self):
        self.busy, self.idle = self.busy + self.cpu, self.idle + 100 - self.cpu
        return namedtuple("Times", "user guest guest_nice idle iowait")(
            self.busy, self.busy / 2, self.busy / 4, self.idle / 2, self.idle / 2
        )

    def virtual_memory(self):
        return Record(percent=31.0)

    def disk_usage(self, path):
        return Record(percent={"/": 75.0}[path])

    def boot_time(self):
        return time.time() - self.uptime

    def sensors_temperatures(self):
        return self.sensors

    def net_if_addrs(self):
        return {
            name: [
                Record(family=socket.AF_INET6 if ":" in each else socket.AF_INET, address=each)
                for each in own
            ]
            for name, own in self.addresses.items()
        }

    def net_io_counters(self, pernic=False, nowrap=True):
        assert pernic
        now = time.monotonic()
        return {
            name: Record(bytes_recv=now * received, bytes_sent=now * sent)
            for name, (received, sent) in self.rates.items()
        }


@pytest.fixture
def sysfs(monkeypatch, tmp_path):
    def put(path, text=""):
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text)

    monkeypatch.setattr("hd44780.service.figures._SYSFS", tmp_path)
    put("net/eth0/device"), put("net/wlan0/device")
    return put


@pytest.fixture
def psutil(monkeypatch, sysfs):
    """While this stands in, the monotonic clock moves only by sleeps, so that a rate is exact."""

    def opened(path, *arguments, real=open, **options):
        return io.StringIO(ROUTES) if path == "/proc/net/route" else real(path, *arguments, **options)

    monkeypatch.setitem(sys.modules, "psutil", stand_in := Psutil())
    monkeypatch.setattr(builtins, "open", opened)
    monkeypatch.setattr(socket, "gethostname", lambda: "garage")
    slept = [time.monotonic()]
    monkeypatch.setattr(time, "monotonic", lambda: sum(slept))
    monkeypatch.setattr(time, "sleep", slept.append)
    return stand_in


@pytest.fixture
def shown(glass, psutil):
    def shown(template):
        assert main(["status", "--once", "--line", template]) == 0
        return glass.lines[0].rstrip()

    return shown


@pytest.mark.parametrize(
    "template, text",
    [
        ("{hostname}", "garage"),
        ("{cpu} {mem} {disk} {temp}", "12 31 75 48"),
        ("{cpu:.1f} {temp:.1f}", "12.4 48.2"),
        ("{disk:bar}", "█" * 12),
        ("{temp:bar}", "███████▊"),
        ("{rx} {tx}", "3.0M 30k"),
    ],
)
def test_each_figure(shown, template, text):
    assert shown(template) == text


def test_the_time_is_local_and_has_seconds_by_default(shown):
    before = datetime.now()
    time_of_day, hour = shown("{time} {time:%d.%H}").split()
    assert re.fullmatch(r"\d\d:\d\d:\d\d", time_of_day)
    assert hour in (f"{before:%d.%H}", f"{datetime.now():%d.%H}")


@pytest.mark.parametrize(
    "gone, address", [([], "192.168.7.9"), (["wlan0"], "10.0.0.2"), (["wlan0", "eth0"], "--")]
)
def test_ip_is_the_default_routes_or_else_any_but_the_loopback_address(shown, psutil, gone, address):
    for name in gone:
        del psutil.addresses[name]
    assert shown("{ip}") == address


@pytest.mark.parametrize("name", ["cpu_thermal", "cpu-thermal", "coretemp", "k10temp"])
def test_temp_is_the_processors(shown, psutil, name):
    psutil.sensors = {"nvme": [Record(current=30.0)], name: [Record(current=61.0), Record(current=55.0)]}
    assert shown("{temp}") == "61"


def test_temp_falls_back_on_any_sensor(shown, psutil):
    psutil.sensors = {"coretemp": [], "acpitz": [Record(current=40.0)]}
    assert shown("{temp}") == "40"


def test_a_figure_that_the_computer_lacks_spoils_no_other(shown, psutil):
    psutil.sensors, psutil.virtual_memory = {}, None
    assert shown("{temp} {mem} {disk}") == "-- -- 75"


@pytest.mark.parametrize(
    "seconds, text",
    [(-500, "0m"), (45 * 60, "45m"), (7 * 3600, "7h"), (2 * 86400 - 600, "47h"), (12 * 86400, "12d")],
)
def test_uptime_is_in_its_largest_unit(shown, psutil, seconds, text):
    psutil.uptime = seconds + 1
    assert shown("{uptime}") == text


@pytest.mark.parametrize(
    "rate, text",
    [
        (0, "0B"),
        (5, "5B"),
        (-50, "0B"),
        (999.7, "1.0k"),
        (9940, "9.9k"),
        (999e3, "999k"),
        (2.5e9, "2.5G"),
        (4e12, "4T"),
    ],
)
def test_a_rate_takes_four_characters_at_most(shown, psutil, rate, text):
    psutil.rates = {"eth0": (rate, 0)}
    assert shown("{rx}") == text


def test_a_figure_is_read_again_each_second(glass, psutil, run_status):
    def script():
        for psutil.cpu in (50.0, 7.0, 99.0):
            yield 1
            assert glass.shows(f"{psutil.cpu:.0f}%")

    run_status(script(), "--line", "{cpu}%")


def test_only_the_figures_need_psutil(glass, shown, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "psutil", None)
    assert shown("{hostname} {time:%%}") == "garage %"
    assert main(["status", "--once", "--line", "{mem}"]) == 1
    assert "pip install psutil" in capsys.readouterr().err and glass.shows("garage %")


def test_a_field_of_ones_own_replaces_the_built_in_one(shown, config, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "psutil", None)
    (tmp_path / "sensor").write_text("19.50\n")
    config('[fields]\ntemp = { file = "sensor" }')
    assert shown("{temp}") == "19.50"


@pytest.mark.lcd(size="20x4")
def test_the_default_page_of_a_20x4(glass, psutil):
    assert main(["status", "--once"]) == 0
    assert re.fullmatch(r"garage {9}\d\d:\d\d", glass.lines[0])
    assert glass.lines[1:] == ["192.168.7.9       3h", "CPU 12% 48°C Mem 31%", "Disk 75% ↓3.0M ↑30k "]


def test_where_the_figures_do_not_fit_they_are_pages_of_five_seconds(glass, psutil, run_status):
    def script():
        starts = []
        for _ in range(21):
            starts.append(glass.lines[0][:3])
            yield 1
        assert starts == [*["gar"] * 5, *["CPU"] * 5, *["Dis"] * 5, *["Up "] * 5, "gar"]

    run_status(script())


def test_temp_reads_no_other_sensor_where_the_processor_has_one(shown, psutil, sysfs):
    psutil.sensors_temperatures = lambda: 1 / 0
    sysfs("hwmon/hwmon00/name", "coretemp\n")  # with no input
    sysfs("hwmon/hwmon0/name", "w1_slave_temp\n"), sysfs("hwmon/hwmon0/temp1_input", "21000\n")
    sysfs("hwmon/hwmon1/name", "cpu_thermal\n"), sysfs("hwmon/hwmon1/temp1_input", "52600\n")
    sysfs("hwmon/hwmon1/temp10_input", "99000\n")
    assert shown("{temp:.1f}") == "52.6"


@pytest.mark.parametrize("slow, name", [("sensors_temperatures", "temp"), ("disk_usage", "disk")])
def test_a_figure_that_blocks_holds_up_no_other(glass, psutil, run_status, slow, name):
    def script():
        assert glass.shows("-- 12")
        psutil.cpu = 50
        yield 2
        assert glass.shows("-- 50")
        may_end.set()

    may_end = threading.Event()
    setattr(psutil, slow, lambda *_: may_end.wait(60))
    run_status(script(), "--line", f"{{{name}}} {{cpu}}")


def test_traffic_over_a_bridge_or_a_tunnel_counts_once(shown, psutil):
    psutil.rates |= {"br0": (1e6, 3e4), "wg0": (1e6, 0), "veth1": (5e5, 0)}
    assert shown("{rx} {tx}") == "3.0M 30k"


@pytest.mark.parametrize("routed, text", [("wlan0", "2.0M"), ("other", "3.0M")])
def test_with_no_hardware_it_is_the_default_routes_or_else_all(shown, psutil, tmp_path, routed, text):
    for device in tmp_path.glob("net/*/device"):
        device.unlink()
    psutil.rates[routed] = psutil.rates.pop("wlan0")
    assert shown("{rx}") == text


@pytest.mark.parametrize(
    "links, text", [(["54."], "77"), (["0", "70."], "100"), (["0"], "0"), (["94."], "100"), ([], "--")]
)
def test_wifi_is_the_best_links_quality(shown, monkeypatch, tmp_path, links, text):
    lines = ["Inter-| sta-|", " face | tus |", *(f" wlan0: 0000   {link}  -56.  -256" for link in links)]
    (tmp_path / "wireless").write_text("\n".join(lines))
    monkeypatch.setattr("hd44780.service.figures._WIRELESS", tmp_path / "wireless")
    assert shown("{wifi}") == text


def test_load_is_the_last_minutes(shown, monkeypatch):
    monkeypatch.setattr("os.getloadavg", lambda: (0.4567, 2, 3), raising=False)
    assert shown("{load} {low_voltage}") == "0.46 --"


@pytest.mark.lcd(size="20x4")
@pytest.mark.parametrize(
    "lines, sign", [([], "⚠ Low voltage"), (["--line", "x"] * 4 + ["--line", "V{low_voltage}"], "V1")]
)
def test_a_short_dip_in_the_supply_shows_for_a_minute(glass, psutil, sysfs, run_status, lines, sign):
    def script():
        seen = []
        for second in range(80):
            sysfs("hwmon/hwmon1/in0_lcrit_alarm", f"{int(second in (11, 12))}\n")
            yield 1
            seen += [second] * (glass.lines[0].rstrip() == sign)
        assert 11 <= seen[0] <= 16 and 67 <= seen[-1] <= 72

    sysfs("hwmon/hwmon1/name", "rpi_volt\n"), sysfs("hwmon/hwmon1/in0_lcrit_alarm", "0\n")
    run_status(script(), *lines)

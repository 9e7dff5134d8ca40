import datetime
import json
import os
import shutil
import stat
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import pytest

from hd44780 import ConfigError
from hd44780.menu import Choice, Menu, Number, Text, Time, Toggle


@pytest.fixture
def file(tmp_path):
    return tmp_path / "settings.json"


def made(file, **options):
    items = [
        Number("Target", 66.0, low=20, high=100, step=0.5, name="target", **options),
        Toggle("Pump", name="pump", **options),
        Time("Wake", name="wake"),
        Choice("Mode", ["Mash", "Boil"], name="mode"),
        Choice("Size", [(16, 2), (20, 4)], name="size"),
        Text("Name", name="name"),
    ]
    return Menu("Settings", [*items[:2], Menu("More", items[2:]), Toggle("Nameless")], file=file), items


def stored(file):
    return json.loads(file.read_text())["values"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_the_first_format_opens_whole_and_keeps_what_is_unknown(file, caplog, encoding):
    sample = (Path(__file__).parents[1] / "stored/settings-1.json").read_text()
    file.write_text(sample, encoding)
    _, items = made(file, on_change=lambda value: 1 / 0)
    assert [item.value for item in items] == [66.5, True, datetime.time(7, 30), "Boil", (20, 4), "Küche"]
    items[0].value = 70
    assert json.loads(file.read_text()) == {
        "format": 1,
        "values": json.loads(sample)["values"] | {"target": 70},
    }
    assert not caplog.records


def test_only_a_confirmed_change_is_written_and_before_on_change_runs(lcd, glass, file):
    seen = []
    made(file, on_change=lambda value: seen.append(stored(file)))[0].start(lcd)
    glass.press(
        "select",
        "up",
        "back",
        "select",
        "select",
        "up",
        "up",
        "down",
        "down",
        "down",
        "select",
        "up",
        "up",
        "up",
    )
    assert not file.exists()
    glass.press("select", "up", "select")
    assert seen == [{"target": 66.5}] and list(file.parent.iterdir()) == [file]
    assert os.name != "posix" or stat.S_IMODE(file.stat().st_mode) == 0o600


def test_every_value_that_is_set_comes_back(file):
    values = [Decimal("20.5"), True, datetime.time(23, 5), "Boil", (20, 4), "ż\ud800"]
    for item, value in zip(made(file)[1], values, strict=True):
        item.value = value
    assert [item.value for item in made(file)[1]] == values


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_cut_before_the_end_leaves_the_old_file_and_a_failed_save_goes_with_the_next(
    file, monkeypatch, caplog, step
):
    def cut(*arguments):
        raise OSError("No space left")

    _, (target, pump, *_) = made(file)
    target.value = 30
    with monkeypatch.context() as patches:
        patches.setattr(os, step, cut)
        target.value = 40
    assert (target.value, stored(file)) == (40, {"target": 30}) and "No space left" in caplog.text
    pump.value = True
    assert stored(file) == {"target": 40, "pump": True} and list(file.parent.iterdir()) == [file]


def test_the_data_reach_the_disk_before_the_name_and_then_the_name_does(file, monkeypatch):
    steps, replace = [], os.replace
    monkeypatch.setattr(os, "fsync", lambda fd: steps.append(os.fstat(fd).st_size > 0))
    monkeypatch.setattr(os, "replace", lambda *names: (steps.append("renamed"), replace(*names)))
    made(file)[1][1].value = True
    assert steps[:2] == [True, "renamed"] and len(steps) == (3 if os.name == "posix" else 2)


def test_a_value_that_no_longer_fits_gives_way_to_the_default(file, caplog):
    values = {"target": 500, "pump": "yes", "wake": "25:00", "mode": "Gone", "size": [20, 4], "name": 5}
    file.write_text(json.dumps({"format": 1, "values": values}))
    assert [item.value for item in made(file)[1]] == [66.0, False, datetime.time(), "Mash", (16, 2), ""]
    assert len(caplog.records) == 6 and stored(file) == values


@pytest.mark.parametrize(
    "content", ["", "\0" * 9, "[]", '{"format": 1}', '{"format": 1, "values": 5}', "[" * 9999], ids=len
)
def test_a_damaged_file_is_renamed_and_never_overwritten(file, caplog, content):
    for _ in range(2):
        file.write_text(content)
        made(file)[1][1].value = True
    assert [each.read_text() for each in file.parent.glob("*.damaged*")] == [content] * 2
    assert stored(file) == {"pump": True} and "damaged" in caplog.text


def test_a_file_that_is_damaged_while_the_program_runs_gets_all_its_values_back(file):
    _, (target, pump, *_) = made(file)
    target.value = 30
    file.write_text("{")
    pump.value = True
    assert stored(file) == {"target": 30, "pump": True}


def test_two_menus_may_save_in_one_file_at_the_same_time(file, caplog):
    def count(number):
        for value in range(1, 31):
            number.value = value

    numbers = [Number("N", 0, low=0, high=30, name=name) for name in "ab"]
    for number in numbers:
        Menu("Top", [number], file=file)
    with ThreadPoolExecutor() as pool:
        list(pool.map(count, numbers))
    assert stored(file) == {"a": 30, "b": 30} and not caplog.text


def test_a_newer_format_is_left_alone(file, caplog):
    file.write_text(newer := '{"format": 2, "values": {"pump": true}}')
    _, (target, pump, *_) = made(file)
    target.value = 30
    assert (pump.value, target.value, file.read_text()) == (False, 30, newer) and "newer" in caplog.text


def test_items_that_a_function_gives_are_loaded_and_saved_each_time(lcd, glass, file):
    Menu("Top", [Menu("Zones", lambda: [Menu("One", [Toggle("Valve", name="valve")])])], file=file).start(lcd)
    glass.press("select", "select", "select", "back", "back", "select", "select")
    assert glass.lines[1].split() == [">Valve", "On"] and stored(file) == {"valve": True}


def test_a_name_is_one_items_within_its_file(lcd, glass, file):
    one, other = Toggle("One", name="same"), Toggle("Other", name="same")
    Menu("Twice", [one, Menu("Again", [one]), Menu("Own file", [other], file=f"{file}2")], file=file)
    other.value = True
    assert not file.exists()
    with pytest.raises(ConfigError, match="'same'"):
        Menu("Top", [one, Menu("More", [other])], file=file)
    Menu("Top", [Menu("Later", lambda: [other]), one], file=file).start(lcd)
    glass.press("select")
    assert glass.lines[0].startswith("ConfigError")


def test_two_menus_may_share_a_file_and_a_link_and_a_new_folder_are_followed(file):
    file.symlink_to(real := file.parent / "new" / "folder" / "real.json")
    first, second = made(file)[1], made(file)[1]
    first[0].value, second[1].value = 30, True
    assert stored(real) == {"target": 30, "pump": True} and file.is_symlink()
    shutil.rmtree(real.parent)


@pytest.mark.parametrize(
    "call", [lambda: Menu("x", [], file=5), lambda: Menu("x", [], file="."), lambda: Toggle("x", name=5)]
)
def test_a_wrong_file_or_name_is_refused(call):
    with pytest.raises(ConfigError):
        call()


@pytest.mark.skipif(os.name != "posix", reason="needs a folder's mode")
def test_a_folder_that_cannot_be_entered_is_as_a_file_that_cannot_be_read(file, caplog):
    made(file)[1][0].value = 30
    user = os.geteuid()
    file.parent.chmod(0)
    try:
        os.seteuid(user or 65534)  # root enters any folder
        _, (target, pump, *_) = made(file)
        pump.value = True
    finally:
        os.seteuid(user)
        file.parent.chmod(0o700)
    assert (target.value, stored(file)) == (66.0, {"target": 30})
    assert "not loaded" in caplog.text and "not saved" in caplog.text


@pytest.mark.parametrize(
    "default, saved, loaded", [(3, 4.5, "3"), (3, 4.0, "4"), (3, True, "3"), (3.0, 4.5, "4.5")]
)
def test_a_whole_number_loads_only_as_an_int(file, caplog, default, saved, loaded):
    file.write_text(json.dumps({"format": 1, "values": {"n": saved}}))
    Menu("Top", [number := Number("N", default, low=0, high=9, name="n")], file=file)
    assert repr(number.value) == loaded and ("whole number" in caplog.text) == (loaded == "3")


@pytest.mark.parametrize("saved, row", [("7:30", "07:30"), ("7.30", "00:00"), (730, "00:00")])
def test_a_time_needs_no_leading_zero_and_a_wrong_one_is_explained(lcd, glass, file, caplog, saved, row):
    file.write_text(json.dumps({"format": 1, "values": {"wake": saved}}))
    Menu("Top", [Time("Wake", name="wake")], file=file).start(lcd)
    assert row in glass.lines[1] and ('such as "07:30"' in caplog.text) == (row == "00:00")


@pytest.mark.parametrize(
    "content, reason", [('{"format": 1,\n}', "line 2"), ('{"format": 1}', "no 'values'")]
)
def test_a_damaged_files_warning_gives_the_reason(file, caplog, content, reason):
    file.write_text(content)
    made(file)
    assert reason in caplog.text

"""How `connect()` finds and reads the config file."""

import pytest

from hd44780 import ConfigError, connect


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setenv("HD44780_CONFIG", str(tmp_path / "lcd.toml"))
    return tmp_path / "lcd.toml"


@pytest.mark.parametrize(
    "text, words",
    [
        (None, "Cannot read the config file '.*lcd.toml': No such file or directory"),
        ("device = 5", "In .*lcd.toml, device: It must be a spec in quotes"),
        ("device = 'sim,size=9'", "In .*lcd.toml, device: .*16x2"),
        ("device = sim", r"lcd.toml is not valid TOML: Invalid value \(at line 1, column 10\)"),
        ("#" * (256 * 1024 + 1), "lcd.toml is over 256 KiB"),
    ],
    ids=range(5),
)
def test_a_wrong_file_is_named_with_its_fault(file, text, words):
    if text:
        file.write_text(text)
    with pytest.raises(ConfigError, match=words):
        connect()


def test_the_spec_comes_before_the_variable_and_that_before_the_file(file, monkeypatch):
    file.write_text("device = 'sim,size=8x1'\r#".ljust(256 * 1024), newline="")
    monkeypatch.setenv("HD44780_DEVICE", " ")
    assert (connect(" ").cols, connect(size="9x1").cols) == (8, 9)
    monkeypatch.setenv("HD44780_DEVICE", "sim,size=10x1")
    assert (connect().cols, connect("sim,size=11x1").cols) == (10, 11)


def test_the_users_file_comes_before_the_machines(tmp_path, monkeypatch):
    monkeypatch.delenv("HD44780_CONFIG")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr("hd44780.opening.config.PLACES", ("~/own.toml", str(tmp_path / "etc.toml")))
    for name, cols in (("etc.toml", 8), ("own.toml", 9)):
        (tmp_path / name).write_text(f"device = 'sim,size={cols}x1'")
        assert connect().cols == cols

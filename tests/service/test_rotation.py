"""Pages are screens: keys turn and hold them, and the service lives as long as its display."""

import signal

import pytest

from hd44780.cli import main
from hd44780.menu import Action, Menu


@pytest.fixture
def status(glass, tmp_path):
    """Runs it over three pages. Each step is a second: keys, or a function. Returns the text after each."""

    def status(*steps, seconds=600):
        def step(act):
            act(glass.displays()[0]) if callable(act) else glass.press(*act.split())

        seen = []
        (path := tmp_path / "lcd.toml").write_text(
            "".join(f'[[page]]\nlines = ["{name}"]\nseconds = {seconds}\n' for name in "abc")
        )
        for second, act in enumerate(steps, 1):
            glass.at(second, lambda act=act: step(act))
            glass.at(second + 0.25, lambda: seen.append("".join(glass.lines).replace(" ", "")))
        glass.at(len(steps) + 1, lambda: signal.raise_signal(signal.SIGTERM))
        assert main(["--config", str(path), "-d", "pcf8574", "status"]) == 0
        return seen

    return status


def test_arrows_and_the_knob_turn_pages(status):
    assert status("down", "right", "next", "up", "left previous", "other") == [*"bcacaa"]


def test_select_holds_a_page_for_two_minutes_or_until_it_is_pressed_again(status):
    seen = status("select", *[""] * 121, "select", "", "", "select", "", seconds=2.5)
    assert seen[0] == "aHold" and set(seen[1:120]) == {"a"}
    assert seen[120:] == ["b", "b", "bHold", "b", "b", "cRotate", "c"]


def test_a_key_that_ends_a_message_makes_no_hold(status):
    assert status(lambda lcd: lcd.notify("hi"), "select", "", seconds=2.5) == ["hi", "a", "b"]


def test_the_service_has_its_keys_again_after_a_menu_has_stopped(status):
    menu = Menu("Menu", [Action("one"), Action("two")])
    assert status(menu.start, "down", lambda lcd: lcd.stop(), "down")[-1] == "b"


def test_the_service_ends_with_its_display(status):
    assert status(lambda lcd: lcd.close(), "") == []

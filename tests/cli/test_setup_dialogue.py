"""What `hd44780 setup` asks and says, for each way of wiring a display. Whatever it opens is the glass."""

import os
import sys
import tomllib
from types import SimpleNamespace

import pytest

from hd44780.cli import main
from hd44780.sim import I2CBus, Simulator

from fake_kernel import FakeKernel

WAY = "How is the display connected?"
STOP = (WAY, "Stop")
AGREE = ("may setup write to it? [y/n]", "y")
HELLO = ("Can you read Hello on the display? [y/n]", "y")
LIT = ("Is the backlight on? [y/n]", "y")
SIZE = ("Is that what you see? [y/n]", "y")
ROM = ("Which five does yours show?", "None of these")
SAVE = ("Save it? [y/n]", "y")
FOUR_WIRES = [("D4 (display pin 11):", "23"), ("D5", "17"), ("D6", "18"), ("D7 (display pin 14):", "22")]


def measured(rows, last):
    return [("How many rows has the display?", str(rows)), ("last character of the top row?", last)]


class Dialogue(FakeKernel):
    def __init__(self, folder, monkeypatch, capsys, glass):
        super().__init__(folder, monkeypatch)
        self.file, self._capsys, self._glass, self.buses = folder / "lcd.toml", capsys, glass, {}
        monkeypatch.setenv("HD44780_CONFIG", str(self.file))
        monkeypatch.delenv("HD44780_DEVICE")
        monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: True))
        monkeypatch.setattr("builtins.input", self._answer)
        monkeypatch.setattr("smbus2.SMBus", self._open_bus)

    def be_a_pi(self):
        self.add("/dev/gpiochip0", b"pinctrl-bcm2711")
        self.add_bus(1)

    def add_bus(self, number, *addresses):
        self.add(f"/dev/i2c-{number}")
        self.buses[number] = I2CBus(Simulator(), address=0x50, others=dict.fromkeys(addresses, b""))

    def run(self, *steps, spec=None):
        """Each step is what must have been asked, and the answer or the words of a menu's entry."""
        self._steps, self.printed, self.shown = list(steps), "", []
        status = main([*(["-d", spec] if spec else []), "setup"])
        self.printed += "".join(self._capsys.readouterr())
        assert self._steps == [] and "None\n" not in self.printed, self.printed
        return status

    def said(self, words):
        return words in " ".join(self.printed.split())

    @property
    def device(self):
        return tomllib.loads(self.file.read_text())["device"]

    def _open_bus(self, number):
        if number not in self.buses:
            raise FileNotFoundError
        return self.buses[number]

    def _answer(self, question):
        page = self._capsys.readouterr().out + question
        self.printed += page + "\n"
        self.shown.append([line.rstrip() for line in self._glass.lines])
        words, answer = self._steps.pop(0)
        assert words in " ".join(page.split())
        entries = [line.split(".")[0] for line in page.splitlines() if line[:2] == "  " and answer in line]
        return entries[0] if question.startswith("Number") and entries else answer


@pytest.fixture
def setup(tmp_path, monkeypatch, capsys, glass):
    if os.path.exists("/proc/device-tree/model"):
        pytest.skip("the real board would show through")
    return Dialogue(tmp_path, monkeypatch, capsys, glass)


def test_a_known_wiring_is_asked_only_for_the_rest(setup, glass):
    steps = [HELLO, LIT, *measured(4, "t"), SIZE, (ROM[0], "Russian"), SAVE]
    assert setup.run(*steps, spec="pcf8574,read") == 0
    assert setup.device == "pcf8574,read,size=20x4,rom=Cyrillic" and glass.shows("It works")
    assert setup.shown[:2] == [["Hello", ""], ["Light?", ""]]
    assert setup.shown[2] == ["ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789+=*%#", "." * 40]
    assert setup.shown[4] == [f"[{row} {'-' * 16}]" for row in (1, 2, 3, 4)]
    assert setup.said(f"saves it in {setup.file}.") and setup.said("Trying pcf8574,read Can you")
    assert setup.said("As a 20x4, it shows this from edge to edge: [1 ---")
    assert setup.said(f"Your display is: {setup.device} Save") and not setup.said("will be replaced")


def test_a_spec_that_leaves_nothing_open_is_only_confirmed(setup):
    spec = "pcf8574,size=8x2,light_active_low,rom=A02"
    assert setup.run(HELLO, SIZE, SAVE, spec=spec) == 0 and setup.device == spec


def test_a_wrong_answer_is_explained_and_asked_for_again(setup):
    steps = [(HELLO[0], "maybe"), ("Type y or n, not 'maybe'.", ""), ("Type y or n.", " YES "), LIT]
    steps += [("How many", "3"), ("Type 1, 2 or 4, not '3'.", "2"), ("last character", "b")]
    steps += [("Type that one character, such as P, not 'b'.", "."), ("not '.'", "C"), SIZE]
    steps += [("Number [1-5]:", "-6"), ("Type a number from 1 to 5, not '-6'.", "5"), (SAVE[0], "no")]
    assert setup.run(*steps, spec="pcf8574") == 1 and not setup.file.exists()
    assert setup.said("size=3x2") and setup.said("The config file was not changed.")


@pytest.mark.parametrize(
    "spec, first, advice",
    [
        ("pcf8574", [], "Slowly turn the trimmer"),
        ("native-i2c,chip=st7032", [("harms it on 5 V", "y")], "has no contrast trimmer"),
    ],
)
def test_with_no_text_it_says_what_to_check(setup, spec, first, advice):
    assert setup.run(*first, (HELLO[0], "n"), (advice, "n"), spec=spec) == 1
    assert setup.said("Can you read Hello now?") and setup.said("No text, then.")


@pytest.mark.parametrize(
    "spec, answer, added",
    [
        ("pcf8574", "y", ",light_active_low=true"),
        ("pcf8574,pinmap=mjkdz", "y", ",light_active_low=false"),
        ("parallel,rs=25,e=24,d4=23,d5=17,d6=18,d7=22,light=12", "y", ",light_active_low=true"),
        ("pcf8574", "n", ""),
    ],
)
def test_a_dark_light_is_tried_the_other_way_round(setup, spec, answer, added):
    spec += ",size=16x2"
    setup.run(HELLO, (LIT[0], "n"), ("Is the backlight on now?", answer), SIZE, ROM, SAVE, spec=spec)
    assert setup.device == spec + added and setup.said("It may have no light.") == (answer == "n")


def test_a_wrong_size_is_measured_again_until_the_user_gives_up(setup):
    steps = [HELLO, (SIZE[0], "n"), ("Measure it again?", "y"), *measured(2, "h")]
    assert setup.run(*steps, (SIZE[0], "n"), ("again?", "n"), spec="mcp23008,address=0x21,size=20x4") == 1
    assert setup.said("As a 20x4") and setup.said("As a 8x2")


def test_eight_wires_and_a_second_controller_on_a_pi(setup):
    setup.be_a_pi()
    steps = [(WAY, "GPIO"), ("must never be left open", "y"), ("such as BOARD22. RS (display pin 4):", "")]
    steps += [("This wire is needed.", "99"), ("rs=99 is not a GPIO pin", "25"), ("R/W", "27"), ("E (", "27")]
    steps += [("GPIO 27 is used twice, for rw and e", "24"), ("D0 (display pin 7):", "5"), ("D1", "6")]
    steps += [("D2", "13"), ("D3", "19"), *FOUR_WIRES, ("transistor", "BOARD32")]
    steps += [("Those pins become outputs", "y"), HELLO, LIT, *measured(4, "#"), ("E2", "4"), SIZE, ROM, SAVE]
    assert setup.run(*steps) == 0 and setup.said("Nothing answers at a display's I2C address.")
    wires = "parallel,rs=25,rw=27,e=24,d0=5,d1=6,d2=13,d3=19,d4=23,d5=17,d6=18,d7=22,light=12"
    assert setup.device == wires + ",size=40x4,e2=4" and setup.said(f"wired to them. {wires} Is that")


def test_another_board_is_asked_for_its_gpio_chip(setup):
    assert setup.run((WAY, "GPIO"), ("D0 to D3", "n"), ("There is no /dev/gpiochip*.", "Stop")) == 1
    setup.add("/dev/gpiochip1"), setup.add("/dev/gpiochip4")
    steps = [(WAY, "GPIO"), ("D0 to D3", "n"), ("Which GPIO chip has the wires?", "/dev/gpiochip4")]
    steps += [
        ("RS", "200"),
        ("R/W", ""),
        ("E (", "0"),
        *FOUR_WIRES,
        ("transistor", ""),
        (AGREE[0], "n"),
        STOP,
    ]
    assert setup.run(*steps) == 1 and not setup.said("No text")
    assert setup.said("parallel,gpiochip=4,rs=200,e=0,d4=23,d5=17,d6=18,d7=22 Is that")


@pytest.mark.parametrize(
    "product, steps, spec",
    [
        ("PiFace", [AGREE, HELLO, SIZE, ROM], "pifacecad,size=16x2"),
        (
            "74HC595",
            [("LAT or CSB", "CE1, header pin 26"), AGREE, HELLO, *measured(2, "p"), SIZE, ROM],
            "74hc595,device=1,size=16x2",
        ),
        (
            "DOGM163",
            [("LAT or CSB", "CE0, header pin 24"), ("RS", "25"), AGREE, ("supply 3.3 V?", "y"), HELLO, SIZE],
            "native-spi,chip=st7036,size=16x3,device=0,rs=25",
        ),
    ],
)
def test_a_display_on_spi_is_named_by_the_user(setup, product, steps, spec):
    setup.be_a_pi()
    assert setup.run((WAY, "SPI"), ("do not answer a scan", product), *steps, SAVE) == 0
    assert setup.device == spec and setup.said("would get the display's data")


def test_an_unlisted_board_is_not_guessed(setup):
    assert setup.run((WAY, "SPI"), ("Which is it?", "None of these"), ("not safe to guess", "Stop")) == 1


def test_a_module_on_another_bus_is_offered_with_the_light_that_answers(setup):
    setup.add_bus(0, 0x3A)
    setup.add("/sys/bus/i2c/devices/i2c-0/of_node/compatible", b"brcm,bcm2711-hdmi-i2c")
    setup.add_bus(3, 0x3E, 0x6B)
    steps = [(WAY, "again"), (WAY, "answers at 0x3e on I2C bus 3"), ("0x3e on I2C bus 3 could also be", "y")]
    steps += [("Which is it?", "Waveshare LCD1602, with its light at 0x6b"), HELLO, SIZE, ROM, SAVE]
    assert setup.run(*steps) == 0
    assert setup.device == "waveshare-lcd1602,size=16x2,light=0x6b,address=0x3e,bus=3"
    assert not any(map(setup.said, ["0x3a", "Grove", "OLED (", "Nothing answers"]))


def test_each_pin_map_is_tried_in_turn(setup):
    setup.add_bus(1, 0x3F)
    steps = [
        (WAY, "0x3f"),
        AGREE,
        ("Which is it?", "PCF8574A"),
        ("address=0x3f (1 of 4)", "n"),
        ("now?", "n"),
    ]
    steps += [("pinmap=mjkdz (2 of 4)", "n"), ("lcdxio (3 of 4)", "n"), ("joyit (4 of 4)", "n")]
    assert setup.run(*steps, ("No text, then.", "Stop")) == 1


def test_what_keeps_a_bus_from_being_scanned_is_said(setup):
    setup.add_bus(1, *range(0x20, 0x28), 0x38, 0x39)
    setup.add("/dev/i2c-2")
    setup.bound_addresses = {0x39}
    setup.add("/sys/bus/i2c/devices/1-0039/name", b"pcf8574a\n")
    assert setup.run(STOP) == 1 and not setup.said("a device answers")
    assert setup.said("A kernel driver holds 0x39 on I2C bus 1") and setup.said("There is no /dev/i2c-2")
    assert setup.said("Most addresses answer on I2C bus 1") and not setup.said("Nothing answers")


@pytest.mark.parametrize(
    "old, kept",
    [
        ("sim,up=5,down=none,slow=2,rom=EW,share", ",up=5,slow=2,share"),
        ("sim,up=24", ""),
        ("sim,a=,", ""),
        ("sim,optional", ",optional"),
        (
            "sim,button=5,key_mute=6,knob_edges=2,pass_waking_key",
            ",button=5,key_mute=6,knob_edges=2,pass_waking_key",
        ),
    ],
)
def test_the_old_specs_options_are_kept_where_they_fit(setup, old, kept):
    setup.file.write_text(f'device = " {old} "')
    spec = "parallel,rs=25,e=24,d4=23,d5=17,d6=18,d7=22,size=16x2,rom=A00"
    setup.run(HELLO, SIZE, (f"this line will be replaced: {old} Your", "y"), spec=spec)
    assert setup.device == spec + kept


@pytest.mark.parametrize("name", ["own.toml", "etc.toml", "lcd.toml"])
def test_the_next_steps_suit_the_file_that_was_written(setup, tmp_path, monkeypatch, name):
    own, machines, file = tmp_path / "own.toml", tmp_path / "etc.toml", tmp_path / name
    monkeypatch.setattr("hd44780.opening.config.PLACES", (str(own), str(machines)))
    monkeypatch.setenv("HD44780_CONFIG", str(file))
    monkeypatch.setenv("HD44780_DEVICE", "sim" if file == own else " ")
    machines.touch()
    assert setup.run(HELLO, SIZE, SAVE, spec="mcp23008,size=16x2,rom=A00") == 0
    assert setup.said(f"read {own} in place of {machines}") == (file == own)
    assert setup.said("so remove it: unset HD44780_DEVICE") == (file == own)
    assert setup.said(f"by a variable: export HD44780_CONFIG={file}") == (file == setup.file)
    assert setup.said(f"own {own} comes before it") == (file == machines)
    assert setup.said(f"Saved in {file}.") and setup.said(f"run: {sys.executable} hello.py from hd44780")
    assert "shell:\n  hd44780 print Hello\n  hd44780 status\n\nTo start your script" in setup.printed
    option = f" --config {file}" * (file == setup.file)
    assert setup.printed.splitlines()[-1] == f"  hd44780 autostart{option}"


def test_prose_is_wrapped_but_a_path_is_never_broken(setup, tmp_path, monkeypatch):
    monkeypatch.setenv("HD44780_CONFIG", path := str(tmp_path / ("long-name-" * 9)))
    setup.run(STOP)
    assert [line for line in setup.printed.splitlines() if len(line) > 78] == [f"{path}."]
    assert max(len(line) for line in setup.printed.splitlines() if path not in line) > 70


def test_a_file_that_cannot_be_written_is_refused_before_any_question(setup, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)
    assert setup.run() == 2 and setup.said(f"Cannot write {setup.file}.")
    monkeypatch.setenv("HD44780_CONFIG", str(tmp_path))
    assert setup.run() == 2 and setup.said(f"{tmp_path} is not a plain file.")

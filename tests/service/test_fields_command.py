"""`hd44780 fields` says why a field shows `--`."""

import re
import sys
from argparse import Namespace

import pytest

from hd44780.cli import fields, main

from real_time import soon

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="real displays are on Linux")

FILE = """[[page]]
lines = ["{process} {twice} {hour}", "{rack:.0f} {feed}"]
[fields]
process = { command = "echo $$", every = 600 }
boxes = { command = "echo permission denied >&2; exit 1" }
twice = { value = "2 * boxes" }
rack = { file = "rack", every = 0.1 }
feed = { follow = "echo warn >&2; sleep 0.1; echo 1; sleep 600", expires = 0.1 }
spare = { command = "echo unused" }
"""


def table(capsys):
    return {
        name: rest for name, *rest in (re.split("  +", row) for row in capsys.readouterr().out.splitlines())
    }


def test_the_running_service_is_asked(config, serve, panel, capsys, tmp_path):
    def asked():
        fields.run(Namespace(device=None))
        return table(capsys)

    def test(new_client):
        assert soon(lambda: "denied" in asked()["boxes"][2] and panel.lines[0][0].isdecimal())
        rows = asked()
        assert rows["process"][0] == panel.lines[0].split()[0] and re.fullmatch(r"\d+s", rows["process"][1])
        assert rows["twice"] == ["--", "-", "It needs a value of boxes."]
        assert rows["spare"] == ["--", "-", "It is not read, since nothing names it."]
        assert rows["hour"][0].isdecimal() and "No such file" in rows["rack"][2] and "cpu" not in rows
        (tmp_path / "rack").write_text("21.5")
        assert soon(lambda: asked()["rack"][0] == "21.5")
        assert re.match(r"\(\d+s ago\) It has no value", asked()["rack"][2])
        assert soon(lambda: asked()["feed"][2] == "Its last reading gave no value, or has expired.")

    config(FILE)
    serve(test)


@pytest.mark.parametrize("device", ["", "node"])
def test_with_no_service_each_is_read_once(config, panel, capsys, caplog, monkeypatch, device):
    monkeypatch.setenv("HD44780_DEVICE", device)
    config(FILE)
    assert main(["fields"]) == 0
    rows = table(capsys)
    assert rows["spare"][0] == "unused" and "permission denied" in rows["boxes"][2] and not caplog.records

import subprocess
import sys

import pytest

import hd44780
from hd44780 import ConfigError, connect
from hd44780.opening.request import request_for


def test_case_and_spaces_do_not_matter_and_options_override():
    request = request_for(
        " PCF8574 , Address = 0X3F, read, rw=None, size=20X4, rom=a00, repair_every=2.5,",
        {"bus": 3, "read": False},
    )
    assert request.wiring == {"address": 0x3F, "read": False, "rw": None, "bus": 3}
    assert (request.size, request.display) == ((20, 4), {"rom": "a00", "repair_every": 2.5})


def test_data_lines():
    spec = "parallel,rs=GPIO25,e=BOARD18,d7=22,d6=18,d5=17,d4=23"
    assert request_for(spec, {}).wiring["data"] == (23, 17, 18, 22)
    assert request_for(spec + ",d0=5,d1=06,d2=13,d3=19", {}).wiring["data"] == (5, 6, 13, 19, 23, 17, 18, 22)
    assert request_for(spec, {"data": (1, 2, 3, 4)}).wiring["data"] == (1, 2, 3, 4)


def test_the_environment_names_the_default(monkeypatch):
    monkeypatch.setenv("HD44780_DEVICE", "sim,size=8x2")
    assert (connect().cols, connect("sim").cols) == (8, 16)


@pytest.mark.parametrize(
    "spec, message",
    [
        ("pcf-8574", "Did you mean 'pcf8574'"),
        ("pcf8574,adress=0x27", "Did you mean 'address'"),
        ("sim,address=0x27", "Unknown key for sim"),
        ("sim,size=20x4,size=16x2", "twice"),
        ("sim,rom=", "no value"),
        ("parallel,rs=25,d4=1,d5=2,d6=3,d0=4", "needs a value for e, d1, d2, d3, d7"),
        ("native-spi", "rs"),
        *((f"sim,size={size}", "16x2") for size in ("4x20", "20x3", "0x2", "41x2", "big", "16x2x1", "16")),
        ("sim,size", "16x2"),
        ("sim,split", "one row"),
        ("sim,font=5x10", "one row"),
        ("sim,size=16x1,font=5x10,chip=st7032", "no 5x10"),
        ("sim,clear=maybe", "true or false"),
        ("sim,repair_every=-1", "0 or more"),
        *((f"sim,{slow}", "slow must be a number from 1 to 100") for slow in ("slow", "slow=0", "slow=inf")),
        ("spi", "native-spi; for a backpack, 74hc595"),
        ("I2C,size=20x4", "For a backpack use pcf8574"),
        ("gpio", "use parallel"),
        ("size=20x4", "starts with its kind"),
        ("pcf8574,port=1", "as in bus=1"),
        ("pcf8574,20x4", "as in size=20x4"),
        ("pcf8574,0x3F", "as in address=0x3f"),
        ("sim,cols=20", "as in size=20x4"),
        ("sim,port=1", r"'port'\. Choose"),
        (0x27, "string"),
    ],
)
def test_a_wrong_spec_names_the_cause(spec, message):
    with pytest.raises(ConfigError, match=message):
        connect(spec)


def test_every_public_name_is_there():
    for module in (hd44780, hd44780.transport, hd44780.sim, hd44780.widgets):
        assert all(hasattr(module, name) for name in module.__all__)


def test_ascii_text_loads_no_hardware_library_table_or_font():
    program = "import sys; from hd44780 import *; connect; Display; import hd44780.transport as t\n"
    program += "class Null(t.Transport):\n def send(self, steps, enable): pass\n"
    program += "Display(Null()).show('Hi'); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert not loaded & {
        "smbus2",
        "gpiod",
        "gpiozero",
        "fcntl",
        "anyascii",
        "hd44780.text.font",
        "hd44780.text.roms",
    }


@pytest.mark.parametrize(
    "spec, advice",
    [
        ("pcf8574,port=0x27", "address=0x27"),
        ("mcp23008,Port=32", "address=0x20"),
        ("pcf8574,port=1", "bus=1"),
        ("74hc595,port=0x27", "bus=1"),
        ("pcf8574,Device=/dev/i2c-1", "bus=/dev/i2c-1"),
    ],
)
def test_lcdprocs_and_rplcds_words_for_the_bus_lead_to_the_right_key(spec, advice):
    with pytest.raises(ConfigError, match=f"as in {advice}"):
        connect(spec)

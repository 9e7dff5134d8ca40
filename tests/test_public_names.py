"""What has been released stays, and says what it is. A new name needs no change here until its release."""

import inspect
from importlib import import_module

import pytest

RELEASED = {
    "hd44780": """
        Chip ConfigError Controller DeviceError Display Glyph LCDError NotSupportedError connect raw widgets
    """,
    "hd44780.compat.adafruit": "Adafruit_CharLCD Adafruit_CharLCDBackpack Adafruit_CharLCDPlate",
    "hd44780.compat.lcddriver": "CustomCharacters Lcd lcd",
    "hd44780.compat.rplcd": "CharLCD cleared cursor",
    "hd44780.sim": "I2CBus Simulator",
    "hd44780.transport": "HC595 MCP23008 MCP23017 NativeI2C NativeSPI PCF8574 Parallel Step Transport",
    "hd44780.widgets": "bar big blink fit marquee pages sparkline spinner spread triple_bar width wrap",
}


def exported(module):
    module = import_module(module)
    return {name: getattr(module, name) for name in module.__all__}


def methods_and_properties(cls):
    """Plain attributes cannot have a docstring."""
    members = {name: getattr(cls, name) for name in dir(cls) if not name.startswith("_")}
    return {name: each for name, each in members.items() if callable(each) or isinstance(each, property)}


@pytest.mark.parametrize("module", RELEASED)
def test_every_released_name_is_still_exported(module):
    assert set(RELEASED[module].split()) - set(exported(module)) == set()


@pytest.mark.parametrize("module", RELEASED)
def test_every_public_name_has_a_docstring(module):
    assert [name for name, thing in exported(module).items() if not inspect.getdoc(thing)] == []


@pytest.mark.parametrize("module", RELEASED)
def test_every_public_member_has_a_docstring_or_inherits_one(module):
    bare = [
        f"{name}.{member}"
        for name, cls in exported(module).items()
        if inspect.isclass(cls)
        for member in methods_and_properties(cls)
        if not any(vars(base)[member].__doc__ for base in cls.__mro__ if member in vars(base))
    ]
    assert bare == []


@pytest.mark.parametrize("module", RELEASED)
def test_an_unknown_name_is_an_attribute_error(module):
    assert not hasattr(import_module(module), "no_such_name")
